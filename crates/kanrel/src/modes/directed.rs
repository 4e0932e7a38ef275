//! Queries that run as functions.

use std::cell::OnceCell;
use std::fmt;

use kanrel_core::directed::DirectedSearch;
use kanrel_passes::modes::Generators;

use super::AsRelation;
use super::relation::set_generator;
use crate::{Answer, Error, Logic, Query, Stats};

impl<T> Query<T> {
    /// Runs the query from its start as a function, in the direction that its known
    /// arguments imply. Its limits and its cancel handle still apply.
    pub fn directed(self) -> DirectedQuery<T> {
        DirectedQuery {
            query: self.restarted(),
            generators: Generators::default(),
            run: OnceCell::new(),
        }
    }
}

/// A lazy iterator over the ground instances of a query's answers, in no particular order.
/// Branching is fair, so each is reached.
///
/// A query that cannot be converted is searched as usual, and [`fallback`](Self::fallback) says why.
///
/// ```
/// use kanrel::prelude::*;
///
/// // The search leaves a hole, where the directed run gives each value.
/// let mut lists = query!(|list: Vec<bool>| list == [true, _]).directed();
/// assert!(lists.fallback().is_none());
/// assert_eq!(lists.values()?, [[true, false], [true, true]]);
/// assert!(!lists.is_satisfiable()?);
/// # Ok::<(), kanrel::Error>(())
/// ```
#[must_use = "a query does nothing until its answers are asked for"]
pub struct DirectedQuery<T> {
    query: Query<T>,
    generators: Generators,
    run: OnceCell<DirectedSearch>,
}

impl<T> DirectedQuery<T> {
    /// Takes the values of type `U` that no goal computes from this relation, and not from all of
    /// the type. The query starts again.
    #[track_caller]
    pub fn generate_with<U: Logic, S>(mut self, generator: impl AsRelation<(U,), S, 1>) -> Self {
        set_generator(&mut self.generators, generator);
        self.run.take();
        self
    }

    /// How many answers remain, or the first error among them.
    pub fn try_count(&mut self) -> Result<usize, Error> {
        crate::query::try_count(self)
    }

    /// Why the query is searched instead, if it is. Its answers can then have holes.
    pub fn fallback(&self) -> Option<&Error> {
        self.run().fallback()
    }

    /// What has been done so far.
    pub fn stats(&self) -> Stats {
        self.run
            .get()
            .map(DirectedSearch::stats)
            .unwrap_or_default()
    }

    fn run(&self) -> &DirectedSearch {
        self.run.get_or_init(|| {
            let (relation, options) = self.query.to_core();
            DirectedSearch::new(relation, &self.generators, options)
        })
    }
}

impl<T: Logic> DirectedQuery<T> {
    /// The value of the next answer, if there is one.
    pub fn first(&mut self) -> Result<Option<T>, Error> {
        Ok(self.first_n(1)?.pop())
    }

    /// The values of the next `count` answers, or of as many as there are.
    pub fn first_n(&mut self, count: usize) -> Result<Vec<T>, Error> {
        self.take(count).map(|answer| answer?.ground()).collect()
    }

    /// The values of all remaining answers. To keep those that come before an error, iterate.
    pub fn values(&mut self) -> Result<Vec<T>, Error> {
        self.first_n(usize::MAX)
    }

    /// Whether there is another answer.
    pub fn is_satisfiable(&mut self) -> Result<bool, Error> {
        Ok(self.next().transpose()?.is_some())
    }
}

impl<T> Iterator for DirectedQuery<T> {
    type Item = Result<Answer<T>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.run();
        let answer = self.run.get_mut()?.next()?;
        Some(answer.map(|answer| self.query.typed(answer)))
    }

    /// The answers before the first error. [`try_count`](DirectedQuery::try_count) reports that too.
    fn count(self) -> usize {
        self.map_while(Result::ok).count()
    }
}

impl<T> fmt::Debug for DirectedQuery<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DirectedQuery")
            .field("variables", &self.query.names)
            .field("stats", &self.stats())
            .finish_non_exhaustive()
    }
}
