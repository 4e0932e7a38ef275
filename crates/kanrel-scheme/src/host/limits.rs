//! Keeps Scheme code within the time and memory that it was given.

use std::cell::{Cell, RefCell};
use std::fmt::{self, Display, Write};
use std::time::Duration;

use kanrel_core::{Budget, CancelHandle, Options};
use kanrel_ir::{Error, ErrorKind, Limit, stack};

use super::Host;
use crate::error::Outcome;

/// Units of work between looks at the clock.
const POLL_WORK: usize = 1 << 12;
/// The longest that output stays in its buffer, and that memory goes unmeasured.
const POLL_TIME: Duration = Duration::from_millis(20);
const STACK_SEGMENT: usize = 8 << 20;
const STACK_RESERVE: usize = 256 << 10;
const MAX_STACK: usize = 1 << 30;

/// The memory limit of Scheme code that was given none, so that a huge request is still refused.
const DEFAULT_MEMORY: usize = 1 << if usize::BITS < 64 { 30 } else { 36 };

/// A session's budget, and when to look at it next.
pub(crate) struct Meter {
    options: Options,
    /// Its time and cancelling are the whole session's. Steps are limited query by query.
    budget: RefCell<Budget>,
    last_poll: Cell<Duration>,
    work_left: Cell<usize>,
    stack_bytes: Cell<usize>,
    /// What the process held before the session began.
    base_memory: usize,
}

impl Meter {
    pub fn new(options: Options) -> Self {
        let mut budget = options.budget.renewed();
        (budget.max_steps, budget.pause_at) = (None, None);
        budget.max_memory.get_or_insert(DEFAULT_MEMORY);
        budget.resume();
        Self {
            options,
            last_poll: Cell::new(budget.clock.now()),
            budget: RefCell::new(budget),
            work_left: Cell::new(POLL_WORK),
            stack_bytes: Cell::new(0),
            base_memory: resident_memory(),
        }
    }

    /// The settings of a query that starts now, with the time that is left.
    pub fn query_options(&self) -> Options {
        let (mut options, budget) = (self.options.clone(), self.budget.borrow());
        options.budget.max_time = budget.time_left();
        options.budget.cancel = budget.cancel.clone();
        options
    }

    /// Grants the whole time limit again, under a new handle.
    pub fn restart(&self) -> CancelHandle {
        let mut budget = self.budget.borrow_mut();
        *budget = budget.renewed();
        budget.cancel = CancelHandle::default();
        budget.resume();
        budget.cancel.clone()
    }

    pub fn off_the_clock<T>(&self, wait: impl FnOnce() -> T) -> T {
        self.budget.borrow_mut().pause(0, None);
        let result = wait();
        self.budget.borrow_mut().resume();
        result
    }
}

fn resident_memory() -> usize {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
}

impl Host {
    /// Accounts for work: a call, or a word of new data.
    #[inline]
    pub fn charge(&self, work: usize) -> Outcome<()> {
        self.speculation.burn(work)?;
        match self.meter.work_left.get().checked_sub(work) {
            Some(left) => self.meter.work_left.set(left),
            None => {
                self.meter.work_left.set(POLL_WORK);
                if self.poll()? {
                    self.check_memory(0)?;
                }
            }
        }
        Ok(())
    }

    /// Stops if the time is up or the user asked, and flushes the output if that is due.
    pub fn poll(&self) -> Result<bool, Error> {
        let budget = self.meter.budget.borrow();
        budget.check(0)?;
        let now = budget.clock.now();
        let is_due = now.saturating_sub(self.meter.last_poll.get()) >= POLL_TIME;
        if is_due {
            self.meter.last_poll.set(now);
            self.flush()?;
        }
        Ok(is_due)
    }

    /// Accounts for `count` items about to be made, and refuses if they cannot fit.
    pub fn reserve(&self, count: usize) -> Outcome<()> {
        const BYTES_PER_ITEM: usize = 96;
        self.charge(count)?;
        if count > POLL_WORK {
            self.check_memory(count.saturating_mul(BYTES_PER_ITEM))?;
        }
        Ok(())
    }

    pub fn check_memory(&self, more: usize) -> Result<(), Error> {
        let used = resident_memory().saturating_sub(self.meter.base_memory);
        // A search has an allowance of its own.
        let shares = 1 + self.searches.get().min(1);
        (self.meter.budget.borrow()).check_memory(used.saturating_add(more).div_ceil(shares))
    }

    /// The text of something whose parts may be shared, and so be far longer than it is large.
    pub fn text_of(&self, shown: impl Display) -> Outcome<String> {
        struct Metered<'a>(&'a Host, String, Outcome<()>);
        impl Write for Metered<'_> {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                self.1.push_str(text);
                self.2 = self.0.charge(1 + text.len() / 64);
                self.2.as_ref().copied().map_err(|_| fmt::Error)
            }
        }
        let mut text = Metered(self, String::new(), Ok(()));
        let _reported_below = write!(text, "{shown}");
        text.2.map(|()| text.1)
    }

    /// Runs `body` with room on the stack, which grows up to a limit.
    #[inline]
    pub fn deeper<T>(&self, body: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        match stack::has_less_than(STACK_RESERVE) {
            true => self.on_new_segment(body),
            false => body(),
        }
    }

    #[cold]
    fn on_new_segment<T>(&self, body: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        let limit = self.meter.budget.borrow().max_memory;
        let most = limit.map_or(MAX_STACK, |limit| limit.min(MAX_STACK));
        let used = self.meter.stack_bytes.get();
        if used >= most {
            self.effect()?;
            let message = format!(
                "recursion is too deep: it passed the memory limit of {} MiB of stack, and may be endless",
                most >> 20
            );
            return Err(Error::new(ErrorKind::Limit(Limit::Memory(most)), message).into());
        }
        self.meter.stack_bytes.set(used + STACK_SEGMENT);
        let outcome = stack::on_new_segment(STACK_SEGMENT, body);
        self.meter.stack_bytes.set(used);
        outcome
    }
}
