//! Limits and cancelling stop any search, after the answers found so far.

use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use kanrel_core::{CancelHandle, Clock, Options, Search, Stats, Strategy};
use kanrel_ir::{ErrorKind, Limit};

use crate::reference::show;
use crate::support::notation::query;
use crate::support::{every_search, next_error, with_strategy};

/// Programs with the one answer 1, which then run for ever. Most never suspend.
fn endless() -> impl Iterator<Item = (Options, String)> {
    let bodies = [
        "(stuck x)",
        "(stuck (F x))",
        "(all (stuck x) (stuck x))",
        "(any (stuck x))",
        "(if (stuck x) () succeed)",
        "(scope (stuck x))",
        "(collect x (stuck x) x)",
        "(apply (closure stuck) x)",
        "(delay ((bound 1)) (stuck x))",
        "(fresh (n) (host naturals x n) fail)",
    ];
    let source =
        |body| format!("(rel stuck (x) {body}) (rel query (q) (any (== q 1) (any (stuck q))))");
    every_search().flat_map(move |options| bodies.map(|body| (options.clone(), source(body))))
}

fn after_first_answer(
    options: &Options,
    source: &str,
    change: impl FnOnce(&mut Options),
) -> Search {
    let mut options = options.clone();
    options.budget.cancel = CancelHandle::default();
    change(&mut options);
    let mut search = Search::new(query(source), options.clone());
    assert_eq!(
        search
            .next()
            .unwrap()
            .map(|answer| show(&answer))
            .ok()
            .as_deref(),
        Some("1"),
        "{options:?} {source}"
    );
    search
}

#[test]
fn a_step_limit_stops_any_loop() {
    for (options, source) in endless() {
        let mut search = after_first_answer(&options, &source, |options| {
            options.budget.max_steps = Some(50_000)
        });
        for _ in 0..2 {
            assert_eq!(
                next_error(&mut search).kind(),
                ErrorKind::Limit(Limit::Steps(50_000)),
                "{source}"
            );
        }
        assert!(
            (100_000..200_000).contains(&search.stats().steps),
            "{source}: {:?}",
            search.stats()
        );
    }
}

#[test]
fn a_time_limit_stops_any_loop() {
    let limit = Duration::from_millis(5);
    for (options, source) in endless() {
        let mut search = after_first_answer(&options, &source, |_| {});
        search.options_mut().budget.max_time = Some(limit);
        for _ in 0..2 {
            assert_eq!(
                next_error(&mut search).kind(),
                ErrorKind::Limit(Limit::Time(limit)),
                "{source}"
            );
        }
        assert!(search.stats().elapsed >= 2 * limit);
    }
}

#[test]
fn time_is_what_the_budgets_clock_says() {
    const HOUR: Duration = Duration::from_secs(3600);
    for (options, source) in endless() {
        let minutes = Arc::new(AtomicU64::new(0));
        let mut search = after_first_answer(&options, &source, |options| {
            let minutes = minutes.clone();
            // Each look at it takes a minute.
            let now = move || Duration::from_secs(60 * minutes.fetch_add(1, Ordering::Relaxed));
            options.budget.clock = Clock::new(now);
        });
        let before = search.stats().elapsed;
        search.options_mut().budget.max_time = Some(before + HOUR);
        // What passes between two answers is not the search's.
        minutes.fetch_add(10_000, Ordering::Relaxed);
        let error = next_error(&mut search);
        assert_eq!(
            error.kind(),
            ErrorKind::Limit(Limit::Time(before + HOUR)),
            "{source}"
        );
        let elapsed = search.stats().elapsed - before;
        assert!((HOUR..2 * HOUR).contains(&elapsed), "{source}: {elapsed:?}");
    }
}

