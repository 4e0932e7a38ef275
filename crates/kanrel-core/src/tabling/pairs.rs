//! A set of short rows. Most derived answers are old ones, and this finds one with a single read of
//! memory, where a table of positions takes three.

use kanrel_ir::term::canon::Cell;

/// No two cells make this.
const VACANT: u64 = u64::MAX;

/// Invariant: a key lies at its home, or after it with no vacant slot between.
#[derive(Default)]
pub(super) struct Pairs {
    slots: Box<[u64]>,
    len: usize,
}

impl Pairs {
    /// Tells whether the pair was new.
    #[inline]
    pub fn insert(&mut self, first: Cell, second: Cell) -> bool {
        if 4 * self.len >= 3 * self.slots.len() {
            self.grow();
        }
        let is_new = self.place(u64::from(first.0.0) << 32 | u64::from(second.0.0));
        self.len += usize::from(is_new);
        is_new
    }

    #[inline]
    fn place(&mut self, key: u64) -> bool {
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        let mixed = key.wrapping_mul(ODD);
        let hash = (mixed ^ mixed >> 32).wrapping_mul(ODD);
        // The top bits keep keys in order as the set grows, so growing writes memory in order too.
        let mut slot = (hash >> (64 - self.slots.len().trailing_zeros())) as usize;
        loop {
            match self.slots[slot] {
                VACANT => break,
                known if known == key => return false,
                _ => slot = (slot + 1) & (self.slots.len() - 1),
            }
        }
        self.slots[slot] = key;
        true
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![VACANT; (2 * self.slots.len()).max(16)].into();
        for key in std::mem::replace(&mut self.slots, larger) {
            if key != VACANT {
                self.place(key);
            }
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.slots)
    }
}
