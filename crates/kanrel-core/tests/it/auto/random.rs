//! Random programs, against the reference evaluator and a naive fair one.

use fastrand::Rng;
use kanrel_core::Strategy;

use super::{BEST_KNOWN, OLDEST, RACES, first_answers, solve};
use crate::reference::{self, Budget, End, Order, Outcome};
use crate::support::callbacks::take_effects;
use crate::support::compare::{Verdict, check, verdict};
use crate::support::random::{self, EVERYTHING, Feature, Feature::*, PURE};
use crate::support::sexp::Sexp;
use crate::support::{notation, recursive, with_strategy};

/// Far more than the evaluators take with their fuel.
const STEPS: u64 = 2_000_000;
const FEW_STEPS: u64 = 3000;
const FIRST_ORDER: &[Feature] = &[Lists, Structures, Differ, Classes];

/// The program with the goals of every conjunction in another order.
fn shuffled(form: &Sexp, rng: &mut Rng) -> Sexp {
    let Some(items) = form.items() else {
        return form.clone();
    };
    let mut items: Vec<_> = items.iter().map(|item| shuffled(item, rng)).collect();
    match items.first().and_then(Sexp::word) {
        Some("all") => rng.shuffle(&mut items[1..]),
        Some("fresh") => rng.shuffle(&mut items[2..]),
        _ => {}
    }
    Sexp::List(items)
}

fn either_kind(seed: u64, features: &[Feature]) -> Sexp {
    match seed % 3 {
        0 => recursive::program(seed, &[], features),
        _ => random::program(seed, &[], features),
    }
}

/// Whether every race, and each order of the engine's that ends, gives all of `expected` and ends.
fn has_all(program: &Sexp, expected: &Outcome) -> Verdict {
    let query = notation::build(program, &[]).unwrap();
    let settings = RACES
        .map(|race| (race, true))
        .into_iter()
        .chain([(BEST_KNOWN, false), (OLDEST, false)]);
    for (setting, must_end) in settings {
        let found = solve(
            &query,
            setting,
            if must_end { STEPS } else { 10 * FEW_STEPS },
            expected.extent(),
        );
        if must_end || found.end != End::More || found.answers.len() > expected.answers.len() {
            verdict(expected, &found.sorted())
                .map_err(|fault| format!("with {} on {program}: {fault}", setting.0))?;
        }
    }
    Ok(expected.answers.len())
}

fn has_all_in_any_order(program: &Sexp, expected: Outcome) -> Verdict {
    if expected.end != End::Exhausted {
        return Ok(0);
    }
    let (expected, mut rng) = (expected.sorted(), Rng::with_seed(1));
    has_all(program, &expected)?;
    has_all(&shuffled(program, &mut rng), &expected)?;
    has_all(&shuffled(program, &mut rng), &expected)
}

#[test]
fn every_shuffle_has_the_answers_of_the_written_order() {
    let program = |seed| either_kind(seed, PURE);
    check(200, program, |program| {
        let query = notation::build(program, &[]).unwrap();
        has_all_in_any_order(program, reference::evaluate(&query, Order::Interleaving))
    });
}

#[test]
fn it_ends_whenever_a_naive_fair_evaluator_does() {
    let program = |seed: u64| shuffled(&either_kind(!seed, FIRST_ORDER), &mut Rng::with_seed(seed));
    check(200, program, |program| {
        let query = notation::build(program, &[]).unwrap();
        has_all_in_any_order(program, reference::evaluate_fairly(&query, Budget::SMALL))
    });
}

#[test]
fn an_endless_search_is_complete_and_its_order_is_fixed() {
    let program = |seed| either_kind(seed, PURE);
    check(150, program, |program| {
        let query = notation::build(program, &[]).unwrap();
        let budget = Budget {
            answers: 3,
            ..Budget::SMALL
        };
        let expected = reference::evaluate_within(&query, Order::Interleaving, budget);
        let [alone, together] =
            [RACES[1], RACES[2]].map(|race| solve(&query, race, 10 * FEW_STEPS, 300));
        let common = alone.answers.len().min(together.answers.len());
        if alone.answers[..common] != together.answers[..common] {
            return Err("a second thread has changed the order".into());
        }
        let is_cut_short =
            alone.answers.len() == 300 || alone.end == End::More && expected.answers.len() < 3;
        match expected
            .answers
            .iter()
            .find(|answer| !alone.answers.contains(answer))
        {
            Some(missing) if !is_cut_short => Err(format!("{missing} is missing")),
            _ => Ok(common),
        }
    });
}

#[test]
fn barriers_keep_their_meaning_and_their_effects() {
    // Which of two equal terms an answer shows is up to the order.
    let features = Vec::from_iter(
        EVERYTHING
            .iter()
            .copied()
            .filter(|&feature| feature != Typed),
    );
    let sorted_effects = || {
        let mut effects = Vec::from_iter(take_effects().split(' ').map(String::from));
        effects.sort();
        effects
    };
    check(
        300,
        |seed| either_kind(seed, &features),
        |program| {
            let (query, mut options) = (
                notation::build(program, &[]).unwrap(),
                with_strategy(Strategy::Interleaving),
            );
            options.budget.max_steps = Some(FEW_STEPS);
            take_effects();
            let (expected, effects) = (
                first_answers(&query, options, 100).sorted(),
                sorted_effects(),
            );
            if expected.end != End::Exhausted {
                return Ok(0);
            }
            solve(&query, RACES[1], STEPS, expected.extent());
            if sorted_effects() != effects {
                return Err("the effects differ".into());
            }
            has_all(program, &expected)
        },
    );
}

#[test]
fn terms_with_their_own_equality_are_found_as_often() {
    check(
        150,
        |seed| random::program(seed, &[Typed], PURE),
        |program| {
            let (query, mut options) = (
                notation::build(program, &[]).unwrap(),
                with_strategy(Strategy::Interleaving),
            );
            options.budget.max_steps = Some(FEW_STEPS);
            let expected = first_answers(&query, options, 100);
            let extent = |outcome: &Outcome| (outcome.answers.len(), outcome.end);
            let differs = |&race: &_| extent(&solve(&query, race, STEPS, 100)) != extent(&expected);
            match RACES
                .iter()
                .filter(|_| expected.end == End::Exhausted)
                .find(|race| differs(race))
            {
                Some((name, _)) => Err(format!("with {name}, not {expected:?}")),
                None => Ok(expected.answers.len()),
            }
        },
    );
}
