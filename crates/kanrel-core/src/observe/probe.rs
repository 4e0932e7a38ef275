//! The probed twin of a relation: the same program, which also logs the way that each branch takes.
//!
//! A probe never fails and never suspends, so it changes no order. A clause's probe comes after
//! its opening tests, so that indexing still works and a clause that fails there costs nothing.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::log::Label;
use crate::ir::{
    Body, BodyBuilder, Goal, GoalId, IntegerGoal, Location, Relation, Signature, VarInfo,
    WeakRelation,
};
use crate::term::{TermId, Var, View};
use crate::{Error, stack};

/// Sharing can make a body stand for so many more goals that the compiler refuses it.
const MAX_EXPANSION: usize = 1 << 21;

/// A goal that only the compiler sees. Every other pass takes it for `Succeed`.
#[derive(Clone, Debug)]
pub(crate) struct Probe {
    pub action: Action,
    pub input: Option<TermId>,
    /// A variable that it introduces, without suspending.
    pub output: Option<Var>,
}

#[derive(Clone, Debug)]
pub(crate) enum Action {
    /// Logs the label. The output names the record.
    Log(Label),
    /// Logs that the goal delayed at the record named by the input runs.
    Wake,
    /// Logs a copy of the input, which replay cannot work out for itself.
    Copy,
    /// The output is the input, a closure, with its relation's twin.
    Closure,
    /// The output is a new variable.
    Variable,
}

/// What comes after the tests that a goal opens with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opening {
    /// Nothing: it has only tests.
    Tests,
    Choice,
    Other,
}

/// Whether a goal needs no probe, since replay can run it.
pub(super) fn is_test(goal: &Goal) -> bool {
    goal.is_term_test()
        || matches!(goal, Goal::Integer(goal, _) if !matches!(goal, IntegerGoal::Label(_)))
}

/// A tabled relation is called as it is. Its twin would fill a second table, in another order.
pub(super) fn is_tabled(relation: &Relation) -> bool {
    relation
        .body()
        .is_ok_and(|body| matches!(body.goal(body.root()), Goal::Tabled(_)))
}

/// The opening of each goal of a body, by index.
pub(super) fn openings(body: &Body) -> Vec<Opening> {
    let mut openings: Vec<Opening> = Vec::with_capacity(body.goal_count());
    for id in body.goal_ids() {
        openings.push(match body.goal(id) {
            goal @ (Goal::All(_) | Goal::Fresh(..)) => (goal.subgoals().iter())
                .map(|goal| openings[goal.index()])
                .find(|&opening| opening != Opening::Tests)
                .unwrap_or(Opening::Tests),
            goal if is_test(goal) => Opening::Tests,
            Goal::Any(_) => Opening::Choice,
            _ => Opening::Other,
        });
    }
    openings
}

/// The body of a relation's twin.
pub(crate) fn twin_body(original: &WeakRelation) -> Result<Body, Error> {
    // Only code that holds the original calls a twin that is not built yet.
    let original = original.upgrade().expect("the caller holds the original");
    let body = original.body()?;
    let mut prober = Prober {
        body,
        openings: openings(body),
        twin: BodyBuilder::clone(body),
        goals_left: 8 * body.goal_count() + MAX_EXPANSION,
    };
    let mut root = prober.goal(body.root());
    if prober.goals_left == 0 {
        return Ok(body.clone());
    }
    // Every recursion must leave records, or replay would not know how far it went.
    if prober.openings[body.root().index()] == Opening::Other {
        root = prober.after(Action::Log(Label::Step), root);
    }
    prober.twin.probes.plain_root = Some(body.root());
    Ok(prober.twin.finish(body.parameters().to_vec(), root))
}

