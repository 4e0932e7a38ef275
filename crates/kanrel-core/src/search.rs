//! A running query.

use crate::ir::Relation;
use crate::{Answer, Error, Options, Stats};

/// A lazy iterator over the answers of a query.
///
/// An error ends it, unless the error is a step or time limit: then the next call goes on.
pub struct Search {
    options: Options,
}

impl Search {
    /// Searches for the values of `query`'s one argument. Nothing runs before the first `next`.
    pub fn new(_query: Relation, options: Options) -> Self {
        Self { options }
    }

    /// The settings. Limits can be changed between answers.
    pub fn options_mut(&mut self) -> &mut Options {
        &mut self.options
    }

    /// What the search has done so far.
    pub fn stats(&self) -> Stats {
        Stats::default()
    }
}

impl Iterator for Search {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(Err(Error::program("the machine is not built yet")))
    }
}
