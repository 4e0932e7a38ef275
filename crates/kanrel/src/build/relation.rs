//! Relations, and calls of them.

use std::marker::PhantomData;
use std::panic::Location;

use kanrel_ir as ir;

use crate::stage::{self, AnyTerm, body_of, once};
use crate::term::parameters;
use crate::{Goal, Terms};

/// A relation that is built from run-time data, and can call itself. `P` is its parameters.
///
/// It is compiled once, however many queries and threads call it. It is freed, with the facts
/// and callbacks in it, when no handle, query or other relation is left that can reach it, also if
/// it is recursive. Only a callback that owns a clone of its own relation keeps that for ever.
///
/// ```
/// use kanrel::build::{Relation, any, eq, fresh, var};
/// use kanrel::prelude::*;
///
/// let edges = [('a', 'b'), ('b', 'c')];
/// let path = Relation::new("path", |path, (from, to): (Term<char>, Term<char>)| {
///     let edge = |to| any(edges.map(|(a, b)| eq(from, a) & eq(to, b)));
///     edge(to) | fresh(|| {
///         let next = var();
///         edge(next) & path.call((next, to))
///     })
/// });
/// assert_eq!(Query::new(|to| path.call((Term::of(&'a'), to))).values()?, ['b', 'c']);
/// # Ok::<(), kanrel::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Relation<P> {
    inner: ir::Relation,
    parameters: PhantomData<fn(P)>,
}

impl<P: Terms> Relation<P> {
    /// Builds a relation now. `body` gets the relation itself and its parameters.
    #[track_caller]
    pub fn new(name: &str, body: impl FnOnce(&Self, P) -> Goal) -> Self {
        let relation = Self::declare(name);
        relation.define(|parameters| body(&relation, parameters));
        relation
    }

    /// A relation that others can call before it is [defined](Self::define): for mutual recursion.
    ///
    /// A query that reaches it too early yields an error, and leaves it as it was.
    #[track_caller]
    pub fn declare(name: &str) -> Self {
        Self {
            inner: stage::declare(name, P::COUNT, Location::caller()),
            parameters: PhantomData,
        }
    }

    /// Gives a declared relation its body. One that has a body keeps it.
    #[track_caller]
    pub fn define(&self, body: impl FnOnce(P) -> Goal) {
        self.inner.define(Self::body(body));
    }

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
        let plain = self.inner.program().declare(self.inner.signature().clone());
        plain.define(Self::body(body));
        self.inner.define(Ok(plain.tabled_body()));
    }

    /// The goal that calls it. In the syntax of relations, the arguments can be any terms or values.
    #[track_caller]
    pub fn call(&self, arguments: P) -> Goal {
        call(&self.inner, &arguments.erase_each())
    }

    #[track_caller]
    fn body(goal: impl FnOnce(P) -> Goal) -> Result<ir::Body, ir::Error> {
        body_of(Location::caller(), &mut once(|| goal(parameters(&[]))))
    }
}

#[track_caller]
pub(super) fn call(relation: &ir::Relation, arguments: &[AnyTerm]) -> Goal {
    stage::leaf(|stager| {
        let arguments = stager.terms(arguments);
        stager.body.call(relation, arguments)
    })
}
