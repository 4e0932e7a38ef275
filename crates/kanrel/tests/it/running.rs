//! Limits, threads, large values and misuse.

use std::cell::Cell;
use std::thread;
use std::time::Duration;

use kanrel::build::{Relation, all, eq, fresh, succeed, var};
use kanrel::prelude::*;
use kanrel::{ErrorKind, Limit};

use crate::support::{Peano, error, natural, peano, sorted};

#[test]
fn a_query_goes_on_after_a_step_limit() {
    let expected = query!(|n| natural(n)).first_n(40).unwrap();
    let (mut found, mut pauses) = (Vec::new(), 0);
    let mut query = query!(|n| natural(n) && natural(n)).max_steps(10);
    while found.len() < expected.len() {
        match query.first() {
            Ok(value) => found.push(value.unwrap()),
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::Limit(Limit::Steps(10)));
                pauses += 1;
            }
        }
    }
    assert_eq!(found, expected);
    assert!(pauses > 10 && query.stats().unifications > 40);
}

#[relation]
fn spin(x: Term<u8>) -> Goal {
    spin(x)
}

#[relation]
fn grow(list: Term<Vec<u8>>) -> Goal {
    grow([0, ..list]) && list == []
}

#[test]
fn limits_stop_a_recursion_that_never_suspends() {
    let kind = |mut query: Query<u8>| query.first().unwrap_err().kind();
    let time = Duration::from_millis(5);
    assert_eq!(
        kind(query!(|x| spin(x)).max_time(time)),
        ErrorKind::Limit(Limit::Time(time))
    );
    assert_eq!(
        kind(query!(|x| grow([x])).max_memory(4 << 20)),
        ErrorKind::Limit(Limit::Memory(4 << 20))
    );
    let query = query!(|x| spin(x));
    let handle = query.cancel_handle();
    let worker = thread::spawn(move || kind(query));
    handle.cancel();
    assert_eq!(worker.join().unwrap(), ErrorKind::Cancelled);
}

#[test]
fn threads_share_relations_and_hand_over_queries() {
    let mut started = query!(|n| natural(n));
    assert_eq!(started.first().unwrap(), Some(peano(0)));
    thread::scope(|scope| {
        scope.spawn(move || assert_eq!(started.first().unwrap(), Some(peano(1))));
        for length in 0..8u16 {
            scope.spawn(move || {
                let whole = Vec::from_iter(0..length);
                assert_eq!(
                    query!(|front| list::append(front, _, whole)).count(),
                    whole.len() + 1
                );
            });
        }
    });
}

const MILLION: usize = 1_000_000;

#[test]
fn a_million_items_fit_a_default_stack() {
    let long = vec![7u8; MILLION];
    let answer = query!(|whole| list::append(long, [8], whole))
        .next()
        .unwrap()
        .unwrap();
    assert_eq!(answer.to_string().len(), 3 * (MILLION + 1));
    assert_eq!(answer.ground().unwrap().split_last(), Some((&8, &long[..])));
}

#[derive(Logic)]
struct Chain(Option<Box<Chain>>);

impl Chain {
    fn into_length(mut self) -> usize {
        let mut length = 0;
        while let Some(next) = self.0 {
            (self, length) = (*next, length + 1);
        }
        length
    }
}

#[test]
fn a_value_a_million_deep_fits_a_default_stack() {
    let deep = (0..MILLION).fold(Chain(None), |chain, _| Chain(Some(chain.into())));
    let mut query = query!(|copy: Chain| copy == deep
        && copy != Chain(None)
        && copy.test(|chain| chain.0.is_some()));
    let answer = query.next().unwrap().unwrap();
    assert_eq!(
        answer.to_string().len(),
        "Chain(Some())".len() * MILLION + "Chain(None)".len()
    );
    assert_eq!(answer.ground().unwrap().into_length(), MILLION);
    assert_eq!(deep.into_length(), MILLION);
}

#[derive(Logic, Debug)]
struct Fork(Option<Box<(Fork, Fork)>>);

#[relation]
fn full(depth: Term<Peano>) -> Term<Fork> {
    match depth {
        Peano::Zero => Fork(None),
        Peano::Next(less) => {
            let half = full(less);
            Fork(Some((half, half)))
        }
    }
}

#[test]
fn a_value_that_only_sharing_keeps_small_is_refused() {
    assert!(query!(|fork| fork == full(8)).first().unwrap().is_some());
    let error = query!(|fork| fork == full(60)).first().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Overflow, "{error}");
}

