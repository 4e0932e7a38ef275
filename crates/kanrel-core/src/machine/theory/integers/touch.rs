//! How old the integers are that a branch has lately constrained.
//!
//! A condition needs a labelling only of what it has touched. If that is all its own, the older
//! variables can be left alone, however many they are.

use super::super::Registry;
use crate::machine::Machine;
use kanrel_ir::term::word::Word;

/// Stands for a cell older than any.
pub(super) const ANY_CELL: Word = Word(0);

impl Machine {
    /// The records `[cell, the one before, whether there is a hidden link]`, the newest first.
    ///
    /// Invariant: each has an older cell than those that were made after it.
    fn touches(&self) -> impl Iterator<Item = (Word, Word)> {
        let mut next = self.attributes(Registry::TOUCHES.0);
        std::iter::from_fn(move || {
            let record = (next != Word::NULL).then_some(next)?;
            let [cell, earlier, _] = self.heap.fields(record);
            next = earlier;
            Some((record, cell))
        })
    }

    fn set_last_touch(&mut self, fields: [Word; 3]) {
        let record = self.heap.record(fields);
        self.write(Registry::TOUCHES.0, record);
    }

    /// Whether a disequality may tie an integer to one that it does not watch.
    fn has_hidden_link(&self) -> bool {
        (self.touches().next()).is_some_and(|(record, _)| self.heap.fields(record)[2] != Word::NIL)
    }

    pub(in crate::machine::theory) fn note_hidden_link(&mut self) {
        self.set_last_touch([ANY_CELL, Word::NULL, Word::int(1)]);
    }

    /// Notes that some labelling of this cell, or of a younger one, may have been ruled out.
    pub(super) fn touch(&mut self, cell: Word) {
        if self.has_hidden_link() {
            return self.note_hidden_link();
        }
        let earlier = self.touches().find(|&(_, other)| other < cell);
        let earlier = earlier.map_or(Word::NULL, |(record, _)| record);
        self.set_last_touch([cell, earlier, Word::NIL]);
    }

    /// The same, for a variable that may be an integer.
    pub(in crate::machine::theory) fn touch_variable(&mut self, var: Word) {
        if let Some(tie) = self.tie_of(var) {
            self.touch(self.tied(tie).cell);
        }
    }

    /// Spares the conditions that a proof is made of from doing it again. No branch goes on from them.
    pub(super) fn forget_touches(&mut self) {
        let youngest = self.new_var();
        self.set_last_touch([youngest, Word::NULL, Word::NIL]);
    }

    /// The oldest cell that was touched after the object `since` was made.
    pub(super) fn oldest_touched(&self, since: Word) -> Option<Word> {
        let recent = self.touches().take_while(|&(record, _)| record > since);
        recent.last().map(|(_, cell)| cell)
    }
}
