//! Random programs on the machine, under every setting, and on the reference evaluator.
//!
//! The order is defined exactly, with two exceptions: how long a scope takes under interleaving,
//! and how soon a woken goal runs. There the answers are compared as multisets, and their order
//! must still be the same under every setting.

use kanrel_core::{Search, Strategy};
use kanrel_ir::Relation;

use crate::reference::{Budget, End, Order, evaluate_by_depth, evaluate_within};
use crate::support::compare::{Verdict, agrees, check, plain_run, verdict};
use crate::support::random::{self, EVERYTHING, Feature, Feature::*, PURE};
use crate::support::sexp::Sexp;
use crate::support::{STRATEGIES, depth, notation, recursive, run, with_strategy};

const INTERLEAVED: &[Feature] = &[
    Lists, Structures, Differ, Classes, Closures, If, Collect, Host, Effects,
];
const SEQUENTIAL: &[Feature] = &[
    Lists, Structures, Differ, Classes, Closures, If, Collect, Host, Effects, Cut,
];
/// Iterative deepening repeats effects.
const REPEATABLE: &[Feature] = &[
    Lists, Structures, Differ, Classes, Closures, If, Collect, Host, Cut,
];

const BUDGET: Budget = Budget {
    answers: 60,
    fuel: 300_000,
};

/// One program in four is recursive, and a third of each kind are pure.
fn program(seed: u64, required: &[Feature], optional: &[Feature]) -> Sexp {
    let optional = if seed.is_multiple_of(3) {
        PURE
    } else {
        optional
    };
    match seed % 4 {
        0 => recursive::program(seed, required, optional),
        _ => random::program(seed, required, optional),
    }
}

fn query(program: &Sexp) -> Relation {
    notation::build(program, &[]).unwrap()
}

/// The program with another query around its own.
fn wrapped(program: &Sexp, relations: &str) -> Sexp {
    let parts = [program, &Sexp::parse(relations)].map(|part| part.items().unwrap().to_vec());
    Sexp::List(parts.concat())
}

fn in_order(program: &Sexp, strategy: Strategy, order: Order, budget: Budget) -> Verdict {
    let query = query(program);
    agrees(&query, strategy, &evaluate_within(&query, order, budget))
}

#[test]
fn interleaving() {
    check(
        400,
        |seed| program(seed, &[], INTERLEAVED),
        |program| in_order(program, Strategy::Interleaving, Order::Interleaving, BUDGET),
    );
}

