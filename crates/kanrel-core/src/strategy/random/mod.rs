//! Random search: depth-first with the clauses in a random order, begun again for every answer.
//!
//! An attempt aims at a size, which [`dice`] steer it to. One that takes too long is given up, and
//! the allowances follow Luby's sequence, so neither dead ends nor costly answers stall the search.

mod dice;
mod recursion;

pub(super) use dice::Dice;

use super::depth_first::{DepthFirst, Outcome, UNBOUNDED};
use super::{Driver, Stop};
use crate::machine::{Machine, Query};
use crate::meter::Meter;
use crate::{Answer, Sampling};
use kanrel_ir::{Error, ErrorKind};

/// The steps that an attempt gets at least, and for each node that it aims at.
const STEPS: (u64, u64) = (100, 20);
/// The attempts at one size.
const ATTEMPTS: u64 = 3;
/// Random operands overflow now and then. Only this many in a row are the program's fault.
const OVERFLOWS: u32 = 100;

pub(super) struct Sampler {
    query: Query,
    attempt: DepthFirst,
    is_running: bool,
    /// The attempts since the last answer.
    failures: u64,
    overflows: u32,
    first_step: u64,
    /// A running mean of the steps of the attempts that found an answer.
    usual_steps: u64,
}

impl Sampler {
    pub fn new(machine: &mut Machine, query: Query, sampling: Sampling) -> Self {
        let mut attempt = DepthFirst::new(machine, &query);
        attempt.dice = Some(Box::new(Dice::new(sampling)));
        Self {
            query,
            attempt,
            is_running: false,
            failures: 0,
            overflows: 0,
            first_step: 0,
            usual_steps: 0,
        }
    }

    fn dice(&mut self) -> &mut Dice {
        self.attempt.dice.as_mut().expect("a sampler has dice")
    }

    fn begin(&mut self, machine: &mut Machine) {
        self.attempt.restart(machine, &self.query);
        let failures = self.failures;
        let target = self
            .dice()
            .begin(failures.is_multiple_of(ATTEMPTS), failures == 0);
        let steps = (STEPS.0 + STEPS.1 * target.min(1 << 24) as u64).max(2 * self.usual_steps);
        self.attempt.bound.branch.allowance = UNBOUNDED - 1;
        self.attempt.bound.last_step = machine.steps + steps * luby(failures + 1);
        (self.first_step, self.is_running) = (machine.steps, true);
    }
}

/// 1, 1, 2, 1, 1, 2, 4, 1, ...: within a logarithm of the best schedule of restarts (Luby,
/// Sinclair and Zuckerman, 1993).
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}

impl Driver for Sampler {
    fn next(&mut self, machine: &mut Machine, meter: &mut Meter) -> Result<Option<Answer>, Stop> {
        loop {
            if !self.is_running {
                self.begin(machine);
            }
            match self.attempt.run::<true>(machine, meter) {
                Ok(Outcome::Answer(answer, _)) => {
                    if self.dice().admits(machine) {
                        let steps = machine.steps - self.first_step;
                        self.usual_steps = (7 * self.usual_steps + steps) / 8;
                        (self.is_running, self.failures, self.overflows) = (false, 0, 0);
                        return Ok(Some(answer));
                    }
                    continue;
                }
                Ok(Outcome::Exhausted) if self.attempt.bound.rounds.is_exhaustive() => {
                    return self
                        .dice()
                        .complaint()
                        .map_or(Ok(None), |error| Err(Stop::raised(error)));
                }
                Ok(_) => {}
                Err(Stop { error, .. }) if is_overflow(&error) && self.overflows < OVERFLOWS => {
                    self.overflows += 1;
                }
                Err(stop) => return Err(stop),
            }
            (self.is_running, self.failures) = (false, self.failures + 1);
        }
    }

    fn memory(&self) -> usize {
        self.attempt.memory()
    }
}

fn is_overflow(error: &Error) -> bool {
    error.kind() == ErrorKind::Overflow
}
