//! The probed variant of a body: the same goals, which also log the way that each branch takes.
//!
//! A probe never fails and never suspends, so it changes no order. A clause's probe comes after
//! its opening tests, so that indexing still works and a clause that fails there costs nothing.
//! Only a search that [enters tables](Tables::Entered) has other branches than the plain one.

use std::sync::Arc;

use kanrel_ir::term::{Atom, TermId, Var};
use kanrel_ir::{
    Body, BodyBuilder, Callee, Commit, Event, Goal, GoalId, Placement, Probe, ProbeAction, VarInfo,
    stack,
};

use crate::order::Order;

/// Sharing can make a body stand for so many more goals that the compiler refuses it.
const MAX_EXPANSION: usize = 1 << 21;

/// What comes after the tests that a goal opens with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Opening {
    /// Nothing: it has only tests.
    Tests,
    /// A choice.
    Choice,
    /// Any other goal.
    Other,
}

/// How much of a tabled goal an observed search logs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tables {
    /// Its answers.
    #[default]
    Opaque,
    /// Also its goal, which the first call of each table runs on a branch of its own that then fails.
    /// The tabled calls in it have their answers from tables, so it ends if filling those does.
    Entered,
}

/// Whether a call in this order runs its relation without probes. With them a tabled one would fill
/// a second table, in another order. Where the engine orders the goals, it may put that one off.
pub fn is_opaque(callee: &Callee, order: Order, tables: Tables) -> bool {
    (order, tables) == (Order::Written, Tables::Opaque) && is_tabled(callee)
}

/// Whether all of a relation is a tabled goal.
pub fn is_tabled(callee: &Callee) -> bool {
    let is_tabled = |body: Arc<Body>| matches!(body.goal(body.root()), Goal::Tabled(_));
    callee.body().is_ok_and(is_tabled)
}

/// Whether the engine may put a goal off. It then logs for itself when the goal runs.
pub fn is_movable(body: &BodyBuilder, id: GoalId) -> bool {
    matches!(body.placement(id), Some(Placement::Movable(_)))
}

/// The order inside a goal, given that around it.
pub fn order_in(body: &BodyBuilder, id: GoalId, outer: Order) -> Order {
    match body.placement(id) {
        Some(Placement::Written) => Order::Written,
        _ => outer,
    }
}

/// The opening of each goal of a body, by index.
pub fn openings(body: &Body) -> Vec<Opening> {
    let mut openings: Vec<Opening> = Vec::with_capacity(body.goal_count());
    for id in body.goal_ids() {
        openings.push(match body.goal(id) {
            goal @ (Goal::All(_) | Goal::Fresh(..)) => (goal.subgoals().iter())
                .map(|goal| openings[goal.index()])
                .find(|&opening| opening != Opening::Tests)
                .unwrap_or(Opening::Tests),
            goal if goal.is_test() => Opening::Tests,
            Goal::Any(_) if !is_movable(body, id) => Opening::Choice,
            _ => Opening::Other,
        });
    }
    openings
}

/// A body with probes, unless it is too large. The original's goals and terms are valid in it.
///
/// Outside its tabled goals, it is meant to run the probed variants of all that it calls.
pub fn probed(body: &Body, order: Order, tables: Tables) -> Option<Body> {
    let mut prober = Prober {
        body,
        order,
        tables,
        openings: openings(body),
        probed: BodyBuilder::clone(body),
        goals_left: 8 * body.goal_count() + MAX_EXPANSION,
    };
    let mut root = prober.goal(body.root());
    // Every recursion must leave records, or replay would not know how far it went.
    if prober.openings[body.root().index()] == Opening::Other {
        root = prober.after(ProbeAction::Log(Event::Step), root);
    }
    (prober.goals_left > 0).then(|| prober.probed.finish(body.parameters().to_vec(), root))
}

struct Prober<'a> {
    body: &'a Body,
    /// That of the goal in hand.
    order: Order,
    tables: Tables,
    openings: Vec<Opening>,
    probed: BodyBuilder,
    goals_left: usize,
}

