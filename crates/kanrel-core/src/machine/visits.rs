//! Keeps a traversal of a heavily shared term from taking exponential time.

use rustc_hash::FxHashSet;

use super::Heap;
use kanrel_ir::term::word::Word;

/// A tree has no more nodes than the heap has granules. A traversal that visits more has met
/// sharing, and only then starts to remember where it has been.
pub(super) struct Visits {
    left: u32,
    pub count: u32,
    seen: Option<FxHashSet<(Word, Word)>>,
}

impl Visits {
    #[inline(always)]
    pub fn new(heap: &Heap) -> Self {
        Self {
            left: heap.top / 8,
            count: 0,
            seen: None,
        }
    }

    /// Whether this pair of nodes still needs a visit.
    #[inline(always)]
    pub fn is_new(&mut self, one: Word, other: Word) -> bool {
        if self.count < self.left {
            self.count += 1;
            return true;
        }
        self.remember(one, other)
    }

    #[cold]
    fn remember(&mut self, one: Word, other: Word) -> bool {
        self.seen.get_or_insert_default().insert((one, other))
    }
}
