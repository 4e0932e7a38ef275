//! The patterns of `match` arms.

use std::marker::PhantomData;

use kanrel_ir::term::{Atom, Type};
use kanrel_ir::{Error, matching};

use super::Field;
use super::construct::find_variant;
use crate::logic::type_of;
use crate::program::PROGRAM;
use crate::stage::{AnyTerm, Stager, with_stager};
use crate::{Logic, Term};

/// The values of type `T` that an [`Arm`](super::Arm) takes, and the variables that it binds.
#[must_use]
pub struct Pattern<T> {
    pub(super) inner: matching::Pattern,
    ty: PhantomData<fn() -> T>,
}

impl<T> Pattern<T> {
    fn new(inner: matching::Pattern) -> Self {
        Self {
            inner,
            ty: PhantomData,
        }
    }

    /// `_`
    pub fn wildcard() -> Self {
        Self::new(matching::Pattern::wildcard())
    }

    /// `self | other`
    pub fn or(self, other: Self) -> Self {
        Self::new(self.inner.or(other.inner))
    }
}

impl<T: Logic> Pattern<T> {
    /// `variable`
    #[track_caller]
    pub fn variable(variable: Term<T>) -> Self {
        Self::wildcard().bound_to(variable)
    }

    /// `variable @ self`
    #[track_caller]
    pub fn bound_to(self, variable: Term<T>) -> Self {
        Self::new(bind(self.inner, variable.erase()))
    }

    /// A literal or constant, which must be ground.
    #[track_caller]
    pub fn constant(value: Term<T>) -> Self {
        Self::new(constant(value.erase()))
    }

    /// `start..=end`, or `start..end`, of integers or characters.
    #[track_caller]
    pub fn range(start: Term<T>, end: Term<T>, inclusive: bool) -> Self {
        Self::new(range(start.erase(), end.erase(), inclusive))
    }
}

impl<T> Pattern<Vec<T>> {
    /// `[]`
    pub fn empty() -> Self {
        Self::new(matching::Pattern::atom(Atom::NIL))
    }

    /// `[head, tail @ ..]`
    #[track_caller]
    pub fn cons(head: Pattern<T>, tail: Self) -> Self {
        Self::new(cons(head.inner, tail.inner))
    }
}

/// The pattern of a variant, struct or tuple, given field by field. Its parameters are those of
/// [`Construct`](super::Construct).
#[must_use]
pub struct Destructure<T, const VARIANT: u64> {
    name: &'static str,
    fields: Vec<(usize, matching::Pattern)>,
    ty: PhantomData<fn() -> T>,
}

impl<T, const VARIANT: u64> Destructure<T, VARIANT> {
    /// Starts the variant of that name.
    pub fn new(name: &'static str) -> Self {
        Self {
            name,
            fields: Vec::new(),
            ty: PhantomData,
        }
    }

    /// Gives the pattern of a field.
    pub fn with<const NAME: u64, F>(mut self, pattern: Pattern<F>) -> Self
    where
        T: Field<VARIANT, NAME, F>,
    {
        self.fields.push((T::POSITION, pattern.inner));
        self
    }

    /// The pattern, with `_` for each field that was not given.
    #[track_caller]
    pub fn finish(self) -> Pattern<T>
    where
        T: Logic,
    {
        Pattern::new(structure(type_of::<T>(), self.name, self.fields))
    }
}

/// The pattern that `make` gives. After an error, which is recorded, one that nothing fits.
#[track_caller]
fn checked(
    make: impl FnOnce(&mut Stager) -> Result<matching::Pattern, Error>,
) -> matching::Pattern {
    let made = with_stager(|stager| make(stager).map_err(|error| stager.report(error)).ok());
    made.flatten().unwrap_or_else(matching::Pattern::never)
}

#[track_caller]
fn bind(pattern: matching::Pattern, variable: AnyTerm) -> matching::Pattern {
    checked(|stager| Ok(pattern.bound_to(stager.term(variable))))
}

#[track_caller]
fn cons(head: matching::Pattern, tail: matching::Pattern) -> matching::Pattern {
    let pattern = matching::Pattern::pair(head, tail);
    pattern.unwrap_or_else(|error| checked(|_| Err(error)))
}

#[track_caller]
fn structure(ty: Type, name: &str, given: Vec<(usize, matching::Pattern)>) -> matching::Pattern {
    checked(|_| {
        let variant = find_variant(ty, name)?;
        let mut fields = vec![matching::Pattern::wildcard(); variant.fields.len()];
        for (position, pattern) in given {
            fields[position] = pattern;
        }
        matching::Pattern::structure(&PROGRAM, variant.constructor, &fields)
    })
}

#[track_caller]
fn constant(value: AnyTerm) -> matching::Pattern {
    checked(|stager| {
        let value = stager.term(value);
        matching::Pattern::constant(&PROGRAM, &stager.body.terms, value)
    })
}

#[track_caller]
fn range(start: AnyTerm, end: AnyTerm, inclusive: bool) -> matching::Pattern {
    checked(|stager| {
        let ends = [stager.term(start), stager.term(end)];
        matching::Pattern::range(&stager.body.terms, ends, inclusive)
    })
}
