//! The engine's order ends in every direction, however the goals are written.

mod cases;
mod shuffle;

use std::cell::RefCell;
use std::rc::Rc;

use kanrel_core::{Options, Strategy};
use kanrel_scheme::Source;

use self::cases::{Case, RELATIONS};
use self::shuffle::shuffled;
use crate::session_with;

fn check(cases: &[Case], seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let mut options = Options::default();
        (options.strategy, options.budget.max_steps) = (Strategy::Auto, Some(20_000_000));
        let (session, found) = (session_with(options).0, Rc::new(RefCell::new(Vec::new())));
        let sink = Rc::clone(&found);
        session.on_query(move |query| {
            *sink.borrow_mut() = query
                .answers()
                .map(|answer| query.show(&answer?))
                .collect::<Result<_, _>>()?;
            Ok(())
        });
        session
            .load(&Source::new("relations.scm", &shuffled(RELATIONS, seed)))
            .unwrap();
        for case in cases {
            let outcome = session.load(&Source::new("case.scm", &shuffled(&case.query, seed)));
            assert!(outcome.is_ok(), "{}, seed {seed}: {outcome:?}", case.name);
            assert!(
                case.has_answers(found.borrow().clone()),
                "{}, seed {seed}: {found:?}",
                case.name
            );
        }
    }
}

#[test]
fn each_case_ends_with_its_answers_as_written_and_shuffled() {
    let cases = cases::listed();
    assert_eq!(cases.len(), 41);
    check(&cases, 0..4);
}

#[test]
fn so_do_other_relations() {
    check(&cases::counted(), 0..2);
}

#[test]
fn shuffling_moves_goals_and_nothing_else() {
    let program = "(run 2 (q) (conde ((a) (b '(fresh () x y))) ((c))))\n";
    let swapped = "(run 2 (q) (conde ((b '(fresh () x y)) (a)) ((c))))\n";
    let orders = std::collections::BTreeSet::from_iter((0..20).map(|seed| shuffled(program, seed)));
    assert_eq!(Vec::from_iter(orders), [program, swapped]);
}
