//! What staging has made and learnt.

use kanrel_ir::Relation;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Outcome, Stop};
use crate::shape::Shape;
use crate::slot::Slot;

#[derive(Default)]
pub(crate) struct Memo {
    pub relations: FxHashMap<Shape, Relation>,
    /// Changes whenever `relations` is emptied.
    pub generation: u64,
    /// Whether any of the relations took mutable state for a constant.
    pub reads_state: bool,
    /// Whether any runs Scheme code during the search. Invariant: not both.
    pub defers: bool,
    /// The slots whose values are looked at.
    pub inspected: FxHashSet<Slot>,
    /// The lambdas with such a slot.
    pub inspecting: FxHashSet<u32>,
    /// The lambdas that cannot become relations, and run as part of the clause that calls them.
    pub eager: FxHashSet<u32>,
    /// The lambdas whose closures nest without end, as continuations do. Those become terms.
    pub nesting: FxHashSet<u32>,
}

impl Memo {
    /// Scheme code that runs during the search may change what was taken for a constant.
    pub fn note_deferral(&mut self) -> Outcome<()> {
        self.defers = true;
        if self.reads_state {
            self.forget_relations();
            return Err(Stop::Restart);
        }
        Ok(())
    }

    pub fn forget_relations(&mut self) {
        self.relations.clear();
        self.generation += 1;
        self.reads_state = false;
    }
}
