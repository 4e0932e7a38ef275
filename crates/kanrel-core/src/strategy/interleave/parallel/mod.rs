//! Interleaving search on several threads, with the same answers in the same order.
//!
//! A subtree's stream does not depend on its siblings, so it can move to a [shard] with a
//! heap of its own, and leave a [`Remote`](super::stream::Kind::Remote) in its place. Asked for a
//! number of suspensions, the shard sends back the start of its stream. The tree that asked
//! merges it exactly as if it had been worked out there.

mod piece;
mod shard;
mod worker;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use std::time::Duration;

use rayon_core::{ThreadPool, ThreadPoolBuilder};
pub(super) use shard::Remote;
use worker::{Counts, Worker};

use super::advance::Advancer;
use crate::machine::{Finished, Machine};
use crate::meter::Meter;
use crate::{OneThread, Options};

/// More threads than this are not started.
const MAX_JOBS: usize = 256;
const SHARDS_PER_JOB: usize = 6;
const MAX_SHARDS_PER_JOB: usize = 64;
/// Moving branches between heaps may take one part in this many of each thread's time.
const WORK_PER_MOVE: u32 = 64;
/// And one part in this many of the time for which a thread has nothing to do.
const IDLE_PER_MOVE: u32 = 4;
/// And this much more, for a growing tree is cheapest to divide early.
const HEAD_START: Duration = Duration::from_millis(6);

/// The threads of one search.
pub(super) struct Crew {
    /// Started when the search has proved long. Empty if the system refuses.
    pool: OnceLock<Option<ThreadPool>>,
    team: Team,
    /// What the asking thread has reported.
    reported: Counts,
}

/// What the workers of a search share.
struct Team {
    options: Options,
    /// The workers that could use a thread now.
    runnable: AtomicUsize,
    /// Set when a limit is reached: everyone hands in what they have.
    is_stopped: AtomicBool,
    /// Set for good when the search has effects: shards hand in everything.
    is_closed: bool,
    /// When the threads last resumed.
    resumed: Duration,
    /// The share of the round that a shard should have: several fit in each thread's.
    ideal_demand: u32,
    finished: Finished,
    tally: Mutex<Tally>,
}

#[derive(Default)]
struct Tally {
    counts: Counts,
    peak_memory: usize,
    last_step: u64,
    shards: usize,
    /// The time for which the threads had searched before they last resumed.
    worked: Duration,
    /// The time for which a thread had nothing to do.
    starved: Duration,
    /// What to save up for the next move, since the last one that was worth making cost more
    /// than there was.
    goal: Duration,
    /// What moving branches has cost.
    spent: Duration,
}

impl Team {
    fn tally(&self) -> MutexGuard<'_, Tally> {
        self.tally.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn now(&self) -> Duration {
        self.options.budget.clock.now()
    }

    fn since(&self, moment: Duration) -> Duration {
        self.now().saturating_sub(moment)
    }

    /// The steps between two reports, and the fewest suspensions that are worth handing over.
    fn grain(&self) -> u64 {
        self.options.parallel_after / 16 + 1
    }

    /// Whether a thread has nothing to do.
    fn is_starving(&self) -> bool {
        self.runnable.load(Ordering::Relaxed) < self.options.jobs
    }

    /// What may be spent on new shards now.
    fn allowance(&self) -> Duration {
        let jobs = self.options.jobs;
        if self.is_closed {
            return Duration::ZERO;
        }
        let tally = self.tally();
        if tally.shards >= MAX_SHARDS_PER_JOB * jobs {
            Duration::ZERO
        } else if self.options.parallel_after == 0 {
            Duration::from_secs(1)
        } else {
            let worked = (tally.worked + self.since(self.resumed)) * jobs as u32;
            let earned = HEAD_START + worked / WORK_PER_MOVE + tally.starved / IDLE_PER_MOVE;
            Some(earned.saturating_sub(tally.spent))
                .filter(|&saved| saved >= tally.goal)
                .unwrap_or_default()
        }
    }
}

impl Tally {
    /// Saves up for a move that `allowance` did not cover, unless that would take too long.
    fn save_up(&mut self, allowance: Duration) -> bool {
        let is_in_reach = allowance < self.worked / 32;
        self.goal = if is_in_reach {
            2 * allowance
        } else {
            self.goal / 2
        };
        is_in_reach
    }
}

impl Crew {
    pub fn new(options: &Options) -> Self {
        let mut options = options.clone();
        options.jobs = options.jobs.min(MAX_JOBS);
        Self {
            pool: OnceLock::new(),
            reported: Counts::default(),
            team: Team {
                options,
                runnable: AtomicUsize::new(1),
                is_stopped: AtomicBool::new(false),
                is_closed: false,
                resumed: Duration::ZERO,
                ideal_demand: 0,
                finished: Finished::default(),
                tally: Mutex::default(),
            },
        }
    }

    /// Brings the search back to the asking thread, for good.
    pub fn close(&mut self, meter: &mut Meter) {
        self.team.is_closed = true;
        meter.stats.one_thread = Some(OneThread::Effects);
    }

    /// Works on the root until it has the suspensions demanded, an answer, or a limit is reached.
    /// Does nothing, and says so, if the asking thread should do that alone.
    pub fn advance(
        &mut self,
        machine: &mut Machine,
        advancer: &mut Advancer,
        meter: &mut Meter,
        demanded: u32,
    ) -> bool {
        self.team.resumed = self.team.now();
        self.team.ideal_demand = demanded / (SHARDS_PER_JOB * self.team.options.jobs) as u32 + 1;
        let team = &self.team;
        let is_alone = team.is_closed && !advancer.tree.has_remotes();
        if is_alone || machine.steps < team.options.parallel_after {
            return false;
        }
        let jobs = team.options.jobs;
        let start = || {
            let name = |index| format!("kanrel-{index}");
            let threads = ThreadPoolBuilder::new().num_threads(jobs);
            threads.thread_name(name).build().ok()
        };
        let Some(pool) = self.pool.get_or_init(start) else {
            meter.stats.one_thread = Some(OneThread::Refused);
            return false;
        };
        meter.stats.threads = jobs;
        machine.finished = Some(team.finished.clone());
        team.is_stopped.store(false, Ordering::Relaxed);
        team.tally().last_step = machine
            .steps
            .saturating_add(machine.budget.steps_left(machine.steps));
        let mut worker = Worker {
            machine,
            advancer,
            meter,
            reported: &mut self.reported,
            team,
        };
        pool.install(|| worker.fulfil(demanded, 0, 0));

        // The asking thread's machine counts for the whole search.
        let mut tally = team.tally();
        tally.worked += team.since(team.resumed);
        (machine.steps, machine.unifications) = (tally.counts.steps, tally.counts.unifications);
        machine.generations.collections = tally.counts.collections;
        self.reported = Counts {
            memory: self.reported.memory,
            ..tally.counts
        };
        meter.stats.peak_memory = meter.stats.peak_memory.max(tally.peak_memory);
        meter.poll_at = 0;
        true
    }
}
