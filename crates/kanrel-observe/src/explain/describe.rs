//! Says all there is to say about the few failures that are reported.

use std::sync::Arc;

use kanrel_ir::Body;
use kanrel_ir::term::TermId;
use rustc_hash::FxHashMap;

use super::part::Part;
use super::sift::{Failed, Judge};
use super::{Call, Failure, Operand, Place, place};
use crate::conflict::Conflicts;
use crate::recording::Recording;
use crate::replay::{Branch, Fault, FrameId, FrameKind, Site, Stated, Store, Term, Top};
use crate::snapshot::SnapshotBuilder;

const MAX_CALLS: usize = 16;
/// Messages and parts of the query are looked for in this many frames.
const MAX_FRAMES: usize = 1 << 12;

pub(super) struct Describer<'a> {
    recording: &'a Recording<'a>,
    query: &'a Arc<Body>,
    /// The query's call before any goal has run, so that places show what was written.
    start: (Store<'a>, Site),
    places: FxHashMap<Term, Option<Place>>,
    conflicts: Conflicts,
    /// The failures that are wanted, by their numbers.
    failures: Vec<(usize, Option<Failure>)>,
}

/// The values that a fault is about.
pub(super) fn operands(store: &Store, site: Site, fault: Fault) -> Vec<Term> {
    let mut terms = match fault {
        Fault::Broken(stated, [value, _]) if store.range(stated).is_some() => vec![value],
        Fault::Clash(sides) | Fault::Cycle(sides) | Fault::Broken(_, sides) => sides.to_vec(),
        Fault::Rejected => {
            let terms = site.terms(&store.goal(site).terms());
            terms.iter().take(4).map(|&term| store.walk(term)).collect()
        }
        Fault::NoValueLeft | Fault::Hidden(_) => Vec::new(),
    };
    terms.dedup();
    terms
}

/// The last two values that other goals have given to the constraints of a conflict.
fn given_to(store: &Store, conflict: &[Stated]) -> Vec<Term> {
    let mut given: Vec<Term> = Vec::new();
    for &Stated { site, .. } in conflict.iter().rev() {
        let count = store.range(site).map_or(usize::MAX, |_| 1);
        for term in site
            .terms(&store.goal(site).terms())
            .into_iter()
            .take(count)
        {
            let (value, top) = store.resolve(term);
            let is_new = given.iter().all(|&known| store.walk(known) != value);
            if given.len() < 2 && is_new && value.site != site && matches!(top, Top::Atom(_)) {
                given.push(term);
            }
        }
    }
    given
}

/// The parts of the query that each call around a frame was given, the innermost first.
fn inputs<'b>(branch: &'b Branch, frame: FrameId) -> impl Iterator<Item = Vec<Term>> + 'b {
    branch.outwards(frame).take(MAX_FRAMES).filter_map(|frame| {
        let arguments = branch.call(frame)?.1.iter().enumerate();
        let given = arguments.filter(|&(position, _)| !frame.was_unknown(position));
        Some(
            given
                .filter_map(|(_, &it)| branch.store.input(it))
                .collect(),
        )
    })
}

/// The argument from the query that the innermost calls work on: the first that they were given,
/// of the nearest call that has one.
pub(super) fn subject(branch: &Branch, frame: FrameId, operands: &[Term]) -> Option<Term> {
    let store = &branch.store;
    let inputs = inputs(branch, frame).find(|inputs| !inputs.is_empty())?;
    inputs.into_iter().find(|whole| {
        let holds = |part: Term| {
            part.site.goal == whole.site.goal
                && place::path_down(store, whole.id, part.id, 64).is_some()
        };
        !operands.iter().filter_map(|&it| store.input(it)).any(holds)
    })
}

impl<'a> Describer<'a> {
    pub fn new(
        recording: &'a Recording<'a>,
        query: &'a Arc<Body>,
        wanted: impl Iterator<Item = usize>,
    ) -> Self {
        let mut store = Store::new(recording, query);
        let root = store.call(query, &[]);
        Self {
            recording,
            query,
            start: (store, root),
            places: FxHashMap::default(),
            conflicts: Conflicts::new(recording),
            failures: wanted.map(|number| (number, None)).collect(),
        }
    }

