//! The Rust blocks of the repository's pages, as doctests.
#![cfg(feature = "docs")]

/// As the first release's `convert` wrote it, so it also shows that such files still build.
#[rustfmt::skip]
pub mod lists;

macro_rules! pages {
    ($($page:ident $path:literal)*) => {$(
        #[cfg(doctest)]
        #[doc = include_str!(concat!("../../../", $path))]
        mod $page {}
    )*};
}

pages! {
    readme "README.md"
    directions "docs/directions.md"
    facts "docs/facts.md"
    finite_domains "docs/finite-domains.md"
    order "docs/order.md"
    tabling "docs/tabling.md"
    test_data "docs/test-data.md"
}
