//! Disequalities over finite types, against brute force.

use std::collections::BTreeSet;

use fastrand::Rng;
use kanrel::build::{all, any, eq, ne, var};
use kanrel::prelude::*;

use crate::support::{COLOURS, Colour, set, shown, sorted};

#[test]
fn no_answer_needs_more_values_than_its_type_has() {
    assert_eq!(query!(|b| b != true && b != false).count(), 0);
    assert_eq!(query!(|a: (), b| a != b).count(), 0);
    assert_eq!(
        query!({
            let (a, b, c): (bool, _, _);
            a != b && b != c && a != c
        })
        .count(),
        0
    );
    assert_eq!(
        query!(|x: u8| for n in 0..=255 {
            x != n
        })
        .count(),
        0
    );
    assert_eq!(
        query!(|x: Option<bool>| x != None && x != Some(true) && x != Some(false)).count(),
        0
    );
}

#[test]
fn a_hole_with_one_value_left_is_filled() {
    assert_eq!(sorted(query!(|b| b != true)), [false]);
    assert_eq!(
        sorted(query!(|x: i8| for n in -127..=127 {
            x != n
        })),
        [-128]
    );
    assert_eq!(
        sorted(query!(|p| p != (true, true)
            && p != (true, false)
            && p != (false, false))),
        [(false, true)]
    );
    assert_eq!(shown(query!(|c| c != Colour::Red)), ["_0 where _0 != Red"]);
    assert_eq!(shown(query!(|x: u64| x != 0)), ["_0 where _0 != 0"]);
}

#[test]
fn what_an_arm_excludes_counts() {
    let query = query!(|x: u8| match x {
        0..=253 => false,
        _ => x != 254,
    });
    assert_eq!(sorted(query), [255]);
}

#[derive(Logic, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Cell {
    colour: Colour,
    mark: Option<bool>,
}

/// Three colours and two flags. An answer shows the first two and the first.
type World = ([Colour; 3], [bool; 2]);

#[derive(Clone, Copy)]
enum Operand<T> {
    Variable(usize),
    Constant(T),
}

#[derive(Clone, Copy)]
struct Side(Operand<Colour>, Option<Operand<bool>>);

enum Formula {
    Compare(bool, Side, Side),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

impl<T: Logic + Copy> Operand<T> {
    fn random(rng: &mut Rng, variables: usize, constants: &[T]) -> Self {
        if rng.u8(..4) == 0 {
            Self::Constant(constants[rng.usize(..constants.len())])
        } else {
            Self::Variable(rng.usize(..variables))
        }
    }

    fn value(self, values: &[T]) -> T {
        match self {
            Self::Variable(index) => values[index],
            Self::Constant(value) => value,
        }
    }

    fn term(self, terms: &[Term<T>]) -> Term<T> {
        match self {
            Self::Variable(index) => terms[index],
            Self::Constant(value) => Term::of(&value),
        }
    }
}

impl Formula {
    fn random(rng: &mut Rng, depth: u32) -> Self {
        let parts =
            |rng: &mut Rng, count| (0..count).map(|_| Self::random(rng, depth - 1)).collect();
        match if depth == 0 { 0 } else { rng.u8(1..5) } {
            0 => {
                let is_marked = rng.u8(..3) == 0;
                let mut side = || {
                    Side(
                        Operand::random(rng, 3, &COLOURS),
                        is_marked.then(|| Operand::random(rng, 2, &[false, true])),
                    )
                };
                let (left, right) = (side(), side());
                Self::Compare(rng.u8(..8) == 0, left, right)
            }
            1 => Self::Any(parts(rng, 2)),
            _ => Self::All(parts(rng, 3)),
        }
    }

    fn holds(&self, world: &World) -> bool {
        let value = |Side(colour, mark): Side| {
            (
                colour.value(&world.0),
                mark.map(|mark| mark.value(&world.1)),
            )
        };
        match self {
            Self::Compare(is_equal, left, right) => (value(*left) == value(*right)) == *is_equal,
            Self::All(parts) => parts.iter().all(|part| part.holds(world)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(world)),
        }
    }

    fn goal(&self, colours: &[Term<Colour>], flags: &[Term<bool>]) -> Goal {
        let term = |Side(colour, mark): Side| match mark {
            Some(mark) => term!(Cell {
                colour: colour.term(colours),
                mark: Some(mark.term(flags))
            }),
            None => term!(Cell {
                colour: colour.term(colours),
                mark: None
            }),
        };
        match self {
            Self::Compare(true, left, right) => eq(term(*left), term(*right)),
            Self::Compare(false, left, right) => ne(term(*left), term(*right)),
            Self::All(parts) => all(parts.iter().map(|part| part.goal(colours, flags))),
            Self::Any(parts) => any(parts.iter().map(|part| part.goal(colours, flags))),
        }
    }
}

#[test]
fn random_queries_agree_with_brute_force() {
    let worlds = (0..108).map(|n: usize| {
        (
            [n % 3, n / 3 % 3, n / 9 % 3].map(|c| COLOURS[c]),
            [n / 27 % 2 == 1, n >= 54],
        )
    });
    let mut satisfiable = 0;
    for seed in 0..600 {
        let formula = Formula::random(&mut Rng::with_seed(seed), 2);
        let models = worlds.clone().filter(|world| formula.holds(world));
        let expected: BTreeSet<_> = models
            .map(|(colours, flags)| (colours[0], colours[1], flags[0]))
            .collect();
        satisfiable += usize::from(!expected.is_empty());
        let holds = |a, b, flag| formula.goal(&[a, b, var()], &[flag, var()]);

        assert_eq!(
            set(query!(
                |a, b, flag| holds(a, b, flag) && enumerate((a, b, flag))
            )),
            expected,
            "seed {seed}"
        );
        let answers: Vec<_> = query!(|a, b, flag| holds(a, b, flag))
            .map(Result::unwrap)
            .collect();
        assert_eq!(answers.is_empty(), expected.is_empty(), "seed {seed}");
        for answer in &answers {
            assert!(
                !answer.is_ground() || expected.contains(&answer.ground().unwrap()),
                "seed {seed}: {answer}"
            );
            assert!(
                answer.is_ground() || expected.len() > 1,
                "seed {seed}: {answer} has one value left"
            );
        }
    }
    assert!((100..500).contains(&satisfiable), "{satisfiable}");
}
