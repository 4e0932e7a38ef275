//! Puts the tests of each conjunction first, and marks the goals that the engine may put off.
//!
//! A barrier must see just what it would in the written order. So no test passes it, and the goals
//! that were put off are drained before it.

use std::sync::Arc;

use kanrel_ir::term::Var;
use kanrel_ir::{
    Body, BodyBuilder, Commit, Goal, GoalId, Piece, Placement, Predicate, Program, Remark, stack,
};

use super::Order;
use super::purity::{self, Traits};
use super::summary::{Summaries, Summary};

pub(super) fn body(program: &Program, written: &Body, summary: &Summary, order: Order) -> Body {
    let of_callee = |callee: &kanrel_ir::Callee| {
        Summaries::get(program, callee.id()).map_or(Traits::UNKNOWN, |summary| summary.traits)
    };
    let mut rewriter = Rewriter {
        written,
        summary,
        order,
        traits: purity::of_goals(written, of_callee),
        is_own: own_goals(written),
        rewritten: vec![None; written.goal_count()],
        body: BodyBuilder::clone(written),
    };
    let mut root = rewriter.conjunction(written.root());
    // Only a choice gives way to other goals and other branches, so every recursion needs one.
    if rewriter.recurs_at_once(written.root()) {
        let is_barrier = rewriter.traits[written.root().index()].is_barrier(order);
        let placement = (!is_barrier).then(|| Placement::Movable(Arc::default()));
        root = rewriter.body.add_placed(
            Goal::Any(vec![root]),
            written.location(written.root()).cloned(),
            placement,
        );
    }
    rewriter.body.finish(written.parameters().to_vec(), root)
}

/// For each goal, whether it stands in one place, and alone introduces its variables. Only such a
/// goal can be taken apart, and have its variables introduced further out.
fn own_goals(body: &Body) -> Vec<bool> {
    let (mut uses, mut introductions) =
        (vec![0u32; body.goal_count()], vec![0u32; body.var_count()]);
    let count = |counts: &mut [u32], index: usize| {
        if let Some(count) = counts.get_mut(index) {
            *count += 1;
        }
    };
    for var in body.parameters() {
        count(&mut introductions, var.0 as usize);
    }
    for goal in body.goal_ids().map(|id| body.goal(id)) {
        goal.subgoals()
            .iter()
            .for_each(|goal| count(&mut uses, goal.index()));
        if let Goal::Fresh(vars, _) = goal {
            vars.iter()
                .for_each(|var| count(&mut introductions, var.0 as usize));
        }
    }
    let is_own = |id: GoalId| match body.goal(id) {
        _ if uses[id.index()] > 1 => false,
        Goal::Fresh(vars, _) => vars
            .iter()
            .all(|var| introductions.get(var.0 as usize) == Some(&1)),
        _ => true,
    };
    body.goal_ids().map(is_own).collect()
}

/// A conjunction, taken apart.
#[derive(Default)]
struct Conjuncts {
    vars: Vec<Var>,
    /// Those up to the last barrier, in their new order.
    done: Vec<GoalId>,
    tests: Vec<GoalId>,
    others: Vec<GoalId>,
    /// The messages around the conjunct in hand, the outermost first.
    messages: Vec<(GoalId, Vec<Piece>)>,
}

impl Conjuncts {
    fn close(&mut self) {
        self.done.append(&mut self.tests);
        self.done.append(&mut self.others);
    }
}

struct Rewriter<'a> {
    written: &'a Body,
    summary: &'a Summary,
    order: Order,
    traits: Vec<Traits>,
    is_own: Vec<bool>,
    /// What each written goal has become, as a conjunction of its own.
    rewritten: Vec<Option<GoalId>>,
    body: BodyBuilder,
}

