//! What the theories know of an unbound variable: a word each, which is nil at first.
//!
//! The record of them is stored the way the variable's value would be, so each branch has its own.
//! It is short while only the first three theories have a word in it.

use kanrel_ir::TheoryId;
use kanrel_ir::term::word::Word;

use super::COUNT;
use crate::machine::bindings::meta;
use crate::machine::heap::Header;
use crate::machine::{Heap, Machine};

const SHORT: Word = Header::record(2);
const LONG_WORDS: usize = (1 + COUNT).next_multiple_of(2);

#[derive(Clone, Copy)]
pub(super) struct Attributes {
    /// The header, and the words that every record has.
    start: [Word; 4],
    record: Word,
}

impl Attributes {
    const NONE: Self = Self {
        start: [SHORT, Word::NIL, Word::NIL, Word::NIL],
        record: Word::NULL,
    };

    #[inline(always)]
    pub fn get(self, heap: &Heap, TheoryId(id): TheoryId) -> Word {
        match self.start.get(1 + usize::from(id)) {
            Some(&word) => word,
            None if self.start[0] == SHORT => Word::NIL,
            None => heap.get(self.record.address(), 1 + u32::from(id)),
        }
    }

    /// Whether only these theories know anything.
    pub fn are_among(self, heap: &Heap, theories: &[TheoryId]) -> bool {
        let mut all = (0..COUNT as u8).map(TheoryId);
        all.all(|theory| theories.contains(&theory) || self.get(heap, theory) == Word::NIL)
    }
}

impl Heap {
    #[inline(always)]
    pub(super) fn unpack(&self, record: Word) -> Attributes {
        let start = self.words(record.0);
        Attributes { start, record }
    }

    fn long_attributes(&mut self, old: Attributes, TheoryId(id): TheoryId, word: Word) -> u32 {
        let mut words = [Word::NIL; LONG_WORDS];
        match old.start[0] {
            SHORT => words[..4].copy_from_slice(&old.start),
            _ => words = self.words(old.record.0),
        }
        (words[0], words[1 + usize::from(id)]) = (Header::record(LONG_WORDS as u32 / 2), word);
        self.object(words)
    }
}

impl Machine {
    #[inline(always)]
    pub(super) fn constraints_on(&self, var: Word) -> Attributes {
        if self.heap.meta(var) & meta::CONSTRAINED == 0 {
            return Attributes::NONE;
        }
        match self.attributes(var) {
            Word::NULL => Attributes::NONE,
            record => self.heap.unpack(record),
        }
    }

    #[inline(always)]
    pub(super) fn attribute(&self, var: Word, theory: TheoryId) -> Word {
        self.constraints_on(var).get(&self.heap, theory)
    }

    /// Changes one of the attributes `old` of an unbound variable.
    #[inline(always)]
    pub(super) fn constrain(
        &mut self,
        var: Word,
        mut old: Attributes,
        theory: TheoryId,
        word: Word,
    ) {
        let address = if old.start[0] == SHORT
            && let Some(own) = old.start.get_mut(1 + usize::from(theory.0))
        {
            *own = word;
            self.heap.object(old.start)
        } else {
            self.change_long(var, old, theory, word)
        };
        self.heap.flag(var, meta::CONSTRAINED);
        self.write(var, Word(address | Word::RECORD));
    }

    #[inline(never)]
    fn change_long(&mut self, var: Word, old: Attributes, theory: TheoryId, word: Word) -> u32 {
        // A constraint can decide a choice as well as a value can.
        if theory != TheoryId::SELECTION {
            self.wake_movables(old.get(&self.heap, TheoryId::SELECTION));
        }
        if matches!(theory, TheoryId::DISEQUALITY | TheoryId::ABSENCE) {
            self.touch_variable(var);
        }
        self.heap.long_attributes(old, theory, word)
    }

    /// Adds a watcher to an attribute that is a list.
    #[inline(always)]
    pub(super) fn add_watcher(&mut self, var: Word, theory: TheoryId, watcher: Word) {
        let attributes = self.constraints_on(var);
        let watchers = self.heap.pair(watcher, attributes.get(&self.heap, theory));
        self.constrain(var, attributes, theory, watchers);
    }
}
