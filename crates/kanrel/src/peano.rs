//! Natural numbers in unary, for counting and for recursion.
//!
//! In a relation, an integer literal stands for a [`Peano`], and `+ - * / % < <=` are the
//! relations below. For numbers past a few thousand, use [`binary`](crate::binary).
//!
//! ```
//! use kanrel::{peano::Peano, prelude::*};
//!
//! let roots = query!(|n: Peano| n * n == 49).values()?;
//! assert_eq!(roots, [Peano::from(7_u32)]);
//! assert_eq!(roots[0].to_string(), "7");
//! assert_eq!(u8::try_from(&roots[0]), Ok(7));
//! # Ok::<(), kanrel::Error>(())
//! ```

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use crate::{Goal, Logic, Term, matche, relation};

/// A natural number in unary. It prints as a number, and converts from and to Rust's integers.
///
/// The number `n` takes `n` allocations. None of its methods recurses, dropping included.
#[derive(Logic, Default, Eq)]
#[logic(display, eq_agrees)]
pub enum Peano {
    /// 0
    #[default]
    Zero,
    /// One more than a number.
    Succ(Box<Peano>),
}

/// `left + right == sum`. Ends if `left` or `sum` is known.
#[relation]
#[inline]
pub fn add(left: Term<Peano>, right: Term<Peano>, sum: Term<Peano>) -> Goal {
    match left {
        Peano::Zero => right == sum,
        Peano::Succ(fewer) => {
            let rest;
            sum == Peano::Succ(rest) && add(fewer, right, rest)
        }
    }
}

/// `left - right == difference`, which has no answer below zero. Ends if `left` or `right` is
/// known.
#[relation]
#[inline]
pub fn subtract(left: Term<Peano>, right: Term<Peano>, difference: Term<Peano>) -> Goal {
    add(right, difference, left)
}

/// `left * right == product`. Ends if both factors are known, or the product is.
#[relation]
#[inline]
pub fn multiply(left: Term<Peano>, right: Term<Peano>, product: Term<Peano>) -> Goal {
    match (left, right) {
        (Peano::Zero, _) | (_, Peano::Zero) => product == Peano::Zero,
        (Peano::Succ(fewer), _) => {
            let rest;
            add(right, rest, product) && multiply(fewer, right, rest)
        }
    }
}

/// `dividend == divisor * quotient + remainder && remainder < divisor`. Ends if `dividend` is
/// known, or `divisor` and `quotient` are.
#[relation]
#[inline]
pub fn divide(
    dividend: Term<Peano>,
    divisor: Term<Peano>,
    quotient: Term<Peano>,
    remainder: Term<Peano>,
) -> Goal {
    match quotient {
        Peano::Zero => dividend == remainder && less(remainder, divisor),
        Peano::Succ(fewer) => {
            let rest;
            divisor == Peano::Succ(_) && add(divisor, rest, dividend);
            divide(rest, divisor, fewer, remainder)
        }
    }
}

/// `left < right`. Ends if either is known.
#[relation]
#[inline]
pub fn less(left: Term<Peano>, right: Term<Peano>) -> Goal {
    less_or_equal(Peano::Succ(left), right)
}

/// `left <= right`. Ends if either is known.
#[relation]
#[inline]
pub fn less_or_equal(left: Term<Peano>, right: Term<Peano>) -> Goal {
    matche!((left, right) {
        (Peano::Zero, _) => true,
        (Peano::Succ(left), Peano::Succ(right)) => less_or_equal(left, right),
    })
}

crate::natural::operators!(Peano);

impl Peano {
    fn from_u128(value: u128) -> Self {
        (0..value).fold(Self::Zero, |fewer, _| Self::Succ(Box::new(fewer)))
    }

    fn to_u128(&self) -> Option<u128> {
        Some(self.count())
    }

    fn count(&self) -> u128 {
        let (mut rest, mut count) = (self, 0);
        while let Self::Succ(fewer) = rest {
            (rest, count) = (fewer, count + 1);
        }
        count
    }
}

crate::natural::integer_conversions!(Peano);

impl Drop for Peano {
    fn drop(&mut self) {
        let Self::Succ(fewer) = self else { return };
        let mut rest = std::mem::take(&mut **fewer);
        while let Self::Succ(fewer) = &mut rest {
            rest = std::mem::take(&mut **fewer);
        }
    }
}

impl Clone for Peano {
    fn clone(&self) -> Self {
        Self::from_u128(self.count())
    }
}

impl PartialEq for Peano {
    fn eq(&self, other: &Self) -> bool {
        self.count() == other.count()
    }
}

impl Ord for Peano {
    fn cmp(&self, other: &Self) -> Ordering {
        self.count().cmp(&other.count())
    }
}

impl Hash for Peano {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.count().hash(state);
    }
}

impl fmt::Display for Peano {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.count().fmt(f)
    }
}
