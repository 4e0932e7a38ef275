//! The operators on machine integers.

use kanrel_core::ir::{self, IntegerGoal};
use kanrel_core::term::TermId;

use crate::build::condition::constant;
use crate::logic::type_of;
use crate::operators::Operation;
use crate::{Arithmetic, Goal, Ordered, Term, frame};

/// One of Rust's integer types.
///
/// In a relation, their operators compute as soon as enough is known, in whichever direction has
/// a solution, and until then narrow the [domains](crate::fd) of their variables. A result that
/// the type cannot hold is an error of kind `Overflow`. Division by zero has no solution.
pub trait Integer: Arithmetic + Ordered + Copy + Default + sealed::Sealed {}

mod sealed {
    pub trait Sealed: Sized {
        const RANGE: (Self, Self);

        /// The value, or the greatest `i128` if it is greater.
        fn widened(self) -> i128;
    }
}

#[track_caller]
fn constraint<T: Integer, const N: usize>(
    make: fn([TermId; N]) -> IntegerGoal,
    terms: [Term<T>; N],
) -> Goal {
    frame::leaf(|frame| {
        let goal = make(terms.map(|term| frame.term(term)));
        ir::Goal::Integer(goal, Some(type_of::<T>()))
    })
}

macro_rules! integer {
    ($type:ident) => {
        impl Integer for $type {}

        impl sealed::Sealed for $type {
            const RANGE: (Self, Self) = (Self::MIN, Self::MAX);

            fn widened(self) -> i128 {
                i128::try_from(self).unwrap_or(i128::MAX)
            }
        }

        impl Ordered for $type {
            fn less(left: Term<Self>, right: Term<Self>) -> Goal {
                constraint(IntegerGoal::Less, [left, right])
            }

            fn less_or_equal(left: Term<Self>, right: Term<Self>) -> Goal {
                constraint(IntegerGoal::LessOrEqual, [left, right])
            }

            fn is_less(left: Term<Self>, right: Term<Self>) -> Option<bool> {
                Some(constant(left)? < constant(right)?)
            }
        }

        impl Arithmetic for $type {
            fn add(left: Term<Self>, right: Term<Self>, sum: Term<Self>) -> Goal {
                constraint(IntegerGoal::Sum, [left, right, sum])
            }

            fn subtract(left: Term<Self>, right: Term<Self>, difference: Term<Self>) -> Goal {
                constraint(IntegerGoal::Difference, [left, right, difference])
            }

            fn multiply(left: Term<Self>, right: Term<Self>, product: Term<Self>) -> Goal {
                constraint(IntegerGoal::Product, [left, right, product])
            }

            fn divide(
                left: Term<Self>,
                right: Term<Self>,
                quotient: Term<Self>,
                rest: Term<Self>,
            ) -> Goal {
                Self::quotient(left, right, quotient) & Self::remainder(left, right, rest)
            }

            fn quotient(left: Term<Self>, right: Term<Self>, quotient: Term<Self>) -> Goal {
                constraint(IntegerGoal::Quotient, [left, right, quotient])
            }

            fn remainder(left: Term<Self>, right: Term<Self>, remainder: Term<Self>) -> Goal {
                constraint(IntegerGoal::Remainder, [left, right, remainder])
            }

            fn folded(operation: Operation, left: Term<Self>, right: Term<Self>) -> Option<Self> {
                let (left, right) = (constant(left)?, constant(right)?);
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
