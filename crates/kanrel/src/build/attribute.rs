//! What `#[relation]` expands to.

use std::any::TypeId;

use kanrel_core::ir::{self, Signature};

use super::goals::{define, var};
use super::relation::{any_parameter, call};
use crate::frame::{self, Kind, Site, location};
use crate::logic::type_of;
use crate::per_type::PerType;
use crate::term::AnyTerm;
use crate::{Goal, Logic, Term};

/// What the attribute says of a relation. An option `#[relation(name)]` calls the method `name`.
#[derive(Clone, Copy)]
pub struct RelationOptions {
    name: &'static str,
    site: Site,
    /// Makes the relation that callers call, from the one that runs the body.
    pub(crate) wrap: fn(ir::Relation) -> ir::Relation,
}

impl RelationOptions {
    /// The relation of this name, defined at this place.
    pub fn new(name: &'static str, site: Site) -> Self {
        Self {
            name,
            site,
            wrap: |relation| relation,
        }
    }
}

/// A type that a `#[relation]` can take.
#[diagnostic::on_unimplemented(
    message = "a relation takes only terms, and `{Self}` is not one",
    label = "expected a `Term<..>`",
    note = "write `Term<{Self}>` for a value, or `Rel<(A, B)>` for a relation",
    note = "to build a goal from plain Rust values, write an ordinary function that uses `goal!`"
)]
pub trait Parameter: Copy {
    /// The term.
    fn argument(self) -> AnyTerm;

    /// Declares the next parameter of the body that is being built.
    fn declare(name: &str) -> Self;
}

impl<T: Logic> Parameter for Term<T> {
    fn argument(self) -> AnyTerm {
        self.erase()
    }

    fn declare(name: &str) -> Self {
        Self::from_handle(any_parameter(Some(name), type_of::<T>()).handle)
    }
}

/// A type that a `#[relation]` can return.
#[diagnostic::on_unimplemented(
    message = "a relation returns `Goal` or a `Term<..>`, and `{Self}` is neither",
    label = "expected `Goal` or `Term<{Self}>`"
)]
pub trait Outcome: Sized {
    /// The number of arguments that it adds to a call.
    const RESULTS: usize;

    /// What a call with these arguments gives.
    #[track_caller]
    fn of_call(relation: &ir::Relation, arguments: &[AnyTerm]) -> Self;

    /// Calls an instance of the `#[relation]` whose body `body` builds.
    #[track_caller]
    fn call(
        instance: TypeId,
        options: RelationOptions,
        arguments: &[AnyTerm],
        body: fn() -> Goal,
    ) -> Self {
        Self::of_call(
            cached(instance, options, arguments.len() + Self::RESULTS, body),
            arguments,
        )
    }
}

impl Outcome for Goal {
    const RESULTS: usize = 0;

    fn of_call(relation: &ir::Relation, arguments: &[AnyTerm]) -> Self {
        call(relation, arguments)
    }
}

impl<T: Logic> Outcome for Term<T> {
    const RESULTS: usize = 1;

    fn of_call(relation: &ir::Relation, arguments: &[AnyTerm]) -> Self {
        let result = var();
        define(
            result.erase(),
            call(relation, &[arguments, &[result.erase()]].concat()),
        );
        result
    }
}

/// What tells one instance of a generic function from another: the type of a closure in it.
pub fn instance<Closure: 'static>(_: Closure) -> TypeId {
    TypeId::of::<Closure>()
}

/// The relation of an instance, whose body is built when a search first needs it.
fn cached(
    instance: TypeId,
    options: RelationOptions,
    arity: usize,
    body: fn() -> Goal,
) -> &'static ir::Relation {
    static RELATIONS: PerType<ir::Relation> = PerType::new();
    let RelationOptions { name, site, wrap } = options;
    RELATIONS.get_by_id(instance, || {
        let signature = Signature::new(name, arity, Some(location(site)));
        wrap(ir::Relation::lazy(signature, move || {
            Ok(frame::build_at(site, Kind::Relation, &mut || body())?.body)
        }))
    })
}
