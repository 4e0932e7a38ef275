//! A map from words to sets of clauses, read without a branch.

use super::Mask;
use kanrel_ir::term::word::Word;

/// A hash table whose multiplier was chosen so that no two keys collide.
pub(crate) struct Cases {
    table: Box<[(Word, Mask)]>,
    multiplier: u32,
    shift: u32,
    otherwise: Mask,
}

impl Cases {
    /// The keys must differ. Each gives `otherwise` besides its own clauses.
    pub fn new(keyed: &[(Word, Mask)], otherwise: Mask) -> Self {
        const TRIES_PER_SIZE: u32 = 16;
        const GOLDEN: u32 = 0x9e37_79b9;
        let least = keyed.len().next_power_of_two().ilog2() + 1;
        let attempt = |tried: u32| {
            let bits = least + tried / TRIES_PER_SIZE;
            let mut cases = Self {
                table: vec![(Word::NULL, otherwise); 1 << bits].into(),
                multiplier: GOLDEN.wrapping_pow(tried + 1),
                shift: u32::BITS - bits,
                otherwise,
            };
            for &(key, clauses) in keyed {
                let at = cases.slot(key);
                let slot = &mut cases.table[at];
                if std::mem::replace(slot, (key, clauses | otherwise)).0 != Word::NULL {
                    return None;
                }
            }
            Some(cases)
        };
        (0..).find_map(attempt).expect("a large table has room")
    }

    #[inline(always)]
    fn slot(&self, key: Word) -> usize {
        (key.0.wrapping_mul(self.multiplier) >> self.shift) as usize
    }

    #[inline(always)]
    pub fn get(&self, key: Word) -> Mask {
        let (case, clauses) = self.table[self.slot(key)];
        std::hint::select_unpredictable(case == key, clauses, self.otherwise)
    }
}
