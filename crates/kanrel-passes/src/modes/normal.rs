//! The normal form: a disjunction of clauses, each a flat conjunction of guards and calls over
//! solved unifications.
//!
//! A disjunction among other calls gets a normal form of its own. A relation that is passed as an
//! argument is compiled into its callee, whose parameters become the terms that it captured.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::describe::{self, Syntax, refusal};
use super::graph::{Form, Graph, MAX_NODES, Unfit};
use super::primitive::Primitive;
use super::step::{Slot, Test};
use crate::order;
use kanrel_ir::enumeration::{self, Functor};
use kanrel_ir::term::{Type, Var};
use kanrel_ir::{
    Body, BodyBuilder, Constraint, Goal, GoalId, IfStuck, Location, Predicate, Program, Relation,
    Signature, VarInfo,
};
use kanrel_ir::{Error, stack};

const MAX_GOALS: usize = 1 << 18;
const MAX_CLOSURE_DEPTH: usize = 8;

/// What is to run the procedures.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    /// Generated code, which has no arithmetic, negation, facts or tables.
    Source,
    /// The engine, in a directed run.
    Directed,
    /// The engine, beside other orders. It takes no generator, and at most so many procedures.
    Race(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Clauses,
    /// Clauses whose answers are kept in a table.
    Tabled,
    Primitive(Primitive),
}

/// What a normal form is made from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// A relation's body, or one goal in it, with what is known of each variable passed in.
    Goal(Relation, GoalId, Vec<(Var, Argument)>),
    /// Every value of an enum, struct or list.
    Values(Type),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Argument {
    Data,
    Closure(Relation, Vec<Argument>),
}

impl Argument {
    /// The number of parameters that it becomes.
    pub fn data(&self) -> usize {
        match self {
            Self::Data => 1,
            Self::Closure(_, captured) => captured.iter().map(Self::data).sum(),
        }
    }
}

impl Source {
    pub fn relation(relation: &Relation) -> Result<Self, Error> {
        let body = relation.body()?;
        let data = body.parameters().iter().map(|&var| (var, Argument::Data));
        Ok(Self::Goal(relation.clone(), body.root(), data.collect()))
    }
}

#[derive(Clone, Debug)]
pub enum Conjunct {
    Guard(Test, bool),
    Call(Rc<Source>, Vec<Slot>),
}

/// Invariant: every slot is a representative of `graph`, and `order` has parts before holders.
pub struct Clause {
    pub graph: Graph,
    pub order: Vec<Slot>,
    pub parameters: Vec<Slot>,
    pub conjuncts: Vec<Conjunct>,
    /// The goal that the clause was written as.
    pub goal: Option<GoalId>,
}

pub struct NormalForm {
    pub source: Source,
    pub name: Arc<str>,
    pub location: Option<Location>,
    pub syntax: Syntax,
    pub parameters: Vec<VarInfo>,
    pub kind: Kind,
    pub clauses: Vec<Clause>,
    /// Whether each clause has its tests before its calls, and leaves the engine nothing to decide.
    pub is_as_written: bool,
}

impl NormalForm {
    pub fn new(program: &Program, source: &Source, target: Target) -> Result<Self, Error> {
        match source {
            Source::Goal(relation, goal, arguments) => {
                let normalizer = Normalizer {
                    relation,
                    body: relation.body()?,
                    clauses: vec![],
                    goals_left: MAX_GOALS,
                    target,
                    is_as_written: true,
                };
                normalizer.normal_form(source, *goal, arguments)
            }
            Source::Values(ty) => Self::values(program, *ty),
        }
    }

    pub fn body(&self) -> Option<&Body> {
        match &self.source {
            Source::Goal(relation, ..) => relation.body().ok().map(|body| &**body),
            Source::Values(_) => None,
        }
    }

