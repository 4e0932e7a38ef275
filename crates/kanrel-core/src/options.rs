//! How a search runs, and what it reports about itself.

use std::time::Duration;

use crate::budget::Budget;

/// The order in which a search visits its branches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// miniKanren's fair search. Complete.
    #[default]
    Interleaving,
    /// Prolog's search. The fastest and smallest, but an endless branch hides those after it.
    DepthFirst,
    /// Depth-first in rounds. Complete: answers behind fewer choices and `fresh` blocks
    /// come first, each once.
    IterativeDeepening,
    /// The engine chooses the order of the conjuncts. Complete, and it ends if any order would.
    /// Arithmetic that overflows fails, and constrained integers are labelled over their types.
    Auto,
}

/// One of the orders that [`Strategy::Auto`] runs side by side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contender {
    /// That of the program.
    Written,
    /// That which mode analysis gives, where the query has a direction.
    Scheduled,
    /// The goal with the best known argument goes next.
    BestKnown,
    /// The goal that has waited longest does.
    Oldest,
}

impl Contender {
    pub(crate) const COUNT: usize = 4;

    /// Whether it chooses among goals as it runs.
    pub(crate) fn selects(self) -> bool {
        matches!(self, Self::BestKnown | Self::Oldest)
    }
}

/// What becomes of goals that are still waiting when an answer is ready.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Waiting {
    /// They run then, and the answer stands only if they succeed.
    #[default]
    Run,
    /// They are listed with the answer, which holds only if they do.
    Report,
}

/// The settings of a random search, which gives answers without end, repeats included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sampling {
    /// The same seed gives the same answers.
    pub seed: u64,
    /// The most constructors, list cells, atoms and holes in an answer's value.
    pub max_size: usize,
    /// Aims at the simplest answer, instead of at a random size.
    pub is_minimal: bool,
}

/// The settings of a search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The order of the search. Fixed once the search has started.
    pub strategy: Strategy,
    /// Searches at random, in place of the strategy.
    pub sampling: Option<Sampling>,
    /// Its limits, which can be changed between answers.
    pub budget: Budget,
    /// What becomes of goals that are still waiting when an answer is ready.
    pub waiting: Waiting,
    /// How many threads search. The answers and their order do not depend on it.
    pub jobs: usize,
    /// The steps that a search takes alone before other threads join. With zero, it hands over
    /// whatever it can: for testing.
    pub parallel_after: u64,
    /// Lets branches run ahead of their turn, which is faster and changes no answer.
    pub run_ahead: bool,
    /// The bytes allocated between two collections. The default fits a second-level cache.
    pub nursery: usize,
    /// Collects garbage at every step. Very slow: for testing the collector.
    #[cfg(feature = "stress")]
    pub collect_always: bool,
    /// Under [`Strategy::Auto`], the one contender to run, in place of a race.
    pub contender: Option<Contender>,
    /// The work that the written order does before the others join a race, so that a small query pays
    /// for no analysis. A step is some twenty units.
    pub head_start: u64,
    /// Whether a rival runs the callbacks with effects.
    pub(crate) refuses_effects: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            strategy: Strategy::default(),
            sampling: None,
            budget: Budget::default(),
            waiting: Waiting::default(),
            jobs: 1,
            parallel_after: 10_000,
            run_ahead: true,
            nursery: 768 << 10,
            #[cfg(feature = "stress")]
            collect_always: false,
            contender: None,
            head_start: 1 << 15,
            refuses_effects: false,
        }
    }
}

/// Why a search that may use several threads keeps to one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OneThread {
    /// Only interleaving search and the engine's order run in parallel.
    Strategy,
    /// It has reached a tabled relation, or a callback that must run in its turn.
    Effects,
    /// It is being traced, explained or profiled.
    Observed,
    /// The system would not start more threads.
    Refused,
}

impl std::fmt::Display for OneThread {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Strategy => "only interleaving search runs in parallel",
            Self::Effects => "tabling and host code run on one thread",
            Self::Observed => "an observed search runs on one thread",
            Self::Refused => "the system would not start more threads",
        })
    }
}

/// What a search has done so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Relation calls, choices and returns.
    pub steps: u64,
    /// Unifications of a term with a term, a constructor or a constant.
    pub unifications: u64,
    /// Garbage collections.
    pub collections: u64,
    /// The most bytes that the search has held.
    pub peak_memory: usize,
    /// Time spent searching.
    pub elapsed: Duration,
    /// The threads that have searched. A short search uses one, however many it may.
    pub threads: usize,
    /// Why the search keeps to one thread, if it may use more and cannot.
    pub one_thread: Option<OneThread>,
}
