//! What `#[relation]` expands to.

use std::any::{TypeId, type_name};

use kanrel_ir::{self as ir, Signature};

use super::relation::call;
use crate::logic::type_of;
use crate::program::{PROGRAM, PerType};
use crate::stage::{self, AnyTerm, Site, body_of, location};
use crate::{Goal, Logic, Term};

/// One instance of a `#[relation]`. An option `#[relation(name)]` calls the method `name`.
#[derive(Clone, Copy)]
pub struct Instance {
    id: TypeId,
    name: &'static str,
    path: &'static str,
    site: Site,
    is_tabled: bool,
}

impl Instance {
    /// The relation of this name, defined at this place. The type of a closure in it tells one
    /// instance of a generic function from another, and spells out its path.
    pub fn new<Closure: 'static>(_: Closure, name: &'static str, site: Site) -> Self {
        Self {
            id: TypeId::of::<Closure>(),
            name,
            path: type_name::<Closure>(),
            site,
            is_tabled: false,
        }
    }

    /// `#[relation(tabled)]`.
    #[must_use]
    pub fn tabled(mut self) -> Self {
        self.is_tabled = true;
        self
    }

    /// Its relation, whose body is built when a search first needs it.
    fn relation(self, arity: usize, body: fn() -> Goal) -> &'static ir::Relation {
        static RELATIONS: PerType<ir::Relation> = PerType::new();
        RELATIONS.get(self.id, &|| {
            let mut signature = Signature::new(self.name, arity, Some(location(self.site)));
            signature.path = self.path.trim_end_matches("::{{closure}}").into();
            // Declared first, since a path names the oldest relation that has it.
            let tabled = self.is_tabled.then(|| PROGRAM.declare(signature.clone()));
            let plain = PROGRAM.lazy(signature, move || body_of(self.site, &mut || body()));
            plain.keep();
            let Some(tabled) = tabled else { return plain };
            tabled.define(Ok(plain.tabled_body()));
            tabled.keep();
            tabled
        })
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
        Self::from_handle(stage::parameter(Some(name), type_of::<T>()))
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
    fn call(instance: Instance, arguments: &[AnyTerm], body: fn() -> Goal) -> Self {
        Self::of_call(
            instance.relation(arguments.len() + Self::RESULTS, body),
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
        let result = Self::var(None);
        result.defined_by(call(relation, &[arguments, &[result.erase()]].concat()))
    }
}
