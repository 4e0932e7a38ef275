//! Terms of structs and enums, and their fields.

use std::marker::PhantomData;

use kanrel_ir::term::{TermId, Type, Variant, View};
use kanrel_ir::{self as ir, Equality, Error};

use crate::logic::constructors::variant_named;
use crate::logic::ignored::Ignored;
use crate::logic::type_of;
use crate::program::PROGRAM;
use crate::stage::{self, AnyTerm, Stager, TermHandle};
use crate::{Logic, Term};

/// A field of a variant or struct. [`derive(Logic)`](macro@crate::Logic) implements it.
///
/// `NAME` is the field's position, or the [`key`] of its name. `VARIANT` is the key of the
/// variant's name. A struct takes any, and a tuple takes 0. `F` is the field's type inside a
/// relation, where `Box`, `Rc` and `Arc` are left out.
#[diagnostic::on_unimplemented(
    message = "a term of `{Self}` has no such field",
    label = "unknown field",
    note = "the type needs `#[derive(Logic)]`, and the fields of an enum are reached with `match`"
)]
pub trait Field<const VARIANT: u64, const NAME: u64, F> {
    /// Its position among the fields.
    const POSITION: usize;
}

impl<T: Logic, const VARIANT: u64> Field<VARIANT, 0, T> for Ignored<T> {
    const POSITION: usize = 0;
}

macro_rules! tuple_fields {
    ($arity:literal; $($T:ident $index:tt)*) => {
        tuple_fields!([$($T)*] $($T $index)*);
    };
    ([$($All:ident)*]) => {};
    ([$($All:ident)*] $T:ident $index:tt $($rest:tt)*) => {
        impl<$($All: Logic),*> Field<0, $index, $T> for ($($All,)*) {
            const POSITION: usize = $index;
        }
        tuple_fields!([$($All)*] $($rest)*);
    };
}
for_each_tuple!(tuple_fields);

/// The number that stands for a name in [`Field`]: its 64-bit FNV-1a hash.
pub const fn key(name: &str) -> u64 {
    let (mut hash, mut rest) = (0xcbf2_9ce4_8422_2325, name.as_bytes());
    while let [byte, tail @ ..] = rest {
        (hash, rest) = ((hash ^ *byte as u64).wrapping_mul(0x100_0000_01b3), tail);
    }
    hash
}

/// A term of a variant or struct, given field by field. [`term!`](crate::term) writes this for you.
///
/// ```
/// use kanrel::build::{Construct, eq, key};
/// use kanrel::prelude::*;
///
/// let some = |x| Construct::<Option<i32>, { key("Some") }>::new("Some").with::<0, _>(x).finish();
/// assert_eq!(Query::new(|x| eq(some(x), Some(3))).values()?, [3]);
/// # Ok::<(), kanrel::Error>(())
/// ```
#[must_use]
pub struct Construct<T, const VARIANT: u64> {
    name: &'static str,
    fields: Vec<(usize, AnyTerm)>,
    ty: PhantomData<fn() -> T>,
}

impl<T, const VARIANT: u64> Construct<T, VARIANT> {
    /// Starts the variant of that name.
    pub fn new(name: &'static str) -> Self {
        Self {
            name,
            fields: Vec::new(),
            ty: PhantomData,
        }
    }

    #[doc(hidden)]
    pub fn like(name: &'static str, _type: PhantomData<T>) -> Self {
        Self::new(name)
    }

    /// Gives a field.
    pub fn with<const NAME: u64, F: Logic>(mut self, value: Term<F>) -> Self
    where
        T: Field<VARIANT, NAME, F>,
    {
        self.fields.push((T::POSITION, value.erase()));
        self
    }

    /// The term, with a new variable for each field that was not given.
    #[track_caller]
    pub fn finish(self) -> Term<T>
    where
        T: Logic,
    {
        Term::from_handle(structure(type_of::<T>(), self.name, &self.fields, None))
    }

    /// `Name { field, ..base }`: the term, with `base`'s value for each field that was not given.
    #[track_caller]
    pub fn update(self, base: Term<T>) -> Term<T>
    where
        T: Logic,
    {
        Term::from_handle(structure(
            type_of::<T>(),
            self.name,
            &self.fields,
            Some(base.erase()),
        ))
    }
}

/// `record.name`: a field of a struct or tuple.
#[track_caller]
pub fn field<const NAME: u64, T: Logic + Field<0, NAME, F>, F>(record: Term<T>) -> Term<F> {
    Term::from_handle(any_field(record.erase(), T::POSITION))
}

#[track_caller]
fn any_field(record: AnyTerm, position: usize) -> TermHandle {
    stage::term(|stager| {
        let term = stager.term(record);
        fields(stager, term, &PROGRAM.variants((record.ty)())[0])[position]
    })
}

#[track_caller]
fn structure(
    ty: Type,
    name: &str,
    given: &[(usize, AnyTerm)],
    base: Option<AnyTerm>,
) -> TermHandle {
    stage::term(|stager| {
        let Ok(variant) = find_variant(ty, name).map_err(|error| stager.report(error)) else {
            return stager.var(None, ty);
        };
        let mut parts = vec![None; variant.fields.len()];
        if let Some(base) = base {
            let base = stager.term(base);
            parts = fields(stager, base, variant)
                .into_iter()
                .map(Some)
                .collect();
        }
        for &(position, term) in given {
            parts[position] = Some(stager.term(term));
        }
        let parts = parts.into_iter().zip(&variant.fields);
        let parts: Vec<_> = parts
            .map(|(part, &ty)| part.unwrap_or_else(|| stager.var(None, ty)))
            .collect();
        stager.body.terms.structure(variant.constructor, &parts)
    })
}

pub(super) fn find_variant(ty: Type, name: &str) -> Result<&'static Variant, Error> {
    variant_named(ty, name).ok_or_else(|| {
        let path = &PROGRAM[ty].path;
        Error::program(format!(
            "`{path}` has no variant `{name}` that a relation can look into"
        ))
    })
}

/// The fields of a record: its own parts, or else variables that one unification defines.
fn fields(stager: &mut Stager, record: TermId, variant: &Variant) -> Vec<TermId> {
    let constructor = variant.constructor;
    if matches!(stager.body.terms.view(record), View::Struct(known, _) if known == constructor)
        && stager.body.terms.is_ground(record)
    {
        return stager.body.terms.parts(record).to_vec();
    }
    if matches!(PROGRAM[constructor].equality, Equality::Always) {
        stager.refuse(ir::matching::IGNORED_IS_CLOSED);
    }
    let parts: Vec<_> = variant
        .fields
        .iter()
        .map(|&ty| stager.var(None, ty))
        .collect();
    let whole = stager.body.terms.structure(constructor, &parts);
    let goal = stager.leaf(ir::Goal::Unify(record, whole));
    stager.define(&parts, goal);
    parts
}
