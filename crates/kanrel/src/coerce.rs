//! The conversions that the macros insert, where only rustc knows which one is meant.

use std::panic::Location;

use crate::build::{Condition, closure, eq, fail, succeed};
use crate::to_term::Converted;
use crate::{Goal, Logic, Rel, Term, ToTerm, stage};

/// A value as a term.
#[track_caller]
pub fn to_term<T, V: ToTerm<T> + ?Sized>(value: &V) -> Term<T> {
    value.to_term()
}

/// A temporary that can be given for a parameter of type `P`.
#[diagnostic::on_unimplemented(
    message = "expected `{P}`, found `{Self}`",
    label = "this argument has the wrong type"
)]
pub trait Pass<P, Kind = ()> {
    /// The argument.
    #[track_caller]
    fn pass(self) -> P;
}

/// A variable that can be given for a parameter of type `P`, and is not moved.
#[diagnostic::on_unimplemented(
    message = "expected `{P}`, found `{Self}`",
    label = "this argument has the wrong type"
)]
pub trait Lend<P, Kind = ()> {
    /// The argument.
    #[track_caller]
    fn lend(&self) -> P;
}

#[diagnostic::do_not_recommend]
impl<V> Pass<V> for V {
    fn pass(self) -> V {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<V: Clone> Lend<V> for V {
    fn lend(&self) -> V {
        self.clone()
    }
}

#[diagnostic::do_not_recommend]
impl<T, V: ToTerm<T, Kind = Converted>> Pass<Term<T>, Converted> for V {
    fn pass(self) -> Term<T> {
        self.to_term()
    }
}

#[diagnostic::do_not_recommend]
impl<T, V: ToTerm<T, Kind = Converted> + ?Sized> Lend<Term<T>, Converted> for V {
    fn lend(&self) -> Term<T> {
        self.to_term()
    }
}

#[diagnostic::do_not_recommend]
impl Pass<Goal> for bool {
    fn pass(self) -> Goal {
        self.holds()
    }
}

/// The kind of a relation that returns a term. As a `Rel`, its result is the last parameter.
pub struct Functional;

macro_rules! function {
    ($($T:ident $name:ident)*) => {
        #[diagnostic::do_not_recommend]
        impl<F: Fn($(Term<$T>),*) -> Term<R>, $($T: Logic,)* R: Logic> Lend<Rel<($($T,)* R)>, Functional> for F {
            fn lend(&self) -> Rel<($($T,)* R)> {
                let site = Location::caller();
                closure(|($($name,)* result): ($(Term<$T>,)* Term<R>)| stage::unify(site, result.erase(), self($($name),*).erase()))
            }
        }
    };
}
function!(A a);
function!(A a B b);
function!(A a B b C c);

/// The coercions that Rust would have made, had the argument been left alone.
macro_rules! unsize {
    ($([$($generics:tt)*] $from:ty => $to:ty;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<'a, $($generics)*> Pass<&'a $to> for &'a $from {
            fn pass(self) -> &'a $to {
                self
            }
        }

        #[diagnostic::do_not_recommend]
        impl<'a, $($generics)*> Lend<&'a $to> for &'a $from {
            fn lend(&self) -> &'a $to {
                *self
            }
        }
    )*};
}

unsize! {
    [T] Vec<T> => [T];
    [T, const N: usize] [T; N] => [T];
    [] String => str;
}

/// A temporary as an argument.
#[track_caller]
pub fn pass<P, Kind, V: Pass<P, Kind>>(value: V) -> P {
    value.pass()
}

/// A variable as an argument.
#[track_caller]
pub fn lend<P, Kind, V: Lend<P, Kind> + ?Sized>(value: &V) -> P {
    value.lend()
}

/// What can stand where a goal is expected.
#[diagnostic::on_unimplemented(
    message = "expected a goal, found `{Self}`",
    label = "this is not a goal",
    note = "a goal is a call of a relation, a comparison such as `x == y`, or a `bool`"
)]
pub trait Holds {
    /// The goal.
    #[track_caller]
    fn holds(self) -> Goal;
}

impl Holds for Goal {
    fn holds(self) -> Goal {
        self
    }
}

impl Holds for bool {
    fn holds(self) -> Goal {
        if self { succeed() } else { fail() }
    }
}

impl Holds for Term<bool> {
    fn holds(self) -> Goal {
        eq(self, true)
    }
}

/// A goal, or the goal that a `bool` is true.
#[track_caller]
pub fn holds(goal: impl Holds) -> Goal {
    goal.holds()
}

/// What can be the condition of an `if` or a guard.
#[diagnostic::on_unimplemented(
    message = "expected a condition, found `{Self}`",
    label = "this is not a comparison or a `bool`",
    note = "a goal has no pure opposite: write `(goal && a) || (!goal && b)`, or use `impure::if_then_else`"
)]
pub trait Test {
    /// The condition.
    #[track_caller]
    fn test(self) -> Condition;
}

impl Test for bool {
    fn test(self) -> Condition {
        Condition::is_true(Term::of(&self))
    }
}

impl Test for Term<bool> {
    fn test(self) -> Condition {
        Condition::is_true(self)
    }
}

/// The condition that a `bool` is true.
#[track_caller]
pub fn test(flag: impl Test) -> Condition {
    flag.test()
}
