//! Keeps the failures that came closest to success.
//!
//! The closest is the one that has matched the most of the query's terms, as a parser blames the
//! farthest place that it reached. Among equals it is the one with the least left to do.

use std::cmp::Reverse;

use kanrel_ir::term::{Atom, TermId, View};
use kanrel_ir::{Body, Goal, GoalId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::fit::{self, Verdict};
use super::growth::Deepest;
use super::{Call, Failure, Operand, Place, place};
use crate::recording::Recording;
use crate::replay::{
    Branch, Candidate, End, Fault, FrameKind, Observer, Port, Site, Store, Term, Top,
};
use crate::snapshot::SnapshotBuilder;

const MAX_FAILURES: usize = 5;
const MAX_CALLS: usize = 16;
/// Messages and the subject are looked for in this many frames.
const MAX_FRAMES: usize = 1 << 12;

pub(super) struct Ranker<'a> {
    recording: &'a Recording<'a>,
    /// The closest first.
    best: Vec<Ranked>,
    /// The pieces of the query that the closest one had matched.
    covered: Vec<(TermId, u64)>,
    pub deepest: Option<Deepest>,
    /// The choices on the branch that have clauses which fail at once, by their frame to come.
    verdicts: Vec<(u32, Verdict)>,
    /// How many failures it has considered.
    count: usize,
    /// The numbers of the failures whose calls and messages are wanted.
    finalists: Vec<usize>,
}

/// A term of the query.
type Input = (GoalId, TermId);

struct Ranked {
    number: usize,
    /// The pieces of the query matched, and the progress.
    closeness: (u32, f64, Reverse<usize>),
    /// It has no places yet, which take long to find. These terms stand for them.
    failure: Failure,
    subject: Option<Input>,
    operands: Vec<Option<Input>>,
    /// Those of all its calls, in order.
    arguments: Vec<Option<Input>>,
}

/// A term's place in the query, if its value was written there.
fn input(store: &Store, term: Term) -> Option<Input> {
    let (term, top) = store.resolve(term);
    (store.is_input(term) && !matches!(top, Top::Var(_))).then_some((term.site.goal, term.id))
}

