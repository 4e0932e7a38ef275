//! Labelling: the variable with the smallest domain takes each of its values, the least first.

use rustc_hash::FxHashSet;

use super::cell::Number;
use super::code::LABELLING;
use crate::machine::visits::Visits;
use crate::machine::{Flow, Machine};
use kanrel_ir::IfStuck;
use kanrel_ir::term::word::Word;

/// The smallest domain is sought among this many, so that labelling takes linear time.
const CANDIDATES: usize = 512;

impl Machine {
    pub(super) fn label(&mut self, vars: &[Word]) -> Flow<'static> {
        let list = self.heap.list(vars);
        // Labelling soon ends, so it need not be fair, unless a domain is vast or it can wake a goal.
        let mut lazy = self.still_waiting(Word(0));
        lazy.retain(|&delayed| self.describe(delayed).if_stuck == IfStuck::Run);
        let is_vast = |&var: &Word| self.number(var).is_some_and(|it| self.is_vast(it.domain));
        if !self.is_sampling && !vars.iter().any(is_vast) && self.awaited_integers(&lazy).is_empty()
        {
            self.enter(&LABELLING.depth_first, &[Word::PADDING, list])
        } else {
            self.pick(list)
        }
    }

    pub(super) fn pick(&mut self, mut vars: Word) -> Flow<'static> {
        let mut best: Option<(i128, Word, Number)> = None;
        let (mut candidates, mut passed, mut rest) = (0, 0, vars);
        while rest != Word::NIL && candidates < CANDIDATES {
            let [var, tail] = self.heap.split(rest);
            rest = tail;
            let Some(number) = self.with_finite_domain(var) else {
                passed += 1;
                continue;
            };
            candidates += 1;
            let size = number.domain.size(&self.heap);
            if best.is_none_or(|(least, ..)| size < least) {
                best = Some((size, var, number));
            }
            if size == 2 {
                break;
            }
        }
        let Some((_, var, number)) = best else {
            return Flow::Return;
        };
        if passed > candidates {
            let seen = self.heap.items(vars).take(passed + candidates);
            let open: Vec<Word> = seen.filter(|&var| self.walk(var).is_var()).collect();
            vars = (open.iter()).rfold(rest, |rest, &var| self.heap.pair(var, rest));
        }
        self.branch(var, &number, vars)
    }

    /// Goes on with the other values of a variable that has just lost one.
    pub(super) fn pick_again(&mut self, var: Word, vars: Word) -> Flow<'static> {
        match self.with_finite_domain(var) {
            Some(number) => self.branch(var, &number, vars),
            None => self.pick(vars),
        }
    }

    fn branch(&mut self, var: Word, number: &Number, vars: Word) -> Flow<'static> {
        // The least value of a whole type is the last that anyone wants.
        let value = if self.is_auto {
            self.nearest(number, 0)
        } else {
            number.domain.min + number.offset
        };
        let value = self.integer_term(value);
        self.enter(&LABELLING.branch, &[var, value, vars])
    }

    /// A term that is a variable with a finite domain.
    #[inline]
    pub(super) fn with_finite_domain(&self, term: Word) -> Option<Number> {
        (self.number(term)).filter(|number| number.is_open() && number.domain.is_finite())
    }

    /// The integer variables that delayed goals wait for.
    pub(super) fn awaited_integers(&self, waiting: &[Word]) -> Vec<Word> {
        let awaited = waiting.iter().flat_map(|&delayed| self.awaited(delayed));
        let mut vars = self.unbound_in(&awaited.collect::<Vec<_>>());
        vars.retain(|&var| self.tie_of(var).is_some());
        vars
    }

    /// The unbound variables of some terms, left to right, each once.
    pub(super) fn unbound_in(&self, terms: &[Word]) -> Vec<Word> {
        let mut pending: Vec<Word> = terms.iter().rev().copied().collect();
        let (mut vars, mut seen) = (Vec::new(), FxHashSet::default());
        let mut visits = Visits::new(&self.heap);
        while let Some(term) = pending.pop() {
            let term = self.walk(term);
            if term.is_var() {
                vars.extend(seen.insert(term).then_some(term));
            } else if !term.is_ground() && visits.is_new(term, term) {
                let (first, count) = self.heap.parts(term);
                pending.extend((0..count).rev().map(|index| self.heap.get(first, index)));
            }
        }
        vars
    }
}
