//! The directed run: a query's [analysis](kanrel_passes::modes), compiled for a register machine
//! that has no logic variables.

mod branches;
mod code;
mod compile;
mod machine;
mod store;
mod strand;

use self::machine::{Machine, Outcome};
use crate::{Answer, Options, Search, Stats};
use kanrel_ir::Relation;
use kanrel_ir::{Error, ErrorKind, Limit};
use kanrel_passes::modes::{Analysis, Direction, Generators, Mode};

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
        let root = (query.clone(), Direction::from_iter([Mode::Out]));
        let analysis = Analysis::new(&[root], generators);
        Self(
            match analysis.and_then(|analysis| Machine::new(&analysis)) {
                Ok(machine) => Engine::Directed(Box::new(Run {
                    machine: Some(machine),
                    options,
                    stats: Stats::default(),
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
}

impl Run {
    fn next(&mut self) -> Option<Result<Answer, Error>> {
        let mut machine = self.machine.take()?;
        self.options.budget.resume();
        let outcome = self.advance(&mut machine);
        let budget = &mut self.options.budget;
        budget.pause(self.stats.steps, outcome.as_ref().err());
        self.stats.elapsed = budget.elapsed();
        if let Ok(Some(_))
        | Err(ErrorKind::Paused | ErrorKind::Limit(Limit::Steps(_) | Limit::Time(_))) =
            outcome.as_ref().map_err(Error::kind)
        {
            self.machine = Some(machine);
        }
        outcome.transpose()
    }

    fn collects_always(&self) -> bool {
        std::cfg_select! {
            feature = "stress" => self.options.collect_always,
            _ => false,
        }
    }

    fn advance(&mut self, machine: &mut Machine) -> Result<Option<Answer>, Error> {
        let quantum = if self.collects_always() { 1 } else { QUANTUM };
        loop {
            self.options.budget.check(self.stats.steps)?;
            let granted = quantum.min(self.options.budget.steps_left(self.stats.steps));
            let mut fuel = granted;
            let outcome = machine.run(&mut fuel);
            self.stats.steps += granted - fuel;
            match outcome? {
                Outcome::Answer(value) => {
                    // If memory has run out, the next call finds that again.
                    _ = self.tidy(machine);
                    let (constraints, types) = (vec![], vec![]);
                    return Ok(Some(Answer {
                        value,
                        constraints,
                        types,
                    }));
                }
                Outcome::Exhausted => return Ok(None),
                Outcome::OutOfFuel => self.tidy(machine)?,
            }
            machine.take_turns();
        }
    }

    fn tidy(&mut self, machine: &mut Machine) -> Result<(), Error> {
        let limit = self.options.budget.max_memory.unwrap_or(usize::MAX);
        let limit = limit.min(store::MAX_BYTES);
        let used = machine.memory();
        self.stats.peak_memory = self.stats.peak_memory.max(used);
        if self.collects_always() || used > limit || machine.has_garbage() {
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
