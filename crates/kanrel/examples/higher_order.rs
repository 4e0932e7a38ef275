//! Relations that take relations: `sortedWith` and `mapP`. The library has both, as
//! `list::sorted_by` and `list::map`.

use kanrel::peano::{self, Peano};
use kanrel::prelude::*;

#[relation]
fn sorted_with<T: Logic>(in_order: Rel<(T, T)>, items: Term<Vec<T>>) -> Goal {
    match items {
        [] | [_] => true,
        [a, b, rest @ ..] => in_order(a, b) && sorted_with(in_order, [b, ..rest]),
    }
}

#[relation]
fn map_p<A: Logic, B: Logic>(related: Rel<(A, B)>, xs: Term<Vec<A>>, ys: Term<Vec<B>>) -> Goal {
    match (xs, ys) {
        ([], []) => true,
        ([x, xs @ ..], [y, ys @ ..]) => related(x, y) && map_p(related, xs, ys),
        _ => false,
    }
}

#[relation]
fn successor(n: Term<Peano>, next: Term<Peano>) -> Goal {
    next == Peano::Succ(n)
}

fn in_between() -> Query<Peano> {
    query!(|n| sorted_with(peano::less, [1, n, 4]))
}

fn predecessors() -> Query<Vec<Peano>> {
    query!(|xs| map_p(successor, xs, [1, 2, 3]))
}

/// A closure can capture an unknown, which the search then solves for.
fn common_offset() -> Query<Peano> {
    query!(|offset| map_p(|x, y| peano::add(x, offset, y), [1, 2], [4, 5]))
}

fn main() -> Result<(), kanrel::Error> {
    println!("[1, n, 4] rises for n in {:?}", in_between().values()?);
    println!(
        "[1, 2, 3] are the successors of {:?}",
        predecessors().values()?
    );
    println!("[4, 5] is [1, 2] plus {:?}", common_offset().values()?);
    Ok(())
}

#[test]
fn runs_its_arguments_backwards() -> Result<(), kanrel::Error> {
    assert_eq!(in_between().values()?, [2_u8, 3].map(Peano::from));
    assert_eq!(predecessors().values()?, [[0_u8, 1, 2].map(Peano::from)]);
    assert_eq!(common_offset().values()?, [Peano::from(3_u8)]);
    main()
}