    /// A clause for each constructor. Its fields are free, so they are generated in turn.
    fn values(program: &Program, ty: Type) -> Result<Self, Error> {
        let (path, name) = (&program[ty].path, Some("value".into()));
        let value = VarInfo { name, ty: Some(ty) };
        let mut clauses = vec![];
        for (functor, fields) in enumeration::functors(program, ty).unwrap_or_default() {
            if !functor.is_structural() {
                let message = format!("`{path}` has an equality of its own, so no generator");
                return Err(refusal(message, None));
            }
            let mut graph = Graph::new(program);
            let parts = fields.iter().map(|_| VarInfo::default());
            let parts = parts.map(|info| graph.add(info, Form::Free)).collect();
            let parameters = vec![graph.add(value.clone(), Form::Compound(functor, parts))];
            let order = graph.settle().expect("the fields are free");
            graph.spread_types(&order);
            clauses.push(Clause {
                graph,
                order,
                parameters,
                conjuncts: vec![],
                goal: None,
            });
        }
        let short = path.rsplit("::").next().filter(|name| !name.is_empty());
        Ok(Self {
            source: Source::Values(ty),
            name: format!("any_{}", short.unwrap_or("tuple").to_lowercase()).into(),
            location: None,
            syntax: Syntax::Rust,
            parameters: vec![value],
            kind: Kind::Clauses,
            clauses,
            is_as_written: false,
        })
    }
}

type Scope = FxHashMap<Var, Slot>;

/// A clause whose goals are still being collected.
#[derive(Clone)]
struct Draft {
    graph: Graph,
    parameters: Vec<Slot>,
    guards: Vec<(Test, bool)>,
    /// Calls, and goals that get a normal form of their own, each with its terms or its free variables.
    pending: Vec<(GoalId, Vec<Slot>)>,
}

struct Normalizer<'a> {
    relation: &'a Relation,
    body: &'a Body,
    clauses: Vec<Clause>,
    goals_left: usize,
    target: Target,
    is_as_written: bool,
}

