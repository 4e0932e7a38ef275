//! An answer, copied out of the machine.

use std::sync::Arc;

use crate::ir::Location;
use crate::term::{Class, TermId, Type, Value, Var};

/// One value of the query's variable, and what is still required of its holes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The value. Its holes are numbered from zero, left to right.
    pub value: Value,
    /// The constraints that can still fail and that no other implies, in no particular order.
    /// Their terms live in `value`'s arena.
    pub constraints: Vec<Constraint>,
    /// The types that disequalities give its holes, the hidden ones too, in order.
    pub(crate) types: Vec<(Var, Type)>,
}

/// A requirement on the holes of an [`Answer`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Constraint {
    /// Not all of these pairs are equal. Each left side is a hole, unless its type has an
    /// equality of its own.
    Differ(Vec<(TermId, TermId)>),
    /// The hole is an atom of this class.
    HasClass(Var, Class),
    /// The term occurs nowhere in the hole's value.
    Absent {
        /// What must not occur.
        needle: TermId,
        /// Where it must not occur.
        haystack: Var,
    },
    /// A goal that was never woken, under [`Waiting::Report`](crate::Waiting::Report).
    Waiting {
        /// What the goal is called.
        name: Arc<str>,
        /// Where it was delayed.
        location: Option<Location>,
        /// The terms that it waits for. They may have holes that the value lacks.
        on: Vec<TermId>,
    },
}