    /// The failures, in the order in which they were asked for.
    pub fn finish(self) -> Vec<Failure> {
        let gist = |failure: &Failure| {
            let place = failure.places().next().map(|place| place.term);
            (failure.location.clone(), failure.cause.to_string(), place)
        };
        // Failures in different calls, or with one conflict behind them, can turn out the same.
        let mut seen = Vec::new();
        let mut failures: Vec<_> = self.failures.into_iter().filter_map(|(_, it)| it).collect();
        failures.retain(|failure| {
            let own = gist(failure);
            let is_new = !seen.contains(&own);
            seen.push(own);
            is_new
        });
        failures
    }

    /// A term's place in the query, if its value was written there.
    fn place(&mut self, store: &Store, term: Term) -> Option<Place> {
        let ((start, root), term) = (&self.start, store.input(term)?);
        let term = root.at(term.site.goal).term(term.id);
        let find = || Place::of(start, self.query, term, self.recording.printer);
        self.places.entry(term).or_insert_with(find).clone()
    }

    fn failure(&mut self, failed: &Failed) -> Failure {
        let (branch, store, fault) = (failed.branch, &failed.branch.store, failed.fault);
        let conflict = self.conflicts.find(branch, failed.site, fault);
        // Replay has gone on past such a failure, into goals that have nothing to do with it.
        let (site, frame, terms) = match conflict.last() {
            Some(last) => (last.site, last.frame, given_to(store, &conflict)),
            None => (
                failed.site,
                branch.position.frame,
                operands(store, failed.site, fault),
            ),
        };
        let mut snapshots = SnapshotBuilder::new(self.recording.printer);
        let operand = |&term: &Term| {
            // A part of a term that another goal built was put there by that goal.
            let is_own = term.site == site || !conflict.is_empty();
            let placed = if is_own {
                store.placed(term)
            } else {
                term.site
            };
            let value = snapshots.term(store, term);
            Operand {
                value: snapshots.get(value),
                origin: store.location(store.walk(term).site).cloned(),
                placed: store.location(placed).cloned(),
                place: self.place(store, term),
            }
        };
        let kept = (failed.verdict).map(|(verdict, order)| &verdict.kept[order]);
        let mut arguments: Vec<TermId> = inputs(branch, frame).flatten().map(|it| it.id).collect();
        arguments.dedup();
        let mut failure = Failure {
            operands: terms.iter().map(operand).collect(),
            cause: snapshots.cause(store, site, fault, &conflict),
            location: store.location(site).cloned(),
            alike: kept.map(|it| it.alike.clone()).unwrap_or_default(),
            nothing_fits: failed
                .verdict
                .is_some_and(|(verdict, _)| verdict.nothing_fits)
                && !matches!(fault, Fault::Rejected),
            messages: Vec::new(),
            calls: Vec::new(),
            depth: branch.frame(frame).depth as usize,
            subject: None,
            arguments: (arguments
                .into_iter()
                .map(|it| Part::new(store, self.query, it)))
            .collect(),
        };
        // A whole argument of the query adds nothing to a place that is more exact.
        let is_placed = failure.places().any(|place| !place.path.is_empty());
        failure.subject = (subject(branch, frame, &terms).and_then(|it| self.place(store, it)))
            .filter(|it| !is_placed || !it.path.is_empty());
        for frame in branch.outwards(frame).take(MAX_FRAMES) {
            if matches!(frame.kind, FrameKind::Message) && failure.messages.len() < MAX_CALLS {
                failure.messages.push(snapshots.goal(store, frame.site));
            } else if frame.parent.is_some()
                && failure.calls.len() < MAX_CALLS
                && let Some((_, terms)) = branch.call(frame)
                && let Some(statement) = snapshots.call(branch, frame)
            {
                failure.calls.push(Call {
                    statement,
                    location: store.location(frame.site).cloned(),
                    places: terms.iter().map(|&term| self.place(store, term)).collect(),
                });
            }
        }
        failure
    }
}

impl Judge for Describer<'_> {
    fn consider(&mut self, failed: Failed) {
        if let Some(rank) = self.failures.iter().position(|it| it.0 == failed.number) {
            self.failures[rank].1 = Some(self.failure(&failed));
        }
    }
}
