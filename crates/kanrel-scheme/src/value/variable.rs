//! Logic variables.

use std::sync::Arc;

use kanrel_ir::term::TermId;

use crate::slot::Slot;

/// A logic variable, or a placeholder for any term.
pub(crate) struct Variable {
    pub name: Option<Arc<str>>,
    pub placeholder: Option<Placeholder>,
    /// The arena that `term` belongs to.
    pub owner: u32,
    pub term: TermId,
}

/// What a placeholder stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Placeholder {
    /// Where that was passed.
    pub slot: Slot,
    /// If it is a relation and not data, how many arguments it takes.
    pub arity: Option<usize>,
}
