//! Two banks of registers: a call fills the spare one and swaps them.

#![allow(unsafe_code)]

use crate::code::{FIRST, Operand, Reg};
use crate::term::word::Word;

/// Visits `0..count`. Most entries have a few arguments, for which a loop costs more than they do.
#[inline(always)]
pub(super) fn each_slot(count: u32, mut visit: impl FnMut(u32)) {
    const UNROLLED: u32 = 6;
    for slot in 0..UNROLLED {
        if slot == count {
            return;
        }
        visit(slot);
    }
    (UNROLLED..count).for_each(visit);
}

/// Invariant: each bank has `size` words and its first is zero. Code stays below its entry's
/// `registers`, which [`reserve`](Self::reserve) is given before the entry runs.
pub(crate) struct Registers {
    current: *mut Word,
    spare: *mut Word,
    size: u32,
    _banks: Vec<Word>,
}

// SAFETY: the pointers lead into the vector that moves with them.
unsafe impl Send for Registers {}

impl Registers {
    pub fn new() -> Self {
        Self::with_size(64)
    }

    fn with_size(size: u32) -> Self {
        let mut banks = vec![Word(0); 2 * size as usize];
        let current = banks.as_mut_ptr();
        Self {
            current,
            spare: current.wrapping_add(size as usize),
            size,
            _banks: banks,
        }
    }

    #[inline(always)]
    pub fn reserve(&mut self, size: u32) {
        if size > self.size {
            self.grow(size);
        }
    }

    #[cold]
    fn grow(&mut self, size: u32) {
        let mut larger = Self::with_size(size.next_power_of_two());
        (0..self.size).for_each(|reg| larger.set(reg, self.get(reg)));
        *self = larger;
    }

    #[inline(always)]
    pub fn get(&self, reg: Reg) -> Word {
        debug_assert!(reg < self.size);
        // SAFETY: in bounds by the type's invariant.
        unsafe { self.current.add(reg as usize).read() }
    }

    #[inline(always)]
    pub fn set(&mut self, reg: Reg, word: Word) {
        debug_assert!(reg < self.size);
        // SAFETY: in bounds by the type's invariant.
        unsafe { self.current.add(reg as usize).write(word) }
    }

    #[inline(always)]
    pub fn read(&self, operand: Operand) -> Word {
        Word(self.get(operand.reg).0 + operand.add)
    }

    /// The running entry's first `N` arguments.
    pub fn arguments<const N: usize>(&self) -> [Word; N] {
        std::array::from_fn(|index| self.get(FIRST + index as Reg))
    }

    /// Makes these the arguments.
    #[inline(always)]
    pub fn pass(&mut self, arguments: &[Operand]) {
        debug_assert!(FIRST as usize + arguments.len() <= self.size as usize);
        let (current, spare) = (self.current, self.spare);
        each_slot(arguments.len() as u32, |slot| {
            // SAFETY: the slot is an argument's, and an entry's `registers` covers those it passes.
            unsafe {
                let Operand { reg, add } = *arguments.get_unchecked(slot as usize);
                debug_assert!(reg < self.size);
                let argument = Word(current.add(reg as usize).read().0 + add);
                spare.add((FIRST + slot) as usize).write(argument)
            }
        });
        (self.current, self.spare) = (spare, current);
    }
}
