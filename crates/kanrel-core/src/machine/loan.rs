//! The large input that a callback was given last. Its ground parts pass in and out again as
//! [excerpts](Excerpt), so a callback that walks down a list takes linear time.

use kanrel_ir::Excerpt;
use kanrel_ir::term::word::Word;
use kanrel_ir::term::{Atom, TermId, Value, View};
use rustc_hash::FxHashMap;

use super::Machine;
use super::copier::Copier;

/// Invariant: its words lie below the heap's floor, and it goes when a collection moves one.
pub(super) struct Loan {
    whole: Value,
    terms: FxHashMap<Word, TermId>,
    /// By the terms' positions.
    words: Vec<Word>,
    /// The highest of them.
    pub last: Word,
}

impl Loan {
    fn excerpt_of(&self, word: Word) -> Option<Atom> {
        let term = *word.is_ground().then(|| self.terms.get(&word))??;
        Some(Atom::opaque(Excerpt(self.whole.at(term))))
    }

    fn word_of(&self, Excerpt(part): &Excerpt) -> Option<Word> {
        let is_own = std::ptr::eq(part.terms(), self.whole.terms());
        let word = is_own.then(|| self.words[part.root().index()]);
        word.filter(|&word| word != Word::NULL)
    }
}

impl Machine {
    /// Like [`copy_out`](Self::copy_out), for a callback that takes excerpts.
    pub(super) fn lend(&mut self, term: Word) -> (Value, Vec<Word>) {
        let mut copier = Copier::new(8);
        let root = copier.copy_with(self, term, |word| self.loan.as_ref()?.excerpt_of(word));
        let whole = Value::new(copier.terms, root);
        if Excerpt::can_be_taken_from(&whole) {
            // A loan with excerpts would keep all those before it.
            if self.loan.take().is_some() {
                return self.lend(term);
            }
            self.loan = Some(Box::new(self.loan_of(term, whole.clone())));
            self.heap_floor = self.heap.top;
        }
        (whole, copier.holes)
    }

    fn loan_of(&self, term: Word, whole: Value) -> Loan {
        let (copies, mut terms) = (whole.terms(), FxHashMap::default());
        let mut words = vec![Word::NULL; copies.len()];
        let (mut pending, mut seen) = (vec![(term, whole.root())], vec![false; copies.len()]);
        while let Some((word, copy)) = pending.pop() {
            if let View::Pair(head, tail) = copies.view(copy)
                && !std::mem::replace(&mut seen[copy.index()], true)
            {
                let word = self.walk(word);
                if word.is_ground() {
                    terms.insert(word, copy);
                    words[copy.index()] = word;
                }
                pending.extend(self.heap.split(word).into_iter().zip([head, tail]));
            }
        }
        let last = terms.keys().copied().max().unwrap_or(Word(0));
        Loan {
            whole,
            terms,
            words,
            last,
        }
    }

    /// The word for an atom, which may be an excerpt.
    pub(super) fn take_back(&mut self, atom: &Atom) -> Word {
        let Some(excerpt) = atom
            .word()
            .is_interned()
            .then(|| atom.downcast::<Excerpt>())
            .flatten()
        else {
            return self.pin(atom);
        };
        let lent = self.loan.as_ref().and_then(|loan| loan.word_of(excerpt));
        let (terms, root) = (excerpt.0.terms(), excerpt.0.root());
        lent.unwrap_or_else(|| self.copy_in(terms, root, &mut FxHashMap::default()))
    }
}
