//! Builds the body of one relation.

use std::rc::Rc;
use std::sync::Arc;

use kanrel_ir::term::{TermId, Var};
use kanrel_ir::{
    Body, BodyBuilder, ErrorKind, Goal, GoalId, Location, Relation, Signature, VarInfo,
};

use super::batch::Batch;
use super::goals;
use super::inline::Inlining;
use super::terms::Encoder;
use crate::error::{Outcome, Stop, fail};
use crate::eval::Tail;
use crate::host::Host;
use crate::shape::Shape;
use crate::source::Place;
use crate::value::{Closure, Contents, GoalValue, Head, Placeholder, Value};

pub(crate) struct Stager<'a> {
    pub host: &'a Host,
    pub body: BodyBuilder,
    pub(super) batch: &'a mut Batch,
    encoder: Encoder<'a>,
    inlining: Inlining,
    /// Where the goal that is being staged was written.
    pub(super) place: Place,
}

impl<'a> Stager<'a> {
    pub(super) fn new(host: &'a Host, batch: &'a mut Batch) -> Self {
        let (body, encoder) = (BodyBuilder::default(), Encoder::new(host));
        Self {
            host,
            body,
            batch,
            encoder,
            inlining: Inlining::new(),
            place: Place::NOWHERE,
        }
    }

    pub fn location(&self) -> Option<Location> {
        self.host.location(self.place)
    }

    /// Adds a goal, at the place of the one that is being staged.
    pub fn add(&mut self, goal: Goal) -> GoalId {
        self.body.add(goal, self.location())
    }

    fn call(&mut self, relation: &Relation, arguments: Vec<TermId>) -> GoalId {
        let call = self.body.call(relation, arguments);
        self.add(call)
    }

    pub fn all(&mut self, goals: Vec<GoalId>) -> GoalId {
        match goals[..] {
            [] => self.add(Goal::Succeed),
            [only] => only,
            _ => self.add(Goal::All(goals)),
        }
    }

    pub fn term(&mut self, value: &Value) -> Outcome<TermId> {
        self.encoder.encode(value, &mut self.body.terms)
    }

    pub fn terms(&mut self, values: &[Value]) -> Outcome<Vec<TermId>> {
        values.iter().map(|value| self.term(value)).collect()
    }

    fn arguments(&mut self, values: &[Value]) -> Outcome<Vec<TermId>> {
        self.encoder.arguments(values, &mut self.body.terms)
    }

    /// A new variable, which must become a parameter or be introduced by a `Fresh`.
    pub fn variable(
        &mut self,
        name: Option<Arc<str>>,
        placeholder: Option<Placeholder>,
    ) -> (Var, Value) {
        let (var, term) = self.body.var(VarInfo {
            name: name.clone(),
            ty: None,
        });
        (var, self.encoder.variable(term, name, placeholder))
    }

    /// Stages a value that must be a goal. If it has a fault, it raises that when it is reached.
    pub fn goal(&mut self, value: &Value) -> Outcome<GoalId> {
        let outer = self.place;
        let staged = match value {
            Value::Goal(goal) => {
                self.place = goal.place.or(outer);
                self.host.charge(1)?;
                self.host.deeper(|| self.goal_proper(value, goal))
            }
            _ => self.host.inspect(value).and_then(|()| not_a_goal(value)),
        };
        let staged = staged.or_else(|stop| self.raising(stop));
        self.place = outer;
        staged
    }

    /// Stages a goal that a procedure was passed. Its call has been evaluated, and may be recursive.
    pub fn operand(&mut self, value: &Value) -> Outcome<GoalId> {
        self.goal(&Value::goal(Head::Use, vec![value.clone()], self.place))
    }

    /// The conjunction of a clause without variables.
    pub fn conjunction(&mut self, clause: &Value) -> Outcome<GoalId> {
        let goals = self.clause(clause, Vec::new())?;
        let outer = self.place;
        self.place = expect_clause(clause)?.code.place.or(outer);
        let goal = self.all(goals);
        self.place = outer;
        Ok(goal)
    }

