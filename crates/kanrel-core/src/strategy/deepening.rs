//! Iterative deepening: depth-first rounds, each allowed more suspensions on a branch than the last.
//!
//! A round that adds one level gives its new answers as it finds them. One that takes a longer
//! stride sorts what it finds, so the order is the same.

use super::depth_first::{DepthFirst, Outcome, Reach, UNBOUNDED};
use super::{Driver, Stop};
use crate::Answer;
use crate::machine::{Machine, Query};
use crate::meter::Meter;
use kanrel_ir::Error;

pub(super) struct Deepening {
    query: Query,
    round: DepthFirst,
    first_step: u64,
    /// The steps of the last complete round.
    last_steps: u64,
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
        round.bound.branch = Reach::within(0);
        let (found, ready) = (Vec::new(), Vec::new().into_iter());
        Self {
            query,
            round,
            first_step: 0,
            last_steps: 0,
            found,
            ready,
            answer_bytes: 0,
            is_over: false,
        }
    }

    fn begin_round(&mut self, machine: &mut Machine) -> Result<(), Stop> {
        let bound = &mut self.round.bound;
        if bound.rounds.depth() >= UNBOUNDED {
            return Err(Stop::raised(Error::program(
                "iterative deepening goes no deeper than 2^28 levels",
            )));
        }
        (bound.branch, bound.clock) = (Reach::within(bound.rounds.depth()), 0);
        bound.last_step = (machine.steps).saturating_add(bound.rounds.most_cost(self.last_steps));
        self.first_step = machine.steps;
        self.round.restart(machine, &self.query);
        Ok(())
    }

    fn end_round(&mut self, machine: &mut Machine) -> Result<(), Stop> {
        self.found.sort_by_key(|(depth, _)| *depth);
        self.ready = std::mem::take(&mut self.found).into_iter();
        let bound = &mut self.round.bound;
        self.is_over = bound.rounds.is_exhaustive();
        if self.is_over {
            return Ok(());
        }
        bound.rounds.advance(bound.clock);
        self.last_steps = machine.steps - self.first_step;
        self.begin_round(machine)
    }

    /// Gives up a round that strides, and tells whether this one did.
    fn shorten_round(&mut self, machine: &mut Machine) -> Result<bool, Stop> {
        self.round.drop_choices(machine);
        let rounds = &mut self.round.bound.rounds;
        if !rounds.is_striding() {
            return Ok(false);
        }
        rounds.shorten();
        self.found.clear();
        self.answer_bytes = 0;
        self.begin_round(machine).map(|()| true)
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
                Ok(Outcome::Answer(answer, reach)) => {
                    let rounds = &self.round.bound.rounds;
                    match rounds.depth() - reach.allowance {
                        depth if depth <= rounds.done && !reach.is_late => {}
                        _ if !rounds.is_striding() => return Ok(Some(answer)),
                        depth => {
                            self.answer_bytes += answer.bytes();
                            self.found.push((depth, answer));
                        }
                    }
                }
                Ok(Outcome::Exhausted) => self.end_round(machine)?,
                Ok(Outcome::OutOfSteps) => _ = self.shorten_round(machine)?,
                // An error must wait until the answers above it have been given.
                Err(stop) if stop.is_raised && self.shorten_round(machine)? => {}
                Err(stop) => return Err(stop),
            }
        }
    }

    fn memory(&self) -> usize {
        self.round.memory() + self.answer_bytes
    }
}
