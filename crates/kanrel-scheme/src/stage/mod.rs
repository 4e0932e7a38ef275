//! Stages goals into the IR, by running their Scheme code ahead of the search.
//!
//! Scheme code cannot see what a logic variable is bound to, except through `project`. So it gives
//! the same goals whenever it runs, and can run once: a procedure in a goal's position is evaluated
//! on placeholders for its arguments, and becomes a relation. Three things stop that.
//!
//! - The code looks at an argument. From then on that argument is part of the relation's
//!   [`Shape`], and each value of it makes a relation of its own.
//! - The code has an effect, or takes long. Its clause is [deferred](deferred) to the search.
//! - There is no end of relations. If the cause is closures that hold closures, those are passed
//!   as terms. Otherwise the relations past a budget are staged when the search reaches them.

mod batch;
mod deferred;
mod query;
mod shape;
mod speculate;
mod split;
mod stager;
mod terms;

use std::sync::Arc;

use kanrel_core::ir::Relation;
use kanrel_core::term::TermId;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Outcome, Stop};
use shape::Shape;
pub(crate) use speculate::Speculation;
pub(crate) use stager::Stager;
pub use terms::number;
pub(crate) use terms::{Decoder, Foreigners};

/// A logic variable, or a placeholder for any term.
pub(crate) struct Variable {
    pub name: Option<Arc<str>>,
    pub placeholder: Option<Placeholder>,
    /// The arena that `term` belongs to.
    owner: u32,
    term: TermId,
}

/// What a placeholder stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Placeholder {
    /// Where that was passed.
    pub slot: Slot,
    /// If it is a relation and not data, how many arguments it takes.
    pub arity: Option<usize>,
}

/// A place where a value is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Slot {
    /// A parameter of the lambda with this id.
    Argument(u32, usize),
    /// A free variable of the lambda with this id.
    Captured(u32, usize),
    /// An operand of the built-in goal with this name.
    Operand(&'static str, usize),
    /// From a search that is running, which alone knows the value.
    Running,
}

/// What staging has made and learnt.
#[derive(Default)]
pub(crate) struct Memo {
    relations: FxHashMap<Shape, Relation>,
    /// Changes whenever `relations` is emptied.
    generation: u64,
    /// Whether any of the relations took mutable state for a constant.
    reads_state: bool,
    /// Whether any runs Scheme code during the search. Invariant: not both.
    defers: bool,
    /// The slots whose values are looked at.
    inspected: FxHashSet<Slot>,
    /// The lambdas with such a slot.
    inspecting: FxHashSet<u32>,
    /// The lambdas that cannot become relations, and run as part of the clause that calls them.
    eager: FxHashSet<u32>,
    /// The lambdas whose closures nest without end, as continuations do. Those become terms.
    nesting: FxHashSet<u32>,
}

impl Memo {
    /// Scheme code that runs during the search may change what was taken for a constant.
    fn note_deferral(&mut self) -> Outcome<()> {
        self.defers = true;
        if self.reads_state {
            self.forget_relations();
            return Err(Stop::Restart);
        }
        Ok(())
    }

    fn forget_relations(&mut self) {
        self.relations.clear();
        self.generation += 1;
        self.reads_state = false;
    }
}