    /// A new variable for each of a clause's names, and its goals.
    pub fn open(&mut self, clause: &Value) -> Outcome<(Vec<Var>, Vec<GoalId>)> {
        let parameters = expect_clause(clause)?.code.parameters.iter();
        let variables = parameters.map(|local| self.variable(Some(local.name.shared_name()), None));
        let (vars, arguments) = variables.unzip();
        Ok((vars, self.clause(clause, arguments)?))
    }

    /// The goals of a clause, with these values for its names.
    pub fn clause(&mut self, clause: &Value, arguments: Vec<Value>) -> Outcome<Vec<GoalId>> {
        let (host, closure) = (self.host, expect_clause(clause)?);
        match host.speculate(|| host.goals_of(closure, arguments.clone())) {
            Ok(goals) => goals.iter().map(|goal| self.goal(goal)).collect(),
            Err(Stop::Defer) => {
                let call = std::iter::once(clause.clone()).chain(arguments).collect();
                Ok(vec![self.defer_effects(Value::goal(
                    Head::Call,
                    call,
                    closure.code.place,
                ))?])
            }
            Err(stop) => Ok(vec![self.raising(stop)?]),
        }
    }

    fn goal_proper(&mut self, value: &Value, goal: &GoalValue) -> Outcome<GoalId> {
        let arguments = &goal.arguments[..];
        match (&goal.head, arguments) {
            (Head::Form(form), _) => goals::stage(form)(self, arguments),
            (Head::Relation(relation), _) => {
                let terms = self.terms(arguments)?;
                Ok(self.call(relation, terms))
            }
            (Head::Apply | Head::Closure(_), _) => {
                let mut terms = self.arguments(arguments)?;
                let call = Goal::Apply(terms.remove(0), terms);
                Ok(self.add(call))
            }
            // Only a goal with clauses can lead back to itself, and so needs a relation.
            (Head::Use, [used]) if !has_clauses(used) => self.goal(used),
            (Head::Use | Head::Call, _) => {
                if let Some(size) = self.inlining.admit(self.host, arguments)? {
                    let outer = std::mem::replace(&mut self.inlining.size, size);
                    let staged = self.result(arguments.to_vec());
                    self.inlining.size = outer;
                    return staged;
                }
                match self.batch.relation_within_quota(self.host, arguments)? {
                    Some((relation, terms)) => {
                        let terms = self.arguments(&terms)?;
                        Ok(self.call(&relation, terms))
                    }
                    None => self.defer(value.clone(), &[]),
                }
            }
        }
    }

    /// A goal that raises a program's error. Any other stop passes.
    fn raising(&mut self, stop: Stop) -> Outcome<GoalId> {
        match stop {
            Stop::Error(error) if error.kind() == ErrorKind::Program => {
                let error = error.at(self.location().as_ref());
                let signature = Signature::new("error", 0, error.location().cloned());
                let faulty = self.host.program.declare(signature);
                faulty.define(Err(error));
                Ok(self.call(&faulty, Vec::new()))
            }
            other => Err(other),
        }
    }

    /// The body of the relation for a shape.
    pub(super) fn body_of(mut self, shape: &Shape, names: Vec<Option<Arc<str>>>) -> Outcome<Body> {
        let (host, mut names, mut parameters) = (self.host, names.into_iter(), Vec::new());
        let call = shape.fill(host, |placeholder| {
            let (var, value) = self.variable(names.next().flatten(), placeholder);
            parameters.push(var);
            value
        })?;
        self.inlining.begin(host, &call)?;
        let root = self.result(call)?;
        Ok(self.body.finish(parameters, root))
    }

    /// Stages what a procedure gives for its arguments, or a goal.
    fn result(&mut self, mut call: Vec<Value>) -> Outcome<GoalId> {
        let goal = match call.remove(0) {
            Value::Closure(closure) => {
                self.place = closure.code.place;
                self.result_of(&closure, call)?
            }
            goal => goal,
        };
        self.goal(&goal)
    }