#[test]
fn another_thread_can_cancel_any_loop() {
    for (options, source) in endless() {
        let mut search = after_first_answer(&options, &source, |_| {});
        let handle = search.options_mut().budget.cancel.clone();
        let canceller = std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(3));
            handle.cancel();
        });
        assert_eq!(
            next_error(&mut search).kind(),
            ErrorKind::Cancelled,
            "{source}"
        );
        assert!(search.next().is_none());
        canceller.join().unwrap();
    }
}

#[test]
fn a_memory_limit_ends_the_search() {
    const LIMIT: usize = 4 << 20;
    for body in [
        "(grow (F x x))",
        "(all (grow x) (grow x))",
        "(if (grow x) () succeed)",
        "(collect x (grow x) x)",
    ] {
        for options in every_search() {
            let source =
                format!("(rel grow (x) {body}) (rel query (q) (any (== q 1) (any (grow q))))");
            let mut search = after_first_answer(&options, &source, |options| {
                options.budget.max_memory = Some(LIMIT)
            });
            assert_eq!(
                next_error(&mut search).kind(),
                ErrorKind::Limit(Limit::Memory(LIMIT)),
                "{body}"
            );
            assert!(search.next().is_none());
            assert!(
                search.stats().peak_memory <= 3 * LIMIT,
                "{options:?} {body}: {:?}",
                search.stats()
            );
        }
    }
}

#[test]
fn a_memory_limit_counts_branches_and_collected_answers() {
    const LIMIT: usize = 4 << 20;
    for body in [
        "(any (grow x) (grow x))",
        "(fresh (n) (collect n (host naturals x n) x))",
    ] {
        // Iterative deepening needs next to no memory for a tree that doubles.
        for options in
            every_search().filter(|options| options.strategy != Strategy::IterativeDeepening)
        {
            let source =
                format!("(rel grow (x) {body}) (rel query (q) (any (== q 1) (any (grow q))))");
            let mut search = after_first_answer(&options, &source, |options| {
                options.budget.max_memory = Some(LIMIT)
            });
            assert_eq!(
                next_error(&mut search).kind(),
                ErrorKind::Limit(Limit::Memory(LIMIT))
            );
            assert!(
                search.stats().peak_memory <= 3 * LIMIT,
                "{body}: {:?}",
                search.stats()
            );
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn memory_that_the_system_refuses_is_an_error() {
    const IS_CAPPED: &str = "KANREL_TEST_IS_CAPPED";
    if std::env::var_os(IS_CAPPED).is_none() {
        // The cap is on a whole process, so the test runs itself in another.
        let output = Command::new("sh")
            .args(["-c", r#"ulimit -d 80000 && exec "$@""#, "sh"])
            .arg(std::env::current_exe().unwrap())
            .args([
                "--exact",
                "limits::memory_that_the_system_refuses_is_an_error",
            ])
            .env(IS_CAPPED, "")
            .output()
            .unwrap();
        let has_passed = String::from_utf8_lossy(&output.stdout).contains(" 1 passed");
        return assert!(has_passed, "{output:?}");
    }
    for body in [
        "(grow (F x x))",
        "(all (grow x) (grow x))",
        "(any (grow x) (grow x))",
    ] {
        let source = format!("(rel grow (x) {body}) (rel query (q) (any (== q 1) (any (grow q))))");
        for options in [Strategy::Interleaving, Strategy::DepthFirst].map(with_strategy) {
            let kind = next_error(&mut after_first_answer(&options, &source, |_| {})).kind();
            assert!(matches!(kind, ErrorKind::Limit(Limit::Memory(_))), "{body}");
        }
    }
}

#[test]
fn the_counters_grow_with_the_work() {
    let source = "(rel query (q) (fresh (x y) (append x y q)))";
    for options in every_search() {
        let mut search = Search::new(query(source), options);
        assert_eq!(search.stats(), Stats::default());
        search.nth(200).unwrap().unwrap();
        let stats = search.stats();
        assert!(
            stats.steps >= 200 && stats.unifications >= 400 && stats.peak_memory >= 200 * 8,
            "{stats:?}"
        );
    }
}
