//! A running query.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::ir::Relation;
use crate::machine::{Exhausted, Machine};
use crate::meter::Meter;
use crate::strategy::{self, Driver};
use crate::{Answer, Error, ErrorKind, Limit, OneThread, Options, Stats, Strategy};

/// A lazy iterator over the answers of a query.
///
/// An error ends it, unless it is a pause or a step or time limit: then the next call goes on.
pub struct Search {
    meter: Meter,
    state: State,
    /// The log of an observed search. The machine has it while it runs.
    pub(crate) log: Option<Box<crate::observe::Log>>,
}

enum State {
    New(Relation),
    Running(Box<Running>),
    /// The time limit broke off a step. To just end would claim that there are no more answers.
    Broken,
    Over,
}

struct Running {
    machine: Machine,
    driver: Box<dyn Driver>,
}

impl Search {
    /// Searches for the values of `query`'s one argument. Nothing runs before the first `next`.
    pub fn new(query: Relation, options: Options) -> Self {
        Self {
            meter: Meter::new(options),
            state: State::New(query),
            log: None,
        }
    }

    /// The settings. Limits can be changed between answers.
    pub fn options_mut(&mut self) -> &mut Options {
        &mut self.meter.options
    }

    /// What the search has done so far.
    pub fn stats(&self) -> Stats {
        self.meter.stats
    }
}

impl Iterator for Search {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut running = match std::mem::replace(&mut self.state, State::Over) {
            State::Over => return None,
            State::Broken => {
                let message = "the search cannot go on: its time limit broke off a long step";
                return Some(Err(Error::new(ErrorKind::Cancelled, message)));
            }
            State::Running(running) => running,
            State::New(query) if query.signature().arity != 1 => {
                return Some(Err(query.wrong_arity(1)));
            }
            State::New(query) => {
                self.meter.stats.threads = 1;
                let options = &mut self.meter.options;
                if options.jobs > 1 {
                    if options.strategy != Strategy::Interleaving || options.sampling.is_some() {
                        self.meter.stats.one_thread = Some(OneThread::Strategy);
                    } else if self.log.is_some() {
                        self.meter.stats.one_thread = Some(OneThread::Observed);
                        options.jobs = 1;
                    }
                }
                let mut machine = Machine::new(&self.meter.options);
                let driver = strategy::start(&mut machine, query, &self.meter.options);
                Box::new(Running { machine, driver })
            }
        };
        let (Running { machine, driver }, meter) = (&mut *running, &mut self.meter);
        meter.resume(machine);
        meter.poll_at = 0;
        machine.log = self.log.take();
        let (outcome, can_go_on) =
            match catch_unwind(AssertUnwindSafe(|| driver.next(machine, meter))) {
                Ok(Ok(answer)) => (answer.map(Ok), true),
                Ok(Err(stop)) => {
                    let is_pause = matches!(
                        stop.error.kind(),
                        ErrorKind::Paused | ErrorKind::Limit(Limit::Steps(_) | Limit::Time(_))
                    );
                    if is_pause && stop.is_raised {
                        self.state = State::Broken;
                    }
                    (Some(Err(stop.error)), is_pause && !stop.is_raised)
                }
                Err(panic) if panic.is::<Exhausted>() => {
                    (Some(Err(Limit::Memory(meter.memory_limit()).into())), false)
                }
                Err(panic) => resume_unwind(panic),
            };
        self.log = machine.log.take();
        meter.stats.peak_memory = meter
            .stats
            .peak_memory
            .max(machine.memory() + driver.memory());
        meter.pause(
            machine,
            outcome.as_ref().and_then(|outcome| outcome.as_ref().err()),
        );
        if can_go_on && outcome.is_some() {
            self.state = State::Running(running);
        }
        outcome
    }
}

impl std::iter::FusedIterator for Search {}
