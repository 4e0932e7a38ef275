//! A search that delaying one goal cuts short: `eagerMap`, from the paper on Walrus.

use kanrel::binary::{self, Binary};
use kanrel::lazy::when_bound;
use kanrel::prelude::*;

#[relation]
fn successors(numbers: Term<Vec<Binary>>, next: Term<Vec<Binary>>) -> Goal {
    list::map(|n, m| binary::add(1, n, m), numbers, next)
}

/// Work that has no bearing on the answer, and is repeated on every branch that reaches it.
#[relation]
fn expensive() -> Goal {
    successors(from_two(9), _)
}

fn from_two(count: u32) -> Vec<Binary> {
    (2..count + 2).map(Binary::from).collect()
}

/// Tries every list of numbers, and only then looks at what is asked of their successors.
pub fn eager(count: u32) -> Query<Vec<Binary>> {
    query!(|numbers| {
        let next;
        successors(numbers, next) && expensive() && next == from_two(count)
    })
}

/// The same goals in the same order, but the first waits until it has something to go on.
pub fn lazy(count: u32) -> Query<Vec<Binary>> {
    query!(|numbers| {
        let next;
        when_bound(next, successors(numbers, next)) && expensive() && next == from_two(count)
    })
}

fn main() -> Result<(), kanrel::Error> {
    let mut query = lazy(9);
    let found = query.values()?;
    println!("lazy:  {found:?} in {} steps", query.stats().steps);

    match eager(9).max_total_steps(1_000_000).first() {
        Ok(found) => println!("eager: {found:?}"),
        Err(error) => println!("eager: {error}"),
    }
    Ok(())
}

#[test]
fn delaying_keeps_the_answer_and_saves_the_search() -> Result<(), kanrel::Error> {
    let one_to_nine = Vec::from_iter((1..=9_u32).map(Binary::from));
    assert_eq!(lazy(9).max_total_steps(20_000).values()?, [one_to_nine]);
    assert!(eager(9).max_total_steps(200_000).first().is_err());
    assert_eq!(eager(2).first()?, lazy(2).first()?);
    main()
}
