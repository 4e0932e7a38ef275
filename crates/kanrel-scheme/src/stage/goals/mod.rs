//! The built-in goals. Each file has a table of them, which [`TABLES`] lists.
//!
//! A goal with clauses is a macro of the library, which wraps each in `%clause`.

mod basic;
mod control;
mod lazy;
mod remarks;
mod tabled;

use kanrel_ir::GoalId;

pub(super) use basic::ALL;

use super::Stager;
use crate::error::Outcome;
use crate::value::{Builtin, Value};

static TABLES: &[&[GoalForm]] = &[
    basic::FORMS,
    control::FORMS,
    lazy::FORMS,
    remarks::FORMS,
    tabled::FORMS,
];

/// A procedure that makes a goal, or a goal itself if it takes no arguments.
pub(super) struct GoalForm {
    pub builtin: Builtin,
    /// Adds the goal to a body. It must call `Host::inspect` or `inspect_all` before it looks at
    /// an operand, which may be a placeholder.
    stage: Stage,
}

type Stage = fn(&mut Stager, &[Value]) -> Outcome<GoalId>;

impl GoalForm {
    const fn fixed(name: &'static str, count: usize, stage: Stage) -> Self {
        let builtin = Builtin::new(name, count, count);
        Self { builtin, stage }
    }

    const fn variadic(name: &'static str, least: usize, stage: Stage) -> Self {
        let builtin = Builtin::new(name, least, usize::MAX);
        Self { builtin, stage }
    }
}

/// The goals that programs can name.
pub(crate) fn builtins() -> impl Iterator<Item = &'static Builtin> {
    TABLES.iter().copied().flatten().map(|form| &form.builtin)
}

pub(super) fn stage(goal: &Builtin) -> Stage {
    let mut forms = TABLES.iter().copied().flatten().chain([&ALL]);
    let form = forms.find(|form| std::ptr::eq(&form.builtin, goal));
    form.expect("every goal comes from a table").stage
}
