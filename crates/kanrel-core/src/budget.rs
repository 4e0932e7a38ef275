//! The limits on anything that can take long, and what has been spent of them.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use kanrel_ir::{Error, ErrorKind, Limit};

/// How late a step may finish, since one that is broken off is lost.
const GRACE: Duration = Duration::from_millis(250);

/// Tells the time since some fixed moment. The default is the system's.
#[derive(Clone, Default)]
pub struct Clock(Option<Arc<dyn Fn() -> Duration + Send + Sync>>);

impl Clock {
    /// A clock of the caller's, which must never go back.
    pub fn new(now: impl Fn() -> Duration + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(now)))
    }

    /// The time.
    pub fn now(&self) -> Duration {
        static ORIGIN: LazyLock<Instant> = LazyLock::new(Instant::now);
        (self.0.as_ref()).map_or_else(|| ORIGIN.elapsed(), |now| now())
    }
}

impl fmt::Debug for Clock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Clock")
    }
}

/// Cancels a search from any thread. Clones cancel the same searches.
#[derive(Clone, Debug, Default)]
pub struct CancelHandle {
    own: Arc<AtomicBool>,
    /// Those of the handles that cancel it too.
    others: Vec<Arc<AtomicBool>>,
}

impl CancelHandle {
    /// Makes the search end soon, with an error of kind `Cancelled`.
    pub fn cancel(&self) {
        self.own.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called, on it or on a handle that its query obeys.
    pub fn is_cancelled(&self) -> bool {
        self.flags().any(|flag| flag.load(Ordering::Relaxed))
    }

    /// Has another handle cancel this one too.
    #[doc(hidden)]
    pub fn obey(&mut self, other: &Self) {
        self.others.extend(other.flags().cloned());
    }

    fn flags(&self) -> impl Iterator<Item = &Arc<AtomicBool>> {
        std::iter::once(&self.own).chain(&self.others)
    }
}

/// Steps, time, memory and cancelling. Whoever works under it counts steps and bytes, and asks
/// now and then whether to go on. Time counts between [`resume`](Self::resume) and
/// [`pause`](Self::pause).
#[derive(Clone, Debug, Default)]
pub struct Budget {
    /// Stops after this many steps. Going on grants as many again.
    pub max_steps: Option<u64>,
    /// Stops after this much time. Going on grants as much again.
    pub max_time: Option<Duration>,
    /// Ends the work after this many steps in all.
    pub max_total_steps: Option<u64>,
    /// Ends the work after this much time in all.
    pub max_total_time: Option<Duration>,
    /// Ends the work when it needs more than this many bytes.
    pub max_memory: Option<usize>,
    /// Pauses between two steps once the clock shows this, which grants no limit anew.
    /// Unlike the time limit, it never breaks off a long step, and so loses no work.
    pub pause_at: Option<Duration>,
    /// Stops the work from another thread.
    pub cancel: CancelHandle,
    /// What tells the time.
    pub clock: Clock,
    spent: Duration,
    resumed_at: Option<Duration>,
    /// The steps and the time that had been spent when their limits were last granted.
    granted_at: (u64, Duration),
}

impl Budget {
    /// The same limits, with nothing spent.
    #[must_use]
    pub fn renewed(&self) -> Self {
        Self {
            spent: Duration::ZERO,
            resumed_at: None,
            granted_at: (0, Duration::ZERO),
            ..self.clone()
        }
    }

    /// The same limits for a machine that works for this one, and that must stop at its step `end`.
    pub(crate) fn until_step(&self, end: u64) -> Self {
        Self {
            max_steps: Some(end),
            max_total_steps: None,
            pause_at: None,
            granted_at: (0, self.granted_at.1),
            ..self.clone()
        }
    }

    /// The same limits, but that time stops only work that has overrun it.
    pub(crate) fn prolonged(mut self) -> Self {
        for time in [&mut self.max_time, &mut self.max_total_time] {
            *time = time.map(|time| time.saturating_add(GRACE));
        }
        self
    }

    /// Whether the work can go on after an error, when `steps` have been taken in all.
    pub(crate) fn allows_more(&self, steps: u64, error: &Error) -> bool {
        match error.kind() {
            ErrorKind::Paused => true,
            ErrorKind::Limit(Limit::Steps(_)) => {
                self.max_total_steps.is_none_or(|most| steps < most)
            }
            ErrorKind::Limit(Limit::Time(time)) => self.max_total_time != Some(time),
            _ => false,
        }
    }

    /// Starts counting time.
    pub fn resume(&mut self) {
        self.resumed_at.get_or_insert_with(|| self.clock.now());
    }

    /// Stops counting time. If `error` is the step or the time limit, grants as much again.
    pub fn pause(&mut self, steps: u64, error: Option<&Error>) {
        (self.spent, self.resumed_at) = (self.elapsed(), None);
        match error.map(Error::kind) {
            Some(ErrorKind::Limit(Limit::Steps(_))) => self.granted_at.0 = steps,
            Some(ErrorKind::Limit(Limit::Time(_))) => self.granted_at.1 = self.spent,
            _ => {}
        }
    }

    /// The time counted so far.
    pub fn elapsed(&self) -> Duration {
        let since = |start| self.clock.now().saturating_sub(start);
        self.spent + self.resumed_at.map_or(Duration::ZERO, since)
    }

    /// The time until `max_time`.
    pub fn time_left(&self) -> Option<Duration> {
        Some((self.max_time?).saturating_sub(self.elapsed() - self.granted_at.1))
    }

    /// The steps until their limit, when `steps` have been taken in all.
    pub fn steps_left(&self, steps: u64) -> u64 {
        let taken = steps.saturating_sub(self.granted_at.0);
        let left =
            |most: Option<u64>, taken| most.map_or(u64::MAX, |most| most.saturating_sub(taken));
        left(self.max_steps, taken).min(left(self.max_total_steps, steps))
    }

    /// Whether to go on between two steps, when `steps` have been taken in all.
    pub fn check(&self, steps: u64) -> Result<(), Error> {
        self.check_time(Duration::ZERO)?;
        let total = self.max_total_steps.filter(|&most| steps >= most);
        if let (0, Some(most)) = (self.steps_left(steps), total.or(self.max_steps)) {
            return Err(Limit::Steps(most).into());
        }
        match self.pause_at {
            Some(moment) if self.clock.now() >= moment => {
                Err(Error::new(ErrorKind::Paused, "the search paused"))
            }
            _ => Ok(()),
        }
    }

    /// Whether to go on inside a step that could not be taken up again.
    pub fn check_within_step(&self) -> Result<(), Error> {
        self.check_time(GRACE)
    }

    /// Whether this many bytes may be held.
    pub fn check_memory(&self, bytes: usize) -> Result<(), Error> {
        match self.max_memory {
            Some(most) if bytes > most => Err(Limit::Memory(most).into()),
            _ => Ok(()),
        }
    }

    fn check_time(&self, grace: Duration) -> Result<(), Error> {
        if self.cancel.is_cancelled() {
            return Err(Error::cancelled());
        }
        for (most, since) in [
            (self.max_total_time, Duration::ZERO),
            (self.max_time, self.granted_at.1),
        ] {
            if let Some(most) = most
                && self.elapsed() - since >= most.saturating_add(grace)
            {
                return Err(Limit::Time(most).into());
            }
        }
        Ok(())
    }
}