    /// The goal that a procedure gives. If it cannot be had now, the callers must run it instead.
    fn result_of(&self, closure: &Rc<Closure>, arguments: Vec<Value>) -> Outcome<Value> {
        let (host, callee) = (self.host, Value::Closure(Rc::clone(closure)));
        let result = host.speculate(|| {
            let goal = host.settle(host.step(&callee, arguments, self.place)?, self.place, true)?;
            match &goal {
                Value::Goal(used)
                    if used.head == Head::Use && !matches!(used.arguments[0], Value::Goal(_)) =>
                {
                    host.inspect(&used.arguments[0]).and(Err(Stop::Defer))
                }
                _ => Ok(goal),
            }
        });
        match &result {
            Err(Stop::Error(error)) if error.kind() == ErrorKind::Program => {}
            Err(Stop::Defer) => {}
            _ => return result,
        }
        host.memo.borrow_mut().eager.insert(closure.code.id);
        Err(Stop::Restart)
    }
}

impl Host {
    /// Evaluates the expressions of a clause, each up to a goal or the call of a relation.
    pub(super) fn goals_of(&self, clause: &Closure, arguments: Vec<Value>) -> Outcome<Vec<Value>> {
        let mut frame = self.enter(clause, arguments)?;
        let expressions = clause.code.clause().unwrap_or_default().iter();
        let goal = |(expr, place): &(_, Place)| {
            let place = place.or(clause.code.place);
            self.settle(
                self.at(place, self.eval_tail(expr, &mut frame))?,
                place,
                false,
            )
        };
        expressions.map(goal).collect()
    }

    /// Goes on evaluating until there is a goal, or a call that can become a relation's.
    /// A whole body also takes in the calls that compute, so that a loop makes no relation a turn.
    pub(super) fn settle(&self, mut tail: Tail, mut place: Place, is_body: bool) -> Outcome<Value> {
        loop {
            let (callee, mut arguments) = match tail {
                Tail::Value(value) => return Ok(Value::goal(Head::Use, vec![value], place)),
                Tail::Call(callee, arguments, at) => {
                    place = at.or(place);
                    (callee, arguments)
                }
            };
            if let Value::Closure(closure) = &callee {
                let (code, memo) = (&closure.code, self.memo.borrow());
                self.at(place, code.arity.check(code.name.name(), arguments.len()))?;
                let is_computation = code.place == Place::NOWHERE
                    || memo.eager.contains(&code.id)
                    || is_body && memo.inspecting.contains(&code.id);
                if !is_computation {
                    arguments.insert(0, callee);
                    return Ok(Value::goal(Head::Call, arguments, place));
                }
            }
            tail = match (
                self.at(place, self.step(&callee, arguments, place))?,
                callee,
            ) {
                (
                    Tail::Value(goal),
                    Value::GoalForm(_) | Value::Relation(_) | Value::Variable(_),
                ) => return Ok(goal),
                (tail, _) => tail,
            };
        }
    }
}

fn has_clauses(value: &Value) -> bool {
    matches!(value, Value::Goal(goal) if Contents::of_all(&goal.arguments).has(Contents::HOST))
}

fn expect_clause(value: &Value) -> Outcome<&Rc<Closure>> {
    value
        .as_clause()
        .map_or_else(|| fail("expected a clause of goals"), Ok)
}

fn not_a_goal<T>(value: &Value) -> Outcome<T> {
    let hint = match value {
        Value::Bool(_) => ": the goals that always and never hold are `succeed` and `fail`",
        Value::Closure(closure) if closure.code.arity.least == 1 => {
            ": call it with its argument, or if it takes a state, note that states are an \
             implementation's internals, which are not supported"
        }
        _ if value.is_procedure() => ": call it with its arguments",
        _ => "",
    };
    fail(format!(
        "{} is used as a goal, but is not a goal{hint}",
        value.brief()
    ))
}
