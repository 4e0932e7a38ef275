//! The search that orders conjuncts for itself: a race between several orders.
//!
//! No one order is best. The written one is hard to beat where it was chosen with care, a schedule
//! costs nothing as it runs, taking the best known goal ends most queries soonest, and only taking
//! the oldest is fair at a known cost. So each has a machine, they take turns in laps, and the first
//! to end ends the search. Turns are measured in work, not in time, which makes the order of the
//! answers the same in every run.

mod memo;
mod racer;
mod shares;

use kanrel_ir::{ErrorKind, Limit, Relation};
use kanrel_passes::modes::Scheduled;
use kanrel_passes::order::{self, Order};

pub(super) use self::racer::alone;
use self::racer::{News, Racer};

use super::{Driver, NewTables, Stop};
use crate::code::Variant;
use crate::machine::{Effects, Happened, Machine, Query};
use crate::meter::Meter;
use crate::options::{Contender, OneThread, Waiting};
use crate::residue::{Identities, Tally};
use crate::{Answer, Options};

/// What each term of the query adds to the head start, since the others must load it too.
const HEAD_START_PER_TERM: u64 = 64;
/// A lap is this fraction of the work so far, but at least the head start.
const LAP_FRACTION: u64 = 16;
const LEAST_LAP: u64 = 100;
const MOST_LAP: u64 = 1 << 24;
/// The work of a lap that is worth a thread, for each step that a search takes alone.
const PARALLEL_LAP: u64 = 16;

/// A search that branches looks for a schedule among so many procedures, and then among ever more.
const FIRST_PROCEDURES: u64 = 24;
/// It does so once it has done this much work for each, which is well over what one costs.
const WORK_PER_PROCEDURE: u64 = 1 << 11;

pub(super) struct Race {
    query: Relation,
    options: Options,
    new_tables: NewTables,
    /// In the order of their turns.
    racers: Vec<Racer>,
    turn: usize,
    has_started_all: bool,
    /// The procedures that the next look for a schedule may take, if there is to be one.
    procedures: Option<u64>,
    /// Whether the racers may run at once.
    is_parallel: bool,
    /// The effects of the written order, if it left the race before the others joined.
    happened: Vec<Happened>,
    /// The work of all laps, the current one included, and of that one.
    work: u64,
    lap: u64,
    tally: Tally<{ Contender::COUNT }>,
    identities: Identities,
    /// The contenders whose answers have been given.
    givers: Vec<Contender>,
    /// The answers that each contender was first to find in this lap.
    firsts: [u64; Contender::COUNT],
    /// The written order's answers that have no identity. They count only if it ends first.
    withheld: Vec<Answer>,
    withheld_bytes: usize,
    is_over: bool,
    /// The steps, unifications and collections of the retired racers.
    retired_counts: [u64; 3],
}

impl Race {
    pub fn new(Query(query, variant): Query, options: &Options, new_tables: NewTables) -> Self {
        let terms = query.body().map_or(0, |body| body.terms.len() as u64);
        let mut written = Racer::new(
            &Query(query.clone(), variant),
            Contender::Written,
            options,
            new_tables,
        );
        written.machine.effects = Effects::Records(Vec::new());
        written.quota = options.head_start + options.head_start.min(HEAD_START_PER_TERM) * terms;

        Self {
            query,
            options: options.clone(),
            new_tables,
            work: written.quota,
            lap: written.quota,
            racers: vec![written],
            turn: 0,
            has_started_all: false,
            procedures: Some(FIRST_PROCEDURES),
            is_parallel: false,
            happened: Vec::new(),
            tally: Tally::new(),
            identities: Identities::default(),
            givers: Vec::new(),
            firsts: [0; _],
            withheld: Vec::new(),
            withheld_bytes: 0,
            is_over: false,
            retired_counts: [0; _],
        }
    }

    fn join(&mut self, query: &Query, contender: Contender) -> &mut Racer {
        self.racers
            .push_mut(Racer::new(query, contender, &self.options, self.new_tables))
    }

