//! A branch of an interleaving search, between its turns.
//!
//! Its latest bindings of shared variables lie in its record, and are written in place again when
//! it goes on. They enter its trie only when it splits or they grow many, so a branch that soon
//! fails never pays for that.

use super::{Binding, Heap, Machine};
use kanrel_ir::term::word::Word;

/// A branch that pauses with more bindings than this puts them into its trie.
const MAX_BINDINGS: usize = 16;

/// The address of `[granules, frame, trie, own, (variable, value)..]`, the oldest binding first.
/// Only a strategy's roots point at one, so it needs no header.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Paused(pub u32);

impl Paused {
    pub(super) const FRAME: u32 = 1;
    pub(super) const STORE: u32 = 2;
    /// The index of the first binding's variable.
    pub(super) const BINDINGS: u32 = 4;

    #[inline(always)]
    pub(super) fn granules(self, heap: &Heap) -> u32 {
        heap.words::<1>(self.0)[0].0 >> 3
    }

    /// Where it goes on.
    #[inline(always)]
    pub fn frame(self, heap: &Heap) -> Word {
        heap.get(self.0, Self::FRAME)
    }

    /// Whether it has constrained a variable, or bound one to a term that has holes.
    pub fn has_invented(self, heap: &Heap) -> bool {
        let values = (2..self.granules(heap)).map(|granule| heap.get(self.0 + 8 * granule, 1));
        values
            .into_iter()
            .any(|value| value.is_open() || value.is_record())
    }

    /// The trie must be no younger than the generation of the record.
    #[inline(always)]
    pub fn set_store(self, heap: &mut Heap, store: Word) {
        heap.set(self.0, Self::STORE, store);
    }
}

impl Machine {
    /// A branch with the current trie, that owns the variables from `own` up. It takes the
    /// bindings on the trail above `mark`, which are undone.
    #[inline(always)]
    pub fn branch_off(&mut self, frame: Word, own: u32, mark: usize) -> Paused {
        let granules = 2 + self.trail.len() - mark;

        let record = self.heap.allocate(8 * granules as u32);
        let size = Word::int(granules as i32);
        self.heap.put(record, [size, frame, self.store, Word(own)]);
        let mut address = record + 8 * granules as u32;
        for &Binding { var, value } in self.trail[mark..].iter().rev() {
            address -= 8;
            let value = std::mem::replace(self.heap.cell(var), value);
            self.heap.put(address, [var, value]);
        }
        self.trail.truncate(mark);
        Paused(record)
    }

    /// Pauses the current branch, and empties the trail.
    #[inline(always)]
    pub fn pause(&mut self, frame: Word) -> Paused {
        if self.own < self.generations.young {
            let (own, generations) = (self.own, &mut self.generations);
            self.trail.retain(|binding| {
                if binding.var.0 >= own {
                    generations.remember(binding.var);
                }
                binding.var.0 < own
            });
        }
        if self.trail.len() > MAX_BINDINGS {
            self.commit();
        }
        self.branch_off(frame, self.own, 0)
    }

    /// Makes a paused branch the current one, and gives its frame.
    #[inline(always)]
    pub fn switch_to(&mut self, branch: Paused) -> Word {
        let [_, _, store, Word(own)] = self.heap.words(branch.0);
        (self.store, self.own) = (store, own);
        self.trail_below = own.max(self.generations.young);
        self.rebind(branch)
    }

    /// Writes a paused branch's bindings again, and gives its frame.
    #[inline(always)]
    pub fn rebind(&mut self, branch: Paused) -> Word {
        for granule in 2..branch.granules(&self.heap) {
            let [var, value] = self.heap.words(branch.0 + 8 * granule);
            self.write(var, value);
        }
        branch.frame(&self.heap)
    }
}
