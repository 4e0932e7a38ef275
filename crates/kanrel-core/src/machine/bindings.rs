//! Variables, and how a branch binds them.
//!
//! Every binding is first written into the variable's cell, and trailed if other branches may see
//! that cell. A strategy later undoes the trail, or keeps it with a [paused](super::paused) branch.

use super::{Heap, Machine};
use kanrel_ir::term::word::Word;

/// A variable, and a value for its cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Binding {
    pub var: Word,
    pub value: Word,
}

/// The second word of a variable. Its flags are shared by all branches and only ever get set, so
/// each means "in some branch".
pub(super) mod meta {
    /// The variable is part of a term or the value of another. If not, it occurs in nothing.
    pub const CONTAINED: u32 = 1 << 3;
    /// The variable has attributes.
    pub const CONSTRAINED: u32 = 1 << 4;
    /// During a collection only: backtracking will unbind the variable.
    pub const UNDOABLE: u32 = 1 << 5;
    /// The bits from here up are the key that tries know it by, or zero if none holds it.
    pub const KEY_SHIFT: u32 = 6;
}

impl Heap {
    #[inline(always)]
    pub(super) fn meta(&self, var: Word) -> u32 {
        debug_assert!(var.is_var());
        self.words::<2>(var.0)[1].0
    }

    /// A variable's value, its attributes, or null.
    #[inline(always)]
    pub(super) fn cell(&mut self, var: Word) -> &mut Word {
        &mut self.words_mut::<1>(var.0)[0]
    }

    #[inline(always)]
    pub(super) fn flag(&mut self, var: Word, flags: u32) {
        self.words_mut::<2>(var.0)[1].0 |= flags;
    }

    #[inline(always)]
    pub(super) fn init_var(&mut self, address: u32, flags: u32) -> Word {
        self.put(address, [Word::NULL, Word(Word::INT | flags)]);
        Word(address)
    }
}

impl Machine {
    /// A variable that may be put anywhere.
    pub fn new_var(&mut self) -> Word {
        let address = self.heap.allocate(8);
        self.heap.init_var(address, meta::CONTAINED)
    }

    /// Follows bindings to a term that is no variable, or to an unbound one.
    #[inline(always)]
    pub fn walk(&self, mut word: Word) -> Word {
        while word.is_var() {
            let [mut value, meta] = self.heap.words(word.0);
            if value.is_record() {
                let key = meta.0 >> meta::KEY_SHIFT;
                if key == 0 {
                    break;
                }
                value = self.heap.look_up(self.store, word, key);
                if value.is_record() {
                    break;
                }
            }
            word = value;
        }
        word
    }

    /// The attribute record of an unbound variable in this branch, or null.
    #[inline]
    pub(super) fn attributes(&self, var: Word) -> Word {
        let [own, meta] = self.heap.words(var.0);
        let key = meta.0 >> meta::KEY_SHIFT;
        // What this branch made is newer than its trie, and the rest is older.
        if key == 0 || own.0 >= self.own {
            return own;
        }
        match self.heap.look_up(self.store, var, key) {
            Word::NULL => own,
            stored => stored,
        }
    }

    /// Overwrites a cell, waking nothing.
    #[inline(always)]
    pub fn write(&mut self, var: Word, value: Word) {
        let value = std::mem::replace(self.heap.cell(var), value);
        if var.0 < self.trail_below {
            self.trail.push(Binding { var, value });
        }
    }

    /// Binds an unbound variable to a term that does not hold it, and checks its constraints.
    #[inline(always)]
    pub(super) fn bind(&mut self, var: Word, value: Word) -> bool {
        if self.heap.meta(var) & meta::CONSTRAINED != 0 {
            return self.bind_constrained(var, value);
        }
        self.write(var, value);
        true
    }

    #[inline(never)]
    fn bind_constrained(&mut self, var: Word, value: Word) -> bool {
        let attributes = self.attributes(var);
        self.write(var, value);
        attributes == Word::NULL || self.wake(attributes, value)
    }

    /// Undoes the trail down to `mark`.
    #[inline(always)]
    pub fn undo(&mut self, mark: usize) {
        debug_assert!(mark <= self.trail.len());
        while self.trail.len() != mark
            && let Some(Binding { var, value }) = self.trail.pop()
        {
            *self.heap.cell(var) = value;
        }
    }

    /// Whether a trail entry matters to a choice point made at the address `visible`. One that
    /// restores attributes made since then does not: an earlier entry restores what came before.
    pub fn is_worth_undoing(&self, binding: Binding, visible: u32) -> bool {
        binding.value.0 < visible
    }

    /// Gives up everything done since the trail and the heap stood at these marks.
    #[inline(always)]
    pub fn retract(&mut self, trail: usize, heap: u32) {
        self.undo(trail);
        self.woken.clear();
        self.heap.top = heap.max(self.heap_floor);
    }

    /// Undoes the trail down to `mark`, and lists the bindings that it undid, the newest first.
    #[inline(always)]
    pub(super) fn lift(&mut self, mark: usize, lifted: &mut Vec<Binding>) {
        while self.trail.len() > mark
            && let Some(Binding { var, value }) = self.trail.pop()
        {
            let value = std::mem::replace(self.heap.cell(var), value);
            lifted.push(Binding { var, value });
        }
    }

    /// Empties the trail. The branch's own variables stay bound in place, and the other bindings
    /// move into its trie.
    #[inline]
    pub fn commit(&mut self) {
        let unshared = self.heap.top;
        self.effort += 12 * self.trail.len() as u64;
        // A cell's first entry on the trail holds its lasting content. Read the news before that.
        for index in 0..self.trail.len() {
            let var = self.trail[index].var;
            if var.0 < self.own {
                let value = *self.heap.cell(var);
                self.store = self.insert(self.store, var, value, unshared);
            }
        }
        while let Some(Binding { var, value }) = self.trail.pop() {
            if var.0 < self.own {
                *self.heap.cell(var) = value;
            } else {
                self.generations.remember(var);
            }
        }
    }
}
