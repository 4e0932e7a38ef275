use kanrel::prelude::*;

#[relation]
fn assigns(x: Term<u8>) -> Goal {
    x = 1
}

#[relation]
fn loops(x: Term<u8>) -> Goal {
    while x != 0 {}
}

#[relation]
fn returns(x: Term<u8>) -> Goal {
    return x == 1;
}

#[relation]
fn joins_bitwise(x: Term<u8>) -> Goal {
    (x == 1) | (x == 2)
}

#[relation]
fn indexes(list: Term<Vec<u8>>) -> Goal {
    list[0] == 1
}

#[relation]
fn iterates(list: Term<Vec<u8>>) -> Goal {
    for item in list {
        item == 0
    }
}

#[relation]
fn looks_at_the_end(list: Term<Vec<u8>>) -> Goal {
    let [.., last] = list;
    last == 1
}

#[relation]
fn repeats_a_name(a: Term<u8>, b: Term<u8>) -> Goal {
    match (a, b) {
        (x, x) => true,
    }
}

#[relation]
fn returns_nothing(x: Term<u8>) {
    x == 1
}

#[relation(fast)]
fn has_an_unknown_option(x: Term<u8>) -> Goal {
    x == 1
}

#[relation]
fn is_configured(x: Term<u8>) -> Goal {
    #[cfg(windows)]
    is_configured(x);
}

fn main() {
    let _ = query!(|(a, b)| a == b);
}
