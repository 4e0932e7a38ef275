//! The directed run: a search of the relations that a query's [schedule](Scheduled) is emitted as.
//!
//! A schedule costs an analysis, and where it generates and tests it can be far slower than the
//! written order. So the written order runs first, and stays beside it for as long as its answers
//! are ground. The one that gives more answers for its work gets nearly all the time.

use std::sync::OnceLock;

use kanrel_ir::term::Value;
use kanrel_ir::{Error, ErrorKind, Limit, Relation};
use kanrel_passes::modes::{Generators, Scheduled};

use crate::residue::{Identities, Tally};
use crate::{Answer, Contender, Options, Search, Stats, Strategy, Waiting, meter};

const WRITTEN: usize = 0;
const SCHEDULED: usize = 1;

/// The work that a schedule is charged before it starts: so many head starts, and more for each
/// term of the query.
const HEAD_STARTS: u64 = 8;
const WORK_PER_TERM: u64 = 16;
/// Neither search does more than this many times the other's work.
const MAX_LEAD: u64 = 32;
/// The early answers may have taken this many times the work that the schedule is charged.
const MAX_EARLY: u64 = 4;
/// The steps between two comparisons.
const SLICE: u64 = 1 << 12;

/// The ground instances of a query's answers, in no particular order. A query that has no schedule
/// is just searched.
///
/// An error ends it, unless it is a pause or a step or time limit: then the next call goes on.
pub struct DirectedSearch {
    query: Relation,
    generators: Generators,
    schedule: OnceLock<Result<Scheduled, Error>>,
    options: Options,
    sides: [Side; 2],
    /// Whether it has been decided if the schedule runs.
    is_decided: bool,
    /// The answers that were given before that.
    early: Vec<Value>,
    tally: Tally<2>,
    identities: Identities,
    stats: Stats,
}

#[derive(Default)]
struct Side {
    search: Option<Box<Search>>,
    stats: Stats,
    answers: u64,
    /// The work that its statistics miss: of starting, and of handing over answers.
    effort: u64,
}

impl Side {
    fn work(&self) -> u64 {
        self.effort + meter::work(self.stats.steps, self.stats.unifications)
    }

    fn memory(&self) -> usize {
        self.search.as_ref().map_or(0, |search| search.memory())
    }
}

impl DirectedSearch {
    /// Runs `query`, whose one argument is the output. Nothing runs before the first `next`.
    pub fn new(query: Relation, generators: &Generators, options: Options) -> Self {
        let terms = query.body().map_or(0, |body| body.terms.len() as u64);
        let written = Side {
            search: Some(Box::new(
                Search::new(query.clone(), options.clone()).noting_guesses(),
            )),
            ..Side::default()
        };
        let scheduled = Side {
            effort: HEAD_STARTS * options.head_start
                + options.head_start.min(WORK_PER_TERM) * terms,
            ..Side::default()
        };
        Self {
            query,
            generators: generators.clone(),
            schedule: OnceLock::new(),
            options,
            sides: [written, scheduled],
            is_decided: false,
            early: Vec::new(),
            tally: Tally::new(),
            identities: Identities::default(),
            stats: Stats::default(),
        }
    }

    /// Why the query has no schedule, if it has none.
    pub fn fallback(&self) -> Option<&Error> {
        self.schedule().as_ref().err()
    }

    /// The settings. Limits can be changed between answers.
    pub fn options_mut(&mut self) -> &mut Options {
        &mut self.options
    }

    /// What has been done so far.
    pub fn stats(&self) -> Stats {
        self.stats
    }

    fn schedule(&self) -> &Result<Scheduled, Error> {
        (self.schedule).get_or_init(|| Scheduled::new(&self.query, &self.generators))
    }

    /// Starts the schedule, unless there is none or it would only repeat the written order.
    fn decide(&mut self) {
        if std::mem::replace(&mut self.is_decided, true) {
            return;
        }
        let early = std::mem::take(&mut self.early);
        let is_plain =
            self.options.strategy == Strategy::Interleaving && self.options.sampling.is_none();
        let schedule = match self.schedule() {
            Ok(schedule) if !(schedule.is_as_written && is_plain) => schedule,
            _ => return self.tally.retire(SCHEDULED),
        };
        let options = Options {
            strategy: match schedule {
                Scheduled {
                    always_ends: true, ..
                } => Strategy::DepthFirst,
                // That gives the small values first, but would search a negation depth-first.
                Scheduled {
                    generates: true,
                    negates: false,
                    ..
                } => Strategy::IterativeDeepening,
                _ => Strategy::Interleaving,
            },
            // Its order is no more the user's than the engine's is, so it computes as that does.
            contender: Some(Contender::Scheduled),
            sampling: None,
            waiting: Waiting::Run,
            jobs: 1,
            ..self.options.clone()
        };
        // The written order knows nothing of the user's generators.
        let differs =
            schedule.generates && !self.generators.is_empty() || self.options.sampling.is_some();
        self.sides[SCHEDULED].search = Some(Box::new(Search::new(schedule.query.clone(), options)));
        for identity in early
            .iter()
            .filter_map(|value| self.identities.of_value(value))
        {
            self.tally.is_new(WRITTEN, identity);
        }
        if differs {
            self.retire(WRITTEN);
        }
    }

