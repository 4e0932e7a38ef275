//! Functions that only lend their types to code that rustc checks and that never runs.

use std::marker::PhantomData;

use super::Field;
use crate::{Numeral, Term};

/// A value of any type.
pub fn never<T>() -> T {
    unreachable!("this code only has types")
}

/// The type of a value.
pub fn type_like<T>(_: T) -> PhantomData<T> {
    PhantomData
}

/// A term's value.
pub fn value_of<T>(_: Term<T>) -> T {
    never()
}

/// A string, as literal patterns see it.
pub fn text_of(_: Term<String>) -> &'static str {
    never()
}

/// A type whose values integer literals can match.
#[diagnostic::on_unimplemented(
    message = "a number cannot match a term of `{Self}`",
    label = "this is matched against a number"
)]
pub trait Number {
    /// The type that rustc checks the literals as.
    type Literal;
}

impl<T: Numeral> Number for T {
    type Literal = u128;
}

macro_rules! integer {
    ($type:ident) => {
        impl Number for $type {
            type Literal = Self;
        }
    };
}
for_each_integer!(integer);

/// A number, as literal patterns see it.
pub fn number_of<T: Number>(_: Term<T>) -> T::Literal {
    never()
}

/// A list, as slice patterns see it.
pub fn slice_of<T>(_: Term<Vec<T>>) -> &'static [T] {
    never()
}

/// An item of a list.
pub fn item_of<T>(_: Term<Vec<T>>) -> Term<T> {
    never()
}

/// A field of a variant, struct or tuple.
pub fn part_of<const VARIANT: u64, const NAME: u64, T: Field<VARIANT, NAME, F>, F>(
    _: Term<T>,
) -> Term<F> {
    never()
}
