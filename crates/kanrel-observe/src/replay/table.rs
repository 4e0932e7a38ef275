//! What an answer of a table means for the query's input.
//!
//! An answer is only a copy. But a grammar answers with the rest of its input, and what fails next
//! should have its place there. A list that looks the same may be a parse tree, so an operand counts
//! as such a rest only if the tabled goal has been seen to give one in it.

use std::cell::{OnceCell, RefCell};

use kanrel_core::log::Log;
use kanrel_ir::term::{TermId, Terms};
use kanrel_ir::{Body, GoalId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Fault, Site, Store, Term, Top};

/// A rest is looked for behind this many items that the caller has put before it.
const MAX_LOOKAHEAD: usize = 8;

/// What replays of one recording learn about its tables.
#[derive(Default)]
pub(crate) struct Rests {
    /// The operands of tabled goals that give a rest of another, which may be all of it.
    operands: RefCell<FxHashSet<(*const Body, GoalId, usize)>>,
    tails: OnceCell<Tails>,
}

/// Finds the tail of a list in the query that a copy stands for.
struct Tails {
    /// By where they end and by their length.
    of_query: FxHashMap<(u32, u32), TermId>,
    /// For each term of the query, the copy that equals it.
    equals: Vec<Option<TermId>>,
    /// That of each copy.
    lengths: Vec<u32>,
}

impl Rests {
    pub fn count(&self) -> usize {
        self.operands.borrow().len()
    }
}

/// For each term, the length of its chain of last parts.
fn lengths(terms: &Terms) -> Vec<u32> {
    let mut lengths: Vec<u32> = Vec::with_capacity(terms.len());
    for term in terms.ids() {
        let last = terms.parts(term).last();
        lengths.push(last.map_or(0, |last| lengths[last.index()] + 1));
    }
    lengths
}

impl Tails {
    fn new(store: &Store, log: &Log) -> Self {
        let (query, copies) = (&store.query.terms, &log.terms);
        let key = |(term, length)| ((store.span(term).end, length), term);
        Self {
            of_query: query.ids().zip(lengths(query)).map(key).collect(),
            equals: copies.find_all(query),
            lengths: lengths(copies.terms()),
        }
    }
}

impl Store<'_> {
    /// The part of the query that a term's value is.
    pub fn input(&self, term: Term) -> Option<Term> {
        let (term, top) = self.resolve(term);
        (self.is_input(term) && !matches!(top, Top::Var(_))).then_some(term)
    }

    /// The part of the query that a term is, or ends in.
    fn input_ending(&self, term: Term) -> Option<Term> {
        let tail = |&term: &Term| match self.resolve(term) {
            (pair, Top::Compound(_, &[.., tail])) => Some(pair.site.term(tail)),
            _ => None,
        };
        let mut tails = std::iter::successors(Some(term), tail).take(MAX_LOOKAHEAD);
        tails.find_map(|term| self.input(term))
    }

    fn is_tail_of(&self, tail: Term, whole: Term) -> bool {
        let (tail, whole) = (self.span(tail.id), self.span(whole.id));
        whole.start <= tail.start && whole.end == tail.end
    }

    /// Takes note of the rests that a branch has left in the operands of a tabled goal.
    pub(super) fn learn_rests(&self, rests: &Rests, site: Site) {
        let body = self.body(site.env);
        let operands = site.terms(&body.operands(site.goal));
        for (position, &operand) in operands.iter().enumerate() {
            let others = operands.iter().filter(|&&other| other != operand);
            if let Some(rest) = self.input_ending(operand)
                && (others.filter_map(|&it| self.input(it))).any(|it| self.is_tail_of(rest, it))
            {
                (rests.operands.borrow_mut()).insert((body, site.goal, position));
            }
        }
    }

    /// Unifies the operands of a table's goal with the copies of an answer. The input that it was
    /// given counts as matched, up to any rest.
    pub(super) fn take_answer(
        &mut self,
        rests: &Rests,
        log: &Log,
        site: Site,
        operands: &[Term],
        copies: &[Term],
    ) -> Result<(), Fault> {
        let given: Vec<Term> = operands.iter().filter_map(|&it| self.input(it)).collect();
        let height = self.covered.height();
        for (position, (&operand, &copy)) in operands.iter().zip(copies).enumerate() {
            if self.is_constant(self.walk(operand)) {
                continue;
            }
            let key = (std::ptr::from_ref(self.body(site.env)), site.goal, position);
            let is_rest = rests.operands.borrow().contains(&key);
            let mut wholes = given.iter().filter(|_| is_rest);
            let rest = wholes.find_map(|&whole| self.tail_like(rests, log, whole, copy));
            if let Some(rest) = rest {
                self.equate(site, [operand, rest])?;
            }
            if rest.is_none_or(|rest| !self.is_constant(rest)) {
                self.equate(site, [operand, copy])?;
            }
        }
        self.covered.truncate(height);
        let inputs: Vec<Term> = operands
            .iter()
            .filter_map(|&it| self.input_ending(it))
            .collect();
        for &whole in &given {
            let others = inputs
                .iter()
                .filter(|it| self.span(it.id).end == self.span(whole.id).end);
            // Of a list and its rests, only the stretch from the first to the last was read.
            let mut read = self.span(whole.id);
            if let Some(last) = others.clone().map(|it| self.span(it.id).start).max()
                && others.count() > 1
            {
                read.end = last;
            }
            self.covered.add(read);
        }
        Ok(())
    }

    /// The tail of a list in the query that a copy is, or an instance of.
    fn tail_like(&mut self, rests: &Rests, log: &Log, whole: Term, copy: Term) -> Option<Term> {
        let tails = rests.tails.get_or_init(|| Tails::new(self, log));
        let key = (self.span(whole.id).end, tails.lengths[copy.id.index()]);
        let tail = whole.site.term(*tails.of_query.get(&key)?);
        if self.span(tail.id).start < self.span(whole.id).start {
            return None;
        } else if self.is_constant(tail) {
            return (tails.equals[tail.id.index()] == Some(copy.id)).then_some(tail);
        }
        let mark = self.mark();
        let fits = self.equate(copy.site, [tail, copy]).is_ok();
        self.undo(mark);
        fits.then_some(tail)
    }
}
