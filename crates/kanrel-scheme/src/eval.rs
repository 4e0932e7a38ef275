//! The evaluator. Calls in tail position return to a loop, which is also where staging steps in.

use std::rc::Rc;

use crate::error::{Outcome, fail};
use crate::host::{Action, Host};
use crate::source::Place;
use crate::value::code::{Access, Expr, Global, Local};
use crate::value::{Arity, Closure, Contents, Head, Symbol, Value};

/// The variables of one call.
pub(crate) struct Frame<'a> {
    slots: Vec<Value>,
    captured: &'a [Value],
}

/// An expression, evaluated up to its last call.
pub(crate) enum Tail {
    Value(Value),
    Call(Value, Vec<Value>, Place),
}

impl<'a> Frame<'a> {
    pub fn new(closure: &'a Closure, mut slots: Vec<Value>) -> Outcome<Self> {
        let code = &closure.code;
        code.arity.check(code.name.name(), slots.len())?;
        if code.parameters.len() > code.arity.least {
            let rest = Value::list(slots.drain(code.arity.least..));
            slots.push(rest);
        }
        slots.resize(code.slot_count, Value::Void);
        Ok(Self {
            slots,
            captured: &closure.captured,
        })
    }

    fn get(&self, access: Access) -> &Value {
        match access {
            Access::Slot(slot) => &self.slots[slot],
            Access::Captured(index) => &self.captured[index],
        }
    }
}

impl Host {
    pub fn apply(&self, procedure: &Value, arguments: Vec<Value>) -> Outcome<Value> {
        self.finish(Tail::Call(procedure.clone(), arguments, Place::NOWHERE))
    }

    fn finish(&self, mut tail: Tail) -> Outcome<Value> {
        let mut last = Place::NOWHERE;
        loop {
            match tail {
                Tail::Value(value) => return Ok(value),
                Tail::Call(procedure, arguments, place) => {
                    // The library's code has no place, so its errors point at its caller.
                    last = place.or(last);
                    tail = self.at(last, self.step(&procedure, arguments, last))?;
                }
            }
        }
    }

    /// Runs a procedure up to its last call.
    pub fn step(
        &self,
        procedure: &Value,
        mut arguments: Vec<Value>,
        place: Place,
    ) -> Outcome<Tail> {
        self.charge(1)?;
        let head = match procedure {
            Value::Closure(closure) => {
                let mut frame = self.enter(closure, arguments)?;
                return self.eval_tail(&closure.code.body, &mut frame);
            }
            Value::Primitive(_, number) => {
                let primitive = self.primitives[usize::from(*number)];
                primitive.admit(self, &arguments)?;
                return match primitive.action {
                    Action::Compute(compute) => {
                        self.caller.set(place);
                        compute(self, &arguments)
                            .map(Tail::Value)
                            .map_err(|stop| primitive.blame(stop))
                    }
                    Action::Apply => {
                        let rest = arguments.pop().unwrap_or_default();
                        self.inspect(rest.tail())?;
                        self.charge(rest.pair_count())?;
                        arguments.extend(rest.expect_list()?.items().cloned());
                        Ok(Tail::Call(arguments.remove(0), arguments, place))
                    }
                };
            }
            Value::GoalForm(form) => {
                form.arity.check(form.name, arguments.len())?;
                Head::Form(form)
            }
            Value::Relation(relation) => {
                let signature = relation.signature();
                Arity::exactly(signature.arity).check(&signature.name, arguments.len())?;
                Head::Relation(relation.clone())
            }
            Value::Variable(variable)
                if variable
                    .placeholder
                    .is_some_and(|unknown| unknown.arity == Some(arguments.len()))
                    && !Contents::of_all(&arguments).has(Contents::HOST) =>
            {
                arguments.insert(0, procedure.clone());
                Head::Apply
            }
            Value::Goal(_) => {
                return fail(
                    "a goal is called as a procedure: there is a pair of brackets too many, or \
                     the program passes states to goals, which needs an implementation's internals",
                );
            }
            other => {
                self.inspect(other)?;
                return fail(format!(
                    "{} is called, but is not a procedure",
                    other.brief()
                ));
            }
        };
        Ok(Tail::Value(Value::goal(head, arguments, place)))
    }

