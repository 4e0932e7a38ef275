//! What a session tells of its searches and tests.

use kanrel_core::Stats;
use kanrel_ir::Location;

/// Hears what a session's searches do.
pub trait Observer {
    /// A search is still running. With `None`, output is about to be written or it has ended.
    fn progress(&self, progress: Option<&Progress>);
    /// A search has ended.
    fn finished(&self, progress: &Progress);
}

/// What one search has done so far.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Where its query was written.
    pub location: Option<Location>,
    /// How many answers it has given.
    pub answers: usize,
    /// Its counters.
    pub stats: Stats,
    /// Whether a limit has stopped it.
    pub is_at_limit: bool,
}

/// How many `test` forms have passed and failed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// Those whose values were equal.
    pub passed: u64,
    /// The others.
    pub failed: u64,
}
