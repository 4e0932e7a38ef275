//! Tests that have a pure opposite, for `if` and for guards.

use kanrel_ir::matching::Guard;
use kanrel_ir::term::{TermId, Terms, View};

use super::goals::{all_of, any_of, differ, fail, succeed, unify};
use crate::stage::with_stager;

use crate::{Goal, Logic, Ordered, Term};

/// A test with one goal for when it holds and one for when it does not. Neither looks at what is
/// known so far, so both are pure.
#[derive(Clone, Copy, Debug)]
pub struct Condition {
    holds: Goal,
    fails: Goal,
    /// The outcome, if Rust values settled it while the goal was built.
    known: Option<bool>,
}

impl Condition {
    /// The condition with these goals, of which exactly one must hold for any ground values.
    pub fn new(holds: Goal, fails: Goal) -> Self {
        Self {
            holds,
            fails,
            known: None,
        }
    }

    #[track_caller]
    fn known(outcome: bool) -> Self {
        let (holds, fails) = if outcome {
            (succeed(), fail())
        } else {
            (fail(), succeed())
        };
        Self {
            holds,
            fails,
            known: Some(outcome),
        }
    }

    /// `flag`
    #[track_caller]
    pub fn is_true(flag: Term<bool>) -> Self {
        match flag.constant() {
            Some(outcome) => Self::known(outcome),
            None => Self::new(unify(flag, Term::of(&true)), unify(flag, Term::of(&false))),
        }
    }

    /// `left == right`
    #[track_caller]
    pub fn equal<T: Logic>(left: Term<T>, right: Term<T>) -> Self {
        let settled = with_stager(|stager| {
            let (left, right) = (stager.term(left.erase()), stager.term(right.erase()));
            compare_constants(&stager.body.terms, left, right)
        });
        match settled.flatten() {
            Some(outcome) => Self::known(outcome),
            None => Self::new(unify(left, right), differ(left, right)),
        }
    }

    /// `left < right`
    #[track_caller]
    pub fn less<T: Ordered>(left: Term<T>, right: Term<T>) -> Self {
        match T::is_less(left, right) {
            Some(outcome) => Self::known(outcome),
            None => Self::new(T::less(left, right), T::less_or_equal(right, left)),
        }
    }

    /// `!self`
    #[must_use]
    pub fn negated(self) -> Self {
        Self {
            holds: self.fails,
            fails: self.holds,
            known: self.known.map(|outcome| !outcome),
        }
    }

    /// `self && other`. If `self` is already known to fail, `other` is not built.
    #[must_use]
    #[track_caller]
    pub fn and(self, other: &mut dyn FnMut() -> Self) -> Self {
        match self.known {
            Some(true) => other(),
            Some(false) => self,
            None => {
                let other = other();
                Self::new(
                    self.holds & other.holds,
                    any_of(&[self.fails, self.holds & other.fails]),
                )
            }
        }
    }

    /// `self || other`. If `self` is already known to hold, `other` is not built.
    #[must_use]
    #[track_caller]
    pub fn or(self, other: &mut dyn FnMut() -> Self) -> Self {
        self.negated().and(&mut || other().negated()).negated()
    }

    /// The goal that holds when the condition does.
    pub fn holds(self) -> Goal {
        self.holds
    }

    pub(super) fn to_guard(self) -> Guard<Goal> {
        let Self { holds, fails, .. } = self;
        Guard { holds, fails }
    }

    /// `if self { .. } else { .. }`, where `branch` builds the goal for an outcome. A condition
    /// on Rust values alone is settled at once, and the other branch is never built.
    #[track_caller]
    pub fn branch(self, branch: &mut dyn FnMut(bool) -> Goal) -> Goal {
        match self.known {
            Some(outcome) => branch(outcome),
            None => any_of(&[
                all_of(&[self.holds, branch(true)]),
                all_of(&[self.fails, branch(false)]),
            ]),
        }
    }

    /// The outcome as a term.
    #[track_caller]
    pub fn to_bool(self) -> Term<bool> {
        if let Some(outcome) = self.known {
            return Term::of(&outcome);
        }
        let flag = super::var();
        let [holds, fails] = [unify(flag, Term::of(&true)), unify(flag, Term::of(&false))];
        flag.defined_by(any_of(&[holds & self.holds, fails & self.fails]))
    }
}

/// Whether two terms are equal, if both are atoms.
fn compare_constants(terms: &Terms, left: TermId, right: TermId) -> Option<bool> {
    match (terms.view(left), terms.view(right)) {
        (View::Atom(left), View::Atom(right)) => Some(left == right),
        _ => None,
    }
}