impl Prober<'_> {
    fn all(&mut self, goals: impl Into<Vec<GoalId>>) -> GoalId {
        self.probed.add(Goal::All(goals.into()), None)
    }

    /// Adds what a goal has become.
    fn add_like(&mut self, id: GoalId, goal: Goal) -> GoalId {
        let (location, placement) = (self.body.location(id), self.body.placement(id));
        self.probed
            .add_placed(goal, location.cloned(), placement.cloned())
    }

    fn inside<R>(&mut self, id: GoalId, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.order;
        self.order = order_in(self.body, id, outer);
        let result = stack::with_room(|| work(self));
        self.order = outer;
        result
    }

    fn probe(&mut self, action: ProbeAction, input: Option<TermId>, output: Option<Var>) -> GoalId {
        self.probed.add_probe(Probe {
            action,
            input,
            output,
        })
    }

    fn after(&mut self, action: ProbeAction, goal: GoalId) -> GoalId {
        let probe = self.probe(action, None, None);
        self.all([probe, goal])
    }

    /// A probe that defines a variable, and that variable.
    fn define(&mut self, action: ProbeAction, input: Option<TermId>) -> (GoalId, TermId) {
        let (var, term) = self.probed.var(VarInfo::default());
        (self.probe(action, input, Some(var)), term)
    }

    fn copy(&mut self, terms: &[TermId]) -> GoalId {
        let list = self.probed.terms.list(terms, None);
        self.probe(ProbeAction::Copy, Some(list), None)
    }

    fn goals(&mut self, goals: &[GoalId]) -> Vec<GoalId> {
        goals.iter().map(|&goal| self.goal(goal)).collect()
    }

    /// A clause, with its probe after its opening tests.
    fn clause(&mut self, id: GoalId, position: usize) -> GoalId {
        let action = ProbeAction::Log(Event::Clause(position as u32));
        if self.openings[id.index()] == Opening::Tests {
            let probe = self.probe(action, None, None);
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
                self.inside(id, |this| {
                    probed.push(this.clause(rest[0], position));
                    probed.extend(this.goals(&rest[1..]));
                });
                Goal::All(probed)
            }
            _ => {
                let goal = self.goal(id);
                return self.after(action, goal);
            }
        };
        self.add_like(id, goal)
    }

    fn goal(&mut self, id: GoalId) -> GoalId {
        self.goals_left = self.goals_left.saturating_sub(1);
        if self.goals_left == 0 || self.openings[id.index()] == Opening::Tests {
            return id;
        }
        self.inside(id, |this| this.with_probes(id))
    }

    /// The choice between looking into a tabled goal, and reading its table.
    fn entering(&mut self, id: GoalId, inner: GoalId) -> GoalId {
        let (step, operands) = (ProbeAction::Log(Event::Step), self.body.operands(id));
        // Where the goal lies tells its calls from any other's. Code keeps no large number alive.
        let address = std::ptr::from_ref(self.body.goal(id)).addr();
        let terms = &mut self.probed.terms;
        let name = (address.to_le_bytes()).map(|byte| terms.atom(Atom::int(byte.into())));
        let call = terms.list(&[&name[..], &operands].concat(), None);
        let (ask, is_new) = self.ask(ProbeAction::IsNew, call);
        let table = self.add_like(id, self.body.goal(id).clone());
        let (inner, fail) = (self.goal(inner), self.probed.add(Goal::Fail, None));

        // A condition settles its waiting goals and its domains, as an answer of a table does.
        let inside = Goal::If {
            condition: self.after(ProbeAction::Log(Event::Clause(0)), inner),
            commit: Commit::All,
            then: vec![self.after(step, fail)],
            otherwise: fail,
        };
        // A ground call that holds has nothing to explain, and its table leaves other ways untried.
        let (look, is_decidable) = self.ask(ProbeAction::IsDecidable, call);
        let unless_proved = Goal::If {
            condition: self.all([look, is_decidable, table]),
            commit: Commit::First,
            then: vec![fail],
            otherwise: self.probed.add(inside, None),
        };
        let (inside, copy) = (self.probed.add(unless_proved, None), self.copy(&operands));
        let ways = Goal::Any(vec![self.all([is_new, inside]), self.all([table, copy])]);
        let goals = [
            self.probe(step, None, None),
            ask,
            self.probed.add(ways, None),
        ];
        self.all(goals)
    }

    /// A probe that says yes or no, and the test that it has said yes.
    fn ask(&mut self, action: ProbeAction, input: TermId) -> (GoalId, GoalId) {
        let (probe, reply) = self.define(action, Some(input));
        let yes = self.probed.terms.atom(Atom::int(1));
        (probe, self.probed.add(Goal::Unify(reply, yes), None))
    }

    fn with_probes(&mut self, id: GoalId) -> GoalId {
        let step = ProbeAction::Log(Event::Step);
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
            Goal::Call(callee, _) if !is_opaque(callee, self.order, self.tables) => {}
            Goal::Apply(..) => {}
            Goal::If {
                condition,
                then,
                otherwise,
                ..
            } => {
                *condition = self.clause(*condition, 0);
                *then = self.goals(then);
                then.insert(0, self.probe(step, None, None));
                let goal = self.goal(*otherwise);
                *otherwise = self.after(ProbeAction::Log(Event::Clause(1)), goal);
            }
            Goal::Delay { goal, .. } => {
                let (probe, record) = self.define(step, None);
                let (wake, inner) = (
                    self.probe(ProbeAction::Wake, Some(record), None),
                    self.goal(*goal),
                );
                (before, *goal) = (vec![probe], self.all([wake, inner]));
            }
            Goal::Collect { goal, list, .. } => {
                let (probe, copies) = self.define(ProbeAction::Variable, None);
                before = vec![self.probe(step, None, None), probe];
                *goal = self.clause(*goal, 0);
                // The copy is logged before it can wake anything.
                let (copy, list) = (self.copy(&[copies]), std::mem::replace(list, copies));
                let deliver = self.probed.add(Goal::Unify(list, copies), None);
                after = Some(self.all([copy, deliver]));
            }
            Goal::Tabled(inner) if self.tables == Tables::Entered => {
                return self.entering(id, *inner);
            }
            Goal::Host { .. } | Goal::Facts(..) | Goal::Tabled(_) if is_movable(self.body, id) => {}
            // The machine logs the reply.
            Goal::Host { .. } => before = vec![self.probe(step, None, None)],
            _ => {
                before = vec![self.probe(step, None, None)];
                after = Some(self.copy(&self.body.operands(id)));
            }
        }
        let goal = self.add_like(id, goal);
        if before.is_empty() {
            return goal;
        }
        before.push(goal);
        before.extend(after);
        self.all(before)
    }
}
