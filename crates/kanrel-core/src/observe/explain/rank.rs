//! Keeps the failures that came closest to success.
//!
//! The closest is the one that has matched the most of the query's terms, as a parser blames the
//! farthest place that it reached. Among equals it is the one with the least left to do.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::fit::{self, Verdict};
use super::growth::DraftGrowth;
use super::place;
use super::{Call, Failure, Operand, Place, draft_call};
use crate::ir::{Body, Goal, GoalId, Location};
use crate::observe::Style;
use crate::observe::replay::{
    Branch, Candidate, End, Event, Fault, FrameKind, Observer, Site, Store, Term, Top,
};
use crate::observe::snapshot::{Camera, Draft, DraftCause};
use crate::term::{Atom, TermId, View};

const MAX_FAILURES: usize = 5;
const MAX_CALLS: usize = 16;
/// Messages and the subject are looked for in this many frames.
const MAX_FRAMES: usize = 1 << 12;

#[derive(Default)]
pub(super) struct Ranker {
    /// The closest first.
    best: Vec<Ranked>,
    /// The pieces of the query that the closest one had matched.
    covered: Vec<(TermId, u64)>,
    pub growth: Option<DraftGrowth>,
    pub has_left_out: bool,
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
    /// Failures that have this in common say the same.
    identity: (Option<Location>, Option<Input>),
    camera: Camera,
    cause: DraftCause,
    operands: Vec<(TermId, [Option<Location>; 2], Option<Input>)>,
    alike: Vec<Location>,
    nothing_fits: bool,
    messages: Vec<Draft>,
    calls: Vec<(Draft, Option<Location>, Vec<Option<Input>>)>,
    depth: usize,
}

/// A term's place in the query, if its value was written there.
fn input(store: &Store, term: Term) -> Option<Input> {
    let (term, top) = store.resolve(term);
    (store.is_input(term) && !matches!(top, Top::Var(_))).then_some((term.site.goal, term.id))
}

fn operands(store: &Store, site: Site, fault: Fault) -> Vec<Term> {
    let mut terms = match fault {
        Fault::Clash(sides) | Fault::Cycle(sides) | Fault::Broken(_, sides) => sides.to_vec(),
        Fault::Rejected => store
            .goal(site)
            .terms()
            .iter()
            .take(4)
            .map(|&term| store.walk(site.term(term)))
            .collect(),
        Fault::NoValueLeft | Fault::Hidden(_) => Vec::new(),
    };
    terms.dedup();
    terms
}

/// The argument from the query that the innermost calls work on: the first that they were given,
/// of the nearest call that has one.
fn subject(branch: &Branch, operands: &[Term]) -> Option<Input> {
    let store = &branch.store;
    let operands: Vec<_> = operands
        .iter()
        .filter_map(|&operand| input(store, operand))
        .collect();
    let calls = branch
        .enclosing()
        .take(MAX_FRAMES)
        .filter_map(|frame| branch.call(frame));
    let mut inputs = calls.map(|(_, arguments)| {
        arguments
            .iter()
            .filter_map(|&argument| input(store, argument))
            .collect::<Vec<_>>()
    });
    let inputs = inputs.find(|inputs| !inputs.is_empty())?;
    inputs.into_iter().find(|&(goal, term)| {
        let holds = |&(other, part): &Input| {
            other == goal && place::way_down(store, term, part, 64).is_some()
        };
        !operands.iter().any(holds)
    })
}

