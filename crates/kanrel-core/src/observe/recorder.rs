//! A search that is being observed.

use super::log::{Label, Log};
use super::probe::{self, Action};
use crate::ir::Relation;
use crate::{Answer, Error, Options, Search};

/// A [`Search`] that keeps a log. It gives the same answers in the same order.
pub struct Recorder {
    search: Search,
}

impl Recorder {
    /// Searches for the values of `query`'s one argument, on one thread, and logs at most
    /// `max_bytes`. The search goes on after that, unobserved.
    pub fn new(query: Relation, mut options: Options, max_bytes: usize) -> Self {
        options.jobs = 1;
        let mut search = Search::new(probe::entrance(&query, Action::Log(Label::Step)), options);
        search.log = Some(Box::new(Log::new(max_bytes)));
        Self { search }
    }
}

impl Iterator for Recorder {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.search.next()
    }
}
