//! A running query.

use kanrel_ir::{BodyBuilder, Error, ErrorKind, Relation, VarInfo};
use kanrel_passes::order::{self, Order};

use crate::answer::Answer;
use crate::code::Variant;
use crate::log::Log;
use crate::machine::{Machine, Query};
use crate::meter::Meter;
use crate::options::{Contender, OneThread, Options, Stats, Strategy};
use crate::strategy::{self, Driver, Stop};
use crate::tabling::Tabling;

/// A lazy iterator over the answers of a query.
///
/// An error ends it, unless it is a pause or a limit that is granted anew: then the next call goes on.
pub struct Search {
    options: Options,
    meter: Meter,
    state: State,
    /// The log of an observed search. The machine has it while it runs.
    log: Option<Box<Log>>,
    order: Order,
    /// Whether its machine notes when it first invents structure.
    notes_guesses: bool,
}

enum State {
    New(Relation),
    Running(Box<Running>),
    /// The time limit broke off a step. To just end would claim that there are no more answers.
    Broken,
    /// An error has ended it.
    Over,
    Exhausted,
}

struct Running {
    machine: Machine,
    driver: Box<dyn Driver>,
}

impl Search {
    /// Searches for the values of `query`'s one argument. Nothing runs before the first `next`.
    pub fn new(query: Relation, options: Options) -> Self {
        Self {
            options,
            meter: Meter::default(),
            state: State::New(query),
            log: None,
            order: Order::Written,
            notes_guesses: false,
        }
    }

    /// The same search on one thread, which also writes to a log.
    pub fn observed(query: Relation, mut options: Options, log: Log) -> Self {
        // The probed variant of a bare call starts a branch of the log, then runs the query's.
        let (signature, mut body) = (query.signature().clone(), BodyBuilder::default());
        let (parameters, arguments) = (0..signature.arity)
            .map(|_| body.var(VarInfo::default()))
            .unzip();
        let call = body.call(&query, arguments);
        let root = body.add(call, None);
        let caller = query
            .program()
            .define(signature, body.finish(parameters, root));
        // A report on a race would show each branch several times. So it has one contender.
        if options.strategy == Strategy::Auto && options.sampling.is_none() {
            options.contender = Some(Contender::BestKnown);
        }
        Self {
            log: Some(Box::new(log)),
            ..Self::new(caller, options)
        }
    }

    /// Who orders the conjuncts of a search that is no race, once it has started.
    pub fn order(&self) -> Order {
        self.order
    }

    /// What an observed search has logged so far.
    pub fn log(&self) -> Option<&Log> {
        self.log.as_deref()
    }

    /// Whether it has ended for want of answers, and not by an error.
    pub fn is_exhausted(&self) -> bool {
        matches!(self.state, State::Exhausted)
    }

    /// The settings. Limits can be changed between answers.
    pub fn options_mut(&mut self) -> &mut Options {
        &mut self.options
    }

    /// What the search has done so far.
    pub fn stats(&self) -> Stats {
        self.meter.stats
    }

    fn start(&mut self, query: Relation) -> Box<Running> {
        let (options, stats) = (&mut self.options, &mut self.meter.stats);
        stats.threads = 1;
        if options.jobs > 1 {
            if !matches!(options.strategy, Strategy::Interleaving | Strategy::Auto)
                || options.sampling.is_some()
            {
                stats.one_thread = Some(OneThread::Strategy);
            } else if self.log.is_some() {
                (stats.one_thread, options.jobs) = (Some(OneThread::Observed), 1);
            }
        }
        if options.contender.is_some_and(Contender::selects) {
            self.order = order::verdict(&query).order;
        }
        let variant = Variant {
            order: self.order,
            is_probed: self.log.is_some(),
            tables: self.log.as_ref().map(|log| log.tables).unwrap_or_default(),
        };
        let mut machine = Machine::new(query.program(), options);
        machine.has_guessed &= !self.notes_guesses;
        let driver = strategy::start(&mut machine, Query(query, variant), options, Tabling::boxed);
        Box::new(Running { machine, driver })
    }
}

/// What a directed run asks of its two searches.
impl Search {
    pub(crate) fn noting_guesses(self) -> Self {
        Self {
            notes_guesses: self.options.strategy == Strategy::Interleaving,
            ..self
        }
    }

    pub(crate) fn memory(&self) -> usize {
        match &self.state {
            State::Running(it) => it.machine.memory() + it.driver.memory(),
            _ => 0,
        }
    }

    pub(crate) fn is_functional(&self) -> bool {
        matches!(&self.state, State::Running(it) if it.driver.is_functional(&it.machine))
    }
}

impl Iterator for Search {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut running = match std::mem::replace(&mut self.state, State::Over) {
            state @ (State::Over | State::Exhausted) => {
                self.state = state;
                return None;
            }
            State::Broken => {
                let message = "the search cannot go on: its time limit broke off a long step";
                return Some(Err(Error::new(ErrorKind::Cancelled, message)));
            }
            State::Running(running) => running,
            State::New(query) if query.signature().arity != 1 => {
                return Some(Err(query.signature().wrong_arity(1)));
            }
            State::New(query) => {
                // Starting compiles the query.
                self.options.budget.resume();
                self.start(query)
            }
        };
        let (Running { machine, driver }, meter) = (&mut *running, &mut self.meter);
        let budget = &mut self.options.budget;
        budget.resume();
        machine.set_budget(budget.clone());
        (machine.log, meter.poll_at) = (self.log.take(), 0);
        let mut outcome = driver.next(machine, meter);
        if machine.heap.is_exhausted() {
            // Branches have been lost, so nothing that was found since can be believed.
            outcome = Err(Stop::raised(meter.exhaustion(machine)));
        }
        let can_go_on = match &outcome {
            Ok(_) => true,
            Err(stop) if !budget.allows_more(machine.steps, &stop.error) => false,
            Err(stop) if stop.is_raised => {
                self.state = State::Broken;
                false
            }
            Err(_) => true,
        };
        let outcome = outcome.map_err(|stop| stop.error).transpose();
        self.log = machine.log.take();
        budget.pause(
            machine.steps,
            outcome.as_ref().and_then(|it| it.as_ref().err()),
        );
        let stats = &mut meter.stats;
        (stats.steps, stats.unifications) = (machine.steps, machine.unifications);
        (stats.collections, stats.elapsed) = (machine.generations.collections, budget.elapsed());
        stats.peak_memory = stats.peak_memory.max(machine.memory() + driver.memory());
        if outcome.is_none() {
            self.state = State::Exhausted;
        } else if can_go_on {
            self.state = State::Running(running);
        }
        outcome
    }
}

impl std::iter::FusedIterator for Search {}