/// A relation that starts a branch of the log, then calls the twin of `query`.
pub(super) fn entrance(query: &Relation) -> Relation {
    let mut body = BodyBuilder::default();
    let (parameters, arguments) = (0..query.signature().arity)
        .map(|_| body.var(VarInfo::default()))
        .unzip();
    let probe = body.probe(Action::Log(Label::Step), None, None);
    let call = body.add(Goal::Call(query.twin(), arguments), None);
    let root = body.add(Goal::All(vec![probe, call]), None);
    Relation::new(query.signature().clone(), body.finish(parameters, root))
}

/// Logs a copy of its two arguments.
pub(crate) static COPY_BOTH: LazyLock<Relation> = LazyLock::new(|| {
    let mut body = BodyBuilder::default();
    let (parameters, terms): (_, Vec<_>) = (0..2).map(|_| body.var(VarInfo::default())).unzip();
    let both = body.terms.list(&terms, None);
    let root = body.probe(Action::Copy, Some(both), None);
    Relation::new(
        Signature::new("copy", 2, None),
        body.finish(parameters, root),
    )
});

/// The terms that a goal without probes inside can bind: its own, and its subgoals' free variables.
pub(super) fn operands(body: &Body, id: GoalId) -> SmallVec<[TermId; 4]> {
    let (mut operands, mut pending) = (body.goal(id).terms(), body.goal(id).subgoals());
    let (mut free, mut inner, mut seen) = (
        BTreeMap::new(),
        FxHashSet::<Var>::default(),
        FxHashSet::default(),
    );
    while let Some(id) = pending.pop() {
        let goal = body.goal(id);
        pending.extend(
            goal.subgoals()
                .into_iter()
                .filter(|&goal| seen.insert(goal)),
        );
        if let Goal::Fresh(vars, _) = goal {
            inner.extend(vars);
        }
        for term in goal
            .terms()
            .into_iter()
            .flat_map(|term| body.terms.bottom_up(term))
        {
            if let View::Var(var) = body.terms.view(term) {
                free.insert(var, term);
            }
        }
    }
    operands.extend(
        free.into_iter()
            .filter(|(var, _)| !inner.contains(var))
            .map(|(_, term)| term),
    );
    operands
}

/// The probes of a twin's body.
#[derive(Clone, Debug, Default)]
pub(crate) struct Probes {
    by_goal: FxHashMap<GoalId, Probe>,
    /// The original's root. Inlining decides when woken goals run, so it must judge by this.
    pub plain_root: Option<GoalId>,
}

impl Probes {
    pub fn get(&self, goal: GoalId) -> Option<&Probe> {
        self.by_goal.get(&goal)
    }
}

impl BodyBuilder {
    fn probe(&mut self, action: Action, input: Option<TermId>, output: Option<Var>) -> GoalId {
        let goal = self.add(Goal::Succeed, None);
        let probe = Probe {
            action,
            input,
            output,
        };
        self.probes.by_goal.insert(goal, probe);
        goal
    }
}

struct Prober<'a> {
    body: &'a Body,
    openings: Vec<Opening>,
    /// Starts as a copy, so the original's goals and terms are valid in it.
    twin: BodyBuilder,
    goals_left: usize,
}

