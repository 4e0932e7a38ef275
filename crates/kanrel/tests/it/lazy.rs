//! Delayed goals.

use fastrand::Rng;
use kanrel::Waiting;
use kanrel::build::{all, any, eq, fail, ne, var};
use kanrel::lazy::{bound, ground, when, when_bound, when_ground};
use kanrel::prelude::*;

use crate::support::{STRATEGIES, natural, shown, sorted};

#[test]
fn a_goal_that_is_never_woken_still_decides() {
    assert_eq!(shown(query!(|x: u8| when_bound(x, fail()))), [""; 0]);
    assert_eq!(
        sorted(query!(|x: u8| when_bound(x, x == 1 || x == 2))),
        [1, 2]
    );
    assert_eq!(
        shown(query!(|x: u8| {
            let hidden: u8;
            when_ground(hidden, x == 1 && x == 2)
        })),
        [""; 0]
    );
}

#[test]
fn waiting_goals_are_reported_on_request() {
    let mut query = query!(|n| when_bound(n, natural(n))).waiting(Waiting::Report);
    let answer = query.next().unwrap().unwrap();
    assert!(answer.constraints()[0].is_waiting());
    let place = format!("{}:{}:", file!(), line!() - 3);
    assert!(
        answer
            .to_string()
            .contains(&format!("_0 where `natural` waits for _0 at {place}")),
        "{answer}"
    );
    assert!(query.next().is_none());
}

#[test]
fn a_goal_runs_once_whatever_is_aliased() {
    let query = query!(|out| {
        let (x, y, z): (u8, u8, u8);
        when(
            bound(x).or(bound(y)).or(ground((y, z))),
            out == 'a' || out == 'b',
        );
        x == y && z == y && z == 1
    });
    assert_eq!(sorted(query), ['a', 'b']);
}

type Value = Option<bool>;

/// A random goal. The same seed gives the same one, with or without its delays.
fn program(rng: &mut Rng, vars: &[Term<Value>], depth: u32, is_lazy: bool) -> Goal {
    let term = |rng: &mut Rng| match rng.u8(..8) {
        0 => term!(None),
        1 => term!(Some(rng.bool())),
        2 => term!(Some(_)),
        _ => vars[rng.usize(..vars.len())],
    };
    let (left, right) = (vars[rng.usize(..vars.len())], term(rng));
    let choice = rng.u8(..if depth == 0 { 2 } else { 8 });
    let mut part = || program(rng, vars, depth - 1, is_lazy);
    match choice {
        0 => eq(left, right),
        1 => ne(left, right),
        2 | 3 => all([part(), part()]),
        4 => any([part(), part()]),
        _ if !is_lazy => part(),
        5 => when_bound(left, part()),
        6 => when_ground(left, part()),
        _ => when(bound(left).or(ground(right)), part()),
    }
}

#[test]
fn lazy_programs_have_the_answers_of_their_eager_forms() {
    let mut satisfiable = 0;
    for seed in 0..300 {
        let query = |is_lazy| {
            Query::new(|out: Term<Vec<Value>>| {
                let vars = [var(), var(), var()];
                let goal = program(&mut Rng::with_seed(seed), &vars, 4, is_lazy);
                // The first variable stays hidden, and is never enumerated.
                all([goal, eq(out, &vars[1..]), enumerate(out)])
            })
        };
        let expected = crate::support::set(query(false));
        satisfiable += usize::from(!expected.is_empty());
        for strategy in STRATEGIES {
            assert_eq!(
                crate::support::set(query(true).strategy(strategy)),
                expected,
                "seed {seed}, {strategy:?}"
            );
        }
    }
    assert!((100..290).contains(&satisfiable), "{satisfiable}");
}
