//! Which goals have answers that depend on when they run.

use std::ops::BitOr;

use kanrel_ir::{Body, Callee, Commit, Goal, GoalId, Predicate, Purity, TheoryId, Trigger};

use super::Order;
use super::summary::{Group, Target, closures};

/// What a goal does, itself or through what it calls.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Traits(u16);

impl BitOr for Traits {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Traits {
    /// Its answers depend on when it runs.
    const BARRIER: Self = Self(1);
    /// It holds a barrier, though perhaps inside a negation or a closure, where only it can tell.
    const HOLDS_BARRIER: Self = Self(1 << 1);
    /// It makes a closure that is a barrier, or has a callback that could.
    const IMPURE_CLOSURE: Self = Self(1 << 2);
    /// It delays a barrier, which then sees whatever is known when it wakes.
    const DELAYS_BARRIER: Self = Self(1 << 3);
    const EFFECTS: Self = Self(1 << 4);
    const DELAYS: Self = Self(1 << 5);
    pub const APPLIES: Self = Self(1 << 6);
    pub const TABLES: Self = Self(1 << 7);
    pub const ARITHMETIC: Self = Self(1 << 8);
    /// It does more than unify and constrain.
    const SEARCHES: Self = Self(1 << 9);

    const IMPURE: Self = Self(Self::BARRIER.0 | Self::HOLDS_BARRIER.0 | Self::SEARCHES.0);
    pub const UNKNOWN: Self = Self::IMPURE;

    pub fn has(self, any: Self) -> bool {
        self.0 & any.0 != 0
    }

    fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    fn only_if(self, condition: bool) -> Self {
        if condition { self } else { Self::default() }
    }

    pub fn is_barrier(self, order: Order) -> bool {
        self.has(Self::BARRIER) || order == Order::Wary && self.has(Self::APPLIES)
    }

    pub fn is_test(self) -> bool {
        !self.has(Self::SEARCHES)
    }

    pub fn has_effects(self) -> bool {
        self.has(Self::EFFECTS)
    }

    /// The freest order for a query with these traits.
    pub fn order(self) -> Order {
        let applies_barrier = self.has(Self::APPLIES) && self.has(Self::IMPURE_CLOSURE);
        if self.has(Self::DELAYS_BARRIER) || applies_barrier && self.has(Self::DELAYS) {
            Order::Written
        } else if applies_barrier || self.has(Self::HOLDS_BARRIER) && self.has(Self::DELAYS) {
            Order::Wary
        } else {
            Order::Free
        }
    }
}

/// The traits that the members of a group share, since each can call the others.
pub(super) fn of_group(group: &Group) -> Traits {
    let mut shared = Traits::SEARCHES.only_if(group.is_recursive);
    loop {
        let assumed = shared;
        let of_callee = |callee: &Callee| match group.target(callee) {
            Target::Member(_) => assumed,
            Target::Outside(summary) => summary.traits,
            Target::Unknown => Traits::UNKNOWN,
        };
        for body in &group.bodies {
            shared = shared | of_goals(body, of_callee)[body.root().index()];
            for traits in closures(body).map(of_callee) {
                let impure = Traits::IMPURE_CLOSURE.only_if(traits.has(Traits::BARRIER));
                shared = shared | impure | traits.without(Traits::BARRIER);
            }
        }
        if shared == assumed || !group.is_recursive {
            return shared;
        }
    }
}

/// The traits of each goal of a body, by index.
pub(super) fn of_goals(body: &Body, of_callee: impl Fn(&Callee) -> Traits) -> Vec<Traits> {
    let mut all: Vec<Traits> = Vec::with_capacity(body.goal_count());
    for id in body.goal_ids() {
        let goal = body.goal(id);
        let inner = (goal.subgoals().iter())
            .fold(Traits::default(), |traits, goal| traits | all[goal.index()]);
        all.push(match goal {
            Goal::Succeed | Goal::Fail | Goal::Unify(..) | Goal::All(_) | Goal::Fresh(..) => inner,
            Goal::Constrain(constraint) => {
                let predicate = constraint.predicate;
                // A domain must be known when it is stated.
                let is_early = predicate == Predicate::WITHIN
                    && !constraint
                        .terms
                        .last()
                        .is_some_and(|&it| body.terms.is_ground(it));
                Traits::IMPURE.only_if(predicate.branches || is_early)
                    | Traits::ARITHMETIC.only_if(predicate.theory == TheoryId::INTEGERS)
            }
            Goal::Any(_) | Goal::Facts(..) => inner | Traits::SEARCHES,
            Goal::Tabled(_) => inner | Traits::SEARCHES | Traits::TABLES,
            Goal::Call(callee, _) => of_callee(callee),
            Goal::Apply(..) => Traits::SEARCHES | Traits::APPLIES,
            Goal::If { .. } | Goal::Scope(_) | Goal::Cut | Goal::Collect { .. } => {
                inner | Traits::IMPURE
            }
            Goal::Host { callback, .. }
                if callback.has_effects() || callback.purity() == Purity::Impure =>
            {
                Traits::IMPURE
                    | Traits::IMPURE_CLOSURE
                    | Traits::EFFECTS.only_if(callback.has_effects())
            }
            Goal::Host { .. } => Traits::SEARCHES,
            Goal::Delay { .. } if is_ground_negation(body, id) && !inner.has_effects() => {
                let Goal::If { condition, .. } = *body.goal(goal.subgoals()[0]) else {
                    unreachable!("a negation is a condition")
                };
                all[condition.index()].without(Traits::BARRIER) | Traits::SEARCHES | Traits::DELAYS
            }
            Goal::Delay { .. } => {
                inner
                    | Traits::SEARCHES
                    | Traits::DELAYS
                    | Traits::DELAYS_BARRIER.only_if(inner.has(Traits::BARRIER))
            }
        });
    }
    all
}

/// Whether a goal holds exactly when its condition has no answer.
pub(super) fn is_negation(body: &Body, id: GoalId) -> bool {
    matches!(body.goal(id), Goal::If { commit: Commit::First, then, otherwise, .. }
        if matches!(then[..], [only] if matches!(body.goal(only), Goal::Fail))
            && matches!(body.goal(*otherwise), Goal::Succeed))
}

/// Whether a goal delays a negation until all of its variables are ground, which makes it pure.
pub(crate) fn is_ground_negation(body: &Body, id: GoalId) -> bool {
    let Goal::Delay {
        triggers,
        goal,
        if_stuck: kanrel_ir::IfStuck::Error,
        ..
    } = body.goal(id)
    else {
        return false;
    };
    let [Trigger::Ground(awaited)] = triggers[..] else {
        return false;
    };
    is_negation(body, *goal) && {
        let mut awaited = body.terms.vars(awaited);
        awaited.sort_unstable();
        let mut vars = body.free_variables(&[*goal]).into_keys();
        vars.all(|var| awaited.binary_search(&var).is_ok())
    }
}
