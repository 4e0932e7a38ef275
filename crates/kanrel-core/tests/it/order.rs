//! Random programs on the machine and on the reference evaluator.

use kanrel_core::ir::Relation;
use kanrel_core::{Options, Strategy};

use crate::reference::{End, Order, Outcome, evaluate};
use crate::support::random::{self, EVERYTHING, Feature, PURE};
use crate::support::sexp::Sexp;
use crate::support::{notation, options, run, seeds, with_strategy};

/// What an oracle expects and what the machine gives, or `None` if they cannot be compared.
type Comparison = Option<(Outcome, Outcome)>;

/// Compares on random programs, and shrinks the first that shows a difference.
fn check(count: u64, program: impl Fn(u64) -> Sexp, compare: impl Fn(&Sexp) -> Comparison) {
    let (mut programs, mut answers) = (0, 0);
    let compare = |program: &Sexp| {
        let compare = std::panic::AssertUnwindSafe(|| compare(program));
        std::panic::catch_unwind(compare).map_err(|_| "a panic")
    };
    let differs = |result: &Result<Comparison, _>| match result {
        Ok(outcomes) => outcomes
            .as_ref()
            .is_some_and(|(expected, actual)| expected != actual),
        Err(_) => true,
    };
    for seed in seeds(count) {
        let program = program(seed);
        let result = compare(&program);
        if differs(&result) {
            eprintln!("seed {seed}: {program}");
            let small = program.shrink(|program| differs(&compare(program)));
            panic!(
                "seed {seed} shrinks to {small}\nexpected, actual: {:#?}",
                compare(&small)
            );
        }
        programs += 1;
        answers += result
            .unwrap()
            .map_or(0, |(expected, _)| expected.answers.len());
    }
    assert!(answers > programs / 2, "too few answers to show anything");
}

fn in_order(query: &Relation, options: &Options) -> Comparison {
    let depth_first = options.strategy == Strategy::DepthFirst;
    let expected = evaluate(
        query,
        if depth_first {
            Order::DepthFirst
        } else {
            Order::Interleaving
        },
    );
    let actual = run(query, options.clone(), expected.extent());
    Some((expected, actual))
}

/// Checks pure programs and, for odd seeds, programs with any goal.
fn check_order(count: u64, options: &Options) {
    let program = |seed| random::program(seed, &[], if seed % 2 == 0 { PURE } else { EVERYTHING });
    check(count, program, |program| {
        in_order(&notation::build(program, &[])?, options)
    });
}

#[test]
fn interleaving() {
    check_order(1500, &Options::default());
}

#[test]
fn interleaving_without_running_ahead() {
    check_order(500, &options(|options| options.run_ahead = false));
}

#[test]
fn interleaving_on_several_threads() {
    for jobs in [2, 5] {
        check_order(150, &options(|options| options.jobs = jobs));
    }
}

#[test]
fn depth_first() {
    check_order(1000, &with_strategy(Strategy::DepthFirst));
}

#[test]
fn collecting_at_every_step() {
    for strategy in [Strategy::Interleaving, Strategy::DepthFirst] {
        let mut options = with_strategy(strategy);
        options.collect_always = true;
        check_order(300, &options);
    }
}

#[test]
fn resumed_after_step_limits() {
    for strategy in [Strategy::Interleaving, Strategy::DepthFirst] {
        for steps in [1, 7] {
            let mut options = with_strategy(strategy);
            options.max_steps = Some(steps);
            check_order(200, &options);
        }
    }
}

/// All the answers of a program that has few, in no particular order.
fn multiset(program: &Sexp, order: Order) -> Option<Outcome> {
    let outcome = evaluate(&notation::build(program, &[])?, order);
    (outcome.end == End::Exhausted).then(|| outcome.sorted())
}

#[test]
fn iterative_deepening_gives_each_answer_once() {
    let program = |seed| random::program(seed, &[], if seed % 2 == 0 { PURE } else { EVERYTHING });
    check(800, program, |program| {
        let expected = multiset(program, Order::DepthFirst)?;
        let options = with_strategy(Strategy::IterativeDeepening);
        let actual = run(&notation::build(program, &[])?, options, expected.extent());
        Some((expected, actual.sorted()))
    });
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
    for strategy in crate::support::STRATEGIES {
        check(
            400,
            |seed| random::program(seed, &[Feature::Delay], PURE),
            |lazy| {
                // Delaying a goal that fails can let an endless one run.
                multiset(lazy, Order::DepthFirst)?;
                let expected = multiset(&eager(lazy), Order::DepthFirst)?;
                let actual = run(
                    &notation::build(lazy, &[])?,
                    with_strategy(strategy),
                    expected.extent(),
                );
                Some((expected, actual.sorted()))
            },
        );
    }
}
