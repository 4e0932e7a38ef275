//! `match` and `matche!`.

use std::marker::PhantomData;

use kanrel_core::term::Var;

use super::goals::{OpenScope, all_of, any_of, evaluate_any, in_scope, introduce, once};
use super::region::{MAX_REGIONS, Region};
use super::{Condition, Pattern};
use crate::frame::{self, Draft, with_frame};
use crate::term::AnyTerm;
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
    clauses: Clauses,
    ty: PhantomData<fn() -> T>,
}

/// What an arm of a [`Match`] takes: everything, unless it says otherwise.
pub struct Arm<T> {
    head: ArmHead,
    ty: PhantomData<fn() -> T>,
}

struct ArmHead {
    alternatives: Vec<Region>,
    guard: Option<Condition>,
}

/// Invariant: in an exclusive match, no value can reach the bodies of two clauses.
struct Clauses {
    scrutinee: AnyTerm,
    is_exclusive: bool,
    /// The patterns of the arms so far that have no guard.
    taken: Vec<Region>,
    /// The patterns of those with a guard, and the goal that holds when such an arm does not.
    guarded: Vec<(Vec<Region>, Goal)>,
    goals: Vec<Goal>,
}

impl<T: Logic> Match<T> {
    /// `match scrutinee`: an arm takes only the values that no earlier arm takes.
    pub fn new(scrutinee: Term<T>) -> Self {
        Self {
            clauses: Clauses::new(scrutinee.erase(), true),
            ty: PhantomData,
        }
    }

    /// `matche!`: every arm that fits is tried.
    pub fn overlapping(scrutinee: Term<T>) -> Self {
        Self {
            clauses: Clauses::new(scrutinee.erase(), false),
            ty: PhantomData,
        }
    }

    /// Adds an arm. `build` makes the pattern's variables, says what the arm takes, and returns
    /// its goal.
    #[track_caller]
    pub fn arm(mut self, build: impl FnOnce(&mut Arm<T>) -> Goal) -> Self {
        let mut arm = Arm {
            head: ArmHead::new(),
            ty: PhantomData,
        };
        let (vars, body) = in_scope(&mut once(|| build(&mut arm)));
        self.clauses.add(arm.head, vars, body);
        self
    }

    /// Adds an arm that was started by `Arm::open`.
    #[doc(hidden)]
    #[track_caller]
    pub fn close_arm(mut self, (arm, body): (Arm<T>, Goal)) -> Self {
        self.clauses.add(arm.head, OpenScope::close(), body);
        self
    }

    /// The goal. It fails for a value that no arm takes.
    #[track_caller]
    pub fn finish(self) -> Goal {
        all_of(&[
            evaluate_any(self.clauses.scrutinee),
            any_of(&self.clauses.goals),
        ])
    }
}

impl ArmHead {
    fn new() -> Self {
        Self {
            alternatives: vec![Region::default()],
            guard: None,
        }
    }
}

impl<T> Arm<T> {
    /// Starts an arm, and a scope for its variables.
    #[doc(hidden)]
    pub fn open(_scrutinee: Term<T>) -> Self {
        OpenScope::open();
        Self {
            head: ArmHead::new(),
            ty: PhantomData,
        }
    }

    /// Gives the arm's pattern.
    pub fn takes(&mut self, pattern: Pattern<T>) {
        self.head.alternatives = pattern.alternatives;
    }

    /// Gives the arm's guard.
    pub fn guard(&mut self, condition: Condition) {
        self.head.guard = Some(condition);
    }
}

/// `let pattern = term;`: unifies a term with a pattern whose variables exist already.
#[track_caller]
pub fn destructure<T: Logic>(term: Term<T>, pattern: Pattern<T>) -> Goal {
    let clauses = Clauses::new(term.erase(), true);
    let test = clauses.confine(clauses.remainder(&pattern.alternatives, &[]));
    all_of(&[evaluate_any(term.erase()), test])
}

impl Clauses {
    fn new(scrutinee: AnyTerm, is_exclusive: bool) -> Self {
        Self {
            scrutinee,
            is_exclusive,
            taken: vec![],
            guarded: vec![],
            goals: vec![],
        }
    }

    #[track_caller]
    fn add(
        &mut self,
        ArmHead {
            alternatives,
            guard,
        }: ArmHead,
        mut vars: Vec<Var>,
        body: Goal,
    ) {
        let regions = self.remainder(&alternatives, &self.taken);
        let is_reachable = !regions.is_empty();
        let overlaps = |patterns: &[Region]| {
            patterns
                .iter()
                .any(|p| regions.iter().any(|r| r.overlaps(p)))
        };
        let declined = self
            .guarded
            .iter()
            .filter(|(patterns, _)| overlaps(patterns));
        let declined: Vec<Goal> = declined.map(|&(_, declines)| declines).collect();
        let fits = self.confine_in(regions, &mut vars);

        let mut conjuncts = vec![fits];
        conjuncts.extend(declined);
        conjuncts.extend(guard.map(Condition::holds));
        conjuncts.push(body);
        let mut clause = all_of(&conjuncts);
        if alternatives.iter().any(Region::is_open) {
            clause = introduce(vars.clone(), clause);
        } else {
            with_frame(|frame| frame.hoist(&vars));
            vars.clear();
        }
        self.goals.extend(is_reachable.then_some(clause));

        match guard {
            _ if !self.is_exclusive => {}
            None => self.taken.extend(alternatives),
            Some(guard) => {
                // Later arms keep clear of `taken` themselves, so `fits` is exact enough.
                let misses = self.confine_in(
                    self.remainder(&[Region::default()], &alternatives),
                    &mut vars,
                );
                let declines = any_of(&[misses, fits & guard.negated().holds()]);
                self.guarded.push((alternatives, introduce(vars, declines)));
            }
        }
    }

    /// Disjoint regions for what the alternatives cover and `taken` does not.
    #[track_caller]
    fn remainder(&self, alternatives: &[Region], taken: &[Region]) -> Vec<Region> {
        let mut all = Vec::new();
        for (position, alternative) in alternatives.iter().enumerate() {
            let earlier = &alternatives[..if self.is_exclusive { position } else { 0 }];
            let mut regions = vec![alternative.clone()];
            for pattern in taken.iter().chain(earlier) {
                for region in std::mem::take(&mut regions) {
                    region.subtract(pattern, self.scrutinee.ty, &mut regions);
                }
                if all.len() + regions.len() > MAX_REGIONS {
                    with_frame(|frame| {
                        frame.refuse(format!(
                            "what the earlier arms leave to this one falls into over {MAX_REGIONS} cases; \
                             match on fewer fields at a time"
                        ));
                    });
                    return Vec::new();
                }
            }
            all.extend(regions);
        }
        all
    }

    /// Like `confine`, but the variables that it makes go to `vars`.
    #[track_caller]
    fn confine_in(&self, regions: Vec<Region>, vars: &mut Vec<Var>) -> Goal {
        OpenScope::open();
        let goal = self.confine(regions);
        vars.extend(OpenScope::close());
        goal
    }

    /// The goal that puts the scrutinee in one of the regions.
    #[track_caller]
    fn confine(&self, regions: Vec<Region>) -> Goal {
        let mut cases = Vec::new();
        for region in regions {
            cases.push(frame::goal(|frame| {
                let (term, mut goals) = (frame.any_term(self.scrutinee), Vec::new());
                region.confine(term, self.scrutinee.ty, frame, &mut goals);
                Draft::All(goals)
            }));
        }
        match cases[..] {
            [only] => only,
            _ => any_of(&cases),
        }
    }
}
