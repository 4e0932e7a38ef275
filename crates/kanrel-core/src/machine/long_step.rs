//! Holds a single step to the budget, however much it traverses.

use super::Machine;
use super::visits::Visits;

/// The nodes visited between two looks at the budget.
const VISITS_A_LOOK: u32 = 1 << 14;

#[derive(Default)]
pub(super) struct LongStep {
    visits: u32,
    /// The bytes of the answer that is being copied out.
    pub copied: usize,
    /// Those of a step that outgrew the budget. They count for good, though its failure frees them.
    outgrown: usize,
}

impl LongStep {
    pub fn bytes(&self) -> usize {
        self.copied + self.outgrown
    }
}

impl Machine {
    /// Counts a traversal. If that exhausts the heap, the caller must give up.
    #[inline(always)]
    pub(super) fn account(&mut self, visits: &Visits) {
        self.effort += u64::from(visits.count);
        self.note_visits(visits.count);
    }

    #[inline(always)]
    pub(super) fn note_visits(&mut self, count: u32) {
        self.long_step.visits += count;
        if self.long_step.visits > VISITS_A_LOOK {
            self.look_within_step();
        }
    }

    /// A step that is broken off is lost, so it first gets the chance to end.
    #[cold]
    fn look_within_step(&mut self) {
        self.long_step.visits = 0;
        if self.generations.has_worked_long {
            // The rest may be garbage, which only the end of the step can tell.
            let needed = self
                .memory()
                .saturating_sub(self.generations.nursery as usize)
                / 5
                * 4;
            if self.budget.check_memory(needed).is_err() {
                self.long_step.outgrown = self.long_step.outgrown.max(self.heap.top as usize);
                self.heap.exhaust();
            } else if self.budget.check_within_step().is_err() {
                self.heap.exhaust();
            }
        }
        self.note_long_work();
    }
}
