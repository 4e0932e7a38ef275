//! `match` and `matche!`.

use std::rc::Rc;

use kanrel_ir::matching::{self, Clauses, Target};
use kanrel_ir::term::{TermId, Terms, Type, Var};
use kanrel_ir::{self as ir, VarInfo};

use super::goals::{OpenScope, all_of, any_of, evaluate_any};
use super::{Condition, Pattern};
use crate::program::PROGRAM;
use crate::stage::{AnyTerm, Draft, Stager, in_scope, once, with_stager};
use crate::{Goal, Logic, Term};

/// A choice by pattern, built arm by arm.
///
/// ```
/// use kanrel::build::{Match, Pattern, eq};
/// use kanrel::prelude::*;
///
/// let found = Query::new(|(n, word): (Term<i32>, Term<String>)| {
///     Match::new(n)
///         .arm(|arm| {
///             arm.takes(Pattern::constant(Term::of(&0)));
///             eq(word, "zero")
///         })
///         .arm(|_| eq(word, "other"))
///         .finish()
/// });
/// let shown: Result<Vec<_>, _> = found.map(|answer| answer.map(|a| a.to_string())).collect();
/// assert_eq!(shown?, [r#"(0, "zero")"#, r#"(_0, "other") where _0 != 0"#]);
/// # Ok::<(), kanrel::Error>(())
/// ```
#[must_use]
pub struct Match<T> {
    scrutinee: Term<T>,
    clauses: Clauses<Goal>,
}

/// What an arm of a [`Match`] takes: everything, unless it says otherwise.
pub struct Arm<T> {
    pattern: Pattern<T>,
    guard: Option<Condition>,
}

impl<T: Logic> Match<T> {
    /// `match scrutinee`: an arm takes only the values that no earlier arm takes.
    pub fn new(scrutinee: Term<T>) -> Self {
        Self {
            scrutinee,
            clauses: Clauses::exclusive(),
        }
    }

    /// `matche!`: every arm that fits is tried.
    pub fn overlapping(scrutinee: Term<T>) -> Self {
        Self {
            scrutinee,
            clauses: Clauses::overlapping(),
        }
    }

    /// Adds an arm. `build` makes the pattern's variables, says what the arm takes, and returns
    /// its goal.
    #[track_caller]
    pub fn arm(self, build: impl FnOnce(&mut Arm<T>) -> Goal) -> Self {
        let mut arm = Arm::taking_all();
        let (vars, body) = in_scope(&mut once(|| build(&mut arm)));
        self.with(arm, vars, body)
    }

    /// Adds an arm that was started by `Arm::open`.
    #[doc(hidden)]
    #[track_caller]
    pub fn close_arm(self, (arm, body): (Arm<T>, Goal)) -> Self {
        self.with(arm, OpenScope::close(), body)
    }

    /// The goal. It fails for a value that no arm takes.
    #[track_caller]
    pub fn finish(self) -> Goal {
        all_of(&[
            evaluate_any(self.scrutinee.erase()),
            any_of(self.clauses.goals()),
        ])
    }

    #[track_caller]
    fn with(mut self, arm: Arm<T>, vars: Vec<Var>, body: Goal) -> Self {
        let (pattern, guard) = (arm.pattern.inner, arm.guard.map(Condition::to_guard));
        let arm = matching::Arm {
            pattern,
            vars,
            guard,
            body,
        };
        add_arm(&mut self.clauses, self.scrutinee.erase(), arm);
        self
    }
}

#[track_caller]
fn add_arm(clauses: &mut Clauses<Goal>, scrutinee: AnyTerm, arm: matching::Arm<Goal>) {
    with_stager(|stager| {
        let scrutinee = (stager.term(scrutinee), (scrutinee.ty)());
        match clauses.add(&PROGRAM, stager, scrutinee, arm) {
            Ok(vars) => stager.hoist(&vars),
            Err(error) => stager.report(error),
        }
    });
}

impl<T> Arm<T> {
    fn taking_all() -> Self {
        Self {
            pattern: Pattern::wildcard(),
            guard: None,
        }
    }

    /// Starts an arm, and a scope for its variables.
    #[doc(hidden)]
    pub fn open(_scrutinee: Term<T>) -> Self {
        OpenScope::open();
        Self::taking_all()
    }

    /// Gives the arm's pattern.
    pub fn takes(&mut self, pattern: Pattern<T>) {
        self.pattern = pattern;
    }

    /// Gives the arm's guard.
    pub fn guard(&mut self, condition: Condition) {
        self.guard = Some(condition);
    }
}

/// `let pattern = term;`: unifies a term with a pattern whose variables exist already.
#[track_caller]
pub fn destructure<T: Logic>(term: Term<T>, pattern: Pattern<T>) -> Goal {
    destructure_any(term.erase(), &pattern.inner)
}

#[track_caller]
fn destructure_any(term: AnyTerm, pattern: &matching::Pattern) -> Goal {
    let fits = with_stager(|stager| {
        let scrutinee = (stager.term(term), (term.ty)());
        let fits = matching::fits(&PROGRAM, stager, scrutinee, pattern);
        let (goal, vars) = fits.map_err(|error| stager.report(error)).ok()?;
        stager.hoist(&vars);
        Some(goal)
    });
    all_of(&[evaluate_any(term), fits.flatten().unwrap_or(Goal(None))])
}

impl Target for Stager {
    type Goal = Goal;

    fn arena(&mut self) -> &mut Terms {
        &mut self.body.terms
    }

    fn new_var(&mut self, ty: impl Into<Option<Type>>) -> (Var, TermId) {
        self.body.var(VarInfo {
            name: None,
            ty: ty.into(),
        })
    }

    fn test(&mut self, goal: ir::Goal) -> Goal {
        self.goal(Draft::Leaf(goal))
    }

    fn all(&mut self, goals: &[Goal]) -> Goal {
        let draft = Draft::All(self.drafts(goals));
        self.goal(draft)
    }

    fn any(&mut self, goals: &[Goal]) -> Goal {
        let draft = Draft::Any(self.drafts(goals));
        self.goal(draft)
    }

    fn fresh(&mut self, vars: Vec<Var>, goal: Goal) -> Goal {
        let draft = Draft::Fresh(vars, self.draft(goal));
        self.goal(draft)
    }

    fn around(
        &mut self,
        inner: ir::Goal,
        outer: impl Fn(ir::GoalId) -> ir::Goal + 'static,
    ) -> Goal {
        let draft = Draft::Compound {
            terms: Vec::new(),
            parts: vec![self.leaf(inner)],
            assemble: Rc::new(move |_, parts, _| outer(parts[0])),
        };
        self.goal(draft)
    }
}