    fn start_all(&mut self, meter: &mut Meter) {
        let verdict = order::verdict(&self.query);
        let query = Query(self.query.clone(), Variant::PLAIN.in_order(verdict.order));
        let mut happened = std::mem::take(&mut self.happened);
        happened.extend(
            self.racers
                .iter_mut()
                .flat_map(|written| written.machine.effects.hand_over()),
        );
        self.join(&query, Contender::BestKnown).machine.effects = Effects::Runs(happened);
        if verdict.order == Order::Written {
            self.keep_only(Contender::BestKnown);
            self.tally.retire(Contender::Oldest as usize);
        } else {
            self.join(&query, Contender::Oldest);
        }
        // A schedule would run the goals that are to be reported as waiting, and drop the effects
        // of a clause that is sure to fail.
        if self.options.waiting == Waiting::Report || verdict.has_effects {
            self.give_up_schedule();
        }
        self.has_started_all = true;
        self.is_parallel = self.options.jobs > 1 && !verdict.has_effects;
        if self.options.jobs > 1 && verdict.has_effects {
            meter.stats.one_thread = Some(OneThread::Effects);
        }
    }

    fn look_for_schedule(&mut self, procedures: u64) {
        match Scheduled::exactly(&self.query, procedures as usize) {
            Ok(Scheduled {
                query,
                is_as_written: false,
                ..
            }) => {
                self.join(&Query(query, Variant::PLAIN), Contender::Scheduled);
                self.procedures = None;
            }
            Err(error) if matches!(error.kind(), ErrorKind::Limit(_)) => {
                self.procedures = Some(8 * procedures)
            }
            outcome => {
                let is_written = |racer: &&mut Racer| racer.contender == Contender::Written;
                if let Some(written) = self.racers.iter_mut().find(is_written) {
                    written.is_directed = outcome.is_ok();
                }
                self.give_up_schedule();
            }
        }
    }

    fn give_up_schedule(&mut self) {
        if self.procedures.take().is_some() {
            self.tally.retire(Contender::Scheduled as usize);
        }
    }

    fn retire(&mut self, position: usize) {
        let mut racer = self.racers.remove(position);
        self.happened.extend(racer.machine.effects.hand_over());
        self.turn -= usize::from(position < self.turn);
        self.tally.retire(racer.contender as usize);
        if racer.contender == Contender::Written {
            (self.withheld, self.withheld_bytes) = (Vec::new(), 0);
        }
        self.retired_counts = with_counts_of(self.retired_counts, &racer);
    }

    fn keep_only(&mut self, contender: Contender) {
        self.give_up_schedule();
        while let Some(other) = self
            .racers
            .iter()
            .position(|racer| racer.contender != contender)
        {
            self.retire(other);
        }
    }

    fn begin_lap(&mut self, machine: &Machine, meter: &mut Meter) {
        if !self.has_started_all {
            self.start_all(meter);
        }
        // The one that would soon take the others' room gives up its own.
        let crowded = Meter::memory_limit(machine) / 4 * 3;
        if self.racers.len() > 1
            && self.memory() > crowded
            && let Some(largest) = (0..self.racers.len()).max_by_key(|&at| self.racers[at].memory())
        {
            self.retire(largest);
        }
        if let Some(procedures) = self.procedures
            && self.work >= procedures * WORK_PER_PROCEDURE.min(self.options.head_start)
            && !self.racers[0].is_functional()
        {
            self.look_for_schedule(procedures);
        }
        self.lap = (self.work / LAP_FRACTION)
            .max(self.options.head_start)
            .clamp(LEAST_LAP, MOST_LAP);
        (self.work, self.turn) = (self.work + self.lap, 0);
        shares::share(self.lap, &mut self.racers, std::mem::take(&mut self.firsts));
    }

    /// Whether to give an answer of the racer in turn.
    fn admits(&mut self, answer: Answer, is_last: bool) -> Option<Answer> {
        let finder = self.racers[self.turn].contender;
        // If it has found them all, there is nothing to tell apart.
        if is_last && self.givers.iter().all(|&giver| giver == finder) || self.tally.is_settled() {
            return Some(answer);
        }
        let is_alone = self.has_started_all && self.racers.len() == 1;
        match (self.identities.of(self.query.program(), &answer), finder) {
            (Some(identity), _) if !self.tally.is_new(finder as usize, identity) => return None,
            (Some(_), _) => self.firsts[finder as usize] += 1,
            // No other racer could tell that it finds such an answer again.
            (None, Contender::BestKnown) => self.keep_only(finder),
            (None, _) if is_alone => self.keep_only(finder),
            (None, Contender::Written) => {
                self.withheld_bytes += answer.bytes();
                self.withheld.push(answer);
                return None;
            }
            (None, Contender::Scheduled | Contender::Oldest) => {
                self.retire(self.turn);
                return None;
            }
        }
        if !self.givers.contains(&finder) {
            self.givers.push(finder);
        }
        Some(answer)
    }

