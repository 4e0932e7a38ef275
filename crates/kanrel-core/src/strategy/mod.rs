//! The orders in which branches take their turns on the machine.

mod auto;
mod deepening;
mod depth_first;
mod interleave;
mod random;

pub(crate) use interleave::{Nested, Progress};

use crate::machine::{Machine, Query, Tables};
use crate::meter::Meter;
use crate::{Answer, Options, Strategy};
use kanrel_ir::Error;

/// A search in progress. A new strategy implements this, and gets a line in [`start`].
pub(crate) trait Driver: Send {
    /// Runs until the next answer, or the end.
    fn next(&mut self, machine: &mut Machine, meter: &mut Meter) -> Result<Option<Answer>, Stop>;
    /// The bytes that it uses outside the heap.
    fn memory(&self) -> usize;
    /// Whether it has so far run as a function does: it has few branches, and has invented nothing.
    fn is_functional(&self, machine: &Machine) -> bool {
        !machine.has_guessed && self.memory() < 16 << 10
    }
}

/// Why a driver returned without an answer.
pub(crate) struct Stop {
    pub error: Error,
    /// Whether a branch raised the error. If the meter did, the search is intact.
    pub is_raised: bool,
}

impl Stop {
    pub fn raised(error: Error) -> Self {
        Self {
            error,
            is_raised: true,
        }
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self {
            error,
            is_raised: false,
        }
    }
}

/// Makes the tables of one machine.
pub(crate) type NewTables = fn(&Options) -> Box<dyn Tables>;

pub(crate) fn start(
    machine: &mut Machine,
    query: Query,
    options: &Options,
    new_tables: NewTables,
) -> Box<dyn Driver> {
    machine.tables = Some(new_tables(options));
    if let Some(sampling) = options.sampling {
        return Box::new(random::Sampler::new(machine, query, sampling));
    }
    match options.strategy {
        Strategy::Auto if options.contender.is_none() => {
            Box::new(auto::Race::new(query, options, new_tables))
        }
        Strategy::Auto => Box::new(auto::alone(machine, &query, options)),
        Strategy::Interleaving => Box::new(interleave::Interleaving::new(machine, &query, options)),
        Strategy::DepthFirst => Box::new(depth_first::DepthFirst::new(machine, &query)),
        Strategy::IterativeDeepening => Box::new(deepening::Deepening::new(machine, query)),
    }
}
