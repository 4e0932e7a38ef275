//! A search that is being observed.

use std::fmt;
use std::sync::Arc;

use super::log::Log;
use super::probe;
use super::replay::Script;
use super::{Explanation, Profile, Style, Trace};
use crate::ir::Relation;
use crate::{Answer, Error, Options, Search, Stats};

/// The default cap on the memory of a log, of a replayed branch, and of a trace, each.
pub const DEFAULT_MAX_BYTES: usize = 256 << 20;

/// The steps that an explanation or a profile covers, unless the query has a limit of its own.
pub const DEFAULT_STEPS: u64 = 1_000_000;

/// A [`Search`] that keeps a log. It gives the same answers in the same order.
///
/// At any time, the log yields a trace, a profile or an explanation of the search so far.
pub struct Recorder {
    query: Relation,
    search: Search,
    pub(super) style: Arc<dyn Style>,
    pub(super) max_bytes: usize,
    answers: usize,
    stop: Option<Error>,
    is_exhausted: bool,
}

/// How far an observed search got.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The answers that it gave.
    pub answers: usize,
    /// The steps that it took.
    pub steps: u64,
    /// Whether it has tried everything.
    pub is_exhausted: bool,
    /// The limit or error that it last stopped at.
    pub stop: Option<Error>,
    /// What is missing from the report, if a cap on memory was reached.
    pub omission: Option<Omission>,
}

/// What a cap on memory has kept out of a report. The branches concerned end as left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Omission {
    /// The cap, in bytes.
    pub max_bytes: usize,
    /// The report covers this many of the search's decisions, the earliest first.
    pub covered: usize,
    /// The decisions that were logged.
    pub logged: usize,
    /// Whether the log itself was full, so that the search made more.
    pub is_log_full: bool,
}

impl Recorder {
    /// Searches for the values of `query`'s one argument, on one thread, and logs at most
    /// `max_bytes`. The search goes on after that, unobserved.
    pub fn new(
        query: Relation,
        mut options: Options,
        style: Arc<dyn Style>,
        max_bytes: usize,
    ) -> Self {
        options.jobs = 1;
        let mut search = Search::new(probe::entrance(&query), options);
        search.log = Some(Box::new(Log::new(max_bytes)));
        Self {
            query,
            search,
            style,
            max_bytes,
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
        Trace::new(self)
    }

    /// The failures so far that came closest to success, and the recursion that is growing.
    pub fn explain(&self) -> Explanation {
        Explanation::new(self)
    }

    /// The work so far, by relation and clause.
    pub fn profile(&self) -> Profile {
        Profile::new(self)
    }

    fn log(&self) -> &Log {
        // A panic that unwinds through the search takes its log with it.
        static LOST: std::sync::LazyLock<Log> = std::sync::LazyLock::new(|| Log::new(0));
        self.search.log.as_deref().unwrap_or(&LOST)
    }

    pub(super) fn query(&self) -> &Relation {
        &self.query
    }

    pub(super) fn logged(&self) -> usize {
        self.log().records.len()
    }

    /// The first `horizon` records, ready to be replayed.
    pub(super) fn script(&self, horizon: usize) -> Script<'_> {
        Script::new(
            &self.query,
            self.log(),
            horizon,
            self.is_exhausted,
            self.max_bytes,
        )
    }

    /// `covered` is the number of records that a report has read, if it left any branch out.
    pub(super) fn summary(&self, covered: Option<usize>) -> Summary {
        let (logged, is_log_full) = (self.logged() - 1, self.log().is_full);
        let covered = covered.or(is_log_full.then_some(logged));
        Summary {
            answers: self.answers,
            steps: self.stats().steps,
            is_exhausted: self.is_exhausted,
            stop: self.stop.clone(),
            omission: covered.map(|covered| Omission {
                max_bytes: self.max_bytes,
                covered,
                logged,
                is_log_full,
            }),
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
            None => {
                // After any other error the search gives nothing more, but has not tried everything.
                self.stop.take_if(|error| is_pause(error));
                self.is_exhausted = self.stop.is_none();
            }
        }
        item
    }
}

fn is_pause(error: &Error) -> bool {
    use crate::{ErrorKind, Limit};
    matches!(
        error.kind(),
        ErrorKind::Limit(Limit::Steps(_) | Limit::Time(_))
    )
}

/// `3 answers`, `1 answer`.
pub(super) fn counted(count: impl fmt::Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.answers {
            0 => f.write_str("No answer")?,
            answers => f.write_str(&counted(answers, "answer"))?,
        }
        write!(f, " in {}; ", counted(self.steps, "step"))?;
        match &self.stop {
            Some(error) => write!(f, "{error}.")?,
            None if self.is_exhausted => f.write_str("the search is over.")?,
            None => f.write_str("the search can go on.")?,
        }
        self.omission
            .map_or(Ok(()), |omission| write!(f, "\n{omission}"))
    }
}

impl fmt::Display for Omission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            max_bytes,
            covered,
            logged,
            is_log_full,
        } = self;
        let more = if *is_log_full { "more than " } else { "" };
        write!(
            f,
            "The cap of {max_bytes} bytes was reached: this covers {covered} of {more}{logged} decisions, and leaves out the later ones."
        )
    }
}

impl Summary {
    pub(super) fn json(&self) -> String {
        use super::json::{optional, string};
        let Self {
            answers,
            steps,
            is_exhausted,
            stop,
            omission,
        } = self;
        let (stop, omission) = (
            optional(stop.as_ref().map(string)),
            optional(omission.map(string)),
        );
        format!(
            r#"{{"answers":{answers},"steps":{steps},"exhausted":{is_exhausted},"stop":{stop},"omission":{omission}}}"#
        )
    }
}
