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
pub struct CancelHandle(Arc<AtomicBool>);

impl CancelHandle {
    /// Makes the search end soon, with an error of kind `Cancelled`.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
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
            pause_at: None,
            granted_at: (0, self.granted_at.1),
            ..self.clone()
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

    /// The time until its limit.
    pub fn time_left(&self) -> Option<Duration> {
        Some((self.max_time?).saturating_sub(self.elapsed() - self.granted_at.1))
    }

    /// The steps until their limit, when `steps` have been taken in all.
    pub fn steps_left(&self, steps: u64) -> u64 {
        let taken = steps.saturating_sub(self.granted_at.0);
        (self.max_steps).map_or(u64::MAX, |most| most.saturating_sub(taken))
    }

    /// Whether to go on between two steps, when `steps` have been taken in all.
    pub fn check(&self, steps: u64) -> Result<(), Error> {
        self.check_time(Duration::ZERO)?;
        if let (0, Some(most)) = (self.steps_left(steps), self.max_steps) {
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
        match self.max_time {
            _ if self.cancel.is_cancelled() => Err(Error::cancelled()),
            Some(most) if self.elapsed() - self.granted_at.1 >= most.saturating_add(grace) => {
                Err(Limit::Time(most).into())
            }
            _ => Ok(()),
        }
    }
}
