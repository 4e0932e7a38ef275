//! The directed run: a query's [analysis](crate::modes), compiled for a register machine that has
//! no logic variables.

pub(crate) mod agenda;
mod branches;
mod code;
mod compile;
mod machine;
mod store;

use std::time::{Duration, Instant};

use self::machine::{Event, Machine};
use crate::ir::Relation;
use crate::modes::{Analysis, Direction, Generators, Mode};
use crate::{Answer, Error, ErrorKind, Limit, Options, Search, Stats};

/// The steps between two looks at the limits, the garbage and the other branches.
const QUANTUM: u64 = 2048;

/// The ground instances of a query's answers, in no particular order. A query that cannot be
/// converted runs as a [`Search`] instead.
///
/// An error ends it, unless it is a pause or a step or time limit: then the next call goes on.
pub struct DirectedSearch(Engine);

enum Engine {
    Directed(Box<Run>),
    Search(Box<Search>, Error),
}

impl DirectedSearch {
    /// Converts `query`, whose one argument is the output. Nothing runs before the first `next`.
    pub fn new(query: Relation, generators: &Generators, options: Options) -> Self {
        let entry = (query.clone(), Direction::from_iter([Mode::Out]));
        let analysis = Analysis::new(&[entry], generators);
        Self(
            match analysis.and_then(|analysis| Machine::new(&analysis)) {
                Ok(machine) => Engine::Directed(Box::new(Run {
                    machine: Some(machine),
                    options,
                    stats: Stats::default(),
                    granted_at: (0, Duration::ZERO),
                })),
                Err(reason) => Engine::Search(Box::new(Search::new(query, options)), reason),
            },
        )
    }

    /// Why the search runs instead, if it does.
    pub fn fallback(&self) -> Option<&Error> {
        match &self.0 {
            Engine::Directed(_) => None,
            Engine::Search(_, reason) => Some(reason),
        }
    }

    /// The settings. The directed run heeds only the limits, the pause and the cancel handle.
    pub fn options_mut(&mut self) -> &mut Options {
        match &mut self.0 {
            Engine::Directed(run) => &mut run.options,
            Engine::Search(search, _) => search.options_mut(),
        }
    }

    /// What has been done so far.
    pub fn stats(&self) -> Stats {
        match &self.0 {
            Engine::Directed(run) => run.stats,
            Engine::Search(search, _) => search.stats(),
        }
    }
}

impl Iterator for DirectedSearch {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        match &mut self.0 {
            Engine::Directed(run) => run.next(),
            Engine::Search(search, _) => search.next(),
        }
    }
}

struct Run {
    /// Dropped when the run is over.
    machine: Option<Machine>,
    options: Options,
    stats: Stats,
    /// The steps and the time that had been spent when the limits were last granted.
    granted_at: (u64, Duration),
}

impl Run {
    fn next(&mut self) -> Option<Result<Answer, Error>> {
        let mut machine = self.machine.take()?;
        let outcome = self.advance(&mut machine).transpose();
        match outcome.as_ref()?.as_ref().map_err(Error::kind) {
            Ok(_) | Err(ErrorKind::Paused) => self.machine = Some(machine),
            Err(ErrorKind::Limit(Limit::Steps(_) | Limit::Time(_))) => {
                self.granted_at = (self.stats.steps, self.stats.elapsed);
                self.machine = Some(machine);
            }
            Err(_) => {}
        }
        outcome
    }

    fn advance(&mut self, machine: &mut Machine) -> Result<Option<Answer>, Error> {
        let (started, before) = (Instant::now(), self.stats.elapsed);
        loop {
            let granted = self.allowance()?;
            let mut fuel = granted;
            let event = machine.run(&mut fuel);
            self.stats.steps += granted - fuel;
            self.stats.elapsed = before + started.elapsed();
            let answer = match event? {
                Event::Answer(value) => Some(value),
                Event::Exhausted => return Ok(None),
                Event::OutOfFuel => None,
            };
            let tidied = self.tidy(machine);
            if let Some(value) = answer {
                let constraints = vec![];
                return Ok(Some(Answer {
                    value,
                    constraints,
                    types: Vec::new(),
                }));
            }
            tidied?;
            machine.take_turns();
        }
    }

    /// How many steps may run before the next look, unless a limit is reached.
    fn allowance(&self) -> Result<u64, Error> {
        let (steps, time) = (self.options.max_steps, self.options.max_time);
        let taken = self.stats.steps - self.granted_at.0;
        if self.options.cancel.is_cancelled() {
            Err(Error::cancelled())
        } else if let Some(steps) = steps.filter(|&steps| taken >= steps) {
            Err(Limit::Steps(steps).into())
        } else if let Some(time) = time.filter(|&t| self.stats.elapsed - self.granted_at.1 >= t) {
            Err(Limit::Time(time).into())
        } else if let Err(pause) = self.options.check_pause() {
            Err(pause)
        } else if self.options.collect_always {
            Ok(1)
        } else {
            Ok(steps.map_or(QUANTUM, |steps| QUANTUM.min(steps - taken)))
        }
    }

    fn tidy(&mut self, machine: &mut Machine) -> Result<(), Error> {
        let limit = self.options.max_memory.unwrap_or(usize::MAX);
        let limit = limit.min(store::MAX_BYTES);
        let used = machine.memory();
        self.stats.peak_memory = self.stats.peak_memory.max(used);
        if self.options.collect_always || used > limit || machine.has_garbage() {
            machine.collect();
            self.stats.collections += 1;
            // With less room than this, the time would go to collecting.
            if machine.memory() > limit - limit / 4 {
                return Err(Limit::Memory(limit).into());
            }
        }
        Ok(())
    }
}
