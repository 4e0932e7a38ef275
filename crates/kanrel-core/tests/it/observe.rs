//! Observed searches, against plain ones.

use std::sync::Arc;

use kanrel_core::observe::{NodeKind, Recorder, RustStyle};
use kanrel_core::{Answer, Error, ErrorKind, Limit, Options, Search};

use crate::support::random::{self, EVERYTHING, PURE};
use crate::support::{STRATEGIES, notation, seeds, with_strategy};

const STEPS: u64 = 1000;
const ANSWERS: usize = 12;

/// The first answers and the error after them, if any, and whether steps ran out before that.
fn outcome(search: impl Iterator<Item = Result<Answer, Error>>) -> (Vec<String>, bool) {
    let mut shown = Vec::new();
    for item in search.take(ANSWERS) {
        shown.push(match item {
            Ok(answer) => crate::reference::show(&answer),
            Err(error) if matches!(error.kind(), ErrorKind::Limit(Limit::Steps(_))) => {
                return (shown, true);
            }
            Err(error) => error.to_string(),
        });
    }
    (shown, false)
}

fn limited(mut options: Options) -> Options {
    options.max_steps = Some(STEPS);
    options
}

#[test]
fn observing_changes_no_answer_and_no_order() {
    let mut answers = 0;
    for seed in seeds(450) {
        let program = random::program(seed, &[], if seed % 4 == 0 { PURE } else { EVERYTHING });
        let query = notation::build(&program, &[]).unwrap();
        let mut options = limited(with_strategy(STRATEGIES[seed as usize % 3]));
        options.collect_always = seed % 11 == 0;
        let max_bytes = if seed % 5 == 0 { 300 } else { 1 << 24 };
        let (mut plain, plain_stopped) = outcome(Search::new(query.clone(), options.clone()));
        let (mut observed, stopped) = outcome(Recorder::new(
            query,
            options,
            Arc::new(RustStyle),
            max_bytes,
        ));
        if stopped || plain_stopped {
            let common = plain.len().min(observed.len());
            plain.truncate(common);
            observed.truncate(common);
        }
        assert_eq!(plain, observed, "seed {seed}: {program}");
        answers += plain.len();
    }
    assert!(answers > 250);
}
