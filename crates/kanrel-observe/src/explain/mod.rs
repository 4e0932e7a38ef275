//! Why a query has no answer.

mod describe;
mod fit;
mod growth;
mod part;
mod place;
mod rank;
mod sift;
mod write;

use std::sync::Arc;

use kanrel_ir::{Error, ErrorKind, Location};
use kanrel_passes::order;

use self::describe::Describer;
use self::part::Part;
use self::rank::Ranker;
use self::sift::Sifter;
use crate::recording::{Coverage, Recording};
use crate::replay::{Index, replay};
use crate::{Cause, Snapshot, Statement, Style, Summary};

pub use growth::Growth;
pub use place::{PathStep, Place};

/// Why a query has no answer. It displays as one screen of text.
#[derive(Clone)]
#[non_exhaustive]
pub struct Explanation {
    /// How far the search got. If it has answers, there is nothing to explain.
    pub summary: Summary,
    /// The few failures that came closest to success, the closest first.
    pub failures: Vec<Failure>,
    /// The recursion that kept growing, if the search stopped at a limit.
    pub growth: Option<Growth>,
    style: Arc<dyn Style>,
}

/// A failed branch.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure {
    /// What could not hold.
    pub cause: Cause,
    /// The goal that failed.
    pub location: Option<Location>,
    /// The values that clashed or broke the constraint.
    pub operands: Vec<Operand>,
    /// The other clauses of the same choice that failed on the same value.
    pub alike: Vec<Location>,
    /// Whether it stands for a choice in which no clause recognised its arguments.
    pub nothing_fits: bool,
    /// The program's own messages around the goal, the innermost first.
    pub messages: Vec<Statement>,
    /// The innermost calls that led to it, the innermost first.
    pub calls: Vec<Call>,
    /// The number of all those calls.
    pub depth: usize,
    /// The part of the query that the innermost calls were working on.
    pub subject: Option<Place>,
    /// The arguments from the query of the calls that led to it, the innermost first.
    arguments: Vec<Part>,
}

/// A value that took part in a failure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Operand {
    /// The value.
    pub value: Snapshot,
    /// The goal in which it was written, or which computed it.
    pub origin: Option<Location>,
    /// The goal that put it where it clashed, by building a term around it or binding a variable to it.
    pub placed: Option<Location>,
    /// Its place, if it is part of the query.
    pub place: Option<Place>,
}

/// A call that had not returned.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Call {
    /// The relation, and its arguments as they stood in the end.
    pub statement: Statement,
    /// Where it was called.
    pub location: Option<Location>,
    /// The place of each argument that is part of the query.
    pub places: Vec<Option<Place>>,
}

impl Explanation {
    /// Also tells how much of the log it covers.
    pub(crate) fn new(recording: &Recording) -> (Self, Coverage) {
        let (mut failures, mut growth, mut coverage) = (Vec::new(), None, Coverage::default());
        if recording.search.answers == 0
            && let Ok(query) = order::body(recording.query, recording.order)
        {
            let index = Index::new(recording, usize::MAX);
            // What a replay learns about tables changes the places and the ranks in the next.
            let ranker = loop {
                let rests = index.rests.count();
                let mut sifter = Sifter::new(Ranker::new(recording, &query));
                coverage = replay(&index, &mut sifter);
                if index.rests.count() == rests {
                    break sifter.judge;
                }
            };
            let mut sifter = Sifter::new(Describer::new(recording, &query, ranker.finalists()));
            replay(&index, &mut sifter);
            failures = sifter.judge.finish();
            let stop = recording.search.stop.as_ref().map(Error::kind);
            if let Some(ErrorKind::Limit(_) | ErrorKind::Cancelled) = stop {
                growth = ranker.deepest.and_then(|deepest| deepest.growth);
            }
        }
        let explanation = Self {
            summary: recording.summary(coverage),
            failures,
            growth,
            style: Arc::clone(&recording.printer.style),
        };
        (explanation, coverage)
    }
}

impl Failure {
    /// The innermost of the program's own messages.
    pub fn message(&self) -> Option<String> {
        self.messages.first().map(Statement::to_string)
    }

    /// Where in the query it lies, the most telling place first: the operands' and the subject.
    pub fn places(&self) -> impl Iterator<Item = &Place> {
        let operands = self
            .operands
            .iter()
            .filter_map(|operand| operand.place.as_ref());
        // That a list has ended says less than what was looked for in it.
        let (ends, others): (Vec<_>, Vec<_>) = operands.partition(|place| place.value.is_nil());
        others.into_iter().chain(&self.subject).chain(ends)
    }
}
