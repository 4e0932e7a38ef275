//! The goals that faster-miniKanren lacks.

use kanrel_core::{Options, Strategy, Waiting};
use kanrel_ir::ErrorKind;
use kanrel_scheme::Source;

use crate::{error, session_with};

#[test]
fn under_every_strategy() {
    for strategy in [
        Strategy::Interleaving,
        Strategy::DepthFirst,
        Strategy::IterativeDeepening,
    ] {
        let mut options = Options::default();
        (options.strategy, options.budget.max_steps) = (strategy, Some(10_000_000));
        let (session, output) = session_with(options);
        session
            .load(&Source::new(
                "goals.scm",
                include_str!("../programs/goals.scm"),
            ))
            .unwrap();
        assert_eq!(
            (output.text(), session.tally().passed),
            (String::new(), 16),
            "{strategy:?}"
        );
    }
}

#[test]
fn waiting_goals_can_be_reported() {
    let mut options = Options::default();
    options.waiting = Waiting::Report;
    let (session, output) = session_with(options);
    session
        .load(&Source::new("test.scm", "(run* (q) (freezeo q fail))"))
        .unwrap();
    assert_eq!(output.text(), "(_.0 (waiting (freezeo _.0)))\n");
}

#[test]
fn a_negation_that_never_runs_is_an_error() {
    assert_eq!(error("(run* (q) (noto (== q 1)))").kind(), ErrorKind::Stuck);
}

#[test]
fn a_cut_needs_a_scope() {
    assert!(error("(run* (q) cut)").message().contains("scope"));
}

#[test]
fn a_relation_can_call_itself_directly_inside_onceo() {
    for call in ["(r 1)", "(onceo (r 1))", "(car (list (r 1)))"] {
        let relation = format!("(defrel (r x) (conde ((== x 1)) ((== x 2) (onceo {call}))))");
        assert_eq!(
            crate::run(&format!("{relation} (run* (q) (r q))")),
            "1\n2\n"
        );
    }
    let counting = "(defrel (up n x) (conde ((== n x)) ((onceo (up (list n) x)))))
        (run* (q) (up 'z '(((z)))))";
    assert_eq!(crate::run(counting), "_.0\n");
}
