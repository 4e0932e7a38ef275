//! Holds the compiler to a search's budget.

use std::cell::{Cell, OnceCell};

use kanrel_ir::Error;

use crate::budget::Budget;

/// About what the plan and the code take for each variable that a goal or a block holds.
const SLOT_BYTES: usize = 32;
const SLOTS_A_LOOK: usize = 1 << 16;

/// Many variables that are live across many goals take quadratic time, and only that is counted.
pub(super) struct Pace {
    budget: Budget,
    slots: Cell<usize>,
    pub interruption: OnceCell<Error>,
}

impl Pace {
    pub fn new(budget: Budget) -> Self {
        let (slots, interruption) = Default::default();
        Self {
            budget,
            slots,
            interruption,
        }
    }

    pub fn charge(&self, slots: usize) -> Result<(), Error> {
        let before = self.slots.replace(self.slots.get() + slots);
        if before / SLOTS_A_LOOK != self.slots.get() / SLOTS_A_LOOK {
            let memory = || self.budget.check_memory(self.slots.get() * SLOT_BYTES);
            if let Err(error) = self.budget.check_within_step().and_then(|()| memory()) {
                self.interruption.get_or_init(|| error);
            }
        }
        self.interruption.get().cloned().map_or(Ok(()), Err)
    }
}
