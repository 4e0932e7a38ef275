//! The search, the directed run and the generated code give the same sets in every direction.
//!
//! Many of the sets are endless. So each answer is checked by plain Rust, and every true triple of
//! small values must turn up.

use std::collections::BTreeSet;
use std::fmt::Debug;

use fastrand::Rng;
use kanrel::build::{all, any, eq};
use kanrel::modes::{In, Mode, analyse};
use kanrel::peano::{self, Peano};
use kanrel::prelude::*;

use super::generated::*;
use super::relations::{Formula, Nat, add, eval, mul};

const SAMPLES: usize = 6;
const MOST_ANSWERS: usize = 200_000;

trait Value: Logic + Clone + Ord + Debug {}
impl<T: Logic + Clone + Ord + Debug> Value for T {}

type Triples<'a, A, B, C> = Box<dyn Iterator<Item = (A, B, C)> + 'a>;

type Dispatch<A, B, C> = for<'a> fn(&str, &'a (A, B, C)) -> Triples<'a, A, B, C>;

struct Subject<A, B, C> {
    relation: fn(Term<A>, Term<B>, Term<C>) -> Goal,
    holds: fn(&A, &B, &C) -> bool,
    small: (Vec<A>, Vec<B>, Vec<C>),
    /// The answers of the generated function for a direction, which reads only its inputs.
    generated: Dispatch<A, B, C>,
}

fn among<T: Value>(term: Term<T>, values: &[T]) -> Goal {
    any(values.iter().map(|value| eq(term, Term::of(value))))
}

impl<A: Value, B: Value, C: Value> Subject<A, B, C> {
    fn check(&self) {
        let (mut rng, (first, second, third)) = (Rng::with_seed(7), &self.small);
        let pairs = first
            .iter()
            .flat_map(|a| second.iter().map(move |b| (a, b)));
        let triples: Vec<_> = pairs
            .flat_map(|(a, b)| third.iter().map(|c| (a.clone(), b.clone(), c.clone())))
            .collect();
        let truths: Vec<_> = triples
            .iter()
            .filter(|(a, b, c)| (self.holds)(a, b, c))
            .cloned()
            .collect();
        for (name, modes) in super::directions() {
            let ends = analyse(self.relation, modes).unwrap().always_ends();
            for sample in 0..if name == "ooo" { 1 } else { SAMPLES } {
                let given = rng
                    .choice(if sample % 3 == 2 { &triples } else { &truths })
                    .unwrap();
                let fits = |(a, b, c): &(A, B, C)| {
                    let same = [*a == given.0, *b == given.1, *c == given.2];
                    modes
                        .iter()
                        .zip(same)
                        .all(|(&mode, same)| same || mode != In)
                };
                let expected: BTreeSet<_> = truths.iter().filter(|t| fits(t)).cloned().collect();
                let compare = |way: &str, mut answers: Triples<A, B, C>, ends: bool| {
                    let (mut missing, mut found) = (expected.clone(), BTreeSet::new());
                    while (ends || !missing.is_empty()) && found.len() < MOST_ANSWERS {
                        let Some(answer) = answers.next() else { break };
                        let is_true =
                            fits(&answer) && (self.holds)(&answer.0, &answer.1, &answer.2);
                        assert!(is_true, "{way}, {name} of {given:?}: {answer:?}");
                        missing.remove(&answer);
                        found.insert(answer);
                    }
                    assert!(
                        missing.is_empty(),
                        "{way}, {name} of {given:?} lacks {missing:?}"
                    );
                    found
                };
                let value =
                    |answer: Result<Answer<_>, kanrel::Error>| answer.unwrap().ground().unwrap();
                let directed = self.query(modes, given, false).directed();
                assert!(directed.fallback().is_none(), "{:?}", directed.fallback());
                let directed = compare("directed", Box::new(directed.map(value)), ends);
                let generated = compare("generated", (self.generated)(&name, given), ends);
                let searched = compare(
                    "search",
                    Box::new(self.query(modes, given, true).map(value)),
                    false,
                );
                assert_eq!(searched, expected);
                assert!(!ends || directed == generated, "{name} of {given:?}");
            }
        }
    }

    /// The search leaves holes, which `only_small` fills afterwards.
    fn query(&self, modes: [Mode; 3], given: &(A, B, C), only_small: bool) -> Query<(A, B, C)> {
        let query = Query::new(|(a, b, c)| {
            let inputs = [
                eq(a, Term::of(&given.0)),
                eq(b, Term::of(&given.1)),
                eq(c, Term::of(&given.2)),
            ];
            let inputs = inputs
                .into_iter()
                .zip(modes)
                .filter(|&(_, mode)| mode == In);
            let small = [
                among(a, &self.small.0),
                among(b, &self.small.1),
                among(c, &self.small.2),
            ];
            let goals = inputs
                .map(|(goal, _)| goal)
                .chain([(self.relation)(a, b, c)]);
            all(goals.chain(small.into_iter().filter(|_| only_small)))
        });
        query.max_steps(50_000_000)
    }
}

