//! Several threads give what one gives, and keep to the same limits.

use kanrel_core::{OneThread, Options, Search, Strategy};
use kanrel_ir::Relation;
use kanrel_ir::{ErrorKind, Limit};

use crate::classics::{BINARY, INTERPRETER, QUEENS};
use crate::reference::show;
use crate::support::{next_error, notation, options, run, run_with_stats};

fn threads(jobs: usize) -> Options {
    options(|options| (options.jobs, options.parallel_after) = (jobs, 500))
}

fn programs_of_a_value() -> Relation {
    notation::query(&format!(
        "{INTERPRETER} (rel query (q) (eval q nil (list 'one 'two)))"
    ))
}

#[test]
fn more_threads_than_cores_give_one_threads_answers_in_its_order() {
    // Answers of an earlier conjunct cross between heaps, and those of the query do too.
    let pairs = "(rel query (q) (fresh (a b) (== q (list a b)) (eval a nil b) (eval b nil 'x)))";
    let products = "(rel query (q) (fresh (n m k) (== q (list n m k)) (times n m k)))";
    for (query, count) in [
        (programs_of_a_value(), 300),
        (notation::query(&format!("{INTERPRETER} {pairs}")), 40),
        (notation::query(&format!("{BINARY} {products}")), 400),
        (notation::query(QUEENS), 41),
    ] {
        let expected = run(&query, Options::default(), count);
        assert!(expected.answers.len() >= 40);
        for jobs in [2, 5, 16] {
            let (outcome, stats) = run_with_stats(&query, threads(jobs), count);
            assert_eq!(outcome.answers, expected.answers, "{jobs} jobs");
            assert_eq!((stats.threads, stats.one_thread), (jobs, None));
        }
    }
}

#[test]
fn a_short_search_starts_no_thread() {
    let (_, stats) = run_with_stats(&programs_of_a_value(), options(|it| it.jobs = 4), 3);
    assert_eq!((stats.threads, stats.one_thread), (1, None));
}

#[test]
fn the_work_done_ahead_is_bounded() {
    let query = programs_of_a_value();
    let (_, alone) = run_with_stats(&query, Options::default(), 300);
    let (_, together) = run_with_stats(&query, threads(8), 300);
    assert!(together.steps < alone.steps * 3 / 2, "{together:?}");
}

#[test]
fn limits_hold_across_threads() {
    let query = programs_of_a_value();
    let mut search = Search::new(query.clone(), threads(4));
    search.options_mut().budget.max_steps = Some(20_000);
    let found: Vec<_> = (search.by_ref().map_while(Result::ok))
        .map(|answer| show(&answer))
        .collect();
    assert!((20_000..30_000).contains(&search.stats().steps));
    assert_eq!(found, run(&query, Options::default(), found.len()).answers);

    let mut limited = threads(4);
    limited.budget.max_memory = Some(2 << 20);
    let error = next_error(&mut Search::new(query.clone(), limited));
    assert_eq!(error.kind(), ErrorKind::Limit(Limit::Memory(2 << 20)));

    let mut search = Search::new(query, threads(4));
    assert!(search.nth(200).is_some_and(|answer| answer.is_ok()));
    search.options_mut().budget.cancel.cancel();
    assert_eq!(next_error(&mut search).kind(), ErrorKind::Cancelled);
}

#[test]
fn a_pause_that_is_over_holds_up_no_thread() {
    let mut paused = threads(4);
    paused.budget.pause_at = Some(Default::default());
    paused.budget.max_time = Some(std::time::Duration::from_secs(120));
    let mut search = Search::new(programs_of_a_value(), paused);
    assert_eq!(next_error(&mut search).kind(), ErrorKind::Paused);
    search.options_mut().budget.pause_at = None;
    assert_eq!(search.by_ref().map_while(Result::ok).take(300).count(), 300);
    assert_eq!(search.stats().threads, 4);
}

#[test]
fn what_cannot_run_in_parallel_says_so() {
    let mut depth_first = threads(4);
    depth_first.strategy = Strategy::DepthFirst;
    let (_, stats) = run_with_stats(&notation::query(QUEENS), depth_first, 5);
    assert_eq!(stats.threads, 1);
    assert_eq!(stats.one_thread, Some(OneThread::Strategy));
}