impl Prober<'_> {
    fn all(&mut self, goals: impl Into<Vec<GoalId>>) -> GoalId {
        self.twin.add(Goal::All(goals.into()), None)
    }

    fn after(&mut self, action: Action, goal: GoalId) -> GoalId {
        let probe = self.twin.probe(action, None, None);
        self.all([probe, goal])
    }

    /// A probe that defines a variable, and that variable.
    fn define(&mut self, action: Action, input: Option<TermId>) -> (GoalId, TermId) {
        let (var, term) = self.twin.var(VarInfo::default());
        (self.twin.probe(action, input, Some(var)), term)
    }

    fn copy(&mut self, terms: &[TermId]) -> GoalId {
        let list = self.twin.terms.list(terms, None);
        self.twin.probe(Action::Copy, Some(list), None)
    }

    fn goals(&mut self, goals: &[GoalId]) -> Vec<GoalId> {
        goals.iter().map(|&goal| self.goal(goal)).collect()
    }

    /// A clause, with its probe after its opening tests.
    fn clause(&mut self, id: GoalId, position: usize) -> GoalId {
        let action = Action::Log(Label::Clause(position as u32));
        if self.openings[id.index()] == Opening::Tests {
            let probe = self.twin.probe(action, None, None);
            return self.all([id, probe]);
        }
        let goal = match self.body.goal(id) {
            Goal::Fresh(vars, goal) => Goal::Fresh(
                vars.clone(),
                stack::with_room(|| self.clause(*goal, position)),
            ),
            Goal::All(goals) => {
                let has_only_tests = |goal: &&GoalId| self.openings[goal.index()] == Opening::Tests;
                let mut probed: Vec<_> = goals.iter().take_while(has_only_tests).copied().collect();
                let rest = &goals[probed.len()..];
                probed.push(stack::with_room(|| self.clause(rest[0], position)));
                probed.extend(self.goals(&rest[1..]));
                Goal::All(probed)
            }
            _ => {
                let goal = self.goal(id);
                return self.after(action, goal);
            }
        };
        self.twin.add(goal, self.body.location(id).cloned())
    }

    fn goal(&mut self, id: GoalId) -> GoalId {
        self.goals_left = self.goals_left.saturating_sub(1);
        if self.goals_left == 0 || self.openings[id.index()] == Opening::Tests {
            return id;
        }
        stack::with_room(|| self.probed(id, self.body.location(id).cloned()))
    }

    fn probed(&mut self, id: GoalId, location: Option<Location>) -> GoalId {
        let step = Action::Log(Label::Step);
        let mut goal = self.body.goal(id).clone();
        let (mut before, mut after) = (Vec::new(), None);
        match &mut goal {
            Goal::Cut => {}
            Goal::All(goals) => *goals = self.goals(goals),
            Goal::Fresh(_, goal) | Goal::Scope(goal) => *goal = self.goal(*goal),
            Goal::Any(clauses) => {
                for (position, clause) in clauses.iter_mut().enumerate() {
                    *clause = self.clause(*clause, position);
                }
            }
            Goal::Call(callee, _) if !is_tabled(callee) => *callee = callee.twin(),
            Goal::Apply(closure, _) => {
                let (probe, twin) = self.define(Action::Closure, Some(*closure));
                (before, *closure) = (vec![probe], twin);
            }
            Goal::If {
                condition,
                then,
                otherwise,
                ..
            } => {
                *condition = self.clause(*condition, 0);
                *then = self.goals(then);
                then.insert(0, self.twin.probe(step, None, None));
                let goal = self.goal(*otherwise);
                *otherwise = self.after(Action::Log(Label::Clause(1)), goal);
            }
            Goal::Delay { goal, .. } => {
                let (probe, record) = self.define(step, None);
                let (wake, inner) = (
                    self.twin.probe(Action::Wake, Some(record), None),
                    self.goal(*goal),
                );
                (before, *goal) = (vec![probe], self.all([wake, inner]));
            }
            Goal::Collect { goal, list, .. } => {
                let (probe, copies) = self.define(Action::Variable, None);
                before = vec![self.twin.probe(step, None, None), probe];
                *goal = self.clause(*goal, 0);
                // The copy is logged before it can wake anything.
                let (copy, list) = (self.copy(&[copies]), std::mem::replace(list, copies));
                let deliver = self.twin.add(Goal::Unify(list, copies), None);
                after = Some(self.all([copy, deliver]));
            }
            // The machine logs the reply.
            Goal::Host { .. } => before = vec![self.twin.probe(step, None, None)],
            _ => {
                before = vec![self.twin.probe(step, None, None)];
                after = Some(self.copy(&operands(self.body, id)));
            }
        }
        let goal = self.twin.add(goal, location);
        if before.is_empty() {
            return goal;
        }
        before.push(goal);
        before.extend(after);
        self.all(before)
    }
}