fn operands(store: &Store, site: Site, fault: Fault) -> Vec<Term> {
    let mut terms = match fault {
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

/// The argument from the query that the innermost calls work on: the first that they were given,
/// of the nearest call that has one.
fn subject(branch: &Branch, operands: &[Term]) -> Option<Input> {
    let store = &branch.store;
    let inputs = |terms: &[Term]| -> Vec<_> {
        (terms.iter().filter_map(|&term| input(store, term))).collect()
    };
    let (operands, frames) = (inputs(operands), branch.enclosing().take(MAX_FRAMES));
    let mut calls = frames.filter_map(|frame| Some(inputs(branch.call(frame)?.1)));
    let inputs = calls.find(|inputs| !inputs.is_empty())?;
    inputs.into_iter().find(|&(goal, term)| {
        let holds = |&(other, part): &Input| {
            other == goal && place::path_down(store, term, part, 64).is_some()
        };
        !operands.iter().any(holds)
    })
}

impl Operand {
    /// A term of the goal at `site`, without its place.
    fn of(snapshots: &mut SnapshotBuilder, store: &Store, site: Site, term: Term) -> Self {
        // A part of a term that another goal built was put there by that goal.
        let placed = if term.site == site {
            store.placed(term)
        } else {
            term.site
        };
        let value = snapshots.term(store, term);
        Self {
            value: snapshots.get(value),
            origin: store.location(store.walk(term).site).cloned(),
            placed: store.location(placed).cloned(),
            place: None,
        }
    }
}

impl<'a> Ranker<'a> {
    pub fn new(recording: &'a Recording) -> Self {
        Self {
            recording,
            best: Vec::new(),
            covered: Vec::new(),
            deepest: None,
            verdicts: Vec::new(),
            count: 0,
            finalists: Vec::new(),
        }
    }

    /// A ranker for a second replay, which describes in full the failures that this one has kept.
    /// In a long input nearly every failure is the closest for a while.
    pub fn of_finalists(&self) -> Self {
        Self {
            finalists: self.best.iter().map(|ranked| ranked.number).collect(),
            ..Self::new(self.recording)
        }
    }

    fn consider(&mut self, branch: &Branch, site: Site, fault: Fault) {
        self.count += 1;
        let store = &branch.store;
        let verdict = self.verdict(branch);
        // The clauses of one choice that fail at once tie, and stay in the verdict's order.
        let closeness = match verdict {
            Some((verdict, order)) => (verdict.covered, verdict.progress, Reverse(order)),
            None => (store.tally.covered, branch.position.progress, Reverse(0)),
        };
        let rank = self
            .best
            .partition_point(|other| other.closeness >= closeness);
        if rank == MAX_FAILURES {
            return;
        }
        let (alike, nothing_fits) = verdict.map_or_else(Default::default, |(verdict, order)| {
            (
                verdict.alike[order].1.clone(),
                verdict.nothing_fits && !matches!(fault, Fault::Rejected),
            )
        });
        let terms = operands(store, site, fault);
        let (location, subject) = (store.location(site), subject(branch, &terms));
        let says_the_same = |other: &Ranked| {
            (other.failure.location.as_ref(), other.subject) == (location, subject)
        };
        match self.best.iter().position(says_the_same) {
            Some(same) if same < rank => return,
            Some(same) => _ = self.best.remove(same),
            None => self.best.truncate(MAX_FAILURES - 1),
        }
        if rank == 0 {
            let shared = self.covered.len().min(store.covered.len());
            let last = (0..shared).rfind(|&index| self.covered[index] == store.covered[index]);
            self.covered.truncate(last.map_or(0, |last| last + 1));
            self.covered.extend(&store.covered[self.covered.len()..]);
        }
        let mut snapshots = SnapshotBuilder::new(self.recording.printer);
        let operands = (terms.iter()).map(|&term| Operand::of(&mut snapshots, store, site, term));
        let mut failure = Failure {
            operands: operands.collect(),
            cause: snapshots.cause(store, site, fault),
            location: location.cloned(),
            alike,
            nothing_fits,
            messages: Vec::new(),
            calls: Vec::new(),
            depth: branch.innermost().depth as usize,
            subject: None,
        };
        let mut arguments = Vec::new();
        if self.finalists.contains(&self.count) {
            for frame in branch.enclosing().take(MAX_FRAMES) {
                if matches!(frame.kind, FrameKind::Message) && failure.messages.len() < MAX_CALLS {
                    failure.messages.push(snapshots.goal(store, frame.site));
                } else if frame.parent.is_some()
                    && failure.calls.len() < MAX_CALLS
                    && let Some((_, terms)) = branch.call(frame)
                    && let Some(statement) = snapshots.call(branch, frame)
                {
                    arguments.extend(terms.iter().map(|&term| input(store, term)));
                    failure.calls.push(Call {
                        statement,
                        location: store.location(frame.site).cloned(),
                        places: vec![None; terms.len()],
                    });
                }
            }
        }
        let ranked = Ranked {
            number: self.count,
            closeness,
            failure,
            subject,
            operands: terms.iter().map(|&term| input(store, term)).collect(),
            arguments,
        };
        self.best.insert(rank, ranked);
    }

    /// What was found about the innermost clause, if it is one that fails at once.
    fn verdict(&self, branch: &Branch) -> Option<(&Verdict, usize)> {
        let (frame, verdict) = self.verdicts.last()?;
        let FrameKind::Clause { position, .. } = branch.frames.get(*frame as usize)?.kind else {
            return None;
        };
        let order = verdict.alike.iter().position(|(own, _)| *own == position)?;
        Some((verdict, order))
    }

    pub fn finish(mut self, query: &Body) -> Vec<Failure> {
        // A failure at a place that a closer branch has got past was only a wrong guess.
        let covered: FxHashSet<TermId> = self.covered.iter().map(|&(term, _)| term).collect();
        let most = self.best.first().map(|best| best.closeness.0);
        let is_end =
            |term| matches!(query.terms.view(term), View::Atom(atom) if *atom == Atom::NIL);
        self.best.retain(|ranked| {
            let inputs = ranked.operands.iter().chain([&ranked.subject]).flatten();
            let mut inputs = inputs.filter(|(_, term)| !is_end(*term)).peekable();
            Some(ranked.closeness.0) == most
                || inputs.peek().is_none()
                || !inputs.all(|(_, term)| covered.contains(term))
        });
        let (mut store, printer) = (Store::new(self.recording, query), self.recording.printer);
        let root = store.call(query, &[]);
        let mut places = FxHashMap::default();
        let mut place = |input: Option<Input>| {
            let (goal, term) = input?;
            places
                .entry(input)
                .or_insert_with(|| Place::of(&store, root.at(goal).term(term), printer))
                .clone()
        };
        let finish = |ranked: Ranked| {
            let mut failure = ranked.failure;
            let operands = (failure.operands.iter_mut()).map(|operand| &mut operand.place);
            let arguments = failure.calls.iter_mut().flat_map(|call| &mut call.places);
            let inputs = ranked.operands.into_iter().chain(ranked.arguments);
            for (slot, input) in operands.chain(arguments).zip(inputs) {
                *slot = place(input);
            }
            // A whole argument of the query adds nothing to a place that is more exact.
            let is_placed = failure.places().any(|place| !place.path.is_empty());
            failure.subject = place(ranked.subject).filter(|it| !is_placed || !it.path.is_empty());
            failure
        };
        self.best.into_iter().map(finish).collect()
    }
}

impl Observer for Ranker<'_> {
    type Saved = usize;

    fn save(&self) -> usize {
        self.verdicts.len()
    }

    fn restore(&mut self, verdicts: usize) {
        self.verdicts.truncate(verdicts);
    }

    fn see(&mut self, branch: &Branch, port: Port) {
        match port {
            Port::End(End::Failure(site, fault)) => self.consider(branch, site, fault),
            Port::End(End::Open(_) | End::LeftOut(_)) => {
                Deepest::consider(&mut self.deepest, branch, self.recording.printer);
            }
            _ => {}
        }
    }

    fn choose(&mut self, branch: &mut Branch, site: Site, clauses: &mut Vec<Candidate>) {
        let store = &mut branch.store;
        match *store.goal(site) {
            // A condition is expected to fail, unless there is nothing else to do then.
            Goal::If { otherwise, .. } if matches!(store.goal(site.at(otherwise)), Goal::Fail) => {
                clauses.truncate(1)
            }
            Goal::If { .. } if clauses[1].is_recorded => _ = clauses.remove(0),
            Goal::Collect { .. } => clauses.clear(),
            _ => {
                let verdict = fit::sift(store, site, branch.position.progress, clauses);
                if !verdict.alike.is_empty() {
                    self.verdicts.push((branch.frames.len() as u32, verdict));
                }
            }
        }
    }
}