impl Normalizer<'_> {
    fn normal_form(
        mut self,
        source: &Source,
        goal: GoalId,
        arguments: &[(Var, Argument)],
    ) -> Result<NormalForm, Error> {
        let mut draft = Draft {
            graph: Graph::new(self.relation.program()),
            parameters: vec![],
            guards: vec![],
            pending: vec![],
        };
        let mut scope = Scope::default();
        for (var, argument) in arguments {
            let info = self.body.var_info(*var).clone();
            scope.insert(*var, draft.receive(info, argument)?);
        }
        let info = |slot: &Slot| draft.graph.nodes[slot.0].info.clone();
        let parameters = draft.parameters.iter().map(info).collect();
        let kind = self.kind(goal);
        match kind {
            Kind::Clauses => self.clause(draft, goal, scope)?,
            Kind::Tabled => self.clause(draft, self.body.goal(goal).subgoals()[0], scope)?,
            // In the written order, these can be stuck or overflow.
            Kind::Primitive(primitive) => self.is_as_written = primitive == Primitive::LookUp,
        }
        let signature = self.relation.signature();
        let (name, location) = if kind != Kind::Clauses {
            (
                signature.name.clone(),
                self.body.location(goal).or(signature.location.as_ref()),
            )
        } else if goal == self.body.root() {
            (signature.name.clone(), signature.location.as_ref())
        } else {
            let name = format!("{}/choice", signature.name);
            (name.into(), self.body.location(goal))
        };
        Ok(NormalForm {
            source: source.clone(),
            name,
            location: location.cloned(),
            syntax: Syntax::of(self.body),
            parameters,
            kind,
            clauses: self.clauses,
            is_as_written: self.is_as_written,
        })
    }

    fn kind(&self, id: GoalId) -> Kind {
        match self.body.goal(id) {
            _ if self.target == Target::Source => Kind::Clauses,
            Goal::Tabled(_) => Kind::Tabled,
            _ => Primitive::of(self.body, id).map_or(Kind::Clauses, Kind::Primitive),
        }
    }

    /// Adds the clauses of `draft` and `goal` together.
    fn clause(&mut self, mut draft: Draft, goal: GoalId, mut scope: Scope) -> Result<(), Error> {
        if !self.collect(&mut draft, goal, &mut scope)? {
            return Ok(());
        }
        // Unifications and guards are cheap to repeat, so a lone disjunction takes them in.
        if let [(choice, _)] = draft.pending[..]
            && let Goal::Any(alternatives) = self.body.goal(choice)
        {
            let slots = draft.pending.remove(0).1;
            let scope: Scope = self.free_variables(choice).into_iter().zip(slots).collect();
            return alternatives.iter().try_for_each(|&alternative| {
                stack::with_room(|| self.clause(draft.clone(), alternative, scope.clone()))
            });
        }
        let clause = self.finish(draft, goal)?;
        self.clauses.extend(clause);
        Ok(())
    }

    /// Adds a goal to a draft. False if that leaves it without answers.
    fn collect(&mut self, draft: &mut Draft, id: GoalId, scope: &mut Scope) -> Result<bool, Error> {
        let (body, goal) = (self.body, self.body.goal(id));
        self.goals_left = self.goals_left.saturating_sub(1);
        if self.goals_left == 0 || draft.pending.len() + draft.guards.len() > MAX_NODES {
            return Err(self.unfit(id, Unfit::TooLarge));
        }
        let mut lookup = |graph: &mut Graph, var| {
            let add = || graph.add(body.var_info(var).clone(), Form::Free);
            let slot = *scope.entry(var).or_insert_with(add);
            let root = graph.find(slot);
            if !matches!(goal, Goal::Any(_)) {
                graph.nodes[root.0].mention.get_or_insert(id);
            }
            slot
        };
        let kind = self.kind(id);
        if kind != Kind::Clauses {
            let free = self.free_variables(id);
            if kind == Kind::Primitive(Primitive::Negation) && self.has_effects(id, &free) {
                return Err(self.refuse(id, "has effects"));
            }
            let slots = free
                .into_iter()
                .map(|var| lookup(&mut draft.graph, var))
                .collect();
            draft.pending.push((id, slots));
            return Ok(true);
        }
        let is_late = matches!(goal, Goal::Unify(..) | Goal::Constrain(_) | Goal::Fail)
            && !draft.pending.is_empty();
        self.is_as_written &= !is_late && !matches!(goal, Goal::Scope(_) | Goal::Delay { .. });
        let origin = (self.relation, &body.terms);
        let import = |&term| draft.graph.import(origin, term, &mut lookup);
        let slots: Result<Vec<_>, _> = goal.terms().iter().map(import).collect();
        let slots = slots.map_err(|unfit| self.unfit(id, unfit))?;
        match goal {
            Goal::Succeed => {}
            Goal::Fail => return Ok(false),
            Goal::Unify(..) => {
                let unified = draft.graph.unify(slots[0], slots[1]);
                return unified.map_err(|unfit| self.unfit(id, unfit));
            }
            Goal::Constrain(constraint) if let Some(guard) = self.guard(constraint, &slots) => {
                slots
                    .iter()
                    .for_each(|&slot| draft.graph.set_type(slot, constraint.ty));
                draft.guards.push(guard);
            }
            Goal::Constrain(_) | Goal::Facts(..) | Goal::Tabled(_) => {
                return Err(self.refuse(id, "runs only in the search"));
            }
            Goal::Call(..) | Goal::Apply(..) => draft.pending.push((id, slots)),
            Goal::Any(alternatives) if alternatives.len() != 1 => {
                let free = self.free_variables(id).into_iter();
                let slots = free.map(|var| lookup(&mut draft.graph, var)).collect();
                draft.pending.push((id, slots));
            }
            // Without a cut, a scope and a delay change only the order of the answers.
            Goal::All(_)
            | Goal::Any(_)
            | Goal::Fresh(..)
            | Goal::Scope(_)
            | Goal::Delay {
                if_stuck: IfStuck::Run,
                ..
            } => {
                if let Goal::Fresh(vars, _) = goal {
                    // A goal that is used twice has new variables each time.
                    vars.iter().for_each(|var| _ = scope.remove(var));
                }
                for subgoal in goal.subgoals() {
                    if !stack::with_room(|| self.collect(draft, subgoal, scope))? {
                        return Ok(false);
                    }
                }
            }
            _ => return Err(self.refuse(id, "has no meaning without logic variables")),
        }
        Ok(true)
    }

    fn has_effects(&self, id: GoalId, free: &[Var]) -> bool {
        let body = BodyBuilder::clone(self.body).finish(free.to_vec(), id);
        let alone = self
            .relation
            .program()
            .define(Signature::new("negation", free.len(), None), body);
        order::verdict(&alone).has_effects
    }

    /// What a constraint asks of known values, and the outcome that it requires, if a plan can ask.
    fn guard(&self, constraint: &Constraint, slots: &[Slot]) -> Option<(Test, bool)> {
        // The upper half of `u128` is opaque.
        let is_ordered = constraint
            .ty
            .is_some_and(|ty| self.relation.program()[ty].path != "u128");
        Some(match (constraint.predicate, slots) {
            (Predicate::DIFFER, &[left, right]) => (Test::Equal(left, right), false),
            (Predicate::ABSENT, &[needle, haystack]) => (Test::Absent(needle, haystack), true),
            (Predicate::LESS, &[left, right]) if is_ordered => (Test::Less(left, right), true),
            (Predicate::LESS_OR_EQUAL, &[left, right]) if is_ordered => {
                (Test::Less(right, left), false)
            }
            (predicate, &[slot]) => (Test::HasClass(slot, predicate.class()?), true),
            _ => return None,
        })
    }

    fn finish(&self, mut draft: Draft, goal: GoalId) -> Result<Option<Clause>, Error> {
        let Some(order) = draft.graph.settle() else {
            return Ok(None);
        };
        let mut calls = vec![];
        for (position, (id, slots)) in draft.pending.iter().enumerate() {
            let (relation, root, passed) = match self.body.goal(*id) {
                Goal::Any(_) => {
                    let passed = self.free_variables(*id).into_iter().zip(slots.clone());
                    let shared = passed.filter(|&(_, slot)| draft.is_shared(slot, position));
                    (self.relation.clone(), *id, shared.collect())
                }
                Goal::Call(..) | Goal::Apply(..) => self.callee(&draft.graph, *id, slots)?,
                _ => (
                    self.relation.clone(),
                    *id,
                    self.free_variables(*id)
                        .into_iter()
                        .zip(slots.clone())
                        .collect(),
                ),
            };
            calls.push((*id, relation, root, passed));
        }
        let (graph, guards) = (&mut draft.graph, &mut draft.guards);
        let equations = graph.undecided.iter();
        guards.extend(equations.map(|&(left, right)| (Test::Equal(left, right), true)));
        let guard = |(test, holds): &(Test, bool)| simplified(graph, test, *holds);
        let mut conjuncts: Vec<_> = guards.iter().map(guard).collect();
        for (id, relation, root, passed) in calls {
            let (mut arguments, mut slots) = (vec![], vec![]);
            for (var, slot) in passed {
                let ty = relation.body()?.var_info(var).ty;
                let argument = pass(graph, slot, ty, &mut slots, MAX_CLOSURE_DEPTH);
                let endless = || self.refuse(id, "wraps a relation in ever more closures");
                arguments.push((var, argument.ok_or_else(endless)?));
            }
            let source = Source::Goal(relation, root, arguments);
            conjuncts.push(Conjunct::Call(Rc::new(source), slots));
        }
        graph.spread_types(&order);
        Ok(Some(Clause {
            parameters: draft.parameters.iter().map(|&p| graph.find(p)).collect(),
            graph: draft.graph,
            order,
            conjuncts,
            goal: Some(goal),
        }))
    }

    /// The relation that a call runs, the root of its body, and what each parameter is given.
    fn callee(&self, graph: &Graph, id: GoalId, slots: &[Slot]) -> Result<Call, Error> {
        let (relation, slots) = match self.body.goal(id) {
            Goal::Call(callee, _) => (callee.relation()?, slots.to_vec()),
            _ => match graph.form(slots[0]) {
                Form::Closure(relation, captured) => {
                    (relation.clone(), [captured, &slots[1..]].concat())
                }
                _ => return Err(self.refuse(id, "calls a relation that only the run can tell")),
            },
        };
        let body = relation.body().map_err(|e| e.at(self.body.location(id)))?;
        if body.parameters().len() != slots.len() {
            return Err(self.refuse(id, "has the wrong number of arguments"));
        }
        let passed = body.parameters().iter().copied().zip(slots).collect();
        Ok((relation.clone(), body.root(), passed))
    }

    fn free_variables(&self, root: GoalId) -> Vec<Var> {
        self.body.free_variables(&[root]).into_keys().collect()
    }

    fn unfit(&self, id: GoalId, unfit: Unfit) -> Error {
        match unfit {
            Unfit::TooLarge => self.refuse(id, "makes it too large to analyse"),
            Unfit::OwnEquality(constructor) => {
                let name = &self.relation.program()[constructor].name;
                self.refuse(id, &format!("uses `{name}`, which has its own equality"))
            }
        }
    }

    fn refuse(&self, id: GoalId, problem: &str) -> Error {
        let signature = self.relation.signature();
        let goal = describe::goal(self.relation.program(), self.body, id);
        let message = format!("`{}` cannot be converted: {goal} {problem}", signature.name);
        refusal(message, self.body.location(id)).at(signature.location.as_ref())
    }
}

