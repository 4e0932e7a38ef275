//! Natural numbers of any size, with pure arithmetic that runs in every direction.
//!
//! These are the algorithms of Kiselyov, Byrd, Friedman and Shan, "Pure, Declarative, and
//! Constructive Arithmetic Relations" (2008). Each relation gives every solution once, and its
//! search ends if there are finitely many, provided that its arguments share no unknown.
//!
//! In a relation, an integer literal stands for a [`Binary`], and `+ - * / % < <=` are the
//! relations below.
//!
//! ```
//! use kanrel::binary::{self, Binary};
//! use kanrel::prelude::*;
//!
//! let mut factors = query!(|a: Binary, b| a * b == 91 && 1 < a && a < b);
//! assert_eq!(factors.next().unwrap()?.to_string(), "(7, 13)");
//!
//! let exponent = query!(|e| binary::power(3, e, 243)).first()?.unwrap();
//! assert_eq!(u32::try_from(exponent), Ok(5));
//! # Ok::<(), kanrel::Error>(())
//! ```
//!
//! One answer can stand for many numbers. It then shows their bits, the lowest first:
//! `Binary([1, _0, _1 @ ..])` is any odd number above 1.

mod addition;
mod comparison;
mod division;
mod logarithm;
mod multiplication;
mod number;

pub use self::number::Binary;
use self::number::Bits;
pub(crate) use self::number::{Bit, has_leading_zero};
use crate::{Goal, Term, relation};

/// `left + right == sum`
#[relation]
#[inline]
pub fn add(left: Term<Binary>, right: Term<Binary>, sum: Term<Binary>) -> Goal {
    addition::plus(left.0, right.0, sum.0)
}

/// `left - right == difference`, which has no answer below zero.
#[relation]
#[inline]
pub fn subtract(left: Term<Binary>, right: Term<Binary>, difference: Term<Binary>) -> Goal {
    add(right, difference, left)
}

/// `left * right == product`
#[relation]
#[inline]
pub fn multiply(left: Term<Binary>, right: Term<Binary>, product: Term<Binary>) -> Goal {
    multiplication::times(left.0, right.0, product.0)
}

/// `dividend == divisor * quotient + remainder && remainder < divisor`
#[relation]
#[inline]
pub fn divide(
    dividend: Term<Binary>,
    divisor: Term<Binary>,
    quotient: Term<Binary>,
    remainder: Term<Binary>,
) -> Goal {
    division::divided(dividend.0, divisor.0, quotient.0, remainder.0)
}

/// `number == base.pow(exponent) + remainder`, with the greatest such `exponent`.
///
/// For a base of 0 or 1 none is the greatest, and every one that fits is an answer.
#[relation]
#[inline]
pub fn logarithm(
    number: Term<Binary>,
    base: Term<Binary>,
    exponent: Term<Binary>,
    remainder: Term<Binary>,
) -> Goal {
    logarithm::log(number.0, base.0, exponent.0, remainder.0)
}

/// `base.pow(exponent) == result`. As in Rust, zero to the power of zero is 1.
///
/// This is a search even forwards, and a long one for results past a few thousand.
#[relation]
#[inline]
pub fn power(base: Term<Binary>, exponent: Term<Binary>, result: Term<Binary>) -> Goal {
    logarithm(result, base, exponent, 0)
}

/// `left < right`
#[relation]
#[inline]
pub fn less(left: Term<Binary>, right: Term<Binary>) -> Goal {
    comparison::below(left.0, right.0)
}

/// `left <= right`
#[relation]
#[inline]
pub fn less_or_equal(left: Term<Binary>, right: Term<Binary>) -> Goal {
    comparison::at_most(left.0, right.0)
}

crate::natural::operators!(Binary);
