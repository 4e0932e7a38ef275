//! Test data from relations.

mod fill;
mod outline;
mod shrink;
#[cfg(feature = "proptest")]
mod strategy;

use std::fmt;
use std::marker::PhantomData;

use kanrel_core::{Options, Sampling, Search, Stats, Strategy, Waiting};
use kanrel_ir::term::Value;
use kanrel_ir::{Error, Relation};

use self::shrink::Shrinker;
use crate::logic::decode::decode;
use crate::logic::encode::to_value;
use crate::logic::type_of;
use crate::{Logic, Query};

impl<T: Logic> Query<T> {
    /// A source of random values that satisfy the query, of at most `max_size` nodes each.
    ///
    /// Every constructor, list cell and atom is one node. The query's limits carry over.
    pub fn generator(&self, max_size: usize) -> Generator<T> {
        let mut options = self.options.clone();
        (options.waiting, options.strategy) = (Waiting::Run, Strategy::DepthFirst);
        Generator {
            relation: fill::filled(&self.relation, type_of::<T>()),
            options,
            max_size,
            ty: PhantomData,
        }
    }
}

/// Random ground values that satisfy a query. [`Query::generator`] makes one.
///
/// Holes are filled at random, so that their constraints hold. With the `proptest` feature, a
/// generator is a `proptest` strategy, whose shrunk values satisfy the query too.
///
/// ```
/// use kanrel::prelude::*;
///
/// #[relation]
/// fn rising(numbers: Term<Vec<u8>>) -> Goal {
///     match numbers {
///         [] | [_] => true,
///         [a, b, rest @ ..] => a < b && rising([b, ..rest]),
///     }
/// }
///
/// let lists = query!(|numbers| rising(numbers)).generator(30);
/// for list in lists.samples(7).take(100) {
///     let list = list?;
///     assert!(list.is_sorted() && list.len() < 15);
/// }
/// assert_eq!(lists.shrink(vec![4, 80, 200, 201], |list| list.len() >= 3), [0, 1, 2]);
/// # Ok::<(), kanrel::Error>(())
/// ```
pub struct Generator<T> {
    relation: Relation,
    options: Options,
    max_size: usize,
    ty: PhantomData<fn() -> T>,
}

impl<T: Logic> Generator<T> {
    /// Values without end, repeats included. The same seed gives the same values.
    ///
    /// There are none if the search finds that the query has no answer, and there is an error if
    /// it finds that all are too large.
    pub fn samples(&self, seed: u64) -> Samples<T> {
        let mut options = self.options.clone();
        options.sampling = Some(Sampling {
            seed,
            max_size: self.max_size,
            is_minimal: false,
        });
        Samples {
            search: Search::new(self.relation.clone(), options),
            ty: PhantomData,
        }
    }

    /// The simplest value that can be reached from `value` through ever simpler ones that satisfy
    /// the query and are still `interesting`. That is `value` itself if there is no such.
    pub fn shrink(&self, value: T, mut interesting: impl FnMut(&T) -> bool) -> T {
        let (mut shrinker, mut best) = (self.shrinker(to_value(&value)), value);
        while let Some(offer) = shrinker.offer() {
            if let Some(simpler) = plain(&offer).ok().filter(&mut interesting) {
                shrinker.accept(offer);
                best = simpler;
            }
        }
        best
    }

    fn shrinker(&self, value: Value) -> Shrinker {
        let (relation, options) = (self.relation.clone(), self.options.clone());
        Shrinker::new(relation, options, type_of::<T>(), value)
    }
}

fn plain<T: Logic>(value: &Value) -> Result<T, Error> {
    decode(value.terms(), value.root())
}

impl<T> Clone for Generator<T> {
    fn clone(&self) -> Self {
        Self {
            relation: self.relation.clone(),
            options: self.options.clone(),
            ..*self
        }
    }
}

impl<T> fmt::Debug for Generator<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Generator")
            .field("max_size", &self.max_size)
            .finish_non_exhaustive()
    }
}

/// The values of a [`Generator`] for one seed.
#[must_use = "nothing is generated until values are asked for"]
pub struct Samples<T> {
    search: Search,
    ty: PhantomData<fn() -> T>,
}

impl<T> Samples<T> {
    /// What the search has done so far.
    pub fn stats(&self) -> Stats {
        self.search.stats()
    }
}

impl<T: Logic> Iterator for Samples<T> {
    type Item = Result<T, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.search.next()?.and_then(|answer| plain(&answer.value)))
    }
}

impl<T> fmt::Debug for Samples<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Samples")
            .field("stats", &self.stats())
            .finish_non_exhaustive()
    }
}
