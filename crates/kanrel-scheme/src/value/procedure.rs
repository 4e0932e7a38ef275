//! Closures and goals as values.

use std::fmt;
use std::mem::take;
use std::rc::Rc;

use kanrel_ir::Relation;

use super::code::Lambda;
use super::{Contents, Value, with_room};
use crate::error::{Outcome, fail};
use crate::source::Place;

/// Code, and the values of exactly its free variables.
pub(crate) struct Closure {
    pub code: Rc<Lambda>,
    pub captured: Vec<Value>,
    pub contents: Contents,
}

/// A goal that has not been staged. The clauses of a `conde` or `fresh` are closures among the
/// arguments, so that their expressions are evaluated as late as in any other miniKanren.
pub(crate) struct GoalValue {
    pub head: Head,
    pub arguments: Vec<Value>,
    pub place: Place,
    pub contents: Contents,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Form(&'static Builtin),
    Relation(Relation),
    /// Whatever goal the first argument gives when it is applied to the others.
    Call,
    /// The one argument, which is not known to be a goal, in a goal's position.
    Use,
    /// A call of the relation that the first argument is a placeholder for.
    Apply,
    /// No goal, but a closure that is passed as a term: this relation, with its first arguments.
    Closure(Relation),
}

/// What a value knows of a procedure that is written in Rust.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Builtin {
    pub name: &'static str,
    pub arity: Arity,
}

/// How many arguments a procedure takes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Arity {
    pub least: usize,
    pub most: usize,
}

impl Value {
    pub fn closure(code: Rc<Lambda>, captured: Vec<Value>) -> Self {
        Self::Closure(Rc::new(Closure {
            contents: Contents::enclosing(&captured),
            code,
            captured,
        }))
    }

    pub fn goal(head: Head, arguments: Vec<Value>, place: Place) -> Self {
        Self::Goal(Rc::new(GoalValue {
            contents: Contents::enclosing(&arguments),
            head,
            arguments,
            place,
        }))
    }

    /// The closure, if it is a clause of a goal.
    pub fn as_clause(&self) -> Option<&Rc<Closure>> {
        match self {
            Self::Closure(closure) if closure.code.clause().is_some() => Some(closure),
            _ => None,
        }
    }
}

impl Builtin {
    pub const fn new(name: &'static str, least: usize, most: usize) -> Self {
        let arity = Arity { least, most };
        Self { name, arity }
    }
}

impl Arity {
    pub const fn exactly(least: usize) -> Self {
        Self { least, most: least }
    }

    pub fn check(self, name: &str, given: usize) -> Outcome<()> {
        if (self.least..=self.most).contains(&given) {
            return Ok(());
        }
        fail(format!(
            "wrong number of arguments: `{name}` takes {self}, but is given {given}"
        ))
    }
}

impl fmt::Display for Arity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.least, self.most) {
            (least, usize::MAX) => write!(f, "at least {least}"),
            (least, most) if least == most => write!(f, "{least}"),
            (least, most) => write!(f, "{least} to {most}"),
        }
    }
}

impl Drop for Closure {
    fn drop(&mut self) {
        with_room(|| drop(take(&mut self.captured)));
    }
}

impl Drop for GoalValue {
    fn drop(&mut self) {
        with_room(|| drop(take(&mut self.arguments)));
    }
}
