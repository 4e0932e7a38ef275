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

/// An argument of a `#[relation]`.
pub fn argument<P: Parameter>(term: P) -> AnyTerm {
    term.argument()
}

/// Declares the next parameter of the body that is being built.
pub fn parameter<P: Parameter>(name: &str) -> P {
    P::declare(name)
}

/// A type that a `#[relation]` can return.
#[diagnostic::on_unimplemented(
    message = "a relation returns `Goal` or a `Term<..>`, and `{Self}` is neither",
    label = "expected `Goal` or `Term<{Self}>`"
)]
pub trait Outcome {
    /// The number of arguments that it adds to a call.
    const RESULTS: usize;

    /// What a call with these arguments gives.
    #[track_caller]
    fn of_call(relation: &ir::Relation, arguments: &[AnyTerm]) -> Self;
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

/// Calls the `#[relation]` whose body `body` builds. Each instance of a generic function has a
/// closure type of its own, and so a relation of its own.
#[track_caller]
pub fn call_static<O: Outcome, B>(options: RelationOptions, arguments: &[AnyTerm], body: B) -> O
where
    B: Fn() -> Goal + Send + Sync + 'static,
{
    const {
        assert!(
            size_of::<B>() == 0,
            "the body of a relation captures nothing"
        )
    };
    O::of_call(
        cached(
            TypeId::of::<B>(),
            options,
            arguments.len() + O::RESULTS,
            Box::new(body),
        ),
        arguments,
    )
}

type Build = Box<dyn Fn() -> Goal + Send + Sync>;

fn cached(
    id: TypeId,
    options: RelationOptions,
    arity: usize,
    body: Build,
) -> &'static ir::Relation {
    static RELATIONS: PerType<ir::Relation> = PerType::new();
    let RelationOptions { name, site, wrap } = options;
    RELATIONS.get_by_id(id, || {
        let signature = Signature::new(name, arity, Some(location(site)));
        wrap(ir::Relation::lazy(signature, move || {
            Ok(frame::build_at(site, Kind::Relation, &mut &body)?.body)
        }))
    })
}