    /// Whether a stop of the racer in turn is the search's, and not just that racer's.
    fn stops_all(&self, stop: &Stop) -> bool {
        let racer = &self.racers[self.turn];
        match stop.error.kind() {
            ErrorKind::Cancelled | ErrorKind::Limit(Limit::Time(_)) => true,
            _ if self.has_started_all && self.racers.len() == 1 => true,
            ErrorKind::Limit(Limit::Memory(_)) => false,
            // Another order may refute the branch, and only one racer runs effects.
            _ => racer.contender == Contender::BestKnown,
        }
    }

    /// Lets the racer in turn run a slice, or all run their turns at once.
    fn run(&mut self, machine: &Machine, meter: &mut Meter) {
        let (budget, memory) = (&machine.budget, self.memory());
        let (taken, steps) = (machine.steps, budget.steps_left(machine.steps));
        let budget_of = |racer: &Racer| {
            let mut budget = budget.clone();
            budget.max_memory = budget
                .max_memory
                .map(|most| most.saturating_sub(memory - racer.memory()));
            budget
        };
        let (first, others) = self.racers[self.turn..]
            .split_first_mut()
            .expect("one is in turn");
        if !self.is_parallel
            || self.lap / PARALLEL_LAP < self.options.parallel_after
            || steps < self.lap
            || !others.iter().any(Racer::has_work_left)
        {
            return first.run(&budget_of(first), steps);
        }
        let finish_turns = |racers: &mut [Racer]| {
            for racer in racers {
                let budget = budget_of(racer);
                while racer.has_work_left() && budget.check(taken).is_ok() {
                    racer.run(&budget, u64::MAX);
                }
            }
        };
        std::thread::scope(|scope| {
            let helper = std::thread::Builder::new().name("kanrel-race".into());
            match helper.spawn_scoped(scope, || finish_turns(others)) {
                Ok(_) => meter.stats.threads = 2,
                Err(_) => {
                    (self.is_parallel, meter.stats.one_thread) = (false, Some(OneThread::Refused))
                }
            }
            finish_turns(std::slice::from_mut(first));
        });
    }

    /// Has the asking machine, which runs nothing, count for the whole search.
    fn account(&self, machine: &mut Machine, meter: &mut Meter) {
        let totals = self.racers.iter().fold(self.retired_counts, with_counts_of);
        [
            machine.steps,
            machine.unifications,
            machine.generations.collections,
        ] = totals;
        let peaks = self
            .racers
            .iter()
            .map(|racer| racer.meter.stats.peak_memory);
        meter.stats.peak_memory =
            peaks.fold(meter.stats.peak_memory.max(self.memory()), usize::max);
    }
}

fn with_counts_of(
    [steps, unifications, collections]: [u64; 3],
    Racer { machine, .. }: &Racer,
) -> [u64; 3] {
    [
        steps + machine.steps,
        unifications + machine.unifications,
        collections + machine.generations.collections,
    ]
}

impl Driver for Race {
    fn next(&mut self, machine: &mut Machine, meter: &mut Meter) -> Result<Option<Answer>, Stop> {
        while !self.is_over {
            let Some(racer) = self.racers.get_mut(self.turn) else {
                self.begin_lap(machine, meter);
                continue;
            };
            let (contender, has_work_left) = (racer.contender, racer.has_work_left());
            match racer.report() {
                Some(News::Answer { answer, is_last }) => {
                    if let Some(answer) = self.admits(answer, is_last) {
                        return Ok(Some(answer));
                    }
                }
                Some(News::End) => {
                    self.keep_only(contender);
                    self.withheld.reverse();
                    self.is_over = true;
                }
                Some(News::Stop(stop)) if self.stops_all(&stop) => {
                    // A racer knows only its own share of the limit.
                    let share = Meter::memory_limit(&self.racers[self.turn].machine);
                    return Err(match stop.error.kind() {
                        ErrorKind::Limit(Limit::Memory(most)) if most == share || most == 0 => {
                            Meter::out_of_memory(machine).into()
                        }
                        _ => stop,
                    });
                }
                Some(News::Stop(_)) => self.retire(self.turn),
                None if has_work_left => {
                    machine.budget.check(machine.steps)?;
                    self.run(machine, meter);
                    self.account(machine, meter);
                }
                None => self.turn += 1,
            }
        }
        Ok(self.withheld.pop())
    }

    fn memory(&self) -> usize {
        self.racers.iter().map(Racer::memory).sum::<usize>()
            + self.tally.bytes()
            + self.identities.bytes()
            + self.withheld_bytes
    }
}