/// The eight generated functions of a relation, each as an iterator over its outputs.
macro_rules! dispatch {
    (|$a:ident, $b:ident, $c:ident| $iii:expr, $iio:expr, $ioi:expr, $oii:expr, $ioo:expr, $oio:expr, $ooi:expr, $ooo:expr $(,)?) => {
        |direction, given| {
            let ($a, $b, $c) = given;
            let known = || given.clone();
            match direction {
                "iii" => Box::new($iii.then(known).into_iter()),
                "iio" => Box::new($iio.into_iter().map(move |c| (known().0, known().1, c))),
                "ioi" => Box::new($ioi.into_iter().map(move |b| (known().0, b, known().2))),
                "oii" => Box::new($oii.into_iter().map(move |a| (a, known().1, known().2))),
                "ioo" => Box::new($ioo.map(move |(b, c)| (known().0, b, c))),
                "oio" => Box::new($oio.map(move |(a, c)| (a, known().1, c))),
                "ooi" => Box::new($ooi.map(move |(a, b)| (a, b, known().2))),
                _ => Box::new($ooo),
            }
        }
    };
}

fn lists(longest: usize) -> Vec<Vec<bool>> {
    let of_length = |n| (0..1 << n).map(move |bits| (0..n).map(|i| bits >> i & 1 == 1).collect());
    (0..=longest).flat_map(of_length).collect()
}

fn numbers(greatest: usize) -> Vec<Nat> {
    (0..=greatest).map(Nat::of).collect()
}

#[test]
fn on_lists() {
    let subject: Subject<Vec<bool>, Vec<bool>, Vec<bool>> = Subject {
        relation: list::append,
        holds: |a, b, c| [&a[..], b].concat() == *c,
        small: (lists(3), lists(3), lists(4)),
        generated: dispatch!(
            |a, b, c| append_iii(a, b, c),
            [append_iio(a, b)],
            append_ioi(a, c),
            append_oii(b, c),
            append_ioo(a),
            append_oio(b),
            append_ooi(c),
            append_ooo()
        ),
    };
    subject.check();
}

#[test]
fn on_selections() {
    let subject: Subject<bool, Vec<bool>, Vec<bool>> = Subject {
        relation: list::select,
        holds: |item, all, rest| {
            (0..all.len()).any(|n| all[n] == *item && [&all[..n], &all[n + 1..]].concat() == *rest)
        },
        small: (vec![false, true], lists(4), lists(3)),
        generated: dispatch!(
            |a, b, c| select_iii(*a, b, c),
            select_iio(*a, b),
            select_ioi(*a, c),
            select_oii(b, c),
            select_ioo(*a),
            select_oio(b),
            select_ooi(c),
            select_ooo()
        ),
    };
    subject.check();
}

#[test]
fn on_the_librarys_products() {
    fn count(number: &Peano) -> u32 {
        number.try_into().unwrap()
    }
    let numbers = |greatest: u32| (0..=greatest).map(Peano::from).collect();
    let subject = Subject {
        relation: peano::multiply,
        holds: |a, b, c| count(a) * count(b) == count(c),
        small: (numbers(3), numbers(3), numbers(6)),
        generated: dispatch!(
            |a, b, c| multiply_iii(a, b, c),
            [multiply_iio(a, b)],
            multiply_ioi(a, c),
            multiply_oii(b, c),
            multiply_ioo(a),
            multiply_oio(b),
            multiply_ooi(c),
            multiply_ooo()
        ),
    };
    subject.check();
}

#[test]
fn on_sums() {
    let subject = Subject {
        relation: add,
        holds: |a, b, c| a.count() + b.count() == c.count(),
        small: (numbers(8), numbers(8), numbers(12)),
        generated: dispatch!(
            |a, b, c| add_iii(a, b, c),
            [add_iio(a, b)],
            add_ioi(a, c),
            add_oii(b, c),
            add_ioo(a),
            add_oio(b),
            add_ooi(c),
            add_ooo()
        ),
    };
    subject.check();
}

#[test]
fn on_products() {
    let subject = Subject {
        relation: mul,
        holds: |a, b, c| a.count() * b.count() == c.count(),
        small: (numbers(3), numbers(3), numbers(6)),
        generated: dispatch!(
            |a, b, c| mul_iii(a, b, c),
            [mul_iio(a, b)],
            mul_ioi(a, c),
            mul_oii(b, c),
            mul_ioo(a),
            mul_oio(b),
            mul_ooi(c),
            mul_ooo()
        ),
    };
    subject.check();
}

#[test]
fn on_formulas() {
    let leaves = [
        Formula::Lit(true),
        Formula::Lit(false),
        Formula::Var(Nat::of(0)),
        Formula::Var(Nat::of(1)),
    ];
    let mut formulas = leaves.to_vec();
    for left in leaves.iter().cloned().map(Box::new) {
        formulas.push(Formula::Neg(left.clone()));
        for right in leaves.iter().cloned().map(Box::new) {
            formulas.extend(
                [Formula::Disj, Formula::Conj].map(|join| join(left.clone(), right.clone())),
            );
        }
    }
    let subject: Subject<Vec<bool>, _, _> = Subject {
        relation: eval,
        holds: |state, formula, value| formula.value(state) == Some(*value),
        small: (lists(2), formulas, vec![false, true]),
        generated: dispatch!(
            |a, b, c| eval_iii(a, b, *c),
            eval_iio(a, b),
            eval_ioi(a, *c),
            eval_oii(b, *c),
            eval_ioo(a),
            eval_oio(b),
            eval_ooi(*c),
            eval_ooo()
        ),
    };
    subject.check();
}
