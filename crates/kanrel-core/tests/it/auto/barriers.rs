//! Goals whose answers depend on when they run, and errors.

use kanrel_ir::ErrorKind;

use super::{answers_of, outcome_of};
use crate::reference::End;
use crate::support::callbacks::take_effects;

#[test]
fn a_barrier_sees_the_goals_before_it_and_none_after() {
    let seen = "(if (host is-ground x nil) ((== q 'ground)) (== q 'open))";
    assert_eq!(
        answers_of(&format!("(fresh (x) (reverse x (list 1 2)) {seen})")),
        ["ground"]
    );
    assert_eq!(
        answers_of(&format!("(fresh (x) {seen} (== x 1))")),
        ["open"]
    );
    assert_eq!(
        answers_of(&format!("(fresh (x) {seen} (reverse x (list 1 2)))")),
        ["open"]
    );
}

#[test]
fn a_committed_choice_keeps_the_first_answer_of_the_written_order() {
    let pairs = "(all (member x (list 1 2)) (any (== y 1) (== y 2)) (=/= x y))";
    let goal = format!("(fresh (x y) (scope (all {pairs} cut)) (== q (list x y)))");
    assert_eq!(answers_of(&goal), ["[1, 2]"]);
}

#[test]
fn a_goal_that_wakes_in_a_scope_runs_before_its_cut() {
    let waits = "(delay ((bound q)) (any (all (member 0 nil) (== q 1)) (member q (list 2))))";
    assert_eq!(
        answers_of(&format!(
            "(all {waits} (scope (all (member q (list 1 2)) cut)))"
        )),
        ["2"]
    );
}

#[test]
fn an_effect_happens_once_on_each_branch_that_reaches_it() {
    take_effects();
    let goal = "(fresh (xs) (member q xs) (reverse xs (list 1 2)) (host log q nil) (== q 1))";
    assert_eq!(answers_of(goal), ["1"]);
    let effects = take_effects();
    let runs = 1 + super::RACES.len();
    assert_eq!(
        [effects.matches("1!").count(), effects.matches("2!").count()],
        [runs; 2]
    );
}

#[test]
fn an_error_stands_only_on_a_branch_that_nothing_refutes() {
    let risky = "(demand ((ground q)) (host checked-reject-two q nil))";
    let negated = format!("(demand ((ground q)) (if-first {risky} (fail) succeed))");
    let only = |allowed| format!("(fresh (xs) (member q xs) (reverse xs (list {allowed})))");
    assert_eq!(
        answers_of(&format!(
            "(all (member q (list 1 2)) {risky} {})",
            only("1 3")
        )),
        ["1"]
    );
    assert!(
        answers_of(&format!(
            "(all (member q (list 1 2)) {negated} {})",
            only("1 3")
        ))
        .is_empty()
    );
    for goal in [risky, &negated] {
        let outcome = outcome_of(&format!("(all (== q 2) {goal} {})", only("2 3")));
        assert_eq!(outcome.end, End::Error(ErrorKind::Callback));
    }
}

#[test]
fn a_closure_may_be_found_by_a_later_goal() {
    assert_eq!(
        answers_of("(fresh (f) (apply f q (list 1 2)) (member f (list (closure reverse))))"),
        ["[2, 1]"]
    );
    assert_eq!(
        outcome_of("(fresh (f) (apply f q))").end,
        End::Error(ErrorKind::Program)
    );
}

#[test]
fn an_effect_happens_though_its_clause_is_sure_to_fail() {
    take_effects();
    assert!(answers_of("(all (any (host log 1 nil) (host log 2 nil)) fail)").is_empty());
    let effects = take_effects();
    assert_eq!(effects.matches('!').count(), 2 * (1 + super::RACES.len()));
}
