//! Variables and the basic goals.

use std::panic::Location;

use kanrel_core::ir;
use kanrel_core::term::Var;

use crate::frame::{self, Draft, Frame, Site, with_frame};
use crate::logic::type_of;
use crate::term::AnyTerm;
use crate::{Goal, Logic, Term, ToTerm};

/// The goal that holds, once.
#[track_caller]
pub fn succeed() -> Goal {
    frame::leaf(|_| ir::Goal::Succeed)
}

/// The goal that never holds.
#[track_caller]
pub fn fail() -> Goal {
    frame::leaf(|_| ir::Goal::Fail)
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
    unify_at(Location::caller(), left.erase(), right.erase())
}

/// [`ne`] on terms alone.
#[track_caller]
pub fn differ<T: Logic>(left: Term<T>, right: Term<T>) -> Goal {
    differ_any(left.erase(), right.erase())
}

pub(crate) fn unify_at(site: Site, left: AnyTerm, right: AnyTerm) -> Goal {
    frame::goal_at(site, |frame| {
        Draft::Leaf(ir::Goal::Unify(frame.any_term(left), frame.any_term(right)))
    })
}

#[track_caller]
pub(crate) fn differ_any(left: AnyTerm, right: AnyTerm) -> Goal {
    frame::leaf(|frame| ir::Goal::Differ {
        left: frame.any_term(left),
        right: frame.any_term(right),
        ty: Some(left.ty),
    })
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
        _ => frame::goal(|frame| Draft::All(goals.iter().map(|&goal| frame.draft(goal)).collect())),
    }
}

/// [`any`] without a copy of its code in the caller's crate.
#[track_caller]
pub fn any_of(goals: &[Goal]) -> Goal {
    match goals {
        [] => fail(),
        _ => frame::goal(|frame| Draft::Any(goals.iter().map(|&goal| frame.draft(goal)).collect())),
    }
}

/// `_`: a new variable. It belongs to the nearest [`fresh`] around this call, or else to the body.
#[track_caller]
pub fn var<T: Logic>() -> Term<T> {
    new_var(None, type_of::<T>()).cast()
}

/// `let name;`: a [`var`] with a name, for errors, traces and exported code.
#[track_caller]
pub fn named<T: Logic>(name: &str) -> Term<T> {
    new_var(Some(name), type_of::<T>()).cast()
}

#[track_caller]
pub(crate) fn new_var(name: Option<&str>, ty: kanrel_core::term::Type) -> Term<()> {
    frame::term(|frame| frame.var(name, ty).1)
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
        with_frame(Frame::open_scope);
        Self(())
    }

    /// Closes the scope around a goal.
    #[track_caller]
    pub fn fresh(self, goal: Goal) -> Goal {
        introduce(Self::close(), goal)
    }

    /// Closes the innermost scope, and gives its variables.
    pub(crate) fn close() -> Vec<Var> {
        with_frame(Frame::close_scope).unwrap_or_default()
    }
}

#[track_caller]
fn fresh_dyn(inner: &mut dyn FnMut() -> Goal) -> Goal {
    let (vars, goal) = in_scope(inner);
    introduce(vars, goal)
}

/// Builds a goal, and gives the variables that were made meanwhile.
#[track_caller]
pub(crate) fn in_scope(inner: &mut dyn FnMut() -> Goal) -> (Vec<Var>, Goal) {
    let mut goal = Goal(None);
    (frame::scoped(&mut || goal = inner()), goal)
}

#[track_caller]
pub(crate) fn introduce(vars: Vec<Var>, goal: Goal) -> Goal {
    frame::goal(|frame| Draft::Fresh(vars, frame.draft(goal)))
}

/// Adapts a closure to the functions that take a `dyn FnMut` and call it once.
pub(crate) fn once(inner: impl FnOnce() -> Goal) -> impl FnMut() -> Goal {
    let mut inner = Some(inner);
    move || inner.take().map_or(Goal(None), |inner| inner())
}

/// The term whose value `definition` describes, which is how functions return one.
///
/// The goal runs just before the first goal that uses the term or, if that is a unification, just
/// after it.
#[track_caller]
pub fn defined<T: Logic>(definition: impl FnOnce(Term<T>) -> Goal) -> Term<T> {
    let result = var();
    define(result.erase(), definition(result));
    result
}

#[track_caller]
pub(crate) fn define(result: AnyTerm, goal: Goal) {
    with_frame(|frame| {
        let (result, goal) = (frame.any_term(result), frame.draft(goal));
        frame.define(&[result], goal);
    });
}

/// `let x = term;`: runs the definitions in a term here, whether or not anything uses it.
#[track_caller]
pub fn evaluate<T: Logic>(term: Term<T>) -> Goal {
    evaluate_any(term.erase())
}

#[track_caller]
pub(crate) fn evaluate_any(term: AnyTerm) -> Goal {
    frame::goal(|frame| Draft::Evaluate(frame.any_term(term)))
}
