//! Limits that end a query, counting, and cancelling.

use std::time::Duration;

use kanrel::prelude::*;
use kanrel::{CancelHandle, ErrorKind, Limit};

#[relation]
fn spin(x: Term<u8>) -> Goal {
    let y;
    x == y && spin(y)
}

fn two_then_endless() -> Query<u8> {
    query!(|x| x == 1 || x == 2 || spin(x))
}

fn kinds<T>(answers: impl Iterator<Item = Result<T, kanrel::Error>>) -> Vec<Option<ErrorKind>> {
    Vec::from_iter(
        answers
            .take(100)
            .map(|answer| answer.err().map(|error| error.kind())),
    )
}

#[test]
fn a_total_limit_ends_the_query() {
    let time = Duration::from_millis(200);
    for strategy in [
        Strategy::Interleaving,
        Strategy::DepthFirst,
        Strategy::IterativeDeepening,
    ] {
        for jobs in [1, 2] {
            let query = || two_then_endless().strategy(strategy).jobs(jobs);
            let ended_by = |limit| [None, None, Some(ErrorKind::Limit(limit))];
            assert_eq!(
                kinds(query().max_total_steps(50_000)),
                ended_by(Limit::Steps(50_000))
            );
            assert_eq!(
                kinds(query().max_total_time(time)),
                ended_by(Limit::Time(time))
            );
        }
    }
    let last = |found: Vec<_>| found.into_iter().flatten().collect::<Vec<_>>();
    let limited = || two_then_endless().max_total_steps(50_000);
    let expected = [ErrorKind::Limit(Limit::Steps(50_000))];
    assert_eq!(last(kinds(limited().strategy(Strategy::Auto))), expected);
    assert_eq!(last(kinds(limited().directed())), expected);
}

#[test]
fn slices_go_on_until_the_total() {
    let query = two_then_endless().max_steps(1000).max_total_steps(2500);
    let [slice, total] = [1000, 2500].map(|steps| Some(ErrorKind::Limit(Limit::Steps(steps))));
    assert_eq!(kinds(query), [None, None, slice, slice, total]);
}

#[test]
fn counting_stops_at_an_error() {
    assert_eq!(two_then_endless().max_steps(1000).count(), 2);
    assert_eq!(two_then_endless().max_steps(1000).directed().count(), 2);
    assert!(two_then_endless().max_steps(1000).try_count().is_err());
    assert_eq!(query!(|x: u8| x > 253).count(), 0);
    assert_eq!(
        query!(|x: u8| x > 253).try_count().unwrap_err().kind(),
        ErrorKind::Stuck
    );
    assert_eq!(
        query!(|x| list::member(x, [1, 2, 3])).try_count().unwrap(),
        3
    );
}

#[test]
fn each_handle_of_a_query_cancels_it_and_no_other_handle() {
    for cancelled in 0..3 {
        let (query, first, second) = (
            two_then_endless(),
            CancelHandle::default(),
            CancelHandle::default(),
        );
        let own = query.cancel_handle();
        let query = query.cancelled_by(&first).cancelled_by(&second);
        [&own, &first, &second][cancelled].cancel();
        assert_eq!(
            [first.is_cancelled(), second.is_cancelled()],
            [cancelled == 1, cancelled == 2]
        );
        assert_eq!(kinds(query.max_steps(1000)), [Some(ErrorKind::Cancelled)]);
    }
}

#[relation]
fn bomb(list: Term<Vec<u8>>) -> Goal {
    let rest;
    bomb(rest) && list == [0, ..rest] || bomb(rest) && list == [1, ..rest]
}

#[test]
fn a_limit_that_is_raised_holds_for_every_thread() {
    let mut query = query!(|list| bomb(list))
        .jobs(2)
        .max_memory(8 << 20)
        .max_steps(20_000);
    assert_eq!(
        query.first().unwrap_err().kind(),
        ErrorKind::Limit(Limit::Steps(20_000))
    );
    let mut query = query.max_memory(32 << 20).max_steps(u64::MAX);
    assert_eq!(
        query.first().unwrap_err().kind(),
        ErrorKind::Limit(Limit::Memory(32 << 20))
    );
    assert!(query.stats().peak_memory > 24 << 20);
}

#[test]
#[cfg(feature = "reports")]
fn a_report_does_not_take_a_total_limit_for_the_end_of_the_search() {
    let mut observed = two_then_endless().max_total_steps(500).observed(1 << 20);
    assert_eq!(kinds(&mut observed).len(), 3);
    assert!(!observed.explain().summary.is_exhausted);
}
