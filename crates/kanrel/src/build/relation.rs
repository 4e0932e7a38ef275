//! Relations, and calls of them.

use std::marker::PhantomData;
use std::panic::Location;

use kanrel_core::Error;
use kanrel_core::ir::{self, Body, Signature};
use kanrel_core::term::Type;

use crate::frame::{self, Kind, location};
use crate::term::AnyTerm;
use crate::{Goal, Terms};

/// A relation that is built from run-time data, and can call itself. `P` is its parameters.
///
/// It is compiled once, however many queries and threads call it. One that calls itself is never
/// freed.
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
    pub(super) inner: ir::Relation,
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
    #[track_caller]
    pub fn declare(name: &str) -> Self {
        let signature = Signature::new(name, P::COUNT, Some(location(Location::caller())));
        Self::from_core(ir::Relation::declare(signature))
    }

    pub(super) fn from_core(inner: ir::Relation) -> Self {
        Self {
            inner,
            parameters: PhantomData,
        }
    }

    /// Gives a declared relation its body. One that has a body keeps it.
    #[track_caller]
    pub fn define(&self, body: impl FnOnce(P) -> Goal) {
        self.inner
            .define(body_of(&mut super::goals::once(|| body(parameters(&[])))));
    }

    /// The goal that calls it. In the syntax of relations, the arguments can be any terms or values.
    #[track_caller]
    pub fn call(&self, arguments: P) -> Goal {
        call(&self.inner, &arguments.erase_each())
    }
}

/// Declares the next parameters. Those beyond `names` have no name.
pub(crate) fn parameters<P: Terms>(names: &[&str]) -> P {
    let mut names = names.iter().copied();
    P::generate(&mut |ty| any_parameter(names.next(), ty))
}

pub(crate) fn any_parameter(name: Option<&str>, ty: Type) -> AnyTerm {
    let handle = frame::with_frame(|frame| {
        let id = frame.parameter(name, ty);
        frame.handle(id)
    });
    AnyTerm { handle, ty }
}

/// Builds the body of a relation.
#[track_caller]
pub(crate) fn body_of(root: &mut dyn FnMut() -> Goal) -> Result<Body, Error> {
    Ok(frame::build(Kind::Relation, root)?.body)
}

#[track_caller]
pub(crate) fn call(relation: &ir::Relation, arguments: &[AnyTerm]) -> Goal {
    frame::leaf(|frame| ir::Goal::Call(relation.clone(), frame.any_terms(arguments)))
}
