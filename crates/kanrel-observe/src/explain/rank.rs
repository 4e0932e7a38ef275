//! Keeps the failures that came closest to success.
//!
//! The closest is the one that has matched the most of the query's terms, as a parser blames the
//! farthest place that it reached. Among equals it is the one with the least left to do.

use std::cmp::Reverse;

use kanrel_ir::term::{Atom, TermId};
use kanrel_ir::{Body, Goal, Location};

use super::describe;
use super::growth::Deepest;
use super::sift::{Failed, Judge};
use crate::recording::Recording;
use crate::replay::{Branch, Covered, Fault, Site};

const MAX_FAILURES: usize = 5;

/// Picks the closest failures. In a long input nearly every failure is the closest for a while, so
/// describing them is left to another replay.
pub(super) struct Ranker<'a> {
    recording: &'a Recording<'a>,
    /// The closest first.
    best: Vec<Ranked>,
    /// The pieces of the query that the closest one had matched.
    covered: Covered,
    pub deepest: Option<Deepest>,
}

/// Compared field by field. The greater is the closer.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Closeness {
    /// Whether it is more than an [aside](super::fit::Kept::is_aside).
    is_telling: bool,
    /// The pieces of the query matched.
    covered: u32,
    /// Whether it is more than the echo of a failure inside a table.
    is_original: bool,
    progress: f64,
    /// The clauses of one choice that fail at once tie, and stay in the verdict's order.
    order: Reverse<usize>,
}

struct Ranked {
    number: usize,
    closeness: Closeness,
    /// Its goal and its subject. Of failures that share these, one is enough.
    topic: (Option<Location>, Option<TermId>),
    /// Where the pieces of the query that it is about start, but for the ends of lists.
    pieces: Vec<u32>,
}

impl<'a> Ranker<'a> {
    pub fn new(recording: &'a Recording<'a>, query: &Body) -> Self {
        Self {
            recording,
            best: Vec::new(),
            covered: Covered::new(query.terms.len()),
            deepest: None,
        }
    }

    /// The numbers of the failures to report, the closest first.
    pub fn finalists(&self) -> impl Iterator<Item = usize> {
        let level = |ranked: &Ranked| (ranked.closeness.is_telling, ranked.closeness.covered);
        // A failure at a place that a closer branch has got past was only a wrong guess.
        let is_wanted = move |ranked: &&Ranked| {
            level(ranked) == level(&self.best[0])
                || ranked.pieces.is_empty()
                || !ranked.pieces.iter().all(|&it| self.covered.contains(it))
        };
        self.best.iter().filter(is_wanted).map(|it| it.number)
    }
}

impl Judge for Ranker<'_> {
    fn consider(&mut self, failed: Failed) {
        let Failed {
            branch,
            site,
            fault,
            ..
        } = failed;
        let store = &branch.store;
        let mut closeness = Closeness {
            is_telling: true,
            covered: store.covered.count(),
            is_original: !matches!((fault, store.goal(site)), (Fault::Rejected, Goal::Call(..))),
            progress: branch.position.progress,
            order: Reverse(0),
        };
        match failed.verdict {
            Some((verdict, order)) if verdict.kept[order].is_aside => closeness.is_telling = false,
            Some((verdict, order)) => {
                (closeness.covered, closeness.progress) = (verdict.covered, verdict.progress);
                closeness.order = Reverse(order);
            }
            None => {}
        }
        let rank = (self.best).partition_point(|other| other.closeness >= closeness);
        if rank == MAX_FAILURES {
            return;
        }
        let operands = describe::operands(store, site, fault);
        // An aside is about its operands alone, and there can be one in every call.
        let subject = || describe::subject(branch, branch.position.frame, &operands);
        let subject = closeness.is_telling.then(subject).flatten();
        let topic = (store.location(site).cloned(), subject.map(|it| it.id));
        let is_alike = |other: &Ranked| {
            other.topic == topic && other.closeness.is_telling == closeness.is_telling
        };
        match self.best.iter().position(is_alike) {
            Some(same) if same < rank => return,
            Some(same) => _ = self.best.remove(same),
            None => self.best.truncate(MAX_FAILURES - 1),
        }
        if rank == 0 {
            self.covered.follow(&store.covered);
        }
        let pieces = (operands.iter().filter_map(|&term| store.input(term)))
            .chain(subject)
            .filter(|&piece| store.atom(piece) != Some(&Atom::NIL));
        let ranked = Ranked {
            number: failed.number,
            closeness,
            topic,
            pieces: pieces.map(|piece| store.span(piece.id).start).collect(),
        };
        self.best.insert(rank, ranked);
    }

    fn see_open(&mut self, branch: &Branch, site: Site) {
        Deepest::consider(&mut self.deepest, branch, site, self.recording.printer);
    }
}
