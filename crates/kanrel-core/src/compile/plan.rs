//! Inlines small relations, and groups conjuncts into the fewest frames that keep the order.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use kanrel_ir::term::{TermId, Terms, Var};
use kanrel_ir::{
    Body, Callee, Constraint, Error, Goal, GoalId, Guide, Location, Placement, Probe, ProbeAction,
    Program, Relation, Relations, Remark, stack,
};
use kanrel_passes::order::{self, Order};
use kanrel_passes::probes;

use super::Prepare;
use super::pace::Pace;
use crate::code::{CodeId, Prepared, Variant};

/// A body with more goals than this is called, not inlined.
const INLINE_GOALS: usize = 24;
const INLINE_DEPTH: usize = 4;
/// Sharing lets a small body stand for a huge one. This many goals more than it has are refused.
const MAX_EXPANSION: usize = 1 << 20;

/// A variable of the relation or of a body inlined into it.
pub(super) type Local = u32;

/// A body, and the local that its first variable became.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub body: &'a Body,
    /// Which code of its closures and callees runs.
    pub variant: Variant,
    base: Local,
}

/// Owns the bodies that plans borrow.
#[derive(Default)]
pub(super) struct Bodies {
    relations: Relations,
    /// Even an empty one takes a small query's time to drop.
    rewritten: std::cell::LazyCell<boxcar::Vec<Arc<Body>>>,
}

impl Bodies {
    fn keep(&self, body: Arc<Body>) -> &Body {
        &self.rewritten[self.rewritten.push(body)]
    }

    fn in_order<'a>(&'a self, relation: &'a Relation, order: Order) -> Result<&'a Body, Error> {
        match order {
            Order::Written => Ok(relation.body()?),
            _ => Ok(self.keep(order::body(relation, order)?)),
        }
    }
}

impl<'a> Source<'a> {
    pub fn local(self, var: Var) -> Local {
        self.base + var.0
    }

    pub fn terms(self) -> &'a Terms {
        &self.body.terms
    }

    fn variant_of(self, callee: &Callee) -> Variant {
        let own = self.variant;
        Variant {
            is_probed: own.is_probed && !probes::is_opaque(callee, own.order, own.tables),
            ..own
        }
    }

    pub fn code_of(self, callee: &Callee) -> CodeId {
        CodeId::of(callee.id(), self.variant_of(callee))
    }

    fn locals(self, term: TermId) -> impl Iterator<Item = Local> {
        self.terms()
            .vars(term)
            .into_iter()
            .map(move |var| self.local(var))
    }
}

/// The conjunction `steps, tail, groups..`.
///
/// Invariant: there are groups only after a tail. Each is one pending conjunct of the search, so
/// only steps that never suspend are fused with what follows them in a group.
#[derive(Default)]
pub(super) struct Plan<'a> {
    pub steps: Vec<Step<'a>>,
    pub tail: Option<Tail<'a>>,
    pub groups: Vec<Plan<'a>>,
    /// The locals that it uses and does not introduce, sorted.
    pub free: Vec<Local>,
    suspends: bool,
    introduced: FxHashSet<Local>,
}

/// A goal with at most one answer.
pub(super) enum Step<'a> {
    /// With whether it suspends, which it does only in the written order.
    Fresh(Vec<Local>, bool),
    /// Passes an argument to an inlined body.
    Let(Local, Source<'a>, TermId),
    Fail,
    Unify(Source<'a>, TermId, TermId),
    Constrain(Source<'a>, &'a Constraint, Prepared),
    Probe(Source<'a>, &'a Probe),
}

/// Any other goal.
pub(super) struct Tail<'a> {
    pub source: Source<'a>,
    pub goal: &'a Goal,
    pub location: Option<&'a Location>,
    /// One for each subgoal.
    pub plans: Vec<Plan<'a>>,
    /// The local that holds the mark of this scope, or of this cut's.
    pub mark: Option<Local>,
    /// If the engine may put it off, what tells when to run it.
    pub guide: Option<&'a Guide>,
}

impl Drop for Plan<'_> {
    fn drop(&mut self) {
        if self.tail.is_some() {
            stack::with_room(|| drop((self.tail.take(), std::mem::take(&mut self.groups))));
        }
    }
}

/// The locals that any of `plans` uses, sorted.
pub(super) fn free_in(plans: &[Plan]) -> Vec<Local> {
    let mut free: Vec<Local> = plans.iter().flat_map(|plan| &plan.free).copied().collect();
    free.sort_unstable();
    free.dedup();
    free
}

/// A body's parameters and plan.
pub(super) fn of<'a>(
    relation: &'a Relation,
    variant: Variant,
    bodies: &'a Bodies,
    prepare: Prepare,
    pace: &'a Pace,
) -> Result<(Vec<Local>, Plan<'a>), Error> {
    let mut planner = Planner {
        program: relation.program(),
        bodies,
        prepare,
        pace,
        in_scope: Vec::new(),
        inlining: vec![relation.callee()],
        mark: None,
        goals_left: MAX_EXPANSION,
    };
    let source = planner.source(bodies.in_order(relation, variant.order)?, variant);
    planner.goals_left += 8 * source.body.goal_count();
    let parameters = planner.introduce(source, source.body.parameters());
    (parameters.and_then(|parameters| Ok((parameters, planner.plan(source, source.body.root())?))))
        .map_err(|error| error.at(relation.signature().location.as_ref()))
}