type Call = (Relation, GoalId, Vec<(Var, Slot)>);

impl Draft {
    fn receive(&mut self, info: VarInfo, argument: &Argument) -> Result<Slot, Error> {
        let Argument::Closure(relation, captured) = argument else {
            self.parameters.push(self.graph.add(info, Form::Free));
            return Ok(self.parameters[self.parameters.len() - 1]);
        };
        let (body, mut parts) = (relation.body()?, vec![]);
        for (argument, &var) in captured.iter().zip(body.parameters()) {
            parts.push(self.receive(body.var_info(var).clone(), argument)?);
        }
        Ok(self.graph.add(info, Form::Closure(relation.clone(), parts)))
    }

    /// Whether anything but one pending disjunction has a say in a variable.
    fn is_shared(&self, slot: Slot, disjunction: usize) -> bool {
        let is_it = |other: &Slot| self.graph.find(*other) == self.graph.find(slot);
        let uses = |(position, (_, slots)): (usize, &(GoalId, Vec<Slot>))| {
            slots.iter().filter(|s| is_it(s)).count() > usize::from(position == disjunction)
        };
        let mut parts = self.graph.nodes.iter().flat_map(|node| node.form.parts());
        let mut guarded = self.guards.iter().flat_map(|(test, _)| test.operands());
        !self.graph.is_free(slot)
            || self.parameters.iter().any(is_it)
            || self.pending.iter().enumerate().any(uses)
            || parts.any(is_it)
            || guarded.any(|other| is_it(&other))
    }
}

