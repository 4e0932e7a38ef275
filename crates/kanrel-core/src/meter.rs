//! Limits and counters.

use std::time::{Duration, Instant};

use crate::machine::{Heap, Machine, Roots};
use crate::{CancelHandle, Error, ErrorKind, Limit, Options, Stats};

/// The steps between two looks at the clock.
const POLL_STEPS: u64 = 1 << 13;

const GRACE: Duration = Duration::from_millis(250);

/// What can stop a search from outside.
#[derive(Clone)]
pub(crate) struct Interrupt {
    cancel: CancelHandle,
    /// When the time runs out, and how much there was.
    deadline: Option<(Instant, Duration)>,
}

impl Interrupt {
    pub fn new(options: &Options) -> Self {
        Self {
            cancel: options.cancel.clone(),
            deadline: None,
        }
    }

    pub fn check(&self) -> Option<Error> {
        self.check_after(Duration::ZERO)
    }

    /// A step that is broken off is lost, so it may finish a little late.
    pub fn check_within_step(&self) -> Option<Error> {
        self.check_after(GRACE)
    }

    fn check_after(&self, grace: Duration) -> Option<Error> {
        if self.cancel.is_cancelled() {
            return Some(Error::cancelled());
        }
        let (deadline, allowed) = self.deadline?;
        (Instant::now().checked_duration_since(deadline)? >= grace)
            .then(|| Limit::Time(allowed).into())
    }
}

/// Holds a search to its limits, across the calls that ask it for answers.
pub(crate) struct Meter {
    pub options: Options,
    pub stats: Stats,
    /// The step at which a strategy must next [`poll`](Self::poll).
    pub poll_at: u64,
    /// The steps and the time that had been spent when their limits were last granted.
    granted_at: (u64, Duration),
    started: Instant,
}

impl Meter {
    pub fn new(options: Options) -> Self {
        Self {
            options,
            stats: Stats::default(),
            poll_at: 0,
            granted_at: (0, Duration::ZERO),
            started: Instant::now(),
        }
    }

    /// Starts the clock.
    pub fn resume(&mut self, machine: &mut Machine) {
        self.started = Instant::now();
        let spent = self.stats.elapsed - self.granted_at.1;
        let deadline = |allowed: Duration| {
            Some((
                self.started.checked_add(allowed.saturating_sub(spent))?,
                allowed,
            ))
        };
        machine.interrupt = Interrupt {
            deadline: self.options.max_time.and_then(deadline),
            ..Interrupt::new(&self.options)
        };
    }

    /// Stops the clock. After a step or time limit, grants as much again.
    pub fn pause(&mut self, machine: &Machine, error: Option<&Error>) {
        self.stats.elapsed += self.started.elapsed();
        (self.stats.steps, self.stats.unifications) = (machine.steps, machine.unifications);
        self.stats.collections = machine.generations.collections;
        self.stats.peak_memory = self.stats.peak_memory.max(machine.memory());
        match error.map(Error::kind) {
            Some(ErrorKind::Limit(Limit::Steps(_))) => self.granted_at.0 = machine.steps,
            Some(ErrorKind::Limit(Limit::Time(_))) => self.granted_at.1 = self.stats.elapsed,
            _ => {}
        }
    }

    pub fn memory_limit(&self) -> usize {
        self.options
            .max_memory
            .map_or(Heap::MAX_LIVE, |most| most.min(Heap::MAX_LIVE))
    }

    /// The steps that may still be taken.
    pub fn steps_left(&self, machine: &Machine) -> u64 {
        self.options.max_steps.map_or(u64::MAX, |most| {
            most.saturating_sub(machine.steps - self.granted_at.0)
        })
    }

    /// Does what is due between two steps: collects garbage, and checks the limits.
    pub fn poll(
        &mut self,
        machine: &mut Machine,
        strategy: &mut impl Collectable,
    ) -> Result<(), Error> {
        let memory = machine.memory() + strategy.memory();
        self.stats.peak_memory = self.stats.peak_memory.max(memory);
        let limit = self.memory_limit();
        if memory > limit {
            strategy.collect(machine, true);
            // With less room than this, the search would do little but collect.
            if machine.memory() + strategy.memory() > limit - limit / 8 {
                return Err(Limit::Memory(limit).into());
            }
        } else if machine.needs_collection() {
            strategy.collect(machine, machine.needs_full_collection());
        }
        machine.alarm = machine.generations.next_collection;
        if std::mem::take(&mut machine.generations.has_worked_long) || machine.steps >= self.poll_at
        {
            let left = self.steps_left(machine);
            if let Some(error) = machine.interrupt.check() {
                return Err(error);
            } else if left == 0 {
                return Err(Limit::Steps(self.options.max_steps.unwrap_or(0)).into());
            }
            self.options.check_pause()?;
            self.poll_at = machine.steps + left.min(POLL_STEPS);
        }
        Ok(())
    }
}

/// The parked branches of a strategy.
pub(crate) trait Collectable: Roots {
    /// The bytes that it uses outside the heap.
    fn memory(&self) -> usize;
    /// Has the machine collect, with these as the roots.
    fn collect(&mut self, machine: &mut Machine, is_full: bool);
}
