//! How far an observed search got.

use std::fmt;

use kanrel_ir::Error;
use serde::Serialize;

use crate::json::object;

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

/// `3 answers`, `1 answer`.
pub(crate) fn counted(count: impl fmt::Display, noun: &str) -> String {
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
        let more = if self.is_log_full { "more than " } else { "" };
        write!(
            f,
            "The cap of {} bytes was reached: this covers {} of {more}{} decisions, \
             and leaves out the later ones.",
            self.max_bytes, self.covered, self.logged
        )
    }
}

impl Summary {
    pub(crate) fn json(&self) -> impl Serialize {
        object! {
            answers: self.answers,
            steps: self.steps,
            exhausted: self.is_exhausted,
            stop: self.stop.as_ref().map(Error::to_string),
            omission: self.omission.as_ref().map(Omission::to_string),
        }
    }
}
