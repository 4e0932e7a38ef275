//! Keeps Scheme code within the time and memory that it was given.

use std::cell::{Cell, RefCell};
use std::fmt::{self, Display, Write};
use std::time::{Duration, Instant};

use kanrel_core::{CancelHandle, Error, ErrorKind, Limit, Options};

use crate::error::Outcome;
use crate::host::Host;

/// Units of work between looks at the clock.
const POLL_WORK: usize = 1 << 12;
/// The longest that output stays in its buffer, and that memory goes unmeasured.
const POLL_TIME: Duration = Duration::from_millis(20);
const STACK_SEGMENT: usize = 8 << 20;
const STACK_RESERVE: usize = 256 << 10;
const MAX_STACK: usize = 1 << 30;

/// The limits of a session, and how much of them is used.
pub(crate) struct Meter {
    pub options: Options,
    pub cancel: RefCell<CancelHandle>,
    pub started: Cell<Instant>,
    last_poll: Cell<Instant>,
    work_left: Cell<usize>,
    stack_bytes: Cell<usize>,
    /// What the process held before the session began.
    base_memory: usize,
}

impl Meter {
    pub fn new(options: Options) -> Self {
        Self {
            cancel: RefCell::new(options.cancel.clone()),
            options,
            started: Cell::new(Instant::now()),
            last_poll: Cell::new(Instant::now()),
            work_left: Cell::new(POLL_WORK),
            stack_bytes: Cell::new(0),
            base_memory: resident_memory(),
        }
    }

    pub fn time_left(&self) -> Option<Duration> {
        Some(
            self.options
                .max_time?
                .saturating_sub(self.started.get().elapsed()),
        )
    }

    fn max_memory(&self) -> usize {
        self.options.max_memory.unwrap_or(1 << 36)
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
        let meter = &self.meter;
        if meter.cancel.borrow().is_cancelled() {
            return Err(Error::new(ErrorKind::Cancelled, "interrupted"));
        }
        if let Some(limit) = meter.options.max_time
            && meter.started.get().elapsed() >= limit
        {
            return Err(Limit::Time(limit).into());
        }
        let is_due = meter.last_poll.get().elapsed() >= POLL_TIME;
        if is_due {
            meter.last_poll.set(Instant::now());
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

    fn check_memory(&self, more: usize) -> Result<(), Error> {
        let used = resident_memory().saturating_sub(self.meter.base_memory);
        // A search has an allowance of its own.
        let allowed = self
            .meter
            .max_memory()
            .saturating_mul(1 + self.searches.get().min(1));
        match used.saturating_add(more) > allowed {
            true => Err(Limit::Memory(self.meter.max_memory()).into()),
            false => Ok(()),
        }
    }

    /// The text of something whose parts may be shared, and so be far longer than it is large.
    pub fn text_of(&self, shown: impl Display) -> Outcome<String> {
        struct Metered<'a>(&'a Host, String, Outcome<()>);
        impl Write for Metered<'_> {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                self.1.push_str(text);
                self.2 = self.0.charge(1);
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
        match stacker::remaining_stack() {
            Some(left) if left < STACK_RESERVE => self.on_new_segment(body),
            _ => body(),
        }
    }

    #[cold]
    fn on_new_segment<T>(&self, body: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        let (used, most) = (
            self.meter.stack_bytes.get(),
            MAX_STACK.min(self.meter.max_memory()),
        );
        if used >= most {
            self.effect()?;
            let message = format!(
                "recursion is too deep: it passed the memory limit of {} MiB of stack, and may be endless",
                most >> 20
            );
            return Err(Error::new(ErrorKind::Limit(Limit::Memory(most)), message).into());
        }
        self.meter.stack_bytes.set(used + STACK_SEGMENT);
        let outcome = stacker::grow(STACK_SEGMENT, body);
        self.meter.stack_bytes.set(used);
        outcome
    }
}
