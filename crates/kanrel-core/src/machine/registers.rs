//! Two banks of registers: a call fills the spare one and swaps them.

#![allow(unsafe_code)]

use crate::code::{FIRST, Operand, Reg};
use kanrel_ir::term::word::Word;

/// Visits each item. Most entries have a few arguments, for which a loop costs more than they do.
#[inline(always)]
pub(super) fn each_slot<T>(items: &[T], mut visit: impl FnMut(usize, &T)) {
    const UNROLLED: usize = 6;
    for slot in 0..UNROLLED {
        let Some(item) = items.get(slot) else { return };
        visit(slot, item);
    }
    (UNROLLED..items.len()).for_each(|slot| visit(slot, &items[slot]));
}

const MIN_SIZE: u32 = 1 << u8::BITS;

/// Invariant: each bank has `size` words and its first is zero. The size starts at [`MIN_SIZE`],
/// and never shrinks.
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
        Self::with_size(MIN_SIZE)
    }

    fn with_size(size: u32) -> Self {
        let mut banks = vec![Word(0); (size as usize).saturating_mul(2)];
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
        let mut larger = Self::with_size(size.max(self.size.saturating_mul(2)));
        (0..self.size).for_each(|reg| larger.set(reg, self.get(reg)));
        *self = larger;
    }

    #[inline(always)]
    fn bank(&self) -> &[Word] {
        // SAFETY: by the type's invariant.
        unsafe { std::slice::from_raw_parts(self.current, self.size as usize) }
    }

    #[inline(always)]
    fn bank_mut(&mut self) -> &mut [Word] {
        // SAFETY: by the type's invariant.
        unsafe { std::slice::from_raw_parts_mut(self.current, self.size as usize) }
    }

    #[inline(always)]
    pub fn get(&self, reg: Reg) -> Word {
        self.bank()[reg as usize]
    }

    #[inline(always)]
    pub fn set(&mut self, reg: Reg, word: Word) {
        self.bank_mut()[reg as usize] = word;
    }

    /// One of the registers that are always there.
    #[inline(always)]
    pub fn low(&mut self, reg: u8) -> &mut Word {
        // SAFETY: by the type's invariant.
        unsafe { self.bank_mut().get_unchecked_mut(usize::from(reg)) }
    }

    #[inline(always)]
    pub fn read(&self, operand: Operand) -> Word {
        Word(self.get(operand.reg).0 + operand.add)
    }

    /// The arguments of the running entry, which has this many.
    #[inline(always)]
    pub fn slots(&self, count: u32) -> &[Word] {
        &self.bank()[FIRST as usize..FIRST as usize + count as usize]
    }

    /// Room for the arguments of the next entry.
    #[inline(always)]
    pub fn slots_mut(&mut self, count: u32) -> &mut [Word] {
        self.reserve(FIRST + count);
        &mut self.bank_mut()[FIRST as usize..FIRST as usize + count as usize]
    }

    /// The running entry's first `N` arguments.
    #[inline(always)]
    pub fn arguments<const N: usize>(&self) -> [Word; N] {
        const { assert!(N < MIN_SIZE as usize) };
        // SAFETY: by the type's invariant.
        unsafe { self.current.add(FIRST as usize).cast::<[Word; N]>().read() }
    }

    #[inline(always)]
    pub fn set_arguments<const N: usize>(&mut self, arguments: [Word; N]) {
        const { assert!(N < MIN_SIZE as usize) };
        // SAFETY: by the type's invariant.
        unsafe { (self.current.add(FIRST as usize).cast::<[Word; N]>()).write(arguments) }
    }

    /// # Safety
    /// The register must have been reserved.
    #[inline(always)]
    pub unsafe fn get_unchecked(&self, reg: Reg) -> Word {
        // SAFETY: by the caller's promise.
        unsafe { *self.bank().get_unchecked(reg as usize) }
    }

    /// # Safety
    /// The register must have been reserved.
    #[inline(always)]
    pub unsafe fn set_unchecked(&mut self, reg: Reg, word: Word) {
        // SAFETY: by the caller's promise.
        unsafe { *self.bank_mut().get_unchecked_mut(reg as usize) = word }
    }

    /// # Safety
    /// The register must have been reserved.
    #[inline(always)]
    pub unsafe fn read_unchecked(&self, operand: Operand) -> Word {
        // SAFETY: by the caller's promise.
        Word(unsafe { self.get_unchecked(operand.reg) }.0 + operand.add)
    }

    /// Sets the registers from `first` on.
    ///
    /// # Safety
    /// They must have been reserved.
    #[inline(always)]
    pub unsafe fn fill_unchecked(&mut self, first: Reg, words: &[Word]) {
        debug_assert!(first as usize + words.len() <= self.size as usize);
        let first = self.current.wrapping_add(first as usize);
        // SAFETY: by the caller's promise.
        each_slot(words, |slot, &word| unsafe { first.add(slot).write(word) });
    }

    /// Makes these the arguments.
    ///
    /// # Safety
    /// Their registers, and those that they go to, must have been reserved.
    #[inline(always)]
    pub unsafe fn pass(&mut self, arguments: &[Operand]) {
        debug_assert!(FIRST as usize + arguments.len() <= self.size as usize);
        let (current, spare) = (self.current, self.spare);
        each_slot(arguments, |slot, &Operand { reg, add }| {
            debug_assert!(reg < self.size);
            // SAFETY: by the caller's promise.
            unsafe {
                let argument = Word(current.add(reg as usize).read().0 + add);
                spare.add(FIRST as usize + slot).write(argument)
            }
        });
        (self.current, self.spare) = (spare, current);
    }
}
