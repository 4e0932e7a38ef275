// The pages link to each other as files, which suits the web. The first definition of a link
// counts, so here each one is first given a target in the API's documentation.
#![cfg_attr(not(doctest), doc = include_str!("../guide/links.txt"))]
#![doc = include_str!("../guide/README.md")]

macro_rules! pages {
    ($($page:ident)*) => {$(
        #[cfg_attr(not(doctest), doc = include_str!("../guide/links.txt"))]
        #[doc = include_str!(concat!("../guide/", stringify!($page), ".md"))]
        pub mod $page {}
    )*};
}

pages! {
    first_relation own_types answers divergence laziness prolog_search debugging directions
    coming_from
}
