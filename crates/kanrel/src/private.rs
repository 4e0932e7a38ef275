//! What the macros expand to. No part of the stable API.

pub use kanrel_ir::term::{RustEquality, TermId, TypeInfo};

pub use crate::build::attribute::{Instance, Outcome, Parameter};
pub use crate::build::closure::named_closure;
pub use crate::build::coverage::*;
pub use crate::build::goals::{OpenScope, all_of, any_of, differ, unify};
pub use crate::build::partial_eq::{caveat, partial_eq};
pub use crate::build::*;
pub use crate::coerce::{holds, lend, pass, test, to_term};
pub use crate::equality::equality_of;
pub use crate::logic::constructors::{Constructors, describe_enum, describe_struct};
pub use crate::logic::decode::{Decoded, Decoder, displayed};
pub use crate::logic::encode::Encoder;
pub use crate::logic::ignored::ignored_constructor;
pub use crate::logic::opaque::{
    Atomic, NoDebug, Probe, decode_opaque, describe_opaque, encode_opaque,
};
pub use crate::logic::{MayDifferFromItsFunction, Part};
pub use crate::stage::is_too_deep;

pub use crate::operators::{
    add, divide, less, less_or_equal, multiply, negative, remainder, subtract,
};

/// `(a, b)`: the term of a tuple.
#[track_caller]
pub fn join<P: crate::Terms>(terms: P) -> crate::Term<P::Values> {
    terms.join()
}

/// Stands for a goal that was too deep to build.
pub fn no_goal() -> crate::Goal {
    crate::Goal(None)
}

/// Stands for a term that was too deep to build.
pub fn no_term<T>() -> crate::Term<T> {
    crate::Term::from_handle(None)
}

/// A decoded value.
pub fn boxed<T: 'static>(value: T) -> Box<dyn std::any::Any> {
    Box::new(value)
}
