//! Lists that a branch keeps of constraints that must be looked at before it answers.

use crate::machine::Machine;
use crate::machine::bindings::meta;
use kanrel_ir::TheoryId;
use kanrel_ir::term::word::Word;

const EMPTY: [Word; 3] = [Word::NIL, Word::int(0), Word::int(16)];

/// A cell at a fixed address, whose attribute record in each branch is `[list, length, limit]`.
#[derive(Clone, Copy)]
pub(crate) struct Registry(pub Word);

impl Registry {
    /// Not a list: the branch's last record in the log of an observed search.
    pub const RECORD: Self = Self(Word(Self::END - 8));
    /// Nor is this: the integers that the branch has lately constrained.
    pub const TOUCHES: Self = Self(Word(Self::END - 16));
    /// The address after the last cell.
    pub const END: u32 = 8
        * (3 + if super::COUNT < 6 {
            6
        } else {
            super::COUNT as u32
        });

    pub const fn of(theory: TheoryId) -> Self {
        Self(Word(8 + 8 * theory.0 as u32))
    }

    /// Every cell set aside for one.
    pub fn cells() -> impl Iterator<Item = Word> {
        (8..Self::END).step_by(8).map(Word)
    }
}

impl Machine {
    pub(in crate::machine) fn init_registries(&mut self) {
        // Their keys are the same in every machine, so that a branch can move to another.
        for cell in Registry::cells() {
            let key = self.keys.next();
            self.heap.init_var(cell.0, key << meta::KEY_SHIFT);
        }
    }

    /// A registry's list, the newest first.
    pub(super) fn registered(&self, registry: Registry) -> Word {
        match self.attributes(registry.0) {
            Word::NULL => Word::NIL,
            record => self.heap.fields(record)[0],
        }
    }

    pub(super) fn clear(&mut self, registry: Registry) {
        let record = self.heap.record(EMPTY);
        self.write(registry.0, record);
    }

    /// Adds an item. Whenever the list has doubled, it keeps only those that still matter, and says so.
    pub(super) fn register(
        &mut self,
        registry: Registry,
        item: Word,
        matters: fn(&mut Self, Word) -> bool,
    ) -> bool {
        let [mut list, mut length, mut limit] = match self.attributes(registry.0) {
            Word::NULL => EMPTY,
            record => self.heap.fields(record),
        };
        let is_renewed = length == limit;
        if is_renewed {
            let mut items: Vec<Word> = self.heap.items(list).collect();
            items.retain(|&item| matters(self, item));
            list = self.heap.list(&items);
            (length, limit) = (
                Word::int(items.len() as i32),
                Word::int(2 * items.len() as i32 + 16),
            );
        }
        let list = self.heap.pair(item, list);
        let record = self
            .heap
            .record([list, Word::int(length.as_int() + 1), limit]);
        self.write(registry.0, record);
        is_renewed
    }
}
