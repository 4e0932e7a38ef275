//! Inlines small relations, and groups conjuncts into the fewest frames that keep the order.

use rustc_hash::FxHashSet;

use crate::ir::{Body, Goal, GoalId, IntegerGoal, Location, Relation, Remark};
use crate::observe::{Action, Probe};
use crate::term::{TermId, Terms, Var};
use crate::{Error, stack};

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
    base: Local,
}

impl<'a> Source<'a> {
    pub fn local(self, var: Var) -> Local {
        self.base + var.0
    }

    pub fn terms(self) -> &'a Terms {
        &self.body.terms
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
    Fresh(Vec<Local>),
    /// Passes an argument to an inlined body.
    Let(Local, Source<'a>, TermId),
    Test(Source<'a>, &'a Goal),
    Probe(Source<'a>, &'a Probe),
    Integer(Source<'a>, GoalId),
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
    body: &'a Body,
) -> Result<(Vec<Local>, Plan<'a>), Error> {
    let mut planner = Planner {
        in_scope: Vec::new(),
        inlining: vec![relation],
        mark: None,
        goals_left: 8 * body.goal_count() + MAX_EXPANSION,
    };
    let source = planner.source(body);
    let place = relation.signature().location.as_ref();
    let parameters = planner
        .introduce(source, body.parameters())
        .map_err(|error| error.at(place))?;
    Ok((
        parameters,
        planner
            .plan(source, body.root())
            .map_err(|error| error.at(place))?,
    ))
}

struct Planner<'a> {
    in_scope: Vec<bool>,
    inlining: Vec<&'a Relation>,
    /// The mark of the scope that a cut would prune.
    mark: Option<Local>,
    goals_left: usize,
}

impl<'a> Planner<'a> {
    fn source(&mut self, body: &'a Body) -> Source<'a> {
        let base = self.in_scope.len();
        self.in_scope.resize(base + body.var_count(), false);
        Source {
            body,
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
            Goal::Succeed if let Some(probe) = source.body.probes.get(id) => {
                plan.free
                    .extend(probe.input.into_iter().flat_map(|term| source.locals(term)));
                plan.introduced
                    .extend(self.introduce(source, probe.output.as_slice())?);
                // The goals that a delivered value wakes run before any later conjunct.
                plan.suspends |= matches!(probe.action, Action::Copy);
                plan.steps.push(Step::Probe(source, probe));
            }
            Goal::Succeed => {}
            Goal::Fail
            | Goal::Unify(..)
            | Goal::Differ { .. }
            | Goal::HasClass(..)
            | Goal::Absent { .. } => {
                plan.steps.push(Step::Test(source, goal));
            }
            Goal::Integer(goal, _) if !matches!(goal, IntegerGoal::Label(_)) => {
                plan.steps.push(Step::Integer(source, id));
            }
            Goal::All(goals) => goals
                .iter()
                .try_for_each(|&goal| self.conjoin(plan, source, goal))?,
            Goal::Fresh(vars, goal) => {
                let locals = self.introduce(source, vars)?;
                plan.suspends = true;
                plan.introduced.extend(&locals);
                plan.steps.push(Step::Fresh(locals.clone()));
                self.conjoin(plan, source, *goal)?;
                self.retire(&locals);
            }
            Goal::Facts(facts, arguments) if arguments.len() != facts.arity() => {
                return Err(facts.wrong_arity(arguments.len()));
            }
            Goal::Call(callee, arguments) if arguments.len() != callee.signature().arity => {
                return Err(callee.wrong_arity(arguments.len()));
            }
            Goal::Call(callee, arguments) if let Some(body) = self.inlinable(callee) => {
                let inner = self.source(body);
                let parameters = self.introduce(inner, body.parameters())?;
                plan.introduced.extend(&parameters);
                let pass = |(&parameter, &argument)| Step::Let(parameter, source, argument);
                plan.steps
                    .extend(parameters.iter().zip(arguments).map(pass));
                self.inlining.push(callee);
                self.conjoin(plan, inner, body.root())?;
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
        let mut plans = Vec::new();
        for (position, subgoal) in goal.subgoals().into_iter().enumerate() {
            self.mark = match goal {
                Goal::Scope(_) => mark,
                Goal::If { .. } if position == 0 => None,
                Goal::Collect { .. } | Goal::Delay { .. } | Goal::Tabled(_) => None,
                _ => outer_mark,
            };
            plans.push(self.plan(source, subgoal)?);
        }
        self.mark = outer_mark;
        Ok(Tail {
            source,
            goal,
            location: source.body.location(id),
            plans,
            mark,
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

    /// The callee's body, if it is small and makes no choice itself.
    fn inlinable(&self, callee: &'a Relation) -> Option<&'a Body> {
        if self.inlining.len() > INLINE_DEPTH
            || self.inlining.contains(&callee)
            || self.goals_left < MAX_EXPANSION / 2
        {
            return None;
        }
        let body = callee
            .body()
            .ok()
            .filter(|body| body.terms.len() <= 16 * INLINE_GOALS)?;
        let mut pending = vec![body.probes.plain_root.unwrap_or(body.root())];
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
