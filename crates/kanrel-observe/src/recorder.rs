//! A search that is being observed.

use std::sync::{Arc, LazyLock};

use kanrel_core::log::Log;
use kanrel_core::{Answer, Budget, CancelHandle, Options, Search, Stats, Strategy};
use kanrel_ir::{Error, ErrorKind, Limit, Relation, Relations};
use kanrel_passes::probes::Tables;

use crate::recording::Recording;
use crate::style::Printer;
use crate::{Explanation, Profile, Style, Summary, Trace};

/// The default cap on the memory of a log, of a replayed branch, and of a trace, each.
pub const DEFAULT_MAX_BYTES: usize = 256 << 20;

/// The steps that an explanation or a profile covers, unless the query has a limit of its own.
pub const DEFAULT_STEPS: u64 = 1_000_000;

/// A [`Search`] that keeps a log. It gives the same answers in the same order.
///
/// At any time, the log yields a trace, a profile or an explanation of the search so far.
/// Cancelling the search while one is being made cuts it short, as its summary then says.
pub struct Recorder {
    query: Relation,
    search: Search,
    /// Those that the search began with.
    options: Options,
    printer: Printer,
    /// That of each report.
    budget: Budget,
    answers: usize,
    stop: Option<Error>,
    is_exhausted: bool,
}

impl Recorder {
    /// Searches for the values of `query`'s one argument, on one thread, and logs at most
    /// `max_bytes`. The search goes on after that, unobserved.
    pub fn new(query: Relation, options: Options, style: Arc<dyn Style>, max_bytes: usize) -> Self {
        Self::start(query, options, style, max_bytes, Log::new(max_bytes))
    }

    fn start(
        query: Relation,
        mut options: Options,
        style: Arc<dyn Style>,
        max_bytes: usize,
        log: Log,
    ) -> Self {
        options.jobs = 1;
        // Steps and time bound the log, which bounds a report. One is wanted most when they ran out.
        let mut budget = Budget::default();
        (budget.cancel, budget.max_memory) = (options.budget.cancel.clone(), Some(max_bytes));
        let search = Search::observed(query.clone(), options.clone(), log);
        let program = query.program().clone();
        Self {
            query,
            search,
            options,
            printer: Printer { program, style },
            budget,
            answers: 0,
            stop: None,
            is_exhausted: false,
        }
    }

    /// Searches on for at most `answers` answers, up to the first limit or error.
    pub fn run(&mut self, answers: usize) -> &mut Self {
        _ = self.take(answers).try_for_each(|answer| answer.map(drop));
        self
    }

    /// What the search has done so far.
    pub fn stats(&self) -> Stats {
        self.search.stats()
    }

    /// The number of answers so far.
    pub fn answers(&self) -> usize {
        self.answers
    }

    /// The limit or error that the search has last stopped at.
    pub fn stop(&self) -> Option<&Error> {
        self.stop.as_ref()
    }

    /// The search so far, as a tree.
    pub fn trace(&self) -> Trace {
        Trace::new(&self.recording())
    }

    /// The failures so far that came closest to success, and the recursion that is growing.
    ///
    /// The log holds only the answers of tables. So if it has any, this searches again.
    pub fn explain(&self) -> Explanation {
        let recording = self.recording();
        let (outside, coverage) = Explanation::new(&recording);
        let Some(inside) = coverage.has_table.then(|| self.entering_tables()).flatten() else {
            return outside;
        };
        let mut inside = inside.recording();
        let is_exhausted = inside.search.is_exhausted;
        inside.search = Summary {
            is_exhausted,
            ..recording.search
        };
        let (mut explanation, _) = Explanation::new(&inside);
        explanation.summary.is_exhausted = self.is_exhausted;
        explanation
    }

