//! What a session may spend, and what it leaves behind.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use kanrel_core::{Clock, Options};
use kanrel_ir::{ErrorKind, Limit};
use kanrel_scheme::{Session, Source};

use crate::{session, session_with};

const MINUTE: Duration = Duration::from_secs(60);
const HOUR: Duration = Duration::from_secs(3600);
const OUT_OF_TIME: Result<(), ErrorKind> = Err(ErrorKind::Limit(Limit::Time(HOUR)));
const COUNT_DOWN: &str = "(let loop ((n 100000)) (if (> n 0) (loop (- n 1))))";

/// A session that has an hour, on a clock that gains `pace` minutes whenever it is read.
fn timed(pace: u32) -> (Session, Arc<AtomicU32>) {
    let (mut options, minutes) = (Options::default(), Arc::new(AtomicU32::new(0)));
    let hand = Arc::clone(&minutes);
    options.budget.clock = Clock::new(move || MINUTE * hand.fetch_add(pace, Ordering::Relaxed));
    (options.budget.max_time, options.budget.max_steps) = (Some(HOUR), Some(10_000_000));
    (session_with(options).0, minutes)
}

fn load(session: &Session, program: &str) -> Result<(), ErrorKind> {
    (session.load(&Source::new("test.scm", program))).map_err(|error| error.kind())
}

#[test]
fn time_is_told_by_the_clock_that_is_given() {
    let projected = format!("(run 1 (q) (project (q) (begin {COUNT_DOWN} succeed)))");
    for program in [COUNT_DOWN, &projected] {
        assert_eq!(load(&timed(0).0, program), Ok(()), "{program}");
        assert_eq!(load(&timed(1).0, program), OUT_OF_TIME, "{program}");
    }
    let search = "(defrel (loop) (fresh () (loop))) (run 1 (q) (loop))";
    assert_eq!(load(&timed(1).0, search), OUT_OF_TIME);
}

#[test]
fn reading_and_expanding_heed_the_time_limit() {
    let names: String = (0..1000).map(|number| format!(" x{number}")).collect();
    let (lambdas, ends) = ("(lambda () ".repeat(500), ")".repeat(500));
    let rules = "((_) 1) ".repeat(1000);
    for program in [
        "(".repeat(500_000),
        "'".repeat(500_000),
        format!("(lambda ({names}) {lambdas} {names} {ends})"),
        format!(
            "(define-syntax m (syntax-rules () {rules} ((_ x) x))) (lambda () {})",
            "(m 1)".repeat(500)
        ),
    ] {
        assert_eq!(load(&timed(1).0, &program), OUT_OF_TIME, "{program:.40}");
    }
}

#[test]
fn a_query_has_the_time_that_is_left() {
    let (session, minutes) = timed(0);
    session.on_query(|query| {
        assert_eq!(query.options.budget.max_time, Some(MINUTE * 15));
        Ok(())
    });
    minutes.store(45, Ordering::Relaxed);
    assert_eq!(load(&session, "(run 1 (q) succeed)"), Ok(()));
    minutes.store(60, Ordering::Relaxed);
    assert_eq!(load(&session, COUNT_DOWN), OUT_OF_TIME);
    session.restart();
    assert_eq!(load(&session, COUNT_DOWN), Ok(()));
}

#[test]
fn waiting_for_the_user_takes_no_time() {
    for (is_off_the_clock, outcome) in [(true, Ok(())), (false, OUT_OF_TIME)] {
        let (session, minutes) = timed(0);
        session.on_query(move |query| {
            let wait = || minutes.store(600, Ordering::Relaxed);
            if is_off_the_clock {
                query.off_the_clock(wait)?;
            } else {
                wait();
            }
            query.print_answers()
        });
        assert_eq!(load(&session, "(run 1 (q) succeed)"), outcome);
    }
}

#[test]
fn a_cancelled_session_works_again_after_a_restart() {
    let (session, _) = session();
    session.restart().cancel();
    assert_eq!(load(&session, COUNT_DOWN), Err(ErrorKind::Cancelled));
    session.restart();
    assert_eq!(load(&session, COUNT_DOWN), Ok(()));
}

#[test]
fn a_request_past_the_memory_limit_is_refused() {
    let (mut options, most) = (Options::default(), 1 << 30);
    options.budget.max_memory = Some(most);
    assert_eq!(
        load(&session_with(options).0, "(make-list 2000000000 0)"),
        Err(ErrorKind::Limit(Limit::Memory(most)))
    );
}

#[test]
fn relations_go_with_their_session() {
    let (session, _) = session();
    let program = session.program().clone();
    let text = "(defrel (nat n) (conde ((== n 'z)) ((fresh (m) (== n `(s ,m)) (nat m)))))
                (run 3 (q) (nat q) (project (q) (begin (display q) (nat q))))";
    assert_eq!(load(&session, text), Ok(()));
    assert_ne!(program.relation_count(), 0);
    drop(session);
    assert_eq!(program.relation_count(), 0);
}
