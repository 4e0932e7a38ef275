//! Variables and the basic goals.

use std::panic::Location;

use kanrel_ir::term::Var;
use kanrel_ir::{self as ir, Predicate};

use crate::logic::type_of;
use crate::stage::{self, AnyTerm, Draft, Stager, in_scope, once, with_stager};
use crate::{Goal, Logic, Term, ToTerm};

/// The goal that holds, once.
#[track_caller]
pub fn succeed() -> Goal {
    stage::leaf(|_| ir::Goal::Succeed)
}

/// The goal that never holds.
#[track_caller]
pub fn fail() -> Goal {
    stage::leaf(|_| ir::Goal::Fail)
}

/// `left == right`: unifies two terms.
#[track_caller]
pub fn eq<T: Logic>(left: impl ToTerm<T>, right: impl ToTerm<T>) -> Goal {
    unify(left.to_term(), right.to_term())
}

/// `left != right`: two terms must never become equal.
#[track_caller]
pub fn ne<T: Logic>(left: impl ToTerm<T>, right: impl ToTerm<T>) -> Goal {
    differ(left.to_term(), right.to_term())
}

/// [`eq`] on terms alone, which gives plainer type errors.
#[track_caller]
pub fn unify<T: Logic>(left: Term<T>, right: Term<T>) -> Goal {
    stage::unify(Location::caller(), left.erase(), right.erase())
}

/// [`ne`] on terms alone.
#[track_caller]
pub fn differ<T: Logic>(left: Term<T>, right: Term<T>) -> Goal {
    let terms = [left.erase(), right.erase()];
    stage::constrain(Predicate::DIFFER, &terms, Some(type_of::<T>()))
}

/// `a && b && ..`: every goal holds.
#[track_caller]
pub fn all(goals: impl IntoIterator<Item = Goal>) -> Goal {
    all_of(&Vec::from_iter(goals))
}

/// `a || b || ..`: each goal is an alternative.
#[track_caller]
pub fn any(goals: impl IntoIterator<Item = Goal>) -> Goal {
    any_of(&Vec::from_iter(goals))
}

/// [`all`] without a copy of its code in the caller's crate.
#[track_caller]
pub fn all_of(goals: &[Goal]) -> Goal {
    match goals {
        [only] => *only,
        _ => stage::goal(|stager| Draft::All(stager.drafts(goals))),
    }
}

/// [`any`] without a copy of its code in the caller's crate.
#[track_caller]
pub fn any_of(goals: &[Goal]) -> Goal {
    match goals {
        [] => fail(),
        _ => stage::goal(|stager| Draft::Any(stager.drafts(goals))),
    }
}

/// `_`: a new variable. It belongs to the nearest [`fresh`] around this call, or else to the body.
#[track_caller]
pub fn var<T: Logic>() -> Term<T> {
    Term::var(None)
}

/// `let name;`: a [`var`] with a name, for errors, traces and exported code.
#[track_caller]
pub fn named<T: Logic>(name: &str) -> Term<T> {
    Term::var(Some(name))
}

/// A block with `let`: owns the variables that `inner` makes. The search suspends once on entry.
#[track_caller]
pub fn fresh(inner: impl FnOnce() -> Goal) -> Goal {
    fresh_dyn(&mut once(inner))
}

/// A scope that is opened and closed by two calls, with no closure around what is between them.
pub struct OpenScope(());

impl OpenScope {
    /// Makes the variables from now on belong to a new scope.
    pub fn open() -> Self {
        with_stager(Stager::open_scope);
        Self(())
    }

    /// Closes the scope around a goal.
    #[track_caller]
    pub fn fresh(self, goal: Goal) -> Goal {
        introduce(Self::close(), goal)
    }

    /// Closes the innermost scope, and gives its variables.
    pub(crate) fn close() -> Vec<Var> {
        with_stager(Stager::close_scope).unwrap_or_default()
    }
}

#[track_caller]
fn fresh_dyn(inner: &mut dyn FnMut() -> Goal) -> Goal {
    let (vars, goal) = in_scope(inner);
    introduce(vars, goal)
}

#[track_caller]
pub(crate) fn introduce(vars: Vec<Var>, goal: Goal) -> Goal {
    stage::goal(|stager| Draft::Fresh(vars, stager.draft(goal)))
}

/// The term whose value `definition` describes, which is how functions return one.
///
/// The goal runs just before the first goal that uses the term or, if that is a unification, just
/// after it.
#[track_caller]
pub fn defined<T: Logic>(definition: impl FnOnce(Term<T>) -> Goal) -> Term<T> {
    let result = var();
    result.defined_by(definition(result))
}

/// `let x = term;`: runs the definitions in a term here, whether or not anything uses it.
#[track_caller]
pub fn evaluate<T: Logic>(term: Term<T>) -> Goal {
    evaluate_any(term.erase())
}

#[track_caller]
pub(crate) fn evaluate_any(term: AnyTerm) -> Goal {
    stage::goal(|stager| Draft::Evaluate(stager.term(term)))
}
