//! The operators on machine integers.

use kanrel_ir::Predicate;

use crate::logic::type_of;
use crate::operators::Operation;
use crate::term::erased;
use crate::{Arithmetic, Goal, Ordered, Term, stage};

/// One of Rust's integer types.
///
/// In a relation, their operators compute as soon as enough is known, in whichever direction has
/// a solution, and until then narrow the [domains](crate::fd) of their variables. A result that
/// the type cannot hold is an error of kind `Overflow`, and under [`solve!`](crate::solve) no solution.
/// Division by zero has no solution.
pub trait Integer: Arithmetic + Ordered + Copy + Default + sealed::Sealed {}

mod sealed {
    pub trait Sealed: Sized {
        const RANGE: (Self, Self);

        /// The value, or the greatest `i128` if it is greater.
        fn widened(self) -> i128;
    }
}

#[track_caller]
fn constraint<T: Integer>(predicate: Predicate, terms: &[Term<T>]) -> Goal {
    stage::constrain(predicate, &erased(terms), Some(type_of::<T>()))
}

// `#[inline]` leaves it to a program to compile these, for the few types that it uses.
macro_rules! integer {
    ($type:ident) => {
        impl Integer for $type {}

        impl sealed::Sealed for $type {
            const RANGE: (Self, Self) = (Self::MIN, Self::MAX);

            #[inline]
            fn widened(self) -> i128 {
                i128::try_from(self).unwrap_or(i128::MAX)
            }
        }

        impl Ordered for $type {
            #[inline]
            fn less(left: Term<Self>, right: Term<Self>) -> Goal {
                constraint(Predicate::LESS, &[left, right])
            }

            #[inline]
            fn less_or_equal(left: Term<Self>, right: Term<Self>) -> Goal {
                constraint(Predicate::LESS_OR_EQUAL, &[left, right])
            }

            #[inline]
            fn is_less(left: Term<Self>, right: Term<Self>) -> Option<bool> {
                Some(left.constant()? < right.constant()?)
            }
        }

        impl Arithmetic for $type {
            #[inline]
            fn add(left: Term<Self>, right: Term<Self>, sum: Term<Self>) -> Goal {
                constraint(Predicate::SUM, &[left, right, sum])
            }

            #[inline]
            fn subtract(left: Term<Self>, right: Term<Self>, difference: Term<Self>) -> Goal {
                constraint(Predicate::DIFFERENCE, &[left, right, difference])
            }

            #[inline]
            fn multiply(left: Term<Self>, right: Term<Self>, product: Term<Self>) -> Goal {
                constraint(Predicate::PRODUCT, &[left, right, product])
            }

            #[inline]
            fn divide(
                left: Term<Self>,
                right: Term<Self>,
                quotient: Term<Self>,
                rest: Term<Self>,
            ) -> Goal {
                Self::quotient(left, right, quotient) & Self::remainder(left, right, rest)
            }

            #[inline]
            fn quotient(left: Term<Self>, right: Term<Self>, quotient: Term<Self>) -> Goal {
                constraint(Predicate::QUOTIENT, &[left, right, quotient])
            }

            #[inline]
            fn remainder(left: Term<Self>, right: Term<Self>, remainder: Term<Self>) -> Goal {
                constraint(Predicate::REMAINDER, &[left, right, remainder])
            }

            #[inline]
            fn folded(operation: Operation, left: Term<Self>, right: Term<Self>) -> Option<Self> {
                let (left, right) = (left.constant()?, right.constant()?);
                match operation {
                    Operation::Add => left.checked_add(right),
                    Operation::Sub => left.checked_sub(right),
                    Operation::Mul => left.checked_mul(right),
                    Operation::Div => left.checked_div(right),
                    Operation::Rem => left.checked_rem(right),
                }
            }
        }
    };
}
for_each_integer!(integer);
