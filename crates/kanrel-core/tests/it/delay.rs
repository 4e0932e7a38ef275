//! Goals that wait, under every strategy.

use kanrel_core::{Residual, Search, Waiting};
use kanrel_ir::ErrorKind;

use crate::reference::End;
use crate::support::notation::{query, query_with};
use crate::support::{every_search, next_error, numbers, run};

/// Checks the answers for `[x, y]`, each after what `(host log n nil)` logged on the way to it.
#[track_caller]
fn assert_answers(goals: &str, expected: &[&str]) {
    let query = query(&format!(
        "(rel query (q) (fresh (x y z) (== q (list x y)) {goals}))"
    ));
    for options in every_search() {
        let outcome = run(&query, options.clone(), 20);
        let logs = goals.contains("log");
        // Iterative deepening repeats effects.
        if !logs || options.strategy != kanrel_core::Strategy::IterativeDeepening {
            assert_eq!(outcome.answers, expected, "{options:?}");
        }
        assert_eq!(outcome.end, End::Exhausted, "{options:?}");
    }
}

#[test]
fn a_goal_wakes_when_its_term_is_bound_or_ground() {
    let steps = "(host log 1 nil) (== x (F y)) (host log 2 nil) (== y 0) (host log 3 nil)";
    for (trigger, log) in [
        ("(bound 0)", "9! 1! 2! 3!"),
        ("(bound x)", "1! 9! 2! 3!"),
        ("(ground x)", "1! 2! 9! 3!"),
        ("(bound z) (bound y)", "1! 2! 9! 3!"),
        ("(bound x) (bound y) (ground q)", "1! 9! 2! 3!"),
        ("(ground (list x z))", "1! 2! 3! 9!"),
    ] {
        assert_answers(
            &format!("(delay ({trigger}) (host log 9 nil)) {steps}"),
            &[&format!("{log} [F(0), 0]")],
        );
    }
}

#[test]
fn a_goal_survives_aliasing_and_runs_once_in_each_branch() {
    for alias in ["(== x y)", "(== y x)", "(== z y) (== z x)"] {
        assert_answers(
            &format!(
                "(delay ((bound x) (bound y)) (host log x nil)) {alias}
                 (host log 0 nil) (any (== y 1) (== x 2))"
            ),
            &["0! 1! [1, 1]", "2! [2, 2]"],
        );
    }
}

#[test]
fn goals_that_wake_together_run_oldest_first() {
    assert_answers(
        "(delay ((bound y)) (host log 1 nil)) (delay ((ground q)) (host log 2 nil))
         (delay ((bound x)) (host log 3 nil)) (== q (list 0 0))",
        &["1! 2! 3! [0, 0]"],
    );
    assert_answers(
        "(delay ((bound x)) (=/= x 2)) (demand ((bound x)) (host reject-two x nil)) (member x (list 2 3))",
        &["[3, _0]"],
    );
}

#[test]
fn a_woken_goal_can_branch_and_delay_again() {
    assert_answers(
        "(delay ((bound x)) (any (== z 1) (delay ((bound y)) (== y x)))) (== x 5) (member y (list 5 6)) (== z 2)",
        &["[5, 5]"],
    );
}

#[test]
fn goals_that_never_woke_run_before_the_answer() {
    assert_answers("(delay ((bound z)) fail)", &[]);
    assert_answers(
        "(delay ((bound x)) (member x (list 1 2)))",
        &["[1, _0]", "[2, _0]"],
    );
    assert_answers(
        "(demand ((bound x)) (== y x)) (delay ((bound z)) (== x 1))",
        &["[1, 1]"],
    );
}

#[test]
fn a_goal_that_delays_itself_for_ever_starves_no_other() {
    let source = "(rel again (x) (delay ((bound x)) (again x)))
                  (rel query (q) (all (again q) (delay ((bound q)) (delay ((bound q)) fail))))";
    for options in every_search() {
        assert_eq!(run(&query(source), options, 1).end, End::Exhausted);
    }
}

#[test]
fn a_condition_is_believed_only_after_its_own_delayed_goals() {
    assert_answers(
        "(if (delay ((bound z)) fail) ((== x 1)) (== x 2))",
        &["[2, _0]"],
    );
    assert_answers(
        "(collect z (delay ((bound z)) (member z (list 1 2))) x)",
        &["[[1, 2], _0]"],
    );
    assert_answers(
        "(demand ((bound y)) (== x y)) (if succeed () fail) (== y 3)",
        &["[3, 3]"],
    );
}

#[test]
fn negation_that_waits_does_not_depend_on_the_order_of_conjuncts() {
    let (not, choose) = (
        "(demand ((ground x)) (if-first (== x 2) (fail) succeed))",
        "(member x (list 1 2 3))",
    );
    for goals in [format!("{not} {choose}"), format!("{choose} {not}")] {
        assert_answers(&goals, &["[1, _0]", "[3, _0]"]);
    }
}

#[test]
fn a_goal_that_can_never_run_is_an_error_that_shows_its_term() {
    for options in every_search() {
        let query = query("(rel query (q) (demand ((ground (Pair 1 q))) succeed))");
        let error = next_error(&mut Search::new(query, options));
        assert_eq!(error.kind(), ErrorKind::Stuck);
        assert!(
            error.message().contains("`demand`") && error.message().contains("Pair(1, _0)"),
            "{error}"
        );
    }
}

#[test]
fn waiting_goals_can_be_reported_instead() {
    let source = "(rel query (q) (fresh (x) (delay ((bound x)) succeed) (delay ((ground (F q))) fail) (== x 1)))";
    for mut options in every_search() {
        options.waiting = Waiting::Report;
        let answer = Search::new(query(source), options).next().unwrap().unwrap();
        let [
            Residual {
                predicate: kanrel_ir::Predicate::WAITING,
                name: Some(name),
                location: Some(_),
                terms: on,
                ..
            },
        ] = &answer.constraints[..]
        else {
            panic!("{answer:?}");
        };
        assert_eq!(
            format!("{name} {}", crate::support::shown(&answer.value.at(on[0]))),
            "delay F(_0)"
        );
    }
}

#[test]
fn a_long_chain_of_goals_wakes_one_by_one() {
    let source = "
        (rel copy (from to)
          (delay ((bound from))
            (any (all (== from nil) (== to nil))
                 (fresh (x rest more) (== from (cons x rest)) (== to (cons x more)) (copy rest more)))))
        (rel query (q) (fresh (xs ys) (demand ((ground ys)) (== q 1)) (copy xs ys) (append $0 nil xs) (== ys $0)))";
    let query = query_with(source, &[numbers(30_000)]);
    for options in every_search() {
        assert_eq!(run(&query, options, 2).answers, ["1"]);
    }
}