    fn retire(&mut self, side: usize) {
        self.sides[side].search = None;
        self.tally.retire(side);
    }

    /// Leaves the rest to the other side, if that runs.
    fn gives_way(&mut self, side: usize) -> bool {
        self.decide();
        let has_rival = self.sides[1 - side].search.is_some();
        if has_rival {
            self.retire(side);
        }
        has_rival
    }

    fn is_schedule_due(&self) -> bool {
        let [written, scheduled] = &self.sides;
        let Some(search) = &written.search else {
            return true;
        };
        let [own, rival] = [scheduled.work(), written.work()].map(u128::from);
        let (lead, merit) = (u128::from(MAX_LEAD), |side: &Side| {
            u128::from(side.answers) + 1
        });
        rival >= lead * own
            || own < lead * rival
                && !search.is_functional()
                && merit(scheduled) * rival > merit(written) * own
    }

    fn side_in_turn(&mut self) -> Option<usize> {
        let must_know = !self.generators.is_empty() || self.options.sampling.is_some();
        let is_due = self.is_schedule_due();
        if is_due || must_know {
            self.decide();
        }
        let order = if is_due {
            [SCHEDULED, WRITTEN]
        } else {
            [WRITTEN, SCHEDULED]
        };
        order
            .into_iter()
            .find(|&side| self.sides[side].search.is_some())
    }

    /// Runs a side to its next answer, or for a slice.
    fn run(&mut self, side: usize) -> Option<Result<Answer, Error>> {
        let (budget, rival) = (&self.options.budget, &self.sides[1 - side]);
        let (mut steps, taken) = (
            budget.steps_left(self.stats.steps),
            self.sides[side].stats.steps,
        );
        let mut held = 0;
        if rival.search.is_some() || !self.is_decided {
            (steps, held) = (
                steps.min(SLICE - taken % SLICE),
                rival.memory() + self.tally.bytes(),
            );
        }
        let own = &mut self.sides[side];
        let search = own.search.as_mut()?;
        let granted = &mut search.options_mut().budget;
        *granted = budget.until_step(taken.saturating_add(steps));
        granted.pause_at = budget.pause_at;
        granted.max_memory = budget.max_memory.map(|most| most.saturating_sub(held));
        let outcome = search.next();
        own.stats = search.stats();

        let peak = self
            .stats
            .peak_memory
            .max(own.stats.peak_memory)
            .max(search.memory() + held);
        let [written, scheduled] = [WRITTEN, SCHEDULED].map(|side| self.sides[side].stats);
        self.stats = Stats {
            steps: written.steps + scheduled.steps,
            unifications: written.unifications + scheduled.unifications,
            collections: written.collections + scheduled.collections,
            peak_memory: peak,
            threads: written.threads.max(1),
            ..written
        };
        outcome
    }

    fn is_news(&mut self, side: usize, answer: &Answer) -> bool {
        self.sides[side].answers += 1;
        self.sides[side].effort += answer.effort();
        let value = &answer.value;
        if self.tally.is_settled() {
            true
        } else if !answer.constraints.is_empty() || !value.terms().is_ground(value.root()) {
            side == SCHEDULED || !self.gives_way(side)
        } else if !self.is_decided {
            self.early.push(value.clone());

            if self.sides[WRITTEN].effort > MAX_EARLY * self.sides[SCHEDULED].work() {
                self.decide();
            }
            true
        } else {
            (self.identities.of_value(value))
                .is_none_or(|identity| self.tally.is_new(side, identity))
        }
    }

    fn advance(&mut self) -> Result<Option<Answer>, Error> {
        while let Some(side) = self.side_in_turn() {
            self.options.budget.check(self.stats.steps)?;
            let error = match self.run(side) {
                Some(Ok(answer)) if self.is_news(side, &answer) => return Ok(Some(answer)),
                Some(Ok(_)) => continue,
                Some(Err(error)) => error,
                None => break,
            };
            match (error.kind(), self.options.budget.max_memory) {
                (ErrorKind::Limit(Limit::Steps(_)), _) => {}
                (
                    ErrorKind::Paused | ErrorKind::Cancelled | ErrorKind::Limit(Limit::Time(_)),
                    _,
                ) => return Err(error),
                _ if self.gives_way(side) => {}
                (ErrorKind::Limit(Limit::Memory(_)), Some(most)) if !self.is_searched() => {
                    return Err(Limit::Memory(most).into());
                }
                _ => return Err(error),
            }
        }
        Ok(None)
    }

    /// Whether the written order has only ever run alone, and so had all the memory.
    fn is_searched(&self) -> bool {
        self.sides[SCHEDULED].stats.steps == 0
    }
}

impl Iterator for DirectedSearch {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.options.budget.resume();
        let outcome = self.advance();
        let budget = &mut self.options.budget;
        budget.pause(self.stats.steps, outcome.as_ref().err());
        self.stats.elapsed = budget.elapsed();
        let goes_on = match &outcome {
            Ok(answer) => answer.is_some(),
            Err(error) => budget.allows_more(self.stats.steps, error),
        };
        if !goes_on {
            self.is_decided = true;
            self.sides.iter_mut().for_each(|side| side.search = None);
        }
        outcome.transpose()
    }
}
