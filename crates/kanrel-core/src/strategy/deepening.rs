//! Iterative deepening: depth-first rounds, each allowed more suspensions on a branch than the last.
//!
//! A round that adds one level gives its new answers as it finds them. While rounds grow slowly
//! they take longer strides instead, and sort what they find; one that then costs too much is given
//! up for a shorter stride. So a long, thin search is not quadratic, and the order is the same.

use super::depth_first::{DepthFirst, Outcome, UNBOUNDED};
use super::{Driver, Stop};
use crate::Answer;
use crate::machine::{Machine, Query};
use crate::meter::Meter;
use kanrel_ir::Error;

/// A striding round may cost this many times the last complete one.
const MAX_GROWTH: u64 = 6;

pub(super) struct Deepening {
    query: Query,
    round: DepthFirst,
    /// Every answer of at most this depth has been found.
    done: i32,
    /// The least depth at which there may be another.
    nearest: i32,
    /// How far past `nearest` this round goes.
    stride: i32,
    first_step: u64,
    last_cost: u64,
    /// What a striding round has found, by depth.
    found: Vec<(i32, Answer)>,
    ready: std::vec::IntoIter<(i32, Answer)>,
    /// The bytes of both.
    answer_bytes: usize,
    is_over: bool,
}

impl Deepening {
    pub fn new(machine: &mut Machine, query: Query) -> Self {
        let mut round = DepthFirst::new(machine, &query);
        round.bound.allowance = 0;
        let (found, ready) = (Vec::new(), Vec::new().into_iter());
        Self {
            query,
            round,
            done: -1,
            nearest: 0,
            stride: 0,
            first_step: 0,
            last_cost: 0,
            found,
            ready,
            answer_bytes: 0,
            is_over: false,
        }
    }

    fn depth(&self) -> i32 {
        self.nearest + self.stride
    }

    fn begin_round(&mut self, machine: &mut Machine) -> Result<(), Stop> {
        if self.depth() >= UNBOUNDED {
            return Err(Stop::raised(Error::program(
                "iterative deepening goes no deeper than 2^28 levels",
            )));
        }
        self.round.restart(machine, &self.query);
        self.first_step = machine.steps;
        self.round.bound.allowance = self.depth();
        self.round.bound.least_overdraft = None;
        self.round.bound.last_step = if self.stride == 0 {
            u64::MAX
        } else {
            machine.steps + MAX_GROWTH * self.last_cost
        };
        Ok(())
    }

    fn end_round(&mut self, machine: &mut Machine) -> Result<(), Stop> {
        self.found.sort_by_key(|(depth, _)| *depth);
        self.ready = std::mem::take(&mut self.found).into_iter();
        let Some(overdraft) = self.round.bound.least_overdraft else {
            self.is_over = true;
            return Ok(());
        };
        let cost = machine.steps - self.first_step;
        (self.done, self.nearest) = (self.depth(), self.depth() + overdraft);
        let grew_slowly = cost < self.last_cost + self.last_cost / 8
            || self.stride > 0 && cost < 3 * self.last_cost;
        self.stride = if grew_slowly {
            (2 * self.stride + 1).min(self.done)
        } else {
            self.stride / 2
        };
        self.last_cost = cost;
        self.begin_round(machine)
    }
}

impl Driver for Deepening {
    fn next(&mut self, machine: &mut Machine, meter: &mut Meter) -> Result<Option<Answer>, Stop> {
        loop {
            if let Some((_, answer)) = self.ready.next() {
                self.answer_bytes -= answer.bytes();
                return Ok(Some(answer));
            } else if self.is_over {
                return Ok(None);
            }
            match self.round.run::<true>(machine, meter) {
                Ok(Outcome::Answer(answer, left)) => match self.depth() - left {
                    depth if depth <= self.done => {}
                    _ if self.stride == 0 => return Ok(Some(answer)),
                    depth => {
                        self.answer_bytes += answer.bytes();
                        self.found.push((depth, answer));
                    }
                },
                Ok(Outcome::Exhausted) => self.end_round(machine)?,
                // An error must wait until the answers above it have been given.
                Ok(Outcome::OutOfSteps)
                | Err(Stop {
                    is_raised: true, ..
                }) if self.stride > 0 => {
                    self.found.clear();
                    self.answer_bytes = 0;
                    self.stride /= 4;
                    self.begin_round(machine)?;
                }
                Ok(Outcome::OutOfSteps) => unreachable!("only a striding round is given up"),
                Err(stop) => return Err(stop),
            }
        }
    }

    fn memory(&self) -> usize {
        self.round.memory() + self.answer_bytes
    }
}