/// Beside a branch that answers at each of its turns, one suspension too many or too few shows,
/// even in a branch that fails.
const METRONOME: &str = "
    (rel tick (q) (any (== q 'tick) (tick q)))
    (rel timed (q) (any (tick q) (if (query q) () (== q 'none))
                        (fresh (all) (collect q (query q) all) (== q 'end))))";

#[test]
fn every_suspension_is_counted() {
    let budget = Budget {
        answers: 300,
        ..BUDGET
    };
    check(
        200,
        |seed| wrapped(&program(seed + 10_000, &[], INTERLEAVED), METRONOME),
        |program| in_order(program, Strategy::Interleaving, Order::Interleaving, budget),
    );
}

#[test]
fn depth_first() {
    check(
        400,
        |seed| program(seed, &[], SEQUENTIAL),
        |program| in_order(program, Strategy::DepthFirst, Order::DepthFirst, BUDGET),
    );
}

#[test]
fn a_scope_is_depth_first_under_interleaving() {
    let scoped = |seed| {
        wrapped(
            &program(seed, &[Cut], SEQUENTIAL),
            "(rel scoped (q) (scope (query q)))",
        )
    };
    check(300, scoped, |program| {
        match program.to_string().ends_with("(scope (query q))))") {
            true => in_order(program, Strategy::Interleaving, Order::DepthFirst, BUDGET),
            false => Ok(0),
        }
    });
}

#[test]
fn iterative_deepening_gives_each_answer_once_and_the_shallowest_first() {
    check(
        300,
        |seed| program(seed, &[], REPEATABLE),
        |program| {
            let query = query(program);
            let by_depth = |levels| evaluate_by_depth(&query, levels, BUDGET);
            [400, 14, 7]
                .into_iter()
                .find_map(by_depth)
                .map_or(Ok(0), |expected| {
                    agrees(&query, Strategy::IterativeDeepening, &expected)
                })
        },
    );
}

/// Whether the machine gives for `program` the answers that the reference gives for `model`.
fn in_any_order(program: &Sexp, model: &Sexp) -> Verdict {
    let outcomes =
        [program, model].map(|program| evaluate_within(&query(program), Order::DepthFirst, BUDGET));
    if outcomes.iter().any(|outcome| outcome.end != End::Exhausted) {
        return Ok(0);
    }
    let [_, expected] = outcomes.map(|outcome| outcome.sorted());
    for strategy in STRATEGIES {
        let actual = run(&query(program), with_strategy(strategy), expected.extent());
        verdict(&expected, &actual.sorted()).map_err(|fault| format!("{strategy:?}: {fault}"))?;
    }
    Ok(expected.answers.len())
}

#[test]
fn scopes_have_the_same_answers_under_every_strategy() {
    check(
        400,
        |seed| program(seed, &[Cut], PURE),
        |program| in_any_order(program, program),
    );
}

fn eager(form: &Sexp) -> Sexp {
    match (form.split(), form.items()) {
        (Some(("delay", [_, goal])), _) => eager(goal),
        (_, Some(items)) => Sexp::List(items.iter().map(eager).collect()),
        _ => form.clone(),
    }
}

#[test]
fn lazy_programs_have_the_answers_of_their_eager_forms() {
    check(
        400,
        |seed| program(seed, &[Delay], PURE),
        |lazy| in_any_order(lazy, &eager(lazy)),
    );
}

#[test]
fn no_setting_changes_the_order_of_any_program() {
    let program = |seed| wrapped(&program(seed, &[Delay], EVERYTHING), METRONOME);
    check(200, program, |program| {
        let query = query(program);
        let expected = plain_run(&query, Strategy::Interleaving, 1000, 200);
        agrees(&query, Strategy::Interleaving, &expected)
    });
    check(
        200,
        |seed| self::program(seed, &[Delay], EVERYTHING),
        |program| {
            let query = query(program);
            let expected = plain_run(&query, Strategy::DepthFirst, 1000, 60);
            agrees(&query, Strategy::DepthFirst, &expected)
        },
    );
}

#[test]
fn no_setting_changes_how_long_a_scope_with_many_clauses_takes() {
    let query = query(&wrapped(&program(901, &[Delay], EVERYTHING), METRONOME));
    let expected = plain_run(&query, Strategy::Interleaving, 1000, 200);
    agrees(&query, Strategy::Interleaving, &expected).unwrap();
}

#[test]
fn no_setting_changes_the_order_of_a_long_search() {
    check(
        40,
        |seed| recursive::program(seed, &[], if seed % 2 == 0 { PURE } else { EVERYTHING }),
        |program| {
            let query = query(program);
            let expected = plain_run(&query, Strategy::Interleaving, 20_000, 300);
            agrees(&query, Strategy::Interleaving, &expected)
        },
    );
}

#[test]
fn iterative_deepening_is_complete_and_shallowest_first() {
    let source = "(rel nat (n) (any (fresh (m) (== n (S m)) (nat m)) (== n Z)))";
    let search = Search::new(
        notation::query(source),
        with_strategy(Strategy::IterativeDeepening),
    );
    let depths: Vec<_> = search
        .take(40)
        .map(|answer| depth(&answer.unwrap().value).0)
        .collect();
    assert_eq!(depths, Vec::from_iter(0..40));
}
