//! Tabled relations.

use kanrel_core::ir;

use super::Relation;
use super::attribute::RelationOptions;
use crate::{Goal, Terms};

impl RelationOptions {
    /// `#[relation(tabled)]`.
    #[must_use]
    pub fn tabled(mut self) -> Self {
        self.wrap = |relation| relation.tabled();
        self
    }
}

impl<P: Terms> Relation<P> {
    /// Like [`new`](Self::new), with the meaning of [`#[relation(tabled)]`](macro@crate::relation):
    /// a query solves each distinct call once, and gets each of its answers once.
    ///
    /// ```
    /// use kanrel::Facts;
    /// use kanrel::build::Relation;
    /// use kanrel::prelude::*;
    ///
    /// let edge = Facts::new("edge", [('a', 'b'), ('b', 'a'), ('b', 'c')]);
    /// let path = Relation::tabled("path", |path, (from, to): (Term<char>, Term<char>)| {
    ///     goal! {
    ///         let via;
    ///         path.call((from, via)) && edge.call((via, to)) || edge.call((from, to))
    ///     }
    /// });
    /// assert_eq!(query!(|to: char| path.call(('a', to))).values()?.len(), 3);
    /// # Ok::<(), kanrel::Error>(())
    /// ```
    #[track_caller]
    pub fn tabled(name: &str, body: impl FnOnce(&Self, P) -> Goal) -> Self {
        let relation = Self::declare(name);
        relation.define_tabled(|parameters| body(&relation, parameters));
        relation
    }

    /// Like [`define`](Self::define), for a [tabled](Self::tabled) relation.
    #[track_caller]
    pub fn define_tabled(&self, body: impl FnOnce(P) -> Goal) {
        let plain = Self::from_core(ir::Relation::declare(self.inner.signature().clone()));
        plain.define(body);
        self.inner.define(plain.inner.tabled().body().cloned());
    }
}
