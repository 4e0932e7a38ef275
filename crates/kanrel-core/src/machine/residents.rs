//! The ground terms of the tabled answers and calls that have a lasting copy in this heap.
//!
//! Such a term passes in and out of tables in constant time, whatever its size. So a tabled parser
//! takes time linear in its input, though every call holds all the rest of it.

use rustc_hash::FxHashMap;

use kanrel_ir::term::canon::Cell;
use kanrel_ir::term::word::Word;

/// Invariant: the two maps are `copies`, read each way. The collector takes the copies as roots.
#[derive(Default)]
pub(super) struct Residents {
    /// In the order of their addresses.
    copies: Vec<(Cell, Word)>,
    words: FxHashMap<Cell, Word>,
    cells: FxHashMap<Word, Cell>,
}

impl Residents {
    #[inline]
    pub fn cell(&self, copy: Word) -> Option<Cell> {
        self.cells.get(&copy).copied()
    }

    #[inline]
    pub fn copy(&self, compound: Cell) -> Option<Word> {
        self.words.get(&compound).copied()
    }

    pub fn admit(&mut self, compound: Cell, copy: Word) {
        self.copies.push((compound, copy));
        self.words.insert(compound, copy);
        self.cells.insert(copy, compound);
    }

    fn first_from(&self, address: u32) -> usize {
        self.copies.partition_point(|(_, copy)| copy.0 < address)
    }

    /// The copies at this address and above.
    pub fn from(&self, address: u32) -> impl Iterator<Item = Word> {
        self.copies[self.first_from(address)..]
            .iter()
            .map(|&(_, copy)| copy)
    }

    /// Follows a collection. Copies only slide down, so none lands on one that has yet to move.
    pub fn relocate(&mut self, from: u32, forward: impl Fn(Word) -> Word) {
        let first = self.first_from(from);
        for (cell, copy) in &mut self.copies[first..] {
            let old = std::mem::replace(copy, forward(*copy));
            if old != *copy {
                self.cells.remove(&old);
                self.cells.insert(*copy, *cell);
                self.words.insert(*cell, *copy);
            }
        }
    }

    pub fn bytes(&self) -> usize {
        8 * self.copies.len() + 9 * (self.words.capacity() + self.cells.capacity())
    }
}
