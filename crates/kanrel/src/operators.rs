//! What `<`, `+` and their kin mean on terms.

use std::ops;

use crate::{Goal, Logic, Term, Terms, ToTerm};

/// A totally ordered type, whose terms have `<`, `<=`, `>` and `>=` in a relation.
///
/// A comparison of `char`s or `String`s waits until both are known, and is an error if they never
/// are. To generate a range of characters, use [`list::member`](crate::list::member).
#[diagnostic::on_unimplemented(
    message = "terms of `{Self}` cannot be compared with `<` or `>`",
    note = "implement `kanrel::Ordered`, or use a callback: `(a, b).test(|(a, b)| a < b)`"
)]
pub trait Ordered: Logic {
    /// `left < right`
    #[track_caller]
    fn less(left: Term<Self>, right: Term<Self>) -> Goal;

    /// `left <= right`
    #[track_caller]
    fn less_or_equal(left: Term<Self>, right: Term<Self>) -> Goal;

    /// The outcome of `left < right`, if it is known while the goal is built.
    #[doc(hidden)]
    fn is_less(_left: Term<Self>, _right: Term<Self>) -> Option<bool> {
        None
    }
}

/// A number type, whose terms have `+`, `-`, `*`, `/` and `%`.
#[diagnostic::on_unimplemented(
    message = "terms of `{Self}` have no arithmetic",
    note = "implement `kanrel::Arithmetic`, or use a callback: `(a, b).compute(|(a, b)| a + b)`"
)]
pub trait Arithmetic: Logic {
    /// `left + right == sum`
    #[track_caller]
    fn add(left: Term<Self>, right: Term<Self>, sum: Term<Self>) -> Goal;

    /// `left - right == difference`
    #[track_caller]
    fn subtract(left: Term<Self>, right: Term<Self>, difference: Term<Self>) -> Goal {
        Self::add(right, difference, left)
    }

    /// `left * right == product`
    #[track_caller]
    fn multiply(left: Term<Self>, right: Term<Self>, product: Term<Self>) -> Goal;

    /// `left / right == quotient && left % right == remainder`
    #[track_caller]
    fn divide(
        left: Term<Self>,
        right: Term<Self>,
        quotient: Term<Self>,
        remainder: Term<Self>,
    ) -> Goal;

    /// `left / right == quotient`
    #[track_caller]
    fn quotient(left: Term<Self>, right: Term<Self>, quotient: Term<Self>) -> Goal {
        Self::divide(left, right, quotient, Term::var(None))
    }

    /// `left % right == remainder`
    #[track_caller]
    fn remainder(left: Term<Self>, right: Term<Self>, remainder: Term<Self>) -> Goal {
        Self::divide(left, right, Term::var(None), remainder)
    }

    /// The result of an operation, if it is known while the goal is built.
    #[doc(hidden)]
    fn folded(_operation: Operation, _left: Term<Self>, _right: Term<Self>) -> Option<Self> {
        None
    }
}

/// An operator of [`Arithmetic`].
pub enum Operation {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

macro_rules! ordered_by_callback {
    ($($type:ty),*) => {$(
        /// The comparison waits until both sides are known.
        impl Ordered for $type {
            fn less(left: Term<Self>, right: Term<Self>) -> Goal {
                (left, right).join().test(|(left, right)| left < right)
            }

            fn less_or_equal(left: Term<Self>, right: Term<Self>) -> Goal {
                (left, right).join().test(|(left, right)| left <= right)
            }

            fn is_less(left: Term<Self>, right: Term<Self>) -> Option<bool> {
                Some(left.constant()? < right.constant()?)
            }
        }
    )*};
}
ordered_by_callback!(char, String);

/// `left < right`
#[track_caller]
pub fn less<T: Ordered>(left: Term<T>, right: Term<T>) -> Goal {
    T::less(left, right)
}

/// `left <= right`
#[track_caller]
pub fn less_or_equal<T: Ordered>(left: Term<T>, right: Term<T>) -> Goal {
    T::less_or_equal(left, right)
}

macro_rules! operators {
    ($($name:ident $Trait:ident $method:ident |$left:ident, $right:ident, $result:ident| $goal:expr;)*) => {$(
        #[doc = concat!("The `", stringify!($Trait), "` operator on terms.")]
        #[track_caller]
        pub fn $name<T: Arithmetic>($left: Term<T>, $right: Term<T>) -> Term<T> {
            if let Some(result) = T::folded(Operation::$Trait, $left, $right) {
                return Term::of(&result);
            }
            let $result = Term::var(None);
            $result.defined_by($goal)
        }

        impl<T: Arithmetic, R: ToTerm<T>> ops::$Trait<R> for Term<T> {
            type Output = Self;

            #[track_caller]
            fn $method(self, right: R) -> Self {
                $name(self, right.to_term())
            }
        }
    )*};
}

operators! {
    add Add add |left, right, sum| T::add(left, right, sum);
    subtract Sub sub |left, right, difference| T::subtract(left, right, difference);
    multiply Mul mul |left, right, product| T::multiply(left, right, product);
    divide Div div |left, right, quotient| T::quotient(left, right, quotient);
    remainder Rem rem |left, right, rest| T::remainder(left, right, rest);
}

/// `-operand`
#[track_caller]
pub fn negative<T: Arithmetic + Default + ops::Neg>(operand: Term<T>) -> Term<T> {
    subtract(Term::of(&T::default()), operand)
}
