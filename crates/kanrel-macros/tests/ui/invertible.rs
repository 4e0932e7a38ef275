use kanrel::prelude::*;

#[invertible]
fn looping(items: &[u8]) -> u8 {
    let mut sum = 0;
    for item in items {
        sum += item;
    }
    sum
}

#[invertible]
fn measured(items: &[u8]) -> bool {
    items.len() == 3
}

#[invertible]
fn jumping(item: Option<bool>, flag: bool) -> Option<bool> {
    Some(flag && item?)
}

fn main() {}
