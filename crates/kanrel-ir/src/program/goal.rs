//! The goals of the IR, and what each means for the order of the search.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::{Callback, Callee};
use crate::facts::Facts;
use crate::term::{TermId, Var};
use crate::theory::Constraint;

/// A goal of one [`Body`](super::Body).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GoalId(pub(super) u32);

impl GoalId {
    /// Its position in its body. A goal's subgoals come before it.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A goal. Only [`Any`](Self::Any), [`Fresh`](Self::Fresh) and the two kinds of table suspend.
#[derive(Clone, Debug)]
pub enum Goal {
    /// Holds.
    Succeed,
    /// Never holds.
    Fail,
    /// The terms are equal.
    Unify(TermId, TermId),
    /// The constraint holds from now on.
    Constrain(Constraint),
    /// Conjunction, nested to the left. Flattening one that is not first changes the order.
    All(Vec<GoalId>),
    /// `conde`: suspends once, then merges its clauses, nested to the right.
    Any(Vec<GoalId>),
    /// `fresh`: suspends once, then runs the goal with new variables, the oldest first.
    Fresh(Vec<Var>, GoalId),
    /// Runs a relation's body. [`BodyBuilder::call`](super::BodyBuilder::call) makes one.
    Call(Callee, Vec<TermId>),
    /// Calls a [closure](crate::term::Terms::closure). An error if the term is not one by then.
    Apply(TermId, Vec<TermId>),
    /// Runs `All[condition, then..]` if the condition has an answer, and `otherwise` if not.
    If {
        /// The goal that decides.
        condition: GoalId,
        /// How many of its answers are kept.
        commit: Commit,
        /// The conjuncts that follow it.
        then: Vec<GoalId>,
        /// The alternative.
        otherwise: GoalId,
    },
    /// Runs its goal depth-first, under any strategy, and bounds the reach of the cuts in it.
    Scope(GoalId),
    /// Drops the alternatives left since the nearest enclosing `Scope` of this body was entered.
    /// No condition, `Collect`, `Delay` or `Tabled` may lie between the two.
    Cut,
    /// Unifies `list` with a copy of `template` for each answer of `goal`, and binds nothing else.
    Collect {
        /// What to keep of each answer.
        template: TermId,
        /// The goal to exhaust.
        goal: GoalId,
        /// The copies, in the order of the answers.
        list: TermId,
    },
    /// Runs `goal` once, as soon as any trigger fires, which may be now. Until then it holds.
    Delay {
        /// What the goal is called in errors and reports.
        name: Arc<str>,
        /// What it waits for.
        triggers: Vec<Trigger>,
        /// What happens if it still waits when an answer is ready.
        if_stuck: IfStuck,
        /// The goal.
        goal: GoalId,
    },
    /// The terms are a row of the table: an `Any` with a clause for each row, in order.
    Facts(Facts, Vec<TermId>),
    /// Gives each answer of its goal once, in no set order, from a table that the query keeps for
    /// each distinct value of the goal's free variables. No cut may reach out of it.
    Tabled(GoalId),
    /// Hands the current value of `input` to a callback, and does what it replies.
    Host {
        /// The callback.
        callback: Arc<dyn Callback>,
        /// What it sees.
        input: TermId,
        /// What its values are unified with.
        output: TermId,
    },
}

/// How many answers of a condition are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Commit {
    /// All, as `conda` does.
    All,
    /// The first, as `condu` does.
    First,
}

/// What wakes a delayed goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trigger {
    /// The term is no longer a variable.
    Bound(TermId),
    /// The term has no variable left.
    Ground(TermId),
}

impl Trigger {
    /// The term that is waited for.
    pub fn term(self) -> TermId {
        let (Self::Bound(term) | Self::Ground(term)) = self;
        term
    }
}

/// What happens to a delayed goal that still waits when an answer is ready.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IfStuck {
    /// It runs all the same.
    Run,
    /// It cannot run: an error, unless running the other waiting goals wakes it.
    Error,
}

impl From<Constraint> for Goal {
    fn from(constraint: Constraint) -> Self {
        Self::Constrain(constraint)
    }
}

impl Goal {
    /// Whether it has at most one answer, and neither suspends nor runs another goal.
    pub fn is_test(&self) -> bool {
        match self {
            Self::Constrain(constraint) => !constraint.predicate.branches,
            goal => matches!(goal, Self::Succeed | Self::Fail | Self::Unify(..)),
        }
    }

    /// The goals directly inside this one, in the order written.
    pub fn subgoals(&self) -> SmallVec<[GoalId; 4]> {
        match self {
            Self::All(goals) | Self::Any(goals) => goals.as_slice().into(),
            Self::Fresh(_, goal)
            | Self::Scope(goal)
            | Self::Tabled(goal)
            | Self::Collect { goal, .. }
            | Self::Delay { goal, .. } => smallvec![*goal],
            Self::If {
                condition,
                then,
                otherwise,
                ..
            } => [condition]
                .into_iter()
                .chain(then)
                .chain([otherwise])
                .copied()
                .collect(),
            Self::Succeed
            | Self::Fail
            | Self::Cut
            | Self::Unify(..)
            | Self::Constrain(_)
            | Self::Call(..)
            | Self::Facts(..)
            | Self::Apply(..)
            | Self::Host { .. } => smallvec![],
        }
    }

    /// The terms directly inside this goal, in the order written.
    pub fn terms(&self) -> SmallVec<[TermId; 4]> {
        match self {
            Self::Unify(first, second)
            | Self::Collect {
                template: first,
                list: second,
                ..
            }
            | Self::Host {
                input: first,
                output: second,
                ..
            } => smallvec![*first, *second],
            Self::Constrain(constraint) => constraint.terms.as_slice().into(),
            Self::Call(_, arguments) | Self::Facts(_, arguments) => arguments.as_slice().into(),
            Self::Apply(closure, arguments) => {
                [closure].into_iter().chain(arguments).copied().collect()
            }
            Self::Delay { triggers, .. } => triggers.iter().map(|trigger| trigger.term()).collect(),
            Self::Succeed
            | Self::Fail
            | Self::Cut
            | Self::All(_)
            | Self::Any(_)
            | Self::Fresh(..)
            | Self::If { .. }
            | Self::Tabled(_)
            | Self::Scope(_) => smallvec![],
        }
    }
}
