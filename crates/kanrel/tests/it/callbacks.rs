//! Rust code in the search.

use std::collections::HashSet;
use std::error::Error as _;

use kanrel::ErrorKind;
use kanrel::build::{all, ne};
use kanrel::prelude::*;

use crate::support::{STRATEGIES, error, sorted};

#[relation]
fn divisor(n: Term<u32>) -> Term<u32> {
    n.each(|n| (1..=n).filter(move |d| n % d == 0))
}

#[test]
fn callbacks_wait_for_their_inputs() {
    for strategy in STRATEGIES {
        let query = query!(|d, text| {
            let n;
            text == (n, d).compute(|(n, d): (u32, u32)| format!("{}", n / d));
            d.test(|d: u32| d > 2) && d == divisor(n) && n == 12
        });
        let expected =
            [(3, "4"), (4, "3"), (6, "2"), (12, "1")].map(|(d, text)| (d, text.to_owned()));
        assert_eq!(sorted(query.strategy(strategy)), expected);
    }
}

#[test]
fn a_callback_can_own_what_was_around_the_query() {
    let allowed = HashSet::from([2, 3]);
    let query = query!(|d| {
        let n = 6;
        match divisor(n) {
            1 => false,
            other => other.test(move |d| allowed.contains(&d)) && d == other,
        }
    });
    assert_eq!(sorted(query), [2, 3]);
}

#[test]
fn an_endless_iterator_is_interleaved() {
    let found = query!(|n| n == ().each(|()| 0..) || n == -1)
        .first_n(10)
        .unwrap();
    assert!(found.contains(&-1) && found.contains(&5), "{found:?}");
}

fn is_prime(n: u32) -> bool {
    (2..n).all(|d| !n.is_multiple_of(d))
}

#[test]
fn a_callback_that_can_never_run_is_named() {
    let (query, line) = (query!(|n| n.test(is_prime)), line!());
    let error = error(query, ErrorKind::Stuck);
    assert!(
        error.message().contains("is_prime") && error.message().contains("_0"),
        "{error}"
    );
    assert_eq!(error.location().unwrap().line(), line);
}

#[test]
fn an_error_comes_after_the_answers_before_it() {
    let mut query = query!(|n| {
        let text: String;
        (text == "1" || text == "one") && n == text.try_compute(|text| text.parse::<u8>())
    });
    assert_eq!(query.first().unwrap(), Some(1));
    let error = query.first().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Callback);
    assert!(error.source().unwrap().is::<std::num::ParseIntError>());
    assert!(query.next().is_none());
}

#[relation]
fn reciprocal(n: Term<u8>) -> Term<u8> {
    n.compute(|n| 100u8.checked_div(n).expect("no reciprocal"))
}

#[test]
fn a_panic_spoils_no_other_query() {
    let mut other = query!(|x| x == reciprocal(4) || x == reciprocal(5));
    assert_eq!(other.first().unwrap(), Some(25));
    let error = error(query!(|x| x == reciprocal(0)), ErrorKind::Callback);
    assert!(error.message().contains("no reciprocal"), "{error}");
    assert_eq!(other.values().unwrap(), [20]);
    assert_eq!(sorted(query!(|x| x == reciprocal(50))), [2]);
}

#[test]
fn a_callback_can_run_a_query() {
    let count = |n: u32| query!(|d| d == divisor(n)).count();
    assert_eq!(
        sorted(query!(|d| d == divisor(12) && d.compute(count) == 4)),
        [6]
    );
}

#[test]
fn a_goal_is_built_during_the_search() {
    let query = query!(|x: u32| {
        let n;
        n.expand((x, 2), |n: u32, pair| {
            all((0..n).map(|small| ne(pair, (small, 2))))
        }) && n == 3
            && x == divisor(6)
    });
    assert_eq!(sorted(query), [3, 6]);
}
