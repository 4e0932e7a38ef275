use kanrel::prelude::*;

struct Plain;

#[derive(Logic)]
struct Holder {
    plain: Plain,
}

#[relation]
fn takes_plain(plain: Term<Plain>) -> Goal {
    true
}

#[relation]
fn lacks_a_bound<T>(a: Term<T>, b: Term<T>) -> Goal {
    a == b
}

#[relation]
fn takes_a_value(count: usize) -> Goal {
    true
}

#[derive(Logic)]
struct Borrows<'a>(&'a str);

#[derive(Logic)]
struct Misspelt(#[logic(ignored)] u8);

fn main() {}