impl Rewriter<'_> {
    fn add(&mut self, like: GoalId, goal: Goal, placement: Option<Placement>) -> GoalId {
        self.body
            .add_placed(goal, self.written.location(like).cloned(), placement)
    }

    fn in_written_order(&mut self, id: GoalId) -> GoalId {
        self.add(id, Goal::All(vec![id]), Some(Placement::Written))
    }

    fn recurs_at_once(&self, root: GoalId) -> bool {
        let (mut pending, mut seen) = (vec![root], vec![false; self.written.goal_count()]);
        while let Some(id) = pending.pop() {
            match self.written.goal(id) {
                _ if std::mem::replace(&mut seen[id.index()], true) => {}
                Goal::Call(callee, _) if self.summary.cycle.binary_search(&callee.id()).is_ok() => {
                    return true;
                }
                Goal::Apply(..) => return true,
                Goal::Any(_) | Goal::Tabled(_) => {}
                goal => pending.extend(goal.subgoals()),
            }
        }
        false
    }

    fn conjunction(&mut self, id: GoalId) -> GoalId {
        if let Some(known) = self.rewritten[id.index()] {
            return known;
        }
        let mut conjuncts = Conjuncts::default();
        stack::with_room(|| self.take_apart(id, &mut conjuncts));
        conjuncts.close();
        let mut goal = match conjuncts.done[..] {
            [only] => only,
            _ => self.add(id, Goal::All(conjuncts.done), None),
        };
        if !conjuncts.vars.is_empty() {
            goal = self.add(id, Goal::Fresh(conjuncts.vars, goal), None);
        }
        *self.rewritten[id.index()].insert(goal)
    }

    fn take_apart(&mut self, id: GoalId, conjuncts: &mut Conjuncts) {
        let goal = self.written.goal(id);
        match (goal, self.written.remark(id)) {
            (Goal::Fresh(vars, _), _) => conjuncts.vars.extend(vars),
            (Goal::All(_), Some(Remark::Message(text))) => {
                conjuncts.messages.push((id, text.clone()))
            }
            (Goal::All(_), _) => {}
            _ => return self.conjoin(id, conjuncts),
        }
        for part in goal.subgoals() {
            if self.is_own[part.index()] {
                stack::with_room(|| self.take_apart(part, conjuncts));
            } else {
                self.conjoin(part, conjuncts);
            }
        }
        conjuncts.messages.pop_if(|(message, _)| *message == id);
    }

    /// Adds a goal that stays in one piece.
    fn conjoin(&mut self, id: GoalId, conjuncts: &mut Conjuncts) {
        let traits = self.traits[id.index()];
        let mut goal = self.goal(id);
        for (message, text) in conjuncts.messages.iter().rev() {
            goal = self
                .body
                .message(text.clone(), goal, self.written.location(*message).cloned());
        }
        // Arithmetic costs least once its operands are known, and a note shows what they are.
        let keeps_place = match self.written.goal(id) {
            Goal::Constrain(constraint) => constraint.terms.len() == 3,
            goal => matches!(goal, Goal::Succeed),
        };
        if traits.is_barrier(self.order) {
            conjuncts.close();
            // These drain for themselves, where they need to.
            let is_transparent = match self.written.goal(id) {
                Goal::Call(callee, _) => callee.body().is_ok(),
                goal => matches!(goal, Goal::All(_) | Goal::Fresh(..)),
            };
            if !is_transparent {
                let drain = self.add(id, Predicate::DRAIN.of([], None).into(), None);
                conjuncts.done.push(drain);
            }
            conjuncts.done.push(goal);
        } else if traits.is_test() && (!keeps_place || conjuncts.others.is_empty()) {
            conjuncts.tests.push(goal);
        } else {
            conjuncts.others.push(goal);
        }
    }

    fn goal(&mut self, id: GoalId) -> GoalId {
        let written = self.written;
        let is_pure = !self.traits[id.index()].is_barrier(self.order);
        let guide = || self.summary.guides.get(&id).cloned().unwrap_or_default();
        let placement = is_pure.then(|| Placement::Movable(guide()));
        let mut goal = written.goal(id).clone();
        match &mut goal {
            Goal::All(_) | Goal::Fresh(..) => return self.conjunction(id),
            Goal::Succeed
            | Goal::Fail
            | Goal::Unify(..)
            | Goal::Constrain(_)
            | Goal::Call(..)
            | Goal::Cut => return id,
            Goal::Scope(_) | Goal::Collect { .. } => return self.in_written_order(id),
            Goal::Delay { .. } if self.order == Order::Wary => return self.in_written_order(id),
            Goal::Facts(..) | Goal::Apply(..) | Goal::Host { .. } => {}
            Goal::Any(clauses) => clauses
                .iter_mut()
                .for_each(|clause| *clause = self.conjunction(*clause)),
            Goal::Tabled(_) if !is_pure => return self.in_written_order(id),
            Goal::Tabled(inner) => *inner = self.conjunction(*inner),
            Goal::Delay { goal: inner, .. } => {
                *inner = match purity::is_ground_negation(written, id) {
                    true => self.conditional(*inner, Some(Placement::Movable(Arc::default()))),
                    false => self.conjunction(*inner),
                };
                return self.add(id, goal, None);
            }
            Goal::If { .. } => return self.conditional(id, None),
        }
        self.add(id, goal, placement)
    }

    fn conditional(&mut self, id: GoalId, placement: Option<Placement>) -> GoalId {
        let mut goal = self.written.goal(id).clone();
        let Goal::If {
            condition,
            commit,
            then,
            otherwise,
        } = &mut goal
        else {
            unreachable!("it is a condition")
        };
        // Which answer comes first is up to the order. Whether there is one is not.
        *condition = match *commit == Commit::First && !purity::is_negation(self.written, id) {
            true => self.in_written_order(*condition),
            false => self.conjunction(*condition),
        };
        for conjunct in then.iter_mut().chain([otherwise]) {
            *conjunct = self.conjunction(*conjunct);
        }
        self.add(id, goal, placement)
    }
}