impl Ranker {
    /// A ranker for a second replay, which describes in full the failures that this one has kept.
    /// In a long input nearly every failure is the closest for a while.
    pub fn of_finalists(&self) -> Self {
        Self {
            finalists: self.best.iter().map(|ranked| ranked.number).collect(),
            ..Self::default()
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
        let identity = (store.location(site).cloned(), subject(branch, &terms));
        match self
            .best
            .iter()
            .position(|other| other.identity == identity)
        {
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
        let mut camera = Camera::default();
        // A part of a term that another goal built was put there by that goal.
        let placed = |term: Term| {
            if term.site == site {
                store.placed(term)
            } else {
                term.site
            }
        };
        let operand = |&term: &Term| {
            (
                camera.term(store, term),
                [store.walk(term).site, placed(term)].map(|site| store.location(site).cloned()),
                input(store, term),
            )
        };
        let operands = terms.iter().map(operand).collect();
        let is_finalist = self.finalists.contains(&self.count);
        let frames = || {
            branch
                .enclosing()
                .take(if is_finalist { MAX_FRAMES } else { 0 })
        };
        let messages = frames().filter(|frame| matches!(frame.kind, FrameKind::Message));
        let messages = messages
            .take(MAX_CALLS)
            .map(|frame| camera.goal(store, frame.site))
            .collect();
        let call = |frame| {
            let inputs = branch
                .call(frame)?
                .1
                .iter()
                .map(|&argument| input(store, argument))
                .collect();
            Some((
                draft_call(&mut camera, branch, frame)?,
                store.location(frame.site).cloned(),
                inputs,
            ))
        };
        let calls = frames().filter_map(call).take(MAX_CALLS).collect();
        let (cause, depth) = (
            camera.cause(store, site, fault),
            branch.frame(branch.position.frame).depth as usize,
        );
        self.best.insert(
            rank,
            Ranked {
                number: self.count,
                closeness,
                identity,
                camera,
                cause,
                operands,
                alike,
                nothing_fits,
                messages,
                calls,
                depth,
            },
        );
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

    pub fn finish(mut self, query: &Body, style: &Arc<dyn Style>) -> Vec<Failure> {
        // A failure at a place that a closer branch has got past was only a wrong guess.
        let covered: FxHashSet<TermId> = self.covered.iter().map(|&(term, _)| term).collect();
        let most = self.best.first().map(|best| best.closeness.0);
        self.best.retain(|ranked| {
            let operands = ranked.operands.iter().filter_map(|&(.., input)| input);
            let is_end = |&(_, term): &Input| matches!(query.terms.view(term), View::Atom(atom) if *atom == Atom::NIL);
let mut inputs = operands.chain(ranked.identity.1).filter(|input| !is_end(input)).peekable();
            Some(ranked.closeness.0) == most
                || inputs.peek().is_none()
                || !inputs.all(|(_, term)| covered.contains(&term))
        });
        let mut store = Store::new(query);
        let root = store.call(query, &[]);
        let mut places = FxHashMap::default();
        let mut place = |input: Option<Input>| {
            let (goal, term) = input?;
            places
                .entry(input)
                .or_insert_with(|| Place::of(&store, root.at(goal).term(term), style))
                .clone()
        };
        let finish = |ranked: Ranked| {
            let album = ranked.camera.finish(style);
            let operand = |(value, [origin, placed], input): (_, [_; 2], _)| Operand {
                placed,
                value: album.get(value),
                origin,
                place: place(input),
            };
            let operands: Vec<Operand> = ranked.operands.into_iter().map(operand).collect();
            // A whole argument of the query adds nothing to a place that is more exact.
            let is_placed = operands.iter().any(|operand| {
                operand
                    .place
                    .as_ref()
                    .is_some_and(|place| !place.path.is_empty())
            });
            let subject =
                place(ranked.identity.1).filter(|subject| !is_placed || !subject.path.is_empty());
            let call = |(call, location, inputs): (Draft, _, Vec<_>)| Call {
                statement: call.finish(&album),
                location,
                places: inputs.into_iter().map(&mut place).collect(),
            };
            Failure {
                calls: ranked.calls.into_iter().map(call).collect(),
                cause: ranked.cause.finish(&album),
                location: ranked.identity.0,
                operands,
                alike: ranked.alike,
                nothing_fits: ranked.nothing_fits,
                messages: ranked
                    .messages
                    .iter()
                    .map(|message| message.finish(&album))
                    .collect(),
                depth: ranked.depth,
                subject,
            }
        };
        self.best.into_iter().map(finish).collect()
    }
}

impl<'a> Observer<'a> for Ranker {
    type Saved = usize;

    fn save(&self) -> usize {
        self.verdicts.len()
    }

    fn restore(&mut self, verdicts: usize) {
        self.verdicts.truncate(verdicts);
    }

    fn see(&mut self, branch: &Branch<'a>, event: Event<'a>) {
        match event {
            Event::End(End::Failure(site, fault)) => self.consider(branch, site, fault),
            Event::End(end @ (End::Open(_) | End::LeftOut(_))) => {
                self.has_left_out |= matches!(end, End::LeftOut(_));
                DraftGrowth::consider(&mut self.growth, branch);
            }
            _ => {}
        }
    }

    fn choose(&mut self, branch: &mut Branch<'a>, site: Site, clauses: &mut Vec<Candidate>) {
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
