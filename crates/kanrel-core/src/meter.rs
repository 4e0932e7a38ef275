//! What is due between two steps: collecting garbage, and holding a search to its budget.

use kanrel_ir::{Error, ErrorKind, Limit};

use crate::machine::{Heap, Machine, Roots};
use crate::options::Stats;

/// The steps between two looks at the clock.
const POLL_STEPS: u64 = 1 << 13;

/// A measure of time that is the same in every run, in the units of a machine's effort.
pub(crate) fn work(steps: u64, unifications: u64) -> u64 {
    4 * steps + 2 * unifications
}

#[derive(Default)]
pub(crate) struct Meter {
    pub stats: Stats,
    /// The step at which a strategy must next [`poll`](Self::poll).
    pub poll_at: u64,
}

impl Meter {
    /// The error of a search that needs more memory than its budget gives it.
    pub fn out_of_memory(machine: &Machine) -> Error {
        Limit::Memory(Self::memory_limit(machine)).into()
    }

    /// Why a machine could not finish a step.
    pub fn exhaustion(&self, machine: &Machine) -> Error {
        let held = self.stats.peak_memory.max(machine.memory());
        match machine.budget.check_within_step() {
            Err(error) => error,
            Ok(()) if held >= Self::memory_limit(machine) => Self::out_of_memory(machine),
            Ok(()) => Error::new(
                ErrorKind::Limit(Limit::Memory(held)),
                "memory ran out: the search could get no more",
            ),
        }
    }

    pub fn memory_limit(machine: &Machine) -> usize {
        (machine.budget.max_memory).map_or(Heap::MAX_LIVE, |most| most.min(Heap::MAX_LIVE))
    }

    pub fn poll(
        &mut self,
        machine: &mut Machine,
        strategy: &mut impl Collectable,
    ) -> Result<(), Error> {
        let memory = machine.memory() + strategy.memory();
        self.stats.peak_memory = self.stats.peak_memory.max(memory);
        let limit = Self::memory_limit(machine);
        if machine.heap.is_exhausted() || strategy.is_exhausted() || cannot_grow(&mut machine.trail)
        {
            machine.heap.exhaust();
            return Err(self.exhaustion(machine));
        } else if memory > limit {
            strategy.collect(machine, true);
            // With less room than this, the search would do little but collect.
            if machine.memory() + strategy.memory() > limit - limit / 8 {
                return Err(Self::out_of_memory(machine));
            }
        } else if machine.needs_collection() {
            strategy.collect(machine, machine.needs_full_collection());
        }
        machine.rearm();
        if std::mem::take(&mut machine.generations.has_worked_long) || machine.steps >= self.poll_at
        {
            machine.budget.check(machine.steps)?;
            let left = machine.budget.steps_left(machine.steps);
            self.poll_at = machine.steps + left.min(POLL_STEPS);
        }
        Ok(())
    }
}

/// Whether the system refuses a stack the room for its next steps. A failed `push` would abort.
pub(crate) fn cannot_grow<T>(stack: &mut Vec<T>) -> bool {
    stack.try_reserve(stack.len() / 8).is_err()
}

/// The parked branches of a strategy.
pub(crate) trait Collectable: Roots {
    /// The bytes that it uses outside the heap.
    fn memory(&self) -> usize;
    /// Whether the system has refused it more.
    fn is_exhausted(&mut self) -> bool {
        false
    }
    /// Has the machine collect, with these as the roots.
    fn collect(&mut self, machine: &mut Machine, is_full: bool);
}
