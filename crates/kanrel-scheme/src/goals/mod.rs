//! The built-in goals. Each file has a table of them, which [`TABLES`] lists.
//!
//! A goal with clauses is a macro of the library, which wraps each in `%clause`.

mod basic;
mod control;
mod integer;
mod lazy;
mod remarks;
mod tabled;

use std::hash::{Hash, Hasher};

use kanrel_core::ir::GoalId;

pub(crate) use basic::ALL;

use crate::error::Outcome;
use crate::stage::Stager;
use crate::value::{Arity, Value};

pub(crate) static TABLES: &[&[GoalForm]] = &[
    basic::FORMS,
    control::FORMS,
    integer::FORMS,
    lazy::FORMS,
    remarks::FORMS,
    tabled::FORMS,
];

/// A procedure that makes a goal, or a goal itself if it takes no arguments.
pub(crate) struct GoalForm {
    pub name: &'static str,
    pub arity: Arity,
    /// Adds the goal to a body. It must call `Host::inspect` or `inspect_all` before it looks at
    /// an operand, which may be a placeholder.
    pub stage: Stage,
}

type Stage = fn(&mut Stager, &[Value]) -> Outcome<GoalId>;

impl GoalForm {
    pub const fn fixed(name: &'static str, count: usize, stage: Stage) -> Self {
        Self {
            name,
            arity: Arity::exactly(count),
            stage,
        }
    }

    pub const fn variadic(name: &'static str, least: usize, stage: Stage) -> Self {
        Self {
            name,
            arity: Arity::at_least(least),
            stage,
        }
    }
}

impl PartialEq for GoalForm {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for GoalForm {}

impl Hash for GoalForm {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}
