//! A term that owns its arena.

use std::sync::Arc;

use super::{TermId, Terms, View};

/// A self-contained term, possibly with holes. Cheap to clone, and its parts share its arena.
#[derive(Clone, Debug)]
pub struct Value {
    terms: Arc<Terms>,
    root: TermId,
}

impl Value {
    /// The term `root` of `terms`.
    pub fn new(terms: impl Into<Arc<Terms>>, root: TermId) -> Self {
        Self {
            terms: terms.into(),
            root,
        }
    }

    /// The term that `build` adds to an empty arena.
    pub fn build(build: impl FnOnce(&mut Terms) -> TermId) -> Self {
        let mut terms = Terms::default();
        let root = build(&mut terms);
        Self::new(terms, root)
    }

    /// The arena.
    #[inline]
    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    /// The term's id in the arena.
    #[inline]
    pub fn root(&self) -> TermId {
        self.root
    }

    /// The top of the term.
    pub fn view(&self) -> View<'_> {
        self.terms.view(self.root)
    }

    /// Another term of the same arena.
    #[must_use]
    pub fn at(&self, root: TermId) -> Self {
        Self {
            terms: Arc::clone(&self.terms),
            root,
        }
    }
}