struct Planner<'a> {
    program: &'a Program,
    bodies: &'a Bodies,
    prepare: Prepare,
    pace: &'a Pace,
    in_scope: Vec<bool>,
    inlining: Vec<&'a Callee>,
    /// The mark of the scope that a cut would prune.
    mark: Option<Local>,
    goals_left: usize,
}

impl<'a> Planner<'a> {
    fn source(&mut self, plain: &'a Body, variant: Variant) -> Source<'a> {
        let probed = variant
            .is_probed
            .then(|| probes::probed(plain, variant.order, variant.tables));
        let (body, variant) = match probed.flatten() {
            Some(body) => (self.bodies.keep(Arc::new(body)), variant),
            None => (plain, Variant::PLAIN.in_order(variant.order)),
        };
        let base = self.in_scope.len();
        self.in_scope.resize(base + body.var_count(), false);
        Source {
            body,
            variant,
            base: base as Local,
        }
    }

    fn introduce(&mut self, source: Source, vars: &[Var]) -> Result<Vec<Local>, Error> {
        let introduce = |&var: &Var| {
            let declared = (var.0 as usize) < source.body.var_count();
            if !declared || std::mem::replace(&mut self.in_scope[source.local(var) as usize], true)
            {
                return Err(Error::program(
                    "a variable is introduced twice, or was never declared",
                ));
            }
            Ok(source.local(var))
        };
        vars.iter().map(introduce).collect()
    }

    fn retire(&mut self, locals: &[Local]) {
        locals
            .iter()
            .for_each(|&local| self.in_scope[local as usize] = false);
    }

    fn plan(&mut self, source: Source<'a>, goal: GoalId) -> Result<Plan<'a>, Error> {
        let mut plan = Plan::default();
        self.conjoin(&mut plan, source, goal)?;
        plan.close();
        self.pace.charge(plan.free.len())?;
        Ok(plan)
    }

    /// Adds a conjunct at the end of `plan`.
    fn conjoin(
        &mut self,
        plan: &mut Plan<'a>,
        source: Source<'a>,
        id: GoalId,
    ) -> Result<(), Error> {
        let location = source.body.location(id);
        self.goals_left = self.goals_left.checked_sub(1).ok_or_else(|| {
            Error::program(format!(
                "sharing expands a relation by more than {MAX_EXPANSION} goals"
            ))
        })?;
        if matches!(source.body.remark(id), Some(Remark::Note(_))) {
            return Ok(());
        }
        let target = if plan.tail.is_none() {
            plan
        } else {
            if plan
                .groups
                .last()
                .is_none_or(|last| last.tail.is_some() || last.suspends)
            {
                plan.groups.push(Plan::default());
            }
            plan.groups.last_mut().expect("a group was just added")
        };
        stack::with_room(|| self.begin(target, source, id)).map_err(|error| error.at(location))
    }

    /// Adds a conjunct to a plan that has no tail yet.
    fn begin(&mut self, plan: &mut Plan<'a>, source: Source<'a>, id: GoalId) -> Result<(), Error> {
        let goal = source.body.goal(id);
        for term in goal.terms() {
            self.check_scope(source, term)?;
            plan.uses(source.locals(term));
        }
        match goal {
            Goal::Succeed if let Some(probe) = source.body.probe(id) => {
                plan.free
                    .extend(probe.input.into_iter().flat_map(|term| source.locals(term)));
                plan.introduced
                    .extend(self.introduce(source, probe.output.as_slice())?);
                // The goals that a delivered value wakes run before any later conjunct.
                plan.suspends |= matches!(probe.action, ProbeAction::Copy);
                plan.steps.push(Step::Probe(source, probe));
            }
            Goal::Succeed => {}
            Goal::Fail => plan.steps.push(Step::Fail),
            &Goal::Unify(left, right) => plan.steps.push(Step::Unify(source, left, right)),
            Goal::Constrain(constraint)
                if let prepared =
                    (self.prepare)(self.program, constraint, source.body.location(id))?
                    && goal.is_test() =>
            {
                plan.steps
                    .push(Step::Constrain(source, constraint, prepared));
            }
            Goal::All(goals) => {
                let variant = source.variant.in_order(probes::order_in(
                    source.body,
                    id,
                    source.variant.order,
                ));
                (goals.iter())
                    .try_for_each(|&goal| self.conjoin(plan, Source { variant, ..source }, goal))?;
            }
            Goal::Fresh(vars, goal) => {
                let locals = self.introduce(source, vars)?;
                let suspends = source.variant.order == Order::Written;
                plan.suspends |= suspends;
                plan.introduced.extend(&locals);
                plan.steps.push(Step::Fresh(locals.clone(), suspends));
                self.conjoin(plan, source, *goal)?;
                self.retire(&locals);
            }
            Goal::Facts(facts, arguments) if arguments.len() != facts.arity() => {
                return Err(facts.wrong_arity(arguments.len()));
            }
            Goal::Call(callee, arguments) if arguments.len() != callee.signature().arity => {
                return Err(callee.signature().wrong_arity(arguments.len()));
            }
            Goal::Call(callee, arguments)
                if let Some(body) = self.inlinable(callee, source.variant.order) =>
            {
                let inner = self.source(body, source.variant_of(callee));
                let parameters = self.introduce(inner, body.parameters())?;
                plan.introduced.extend(&parameters);
                let pass = |(&parameter, &argument)| Step::Let(parameter, source, argument);
                plan.steps
                    .extend(parameters.iter().zip(arguments).map(pass));
                self.inlining.push(callee);
                self.conjoin(plan, inner, inner.body.root())?;
                self.inlining.pop();
            }
            _ => {
                let tail = self.tail(source, id)?;
                if matches!(goal, Goal::Scope(_)) {
                    plan.introduced.extend(tail.mark);
                }
                plan.uses(free_in(&tail.plans).into_iter().chain(tail.mark));
                plan.tail = Some(tail);
            }
        }
        Ok(())
    }

    fn tail(&mut self, source: Source<'a>, id: GoalId) -> Result<Tail<'a>, Error> {
        let (goal, outer_mark) = (source.body.goal(id), self.mark);
        let mark = match goal {
            Goal::Scope(_) => {
                self.in_scope.push(true);
                Some(self.in_scope.len() as Local - 1)
            }
            Goal::Cut => Some(self.mark.ok_or_else(|| {
                Error::program(
                    "a cut needs a scope around it, with no condition, collection or delay between",
                )
            })?),
            _ => None,
        };
        // A table is filled once, for all who read it, so no probe runs inside one.
        let variant = if matches!(goal, Goal::Tabled(_)) {
            Variant::PLAIN.in_order(source.variant.order)
        } else {
            source.variant
        };
        let mut plans = Vec::new();
        for (position, subgoal) in goal.subgoals().into_iter().enumerate() {
            self.mark = match goal {
                Goal::Scope(_) => mark,
                Goal::If { .. } if position == 0 => None,
                Goal::Collect { .. } | Goal::Delay { .. } | Goal::Tabled(_) => None,
                _ => outer_mark,
            };
            plans.push(self.plan(Source { variant, ..source }, subgoal)?);
        }
        self.mark = outer_mark;
        Ok(Tail {
            source,
            goal,
            location: source.body.location(id),
            plans,
            mark,
            guide: match source.body.placement(id) {
                Some(Placement::Movable(guide)) => Some(guide),
                _ => None,
            },
        })
    }

    fn check_scope(&self, source: Source, term: TermId) -> Result<(), Error> {
        for var in source.terms().vars(term) {
            let declared = (var.0 as usize) < source.body.var_count();
            if !declared || !self.in_scope[source.local(var) as usize] {
                let name = declared
                    .then(|| source.body.var_info(var).name.as_deref())
                    .flatten();
                let name = name.unwrap_or("_");
                return Err(Error::program(format!(
                    "the variable `{name}` is used outside its scope"
                )));
            }
        }
        Ok(())
    }

    /// The callee's body, if it is small and makes no choice itself. Inlining decides when woken
    /// goals run, so probes do not count.
    fn inlinable(&self, callee: &'a Callee, order: Order) -> Option<&'a Body> {
        if self.inlining.len() > INLINE_DEPTH
            || self.inlining.contains(&callee)
            || self.goals_left < MAX_EXPANSION / 2
        {
            return None;
        }
        let relation = self.bodies.relations.get(callee).ok()?;
        let body = self.bodies.in_order(relation, order).ok();
        let body = body.filter(|body| body.terms.len() <= 16 * INLINE_GOALS)?;
        let mut pending = vec![body.root()];
        for _ in 0..=INLINE_GOALS {
            let Some(goal) = pending.pop() else {
                return Some(body);
            };
            match body.goal(goal) {
                goal @ (Goal::All(_) | Goal::Fresh(..)) => pending.extend(goal.subgoals()),
                Goal::Cut => return None,
                goal if goal.subgoals().is_empty() => {}
                _ => return None,
            }
        }
        None
    }
}

impl Plan<'_> {
    /// A shared `Fresh` can introduce a local again after it was used, so the order matters.
    fn uses(&mut self, locals: impl Iterator<Item = Local>) {
        self.free
            .extend(locals.filter(|local| !self.introduced.contains(local)));
    }

    /// Works out `free`, once the plan and its groups have all their conjuncts.
    fn close(&mut self) {
        for group in &mut self.groups {
            stack::with_room(|| group.close());
        }
        self.uses(free_in(&self.groups).into_iter());
        self.free.sort_unstable();
        self.free.dedup();
    }
}
