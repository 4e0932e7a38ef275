//! The two ways to find a query's answers.

use kanrel_core::directed::DirectedSearch;
use kanrel_core::{Answer, Options, Search, Stats};
use kanrel_ir::Error;

pub enum Engine {
    Search(Box<Search>),
    Directed(Box<DirectedSearch>),
}

impl Engine {
    pub fn stats(&self) -> Stats {
        match self {
            Self::Search(search) => search.stats(),
            Self::Directed(run) => run.stats(),
        }
    }

    pub fn options_mut(&mut self) -> &mut Options {
        match self {
            Self::Search(search) => search.options_mut(),
            Self::Directed(run) => run.options_mut(),
        }
    }

    pub fn next(&mut self) -> Option<Result<Answer, Error>> {
        match self {
            Self::Search(search) => search.next(),
            Self::Directed(run) => run.next(),
        }
    }

    pub fn fallback(&self) -> Option<&Error> {
        match self {
            Self::Search(_) => None,
            Self::Directed(run) => run.fallback(),
        }
    }
}