    /// The same search with a log of what happens in its tables, if that gets as far as this one.
    fn entering_tables(&self) -> Option<Self> {
        let (mut options, stats) = (self.options.clone(), self.stats());
        // It does the work of each table up to three times, and copies its calls.
        let steps = stats.steps.saturating_mul(4);
        options.budget.max_steps = Some(match self.stop.as_ref().map(Error::kind) {
            None => steps.saturating_add(DEFAULT_STEPS).saturating_mul(4),
            Some(ErrorKind::Limit(Limit::Steps(_))) => steps,
            Some(_) => return None,
        });
        let budget = &mut options.budget;
        budget.max_total_steps = None;
        for time in [&mut budget.max_time, &mut budget.max_total_time] {
            *time = time.map(|time| time.saturating_sub(stats.elapsed));
        }
        // Only a search that meets each call once, and where it is written, can enter tables.
        options.strategy = match options.strategy {
            Strategy::DepthFirst | Strategy::IterativeDeepening if self.is_exhausted => {
                Strategy::DepthFirst
            }
            _ => Strategy::Interleaving,
        };
        (options.contender, options.sampling) = (None, None);
        let (style, max_bytes) = (Arc::clone(&self.printer.style), self.budget.max_memory?);
        let mut log = Log::new(max_bytes);
        (log.tables, log.is_known_to_end) = (Tables::Entered, self.is_exhausted);
        let mut inside = Self::start(self.query.clone(), options, style, max_bytes, log);
        inside.run(1);
        let has_stopped_too = self.stop.is_some() && inside.stop.as_ref().is_some_and(is_pause);
        (inside.is_exhausted || has_stopped_too).then_some(inside)
    }

    /// The work so far, by relation and clause.
    pub fn profile(&self) -> Profile {
        Profile::new(&self.recording())
    }

    fn recording(&self) -> Recording<'_> {
        // A panic that unwinds through the search takes its log with it.
        static LOST: LazyLock<Log> = LazyLock::new(|| Log::new(0));
        let mut budget = self.budget.clone();
        if budget.cancel.is_cancelled() {
            // That was to stop the search, and the report is about what led up to it.
            budget.cancel = CancelHandle::default();
        }
        Recording {
            query: &self.query,
            log: self.search.log().unwrap_or(&LOST),
            printer: &self.printer,
            budget,
            search: Summary {
                answers: self.answers,
                steps: self.stats().steps,
                is_exhausted: self.is_exhausted,
                stop: self.stop.clone(),
                omission: None,
            },
            relations: Relations::default(),
            order: self.search.order(),
            reordered: Default::default(),
        }
    }
}

impl Iterator for Recorder {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let item = self.search.next();
        match &item {
            Some(Ok(_)) => (self.answers, self.stop) = (self.answers + 1, None),
            Some(Err(error)) => self.stop = Some(error.clone()),
            None if self.search.is_exhausted() => (self.is_exhausted, self.stop) = (true, None),
            None => {}
        }
        item
    }
}

fn is_pause(error: &Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::Limit(Limit::Steps(_) | Limit::Time(_))
    )
}

#[cfg(test)]
mod tests {
    use kanrel_ir::{BodyBuilder, Goal, Program, Signature, VarInfo};

    use super::*;
    use crate::RustStyle;

    #[test]
    fn cancelling_cuts_short_only_a_report_that_is_being_made() {
        let mut body = BodyBuilder::default();
        let (var, root) = (body.var(VarInfo::default()).0, body.add(Goal::Fail, None));
        let body = body.finish(vec![var], root);
        let query = Program::new().define(Signature::new("query", 1, None), body);
        let mut recorder = Recorder::new(query, Options::default(), Arc::new(RustStyle), 1 << 20);
        let begun = recorder.run(1).recording();
        begun.budget.cancel.cancel();

        let outcome = |recording: &Recording| {
            let (trace, profile) = (Trace::new(recording), Profile::new(recording));
            let (why, steps) = (
                Explanation::new(recording).0,
                profile.relations[0].counts.steps,
            );
            let stops = [trace.summary(), &profile.summary, &why.summary]
                .map(|it| it.stop.as_ref().map(Error::kind));
            (trace.nodes().len(), steps, why.failures.len(), stops)
        };
        assert_eq!(outcome(&begun), (1, 0, 0, [Some(ErrorKind::Cancelled); 3]));
        assert_eq!(outcome(&recorder.recording()), (3, 1, 1, [None; 3]));
    }
}
