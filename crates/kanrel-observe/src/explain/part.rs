//! The parts of the query that a failure is about, whole, for a front end to read as its own values.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use kanrel_ir::Body;
use kanrel_ir::term::{TermId, Terms};

use super::{Failure, Place};
use crate::replay::Store;

/// A term of the query.
#[derive(Clone)]
pub(super) struct Part {
    query: Arc<Body>,
    term: TermId,
    span: Range<u32>,
}

impl Part {
    pub fn new(store: &Store, query: &Arc<Body>, term: TermId) -> Self {
        Self {
            query: Arc::clone(query),
            term,
            span: store.span(term),
        }
    }

    fn read<T>(&self, read: impl Fn(&Terms, TermId) -> Option<T>) -> Option<T> {
        let terms = &self.query.terms;
        terms.is_ground(self.term).then(|| read(terms, self.term))?
    }
}

impl fmt::Debug for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.term.fmt(f)
    }
}

impl Place {
    /// The first that `read` accepts of the part itself, its first item if it is the rest of a
    /// list, and the terms around it. It sees only ground terms.
    #[doc(hidden)]
    pub fn read<T>(&self, read: &dyn Fn(&Terms, TermId) -> Option<T>) -> Option<T> {
        self.outwards.iter().find_map(|part| part.read(read))
    }
}

impl Failure {
    /// The innermost part of the query that has failed, of those that `read` accepts.
    #[doc(hidden)]
    pub fn read<T>(&self, read: &dyn Fn(&Terms, TermId) -> Option<T>) -> Option<T> {
        let argument = |part: &Part| Some((part.span.clone(), part.read(read)?));
        let argument = self.arguments.iter().find_map(argument);
        // A value from elsewhere, such as a declared type, is not what the call was working on.
        let is_inside = |place: &&Place| {
            (argument.as_ref()).is_none_or(|(span, _)| span.contains(&place.outwards[0].span.start))
        };
        let inner = self.places().filter(is_inside).find_map(|it| it.read(read));
        inner.or(argument.map(|(_, value)| value))
    }
}