    pub fn enter<'a>(&self, closure: &'a Closure, arguments: Vec<Value>) -> Outcome<Frame<'a>> {
        let mut frame = Frame::new(closure, arguments)?;
        for parameter in &closure.code.parameters {
            if parameter.is_assigned.get() {
                let value = std::mem::take(&mut frame.slots[parameter.slot]);
                self.bind(parameter, value, &mut frame)?;
            }
        }
        Ok(frame)
    }

    pub fn eval(&self, expr: &Expr, frame: &mut Frame) -> Outcome<Value> {
        match expr {
            Expr::Constant(value) => Ok(value.clone()),
            Expr::Local(access, name, place) => self.local(frame.get(*access), name, *place),
            Expr::Global(global, place) => self.global(global, *place),
            _ => self.deeper(|| self.finish(self.eval_tail(expr, frame)?)),
        }
    }

    pub fn eval_tail(&self, mut expr: &Expr, frame: &mut Frame) -> Outcome<Tail> {
        loop {
            expr = match expr {
                Expr::Call(parts, place) => {
                    let procedure = self.eval(&parts[0], frame)?;
                    let mut arguments = Vec::with_capacity(parts.len() + 1);
                    for part in &parts[1..] {
                        arguments.push(self.eval(part, frame)?);
                    }
                    return Ok(Tail::Call(procedure, arguments, *place));
                }
                Expr::If(parts) => {
                    let condition = self.eval(&parts[0], frame)?;
                    self.inspect(&condition)?;
                    &parts[if condition.is_true() { 1 } else { 2 }]
                }
                Expr::Let(bindings, body) => {
                    for (local, value) in bindings {
                        let value = self.eval(value, frame)?;
                        self.bind(local, value, frame)?;
                    }
                    body
                }
                Expr::Recursive(locals, body) => {
                    self.make_cells(locals, frame)?;
                    body
                }
                Expr::Sequence(steps) => {
                    for step in &steps[..steps.len() - 1] {
                        self.eval(step, frame)?;
                    }
                    &steps[steps.len() - 1]
                }
                _ => return self.eval_without_tail(expr, frame).map(Tail::Value),
            };
        }
    }

    // Out of line, to keep the frames of deep recursion small.
    #[inline(never)]
    fn eval_without_tail(&self, expr: &Expr, frame: &mut Frame) -> Outcome<Value> {
        let (access, value) = match expr {
            Expr::Lambda(code) => {
                let captured = code.captures.iter().map(|(at, _)| frame.get(*at).clone());
                return Ok(Value::closure(Rc::clone(code), captured.collect()));
            }
            Expr::Goals(goals) => {
                let goals = goals.iter().map(|(goal, _)| self.eval(goal, frame));
                return Ok(Value::list(goals.collect::<Outcome<Vec<_>>>()?));
            }
            Expr::SetGlobal(global, value, place) => {
                self.effect()?;
                self.global(global, *place)?;
                self.define(global, self.eval(value, frame)?);
                return Ok(Value::Void);
            }
            Expr::SetLocal(access, value) => {
                self.effect()?;
                (*access, value)
            }
            Expr::Initialize(local, value) => (Access::Slot(local.slot), value),
            _ => return self.eval(expr, frame),
        };
        let value = self.eval(value, frame)?;
        if let Value::Cell(cell) = frame.get(access) {
            if cell.is_assigned {
                self.mutate()?;
            }
            cell.value.replace(Some(value));
        }
        Ok(Value::Void)
    }

    fn bind(&self, local: &Local, mut value: Value, frame: &mut Frame) -> Outcome<()> {
        if local.is_assigned.get() {
            self.effect()?;
            value = Value::cell(Some(value), true);
        }
        frame.slots[local.slot] = value;
        Ok(())
    }

    fn make_cells(&self, locals: &[Rc<Local>], frame: &mut Frame) -> Outcome<()> {
        for local in locals {
            if local.is_assigned.get() {
                self.effect()?;
            }
            frame.slots[local.slot] = Value::cell(None, local.is_assigned.get());
        }
        Ok(())
    }

    fn local(&self, home: &Value, name: &Symbol, place: Place) -> Outcome<Value> {
        let Value::Cell(cell) = home else {
            return Ok(home.clone());
        };
        let value = cell.value.borrow().clone();
        if cell.is_assigned || value.is_none() {
            self.read_mutable()?;
        }
        let early = || {
            self.at(
                place,
                fail(format!("`{name}` is used before its definition")),
            )
        };
        value.map_or_else(early, Ok)
    }

    fn global(&self, global: &Global, place: Place) -> Outcome<Value> {
        self.read_global(global)?;
        let value = global.value.borrow().clone();
        value.map_or_else(
            || self.at(place, fail(self.library.unbound_message(global))),
            Ok,
        )
    }
}