/// Appends the data in an argument to `slots`. `None` if closures nest deeper than `depth`.
fn pass(
    graph: &mut Graph,
    slot: Slot,
    ty: Option<Type>,
    slots: &mut Vec<Slot>,
    depth: usize,
) -> Option<Argument> {
    let Form::Closure(relation, captured) = graph.form(slot).clone() else {
        graph.set_type(slot, ty);
        slots.push(graph.find(slot));
        return Some(Argument::Data);
    };
    let (depth, body) = (depth.checked_sub(1)?, relation.body().ok());
    let captured = captured.iter().enumerate().map(|(position, &part)| {
        let ty = body.and_then(|body| body.var_info(*body.parameters().get(position)?).ty);
        pass(graph, part, ty, slots, depth)
    });
    let captured = captured.collect::<Option<_>>()?;
    Some(Argument::Closure(relation, captured))
}

/// A guard over representatives. A disequality with an atom can share a `match` with patterns.
fn simplified(graph: &Graph, test: &Test, holds: bool) -> Conjunct {
    let test = test.renamed(|slot| graph.find(slot));
    if let (Test::Equal(left, right), false) = (&test, holds) {
        for (slot, other) in [(*left, *right), (*right, *left)] {
            if let Form::Compound(atom @ Functor::Atom(_), _) = graph.form(other) {
                return Conjunct::Guard(Test::Is(slot, atom.clone()), false);
            }
        }
    }
    Conjunct::Guard(test, holds)
}
