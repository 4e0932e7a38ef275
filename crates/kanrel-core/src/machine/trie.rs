//! The persistent trie that holds a branch's bindings of shared variables.
//!
//! A slot is empty, a node, an entry `(variable . value)`, or a bucket `(entry . slot)` of entries
//! with the same key. A variable gets its key when it first enters any trie, so one that never did
//! is never looked up.

use super::bindings::meta;
use super::stress::Stress;
use super::{Heap, Machine};
use kanrel_ir::term::word::Word;

pub(crate) const EMPTY: Word = Word(0);

const BITS: u32 = 3;
/// The slots of a node.
pub(super) const WIDTH: usize = 1 << BITS;
const DIGIT: u32 = WIDTH as u32 - 1;

/// Hands out keys. They wrap around, which is why there are buckets.
pub(super) struct Keys {
    last: u32,
    stress: Stress,
}

impl Keys {
    pub fn new(stress: Stress) -> Self {
        Self { last: 0, stress }
    }

    pub fn last(&self) -> u32 {
        self.last
    }

    /// Goes on after another machine's keys, so that few of its variables share one with ours.
    pub fn pass(&mut self, last: u32) {
        self.last = self.last.max(last);
    }

    #[inline(always)]
    pub fn next(&mut self) -> u32 {
        // Few keys make buckets common.
        let most = if self.stress.is_on() {
            61
        } else {
            u32::MAX >> meta::KEY_SHIFT
        };
        self.last = if self.last == most { 1 } else { self.last + 1 };
        self.last
    }
}

impl Heap {
    /// What a trie holds for a variable, or null.
    #[inline(always)]
    pub(super) fn look_up(&self, mut slot: Word, var: Word, mut key: u32) -> Word {
        while slot.is_record() {
            slot = self.word_of::<WIDTH>(slot, key);
            key >>= BITS;
        }
        // The empty slot points at the scratch granule, whose first word is no variable.
        let [first, value] = self.words(slot.0);
        if first == var {
            value
        } else if slot.is_struct() {
            self.search_bucket(slot, var)
        } else {
            Word::NULL
        }
    }

    #[cold]
    fn search_bucket(&self, mut slot: Word, var: Word) -> Word {
        loop {
            let [entry, rest] = if slot.is_struct() {
                self.words(slot.address())
            } else {
                [slot, EMPTY]
            };
            match self.split(entry) {
                [bound, value] if bound == var => return value,
                _ if rest == EMPTY => return Word::NULL,
                _ => slot = rest,
            }
        }
    }
}

impl Machine {
    /// The trie `store` with one more binding. Nodes from `unshared` up are changed in place.
    #[inline]
    pub(super) fn insert(&mut self, store: Word, var: Word, value: Word, unshared: u32) -> Word {
        /// The second word of the scratch granule stands in for the root's parent.
        const ROOT: u32 = 4;
        let mut key = self.heap.meta(var) >> meta::KEY_SHIFT;
        if key == 0 {
            key = self.keys.next();
            self.heap.flag(var, key << meta::KEY_SHIFT);
        }
        let heap = &mut self.heap;
        let mut entry = heap.pair(var, value);
        let (mut link, mut slot, mut shift) = (ROOT, store, 0);
        while slot != EMPTY {
            let node = if slot.is_record() {
                if slot.0 >= unshared {
                    slot.address()
                } else {
                    heap.object(heap.words::<WIDTH>(slot.address()))
                }
            } else {
                let mut rival = heap.get(slot.address(), 0);
                // The collector blanks the entries of dead variables.
                if rival == var || rival == EMPTY {
                    break;
                }
                if slot.is_struct() {
                    rival = heap.get(rival.address(), 0);
                }
                let rival_key = heap.meta(rival) >> meta::KEY_SHIFT;
                if rival_key == key {
                    entry = Word(heap.object([entry, slot]) | Word::STRUCT);
                    break;
                }
                let node = heap.object([EMPTY; WIDTH]);
                heap.set(node, rival_key >> shift & DIGIT, slot);
                node
            };
            heap.set(link, 0, Word(node | Word::RECORD));
            link = node + 4 * (key >> shift & DIGIT);
            slot = heap.get(link, 0);
            shift += BITS;
        }
        heap.set(link, 0, entry);
        heap.get(ROOT, 0)
    }
}
