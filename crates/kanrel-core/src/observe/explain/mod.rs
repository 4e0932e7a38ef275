//! Why a query has no answer.

mod fit;
mod growth;
mod place;
mod rank;
mod write;

use std::sync::Arc;

pub use growth::Growth;
pub use place::{PathStep, Place};

use super::replay::{Branch, Frame};
use super::snapshot::{Camera, Draft};
use super::{Cause, Operator, Recorder, Snapshot, Statement, Style, Summary};
use crate::ir::Location;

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
    pub(super) fn new(recorder: &Recorder) -> Self {
        let style = Arc::clone(&recorder.style);
        let mut summary = recorder.summary(None);
        let (mut failures, mut growth) = (Vec::new(), None);
        if let (0, Ok(query)) = (summary.answers, recorder.query().body()) {
            let (script, mut ranker) = (recorder.script(usize::MAX), rank::Ranker::default());
            script.replay(&mut ranker);
            ranker = ranker.of_finalists();
            let covered = script.replay(&mut ranker);
            summary = recorder.summary(ranker.has_left_out.then_some(covered));
            let is_limit = |error: &crate::Error| {
                matches!(
                    error.kind(),
                    crate::ErrorKind::Limit(_) | crate::ErrorKind::Cancelled
                )
            };
            growth = (ranker.growth.take())
                .filter(|_| summary.stop.as_ref().is_some_and(is_limit))
                .and_then(|growth| growth.finish(&style));
            failures = ranker.finish(query, &style);
        }
        Self {
            summary,
            failures,
            growth,
            style,
        }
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

/// The statement of a frame that is a call.
fn draft_call<'a>(camera: &mut Camera, branch: &Branch<'a>, frame: &Frame<'a>) -> Option<Draft> {
    let (relation, arguments) = branch.call(frame).filter(|_| frame.parent.is_some())?;
    let name = Operator::Named(relation.signature().name.clone());
    Some(camera.statement(&branch.store, name, arguments))
}
