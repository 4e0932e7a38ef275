//! Runs the machine under every setting that must not change the answers, and shrinks the programs
//! on which one does.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use kanrel_core::{Options, Search, Strategy};
use kanrel_ir::Relation;
use kanrel_ir::{ErrorKind, Limit};

use super::sexp::Sexp;
use super::{callbacks, notation, run_with_stats, seeds, with_strategy};
use crate::reference::{self, End, Outcome};

/// A name, and a change to the default options.
type Setting = (&'static str, fn(&mut Options));

/// The settings that cost little, even on a long search.
const QUICK: &[Setting] = &[
    ("no running ahead", |options| options.run_ahead = false),
    ("a nursery of 8 KiB", |options| options.nursery = 8 << 10),
    ("pauses every 97 steps", |options| {
        options.budget.max_steps = Some(97)
    }),
    ("pauses every 50 µs", |options| {
        options.budget.max_time = Some(Duration::from_micros(50))
    }),
];

/// For interleaving, the one strategy that uses threads.
const PARALLEL: &[Setting] = &[
    ("2 jobs", |options| {
        (options.jobs, options.parallel_after) = (2, 0)
    }),
    ("3 jobs, with pauses and a nursery of 16 KiB", |options| {
        (options.jobs, options.budget.max_steps, options.nursery) = (3, Some(5003), 16 << 10);
        options.parallel_after = 0;
    }),
    ("8 jobs", |options| {
        (options.jobs, options.parallel_after) = (8, 200)
    }),
];

/// For searches whose steps times bytes are at most [`SMALL`].
const SLOW: &[Setting] = &[
    ("a collection at every step", |options| {
        options.collect_always = true
    }),
    ("a nursery of 200 bytes", |options| options.nursery = 200),
    ("a nursery of 1 KiB, with pauses every 3 steps", |options| {
        (options.nursery, options.budget.max_steps) = (1 << 10, Some(3));
    }),
    ("pauses at every step", |options| {
        options.budget.max_steps = Some(1)
    }),
];

const SMALL: u64 = 40_000_000;

/// How many answers were compared, or what differs.
pub type Verdict = Result<usize, String>;

pub fn verdict(expected: &Outcome, actual: &Outcome) -> Verdict {
    if expected == actual {
        return Ok(expected.answers.len());
    }
    let pairs = expected.answers.iter().zip(&actual.answers);
    let same = pairs.take_while(|(one, other)| one == other).count();
    let rest = |Outcome { answers, end }: &Outcome| {
        let next = &answers[same..answers.len().min(same + 3)];
        format!("{next:?}, {} in all, {end:?}", answers.len())
    };
    Err(format!(
        "after {same} answers,\nexpected {}\n   found {}",
        rest(expected),
        rest(actual)
    ))
}

/// Whether the machine gives `expected` under each setting.
pub fn agrees(query: &Relation, strategy: Strategy, expected: &Outcome) -> Verdict {
    let stats_with = |&(name, change): &Setting| {
        let mut options = with_strategy(strategy);
        change(&mut options);
        let (actual, stats) = run_with_stats(query, options, expected.extent());
        match verdict(expected, &actual) {
            Ok(_) => Ok(stats),
            Err(difference) => Err(format!("{strategy:?} with {name}: {difference}")),
        }
    };
    let stats = stats_with(&("the defaults", |_| {}))?;
    let slow = if stats.steps * stats.peak_memory as u64 <= SMALL {
        SLOW
    } else {
        &[]
    };
    let parallel = if strategy == Strategy::Interleaving {
        PARALLEL
    } else {
        &[]
    };
    for setting in QUICK.iter().chain(parallel).chain(slow) {
        stats_with(setting)?;
    }
    Ok(expected.answers.len())
}

/// What the machine finds in some steps when it neither runs ahead nor collects. It stands in for
/// the reference where that is too slow, or leaves the order open.
pub fn plain_run(query: &Relation, strategy: Strategy, steps: u64, most_answers: usize) -> Outcome {
    let mut options = with_strategy(strategy);
    (options.run_ahead, options.nursery, options.budget.max_steps) =
        (false, usize::MAX, Some(steps));
    let (mut search, mut answers) = (Search::new(query.clone(), options), Vec::new());
    callbacks::take_effects();
    // Sharing can make an answer too large to write out.
    let end = reference::with_fuel(200 * steps, || {
        while answers.len() < most_answers {
            let text = match search
                .next()
                .map(|answer| answer.map_err(|error| error.kind()))
            {
                None => return End::Exhausted,
                Some(Err(ErrorKind::Limit(Limit::Steps(_)))) => break,
                Some(Err(kind)) => return End::Error(kind),
                Some(Ok(answer)) => callbacks::take_effects() + &reference::show(&answer),
            };
            if !reference::spend(1) {
                break;
            }
            answers.push(text);
        }
        End::More
    });
    Outcome { answers, end }
}

/// Judges the program of each seed, and shrinks the first that shows a fault.
pub fn check(count: u64, program: impl Fn(u64) -> Sexp, judge: impl Fn(&Sexp) -> Verdict) {
    let judge = |program: &Sexp| {
        catch_unwind(AssertUnwindSafe(|| judge(program))).unwrap_or(Err("a panic".to_owned()))
    };
    let (mut programs, mut answers) = (0, 0);
    for seed in seeds(count) {
        let program = program(seed);
        assert!(
            notation::build(&program, &[]).is_some(),
            "malformed: {program}"
        );
        answers += judge(&program).unwrap_or_else(|fault| {
            eprintln!("seed {seed}: {program}\n{fault}");
            let is_faulty =
                |program: &Sexp| notation::build(program, &[]).is_some() && judge(program).is_err();
            let small = program.shrink(is_faulty);
            panic!(
                "seed {seed} shrinks to {small}\n{:#}",
                judge(&small).err().unwrap_or(fault)
            )
        });
        programs += 1;
    }
    println!("{programs} programs, {answers} answers");
    assert!(
        programs < 20 || answers > programs / 2,
        "too few answers to show anything"
    );
}
