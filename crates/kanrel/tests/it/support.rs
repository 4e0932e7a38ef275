//! Helpers that several topics share.

use std::collections::BTreeSet;

use kanrel::prelude::*;
use kanrel::{Error, ErrorKind};

pub const STRATEGIES: [Strategy; 3] = [
    Strategy::Interleaving,
    Strategy::DepthFirst,
    Strategy::IterativeDeepening,
];

/// Every answer as it displays, sorted.
pub fn shown<T>(query: Query<T>) -> Vec<String> {
    let mut shown: Vec<_> = query
        .max_steps(1_000_000)
        .map(|answer| answer.unwrap().to_string())
        .collect();
    shown.sort();
    shown
}

/// Every answer's value, sorted, with its repeats.
pub fn sorted<T: Logic + Ord>(query: Query<T>) -> Vec<T> {
    let mut values = query.max_steps(10_000_000).values().unwrap();
    values.sort();
    values
}

pub fn set<T: Logic + Ord>(query: Query<T>) -> BTreeSet<T> {
    sorted(query).into_iter().collect()
}

/// The first error of a query, which must be of this kind.
#[track_caller]
pub fn error<T>(query: Query<T>, kind: ErrorKind) -> Error {
    let error = query
        .max_steps(1_000_000)
        .find_map(Result::err)
        .expect("an error");
    assert_eq!(error.kind(), kind, "{error}");
    error
}

#[derive(Logic, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Peano {
    Zero,
    Next(Box<Peano>),
}

impl kanrel::Numeral for Peano {
    fn from_literal(literal: u128) -> Self {
        (0..literal).fold(Self::Zero, |number, _| Self::Next(number.into()))
    }
}

pub fn peano(number: u128) -> Peano {
    kanrel::Numeral::from_literal(number)
}

#[derive(Logic, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Colour {
    Red,
    Green,
    Blue,
}

pub const COLOURS: [Colour; 3] = [Colour::Red, Colour::Green, Colour::Blue];

/// Every natural number, for ever.
#[relation]
pub fn natural(n: Term<Peano>) -> Goal {
    match n {
        Peano::Zero => true,
        Peano::Next(less) => natural(less),
    }
}
