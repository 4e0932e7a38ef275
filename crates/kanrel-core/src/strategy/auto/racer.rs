//! One of the searches of a race, on a machine of its own.

use std::collections::VecDeque;
use std::ops::Range;

use kanrel_ir::{ErrorKind, Limit};

use super::memo::Recaller;
use crate::Answer;
use crate::budget::Budget;
use crate::machine::{Machine, Query};
use crate::meter::{self, Meter};
use crate::options::{Contender, Options};
use crate::strategy::interleave::Interleaving;
use crate::strategy::{Driver, NewTables, Stop};

/// The steps between two looks at its work.
const SLICES: Range<u64> = 1 << 3..1 << 12;
const FIRST_SLICE: u64 = 1 << 6;
/// The bytes of a search tree with a handful of branches, and of one with a thousand.
const NARROW: usize = 512;
const WIDE: usize = 32 << 10;
/// Seldom exceeded.
const WORK_PER_STEP: u64 = 32;

/// The search of the options' contender, on a machine that was made with them.
pub(in crate::strategy) fn alone(
    machine: &mut Machine,
    query: &Query,
    options: &Options,
) -> Interleaving {
    // A report could not show what a memo does.
    if options.contender == Some(Contender::BestKnown) && !query.1.is_probed {
        machine.selector.memo = Some(Box::new(Recaller::new(options)));
    }
    Interleaving::new(
        machine,
        query,
        &Options {
            jobs: 1,
            ..options.clone()
        },
    )
}

pub(super) enum News {
    Answer { answer: Answer, is_last: bool },
    End,
    Stop(Stop),
}

pub(super) struct Racer {
    pub contender: Contender,
    pub machine: Machine,
    driver: Interleaving,
    pub meter: Meter,
    /// Whether its order is that of a schedule, so that no call guesses its inputs.
    pub is_directed: bool,
    /// The work that it is charged for the cache misses of a large heap.
    surcharge: u64,
    /// The steps that it takes before the next look at its work.
    slice: Range<u64>,
    work_before_slice: u64,
    /// The work after which it has had its share of the lap.
    pub quota: u64,
    /// What it has found and not reported.
    pub news: VecDeque<News>,
    /// Whether the last of that stops it.
    is_stopped: bool,
}

impl Racer {
    pub fn new(
        query: &Query,
        contender: Contender,
        options: &Options,
        new_tables: NewTables,
    ) -> Self {
        let mut options = options.clone();
        (options.contender, options.refuses_effects) =
            (Some(contender), contender != Contender::BestKnown);
        // Garbage counts as memory, and here there are several heaps of it.
        options.nursery = (options.nursery).min(
            options
                .budget
                .max_memory
                .map_or(usize::MAX, |most| most / 16),
        );
        let mut machine = Machine::new(query.0.program(), &options);
        machine.tables = Some(new_tables(&options));

        Self {
            contender,
            driver: alone(&mut machine, query, &options),
            machine,
            meter: Meter::default(),
            is_directed: contender == Contender::Scheduled,
            surcharge: 0,
            slice: 0..0,
            work_before_slice: 0,
            quota: 0,
            news: VecDeque::new(),
            is_stopped: false,
        }
    }

    /// A measure of its time that is the same in every run.
    pub fn work(&self) -> u64 {
        meter::work(self.machine.steps, self.machine.unifications)
            + self.machine.effort
            + self.surcharge
    }

    pub fn memory(&self) -> usize {
        self.machine.memory() + self.driver.memory()
    }

    pub fn is_functional(&self) -> bool {
        self.driver.is_functional(&self.machine)
    }

    pub fn is_narrow_and_directed(&self) -> bool {
        self.is_directed && self.driver.memory() < NARROW
    }

    pub fn is_wide(&self) -> bool {
        self.driver.memory() > WIDE
    }

    pub fn lives_on_its_memo(&self) -> bool {
        (self.machine.selector.memo.as_ref())
            .is_some_and(|memo| 2 * memo.useful_steps() > self.machine.steps)
    }

    pub fn has_work_left(&self) -> bool {
        !self.is_stopped && self.work() < self.quota
    }

    pub fn report(&mut self) -> Option<News> {
        let news = self.news.pop_front();
        self.is_stopped &= !self.news.is_empty();
        news
    }

    /// Slices depend on neither the threads nor the clock.
    fn begin_slice(&mut self) {
        let (steps, work) = (
            self.machine.steps - self.slice.start,
            self.work() - self.work_before_slice,
        );
        // Each doubling of the heap adds about a third to a step's time, until that has tripled.
        self.surcharge += work * u64::from((self.machine.heap.top >> 20).max(1).ilog2().min(6)) / 3;
        // Steps can become costly all at once, so slices grow by degrees.
        let affordable =
            self.quota.saturating_sub(self.work()) / (work / steps.max(1)).max(WORK_PER_STEP);
        let length = affordable
            .min(2 * steps.max(FIRST_SLICE))
            .clamp(SLICES.start, SLICES.end);
        self.slice = self.machine.steps..self.machine.steps + length;
        self.work_before_slice = self.work();
    }

    /// Runs to the end of its slice or to its next news, and for at most `steps`.
    pub fn run(&mut self, budget: &Budget, steps: u64) {
        if self.slice.end <= self.machine.steps {
            self.begin_slice();
        }
        let machine = &mut self.machine;
        machine
            .set_budget(budget.until_step(self.slice.end.min(machine.steps.saturating_add(steps))));
        self.meter.poll_at = 0;
        let news = match self.driver.next(machine, &mut self.meter) {
            _ if machine.heap.is_exhausted() => {
                News::Stop(Stop::raised(self.meter.exhaustion(machine)))
            }
            Ok(Some(answer)) => {
                machine.effort += answer.effort();
                let is_last = self.driver.is_over();
                self.news.push_back(News::Answer { answer, is_last });
                if !is_last {
                    return;
                }
                News::End
            }
            Ok(None) => News::End,
            Err(stop)
                if !stop.is_raised
                    && matches!(stop.error.kind(), ErrorKind::Limit(Limit::Steps(_))) =>
            {
                return;
            }
            Err(stop) => News::Stop(stop),
        };
        self.is_stopped = true;
        self.news.push_back(news);
    }
}