#[test]
fn long_chains_of_goals_fit_a_default_stack() {
    let conjunction =
        Query::new(|x: Term<u32>| (0..50_000).fold(succeed(), |goal, _| goal & eq(x, 1)));
    assert_eq!(sorted(conjunction), [1]);
    let disjunction =
        Query::new(|x: Term<u32>| (1..5_000).fold(eq(x, 0), |goal, n| goal | eq(x, n)));
    assert_eq!(sorted(disjunction), Vec::from_iter(0..5_000));
}

#[track_caller]
fn refused<T>(query: Query<T>, words: &str) {
    let error = error(query, ErrorKind::Program);
    assert!(error.message().contains(words), "{error}");
    assert!(
        error.location().unwrap().file().ends_with("running.rs"),
        "{error}"
    );
}

#[test]
fn a_leaked_term_or_goal_is_an_error() {
    let leaked = Cell::new(None);
    let _first = Query::new(|x: Term<u8>| {
        leaked.set(Some((x, eq(x, 1))));
        succeed()
    });
    let (term, goal) = leaked.get().unwrap();
    refused(query!(|y| y == term), "a term of another relation or query");
    refused(query!(goal), "a goal of another relation or query");
    let outside = var::<u8>();
    refused(
        query!(|y| y == outside),
        "made outside any relation or query",
    );
    refused(
        Query::new(|x: Term<u8>| Relation::new("inner", |_, y| eq(x, y)).call(x)),
        "pass it as an argument",
    );
}

#[test]
fn a_variable_cannot_leave_its_fresh() {
    let query = Query::new(|x: Term<u8>| {
        let mut inner = x;
        let scoped = fresh(|| {
            inner = kanrel::build::named("inner");
            succeed()
        });
        all([scoped, eq(x, inner)])
    });
    refused(query, "`inner` is used outside");
}

/// Lacks `#[relation]`.
fn unmarked(n: Term<Peano>) -> Goal {
    goal!(match n {
        Peano::Zero => true,
        Peano::Next(less) => unmarked(less),
    })
}

#[allow(unconditional_recursion)]
fn flat(n: Term<u8>) -> Goal {
    eq(n, 1) | flat(n)
}

#[test]
fn endless_recursion_while_building_is_an_error() {
    refused(query!(|n| unmarked(n)), "must be a `#[relation]`");
    refused(query!(|n| flat(n)), "must be a `#[relation]`");
    assert_eq!(sorted(query!(|x| x == 1)), [1]);
}

#[relation]
fn broken(x: Term<u8>) -> Goal {
    x == "many".parse::<u8>().expect("a digit")
}

#[test]
fn a_panic_in_a_body_is_an_error_each_time() {
    refused(query!(|x| broken(x)), "`broken` panicked: a digit");
    refused(query!(|x| broken(x)), "`broken` panicked: a digit");
}

#[test]
fn an_undefined_or_unknown_relation_is_an_error() {
    let missing = Relation::<Term<u8>>::declare("missing");
    refused(
        query!(|x| missing.call(x)),
        "`missing` is called before it is defined",
    );
    refused(query!(|f: Rel<(u8,)>| f(1)), "before it is known");
}

#[test]
fn every_goal_has_its_own_place_in_the_source() {
    let line = line!();
    #[rustfmt::skip]
    #[relation]
    fn placed(n: Term<Peano>) -> Goal {
        match n {
            Peano::Zero =>
                natural(n),
            Peano::Next(less) =>
                less != n,
        }
    }
    let (query, _) = query!(|n| placed(n)).to_core();
    let body = query.body().unwrap();
    let kanrel_core::ir::Goal::Call(placed, _) = body.goal(body.root()) else {
        panic!("the query is one call")
    };
    assert_eq!(body.location(body.root()).unwrap().line(), line + 11);
    assert_eq!(
        placed.signature().location.as_ref().unwrap().line(),
        line + 3
    );
    let body = placed.body().unwrap();
    let place = |goal| {
        body.location(goal).map(|place| {
            (
                place.file().ends_with("running.rs"),
                place.line() - line,
                place.column(),
            )
        })
    };
    let places: Vec<_> = body
        .goal_ids()
        .filter(|&goal| body.goal(goal).subgoals().is_empty() || goal == body.root())
        .map(place)
        .collect();
    assert_eq!(
        places,
        [(5, 13), (6, 17), (7, 13), (8, 17), (4, 9)]
            .map(|(line, column)| Some((true, line, column)))
    );
}
