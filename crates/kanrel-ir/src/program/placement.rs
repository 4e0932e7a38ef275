//! When a goal runs, in a body whose conjuncts the engine orders.

use std::sync::Arc;

use crate::interval::Interval;
use crate::term::Var;

/// A mark on a goal. It changes no answer, so only the compiler and the observers read it.
#[derive(Clone, Debug)]
pub enum Placement {
    /// The engine may put the goal off, for as long as the next
    /// [drain](crate::Predicate::DRAIN) is not reached. It is a choice, a look-up, a tabled goal,
    /// a call of a closure, a callback or a negation.
    Movable(Arc<Guide>),
    /// The goal, a conjunction, runs in the written order, and so does all that it calls.
    Written,
}

/// What tells whether a movable choice is a good one to make next.
#[derive(Debug, Default)]
pub struct Guide {
    /// The variables that say something about it.
    pub hints: Vec<Hint>,
    /// Whether it can lead to itself.
    pub is_recursive: bool,
    /// Whether it divides a [bounding](Role::Bounds) argument among several recursive calls, so
    /// that the same calls come up again and again.
    pub repeats_calls: bool,
}

/// What one variable means to a choice.
#[derive(Clone, Copy, Debug)]
pub struct Hint {
    /// The variable.
    pub var: Var,
    /// What knowing it does for the choice.
    pub role: Role,
    /// If it is an integer in every answer, the range that it lies in.
    pub range: Option<Interval>,
}

/// What knowing a variable does for a choice, the most first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// Each recursive call gets a part of it.
    Descends,
    /// Each recursive call gets something no larger, which another relation takes out of it.
    Bounds,
    /// Most recursive calls get a part of it, as an interpreter's do of its expression.
    Steers,
    /// Some clause, or something that it calls, matches it against a pattern.
    Matched,
    /// Nothing that is worth waiting for.
    Passed,
}
