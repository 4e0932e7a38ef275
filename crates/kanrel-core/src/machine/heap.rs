//! The bump-allocated heap.
//!
//! | Object | Words |
//! |---|---|
//! | variable | its value or attributes, its flags and key |
//! | pair | head, tail |
//! | structure | constructor, fields |
//! | record | header, fields |
//! | frame | header, next frame, two for the entry's id, arguments |
//! | trie node | one for each digit |
//!
//! Objects are padded to granules of eight bytes. Their order never changes, not even when they
//! are collected, so an address tells an object's age.

#![allow(unsafe_code)]

use kanrel_ir::term::Constructor;
use kanrel_ir::term::word::{AtomKind, Word};

use super::buffer::{Buffer, MAX_CAPACITY, SLACK};
use super::registers::each_slot;
use super::theory::Registry;

/// Every address is masked to the buffer's size, so a wrong one reads a wrong word, and nothing
/// worse. Debug builds refuse it.
///
/// Invariant: the masks are less than the buffer's capacity.
pub(crate) struct Heap {
    buffer: Buffer,
    /// Keeps the address of a granule, and so drops a pointer's tag.
    granule_mask: u32,
    word_mask: u32,
    /// The next free address.
    pub top: u32,
    /// When `top` reaches this, the strategy must stop and look around. Zero asks it to.
    pub alarm: u32,
}

impl Heap {
    /// Where objects start. Below lie a scratch granule and the cells of the registries.
    pub const START: u32 = Registry::END;
    /// The most that a search may keep, which leaves room for a step to finish.
    pub const MAX_LIVE: usize = MAX_CAPACITY / 8 * 7;

    pub fn new() -> Self {
        let mut heap = Self {
            buffer: Buffer::new(4 << 10),
            granule_mask: 0,
            word_mask: 0,
            top: Self::START,
            alarm: 0,
        };
        heap.fit_masks();
        // An empty trie slot points at the scratch granule, which a used buffer has written.
        heap.put(0, [Word(0); 2]);
        heap
    }

    fn fit_masks(&mut self) {
        let last = (self.buffer.capacity() - 1) as u32;
        (self.granule_mask, self.word_mask) = (last & !7, last & !3);
    }

    #[inline(always)]
    pub fn is_due(&self) -> bool {
        self.top >= self.alarm
    }

    /// Whether memory has run out, or the budget within a step. Long work then gives up, however
    /// it can: the search will end with an error before it does anything more.
    #[inline(always)]
    pub fn is_exhausted(&self) -> bool {
        self.buffer.is_exhausted()
    }

    #[cold]
    pub fn exhaust(&mut self) {
        self.buffer.exhaust();
        self.alarm = 0;
    }

    /// Exhausts the heap if something else that the search needs did not fit.
    #[inline(always)]
    pub fn unless_full<T>(&mut self, made: Option<T>) -> Option<T> {
        if made.is_none() {
            self.exhaust();
        }
        made
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, needed: u64) -> bool {
        let fits = self.buffer.grow(needed);
        self.fit_masks();
        if self.is_exhausted() {
            self.alarm = 0;
        }
        fits
    }

    /// The address of `bytes` new bytes, which hold nothing yet, unless the heap is exhausted.
    #[inline(always)]
    pub fn try_allocate(&mut self, bytes: u64) -> Option<u32> {
        debug_assert!(bytes.is_multiple_of(8));
        let (address, end) = (self.top, u64::from(self.top).saturating_add(bytes));
        if end > self.buffer.limit() as u64 && !self.grow(end) {
            return None;
        }
        self.top = end as u32;
        Some(address)
    }

    /// The same for one object, which an exhausted heap still has room for.
    #[inline(always)]
    pub fn allocate(&mut self, bytes: u32) -> u32 {
        (self.try_allocate(bytes.into())).unwrap_or_else(|| self.buffer.overflow())
    }

    /// A new object: four words, which depend on its size in granules, and then one for each item.
    #[inline(always)]
    pub fn object_of<T>(
        &mut self,
        start: impl FnOnce(u32) -> [Word; 4],
        items: &[T],
        word: impl Fn(&T) -> Word,
    ) -> u32 {
        const { assert!(size_of::<T>() >= size_of::<Word>()) };
        let granules = (items.len() + 5) / 2;
        let address = self.try_allocate((granules as u64).saturating_mul(8));
        let address = address.unwrap_or_else(|| self.buffer.overflow());
        // SAFETY: the object ends within the buffer's limit, and the mask aligns its start.
        unsafe {
            let words = (self.buffer.base().add((address & !7) as usize)).cast::<Word>();
            words.add(2 * granules - 1).write(Word::PADDING);
            words.cast::<[Word; 4]>().write(start(granules as u32));
            each_slot(items, |slot, item| words.add(4 + slot).write(word(item)));
        }
        address
    }

    /// The first `count` words from where a pointer points, which may be more than its object has.
    #[inline(always)]
    pub fn slice(&self, pointer: Word, count: usize) -> &[Word] {
        let address = (pointer.0 & self.granule_mask) as usize;
        assert!(count <= SLACK / 4 || count <= (self.buffer.capacity() - address) / 4);
        // SAFETY: the mask keeps the start within the buffer, and the end was just checked.
        unsafe { std::slice::from_raw_parts(self.buffer.base().add(address).cast(), count) }
    }

    /// Points at the granule that an address or a pointer names.
    #[inline(always)]
    fn granule<const N: usize>(&self, address: u32) -> *mut [Word; N] {
        const { assert!(4 * N <= SLACK) };
        debug_assert!((address & !7) as usize + 4 * N <= self.top as usize);
        // SAFETY: the mask keeps it within the buffer.
        unsafe {
            self.buffer
                .base()
                .add((address & self.granule_mask) as usize)
        }
        .cast()
    }

    #[inline(always)]
    fn word(&self, address: u32, index: u32) -> *mut Word {
        debug_assert!(address as usize + 4 * (index as usize) < self.top as usize);
        let offset = address.wrapping_add(index << 2) & self.word_mask;
        // SAFETY: the mask keeps it within the buffer.
        unsafe { self.buffer.base().add(offset as usize) }.cast()
    }

    /// The word `index` of the object at `address`.
    #[inline(always)]
    pub fn get(&self, address: u32, index: u32) -> Word {
        // SAFETY: the word is in the buffer, aligned and initialised.
        unsafe { self.word(address, index).read() }
    }

    #[inline(always)]
    pub fn set(&mut self, address: u32, index: u32, word: Word) {
        // SAFETY: as for `get`.
        unsafe { self.word(address, index).write(word) }
    }

    /// The first `N` words of the object that an address or a pointer names.
    #[inline(always)]
    pub fn words<const N: usize>(&self, address: u32) -> [Word; N] {
        // SAFETY: as for `get`, since they lie within the buffer's slack at worst.
        unsafe { self.granule(address).read() }
    }

    /// One of an object's first `N` words, by the remainder of `index`.
    #[inline(always)]
    pub fn word_of<const N: usize>(&self, pointer: Word, index: u32) -> Word {
        // SAFETY: as for `words`.
        unsafe { (*self.granule::<N>(pointer.0))[index as usize % N] }
    }

    #[inline(always)]
    pub fn words_mut<const N: usize>(&mut self, address: u32) -> &mut [Word; N] {
        // SAFETY: as for `words`, and the heap is borrowed for as long.
        unsafe { &mut *self.granule(address) }
    }

    #[inline(always)]
    pub fn put<const N: usize>(&mut self, address: u32, words: [Word; N]) {
        *self.words_mut(address) = words;
    }

    /// A new object of `N` words.
    #[inline(always)]
    pub fn object<const N: usize>(&mut self, words: [Word; N]) -> u32 {
        let address = self.allocate(4 * N as u32);
        self.put(address, words);
        address
    }

    /// A pair that is not known to be ground.
    #[inline(always)]
    pub fn pair(&mut self, head: Word, tail: Word) -> Word {
        Word(self.object([head, tail]) | Word::PAIR)
    }

    /// A pair's head and tail.
    #[inline(always)]
    pub fn split(&self, pair: Word) -> [Word; 2] {
        debug_assert!(pair.is_pair());
        self.words(pair.0)
    }

    /// The items of a list that the machine made for itself, with no variable in its spine.
    pub fn items(&self, mut list: Word) -> impl Iterator<Item = Word> {
        std::iter::from_fn(move || {
            let [head, tail] = list.is_pair().then(|| self.split(list))?;
            list = tail;
            Some(head)
        })
    }

    pub fn list(&mut self, items: &[Word]) -> Word {
        items
            .iter()
            .rfold(Word::NIL, |tail, &head| self.pair(head, tail))
    }

    /// The address of the first part of a pair or structure, and the number of parts.
    #[inline(always)]
    pub fn parts(&self, term: Word) -> (u32, u32) {
        if term.is_pair() {
            (term.address(), 2)
        } else {
            (term.address() + 4, self.constructor(term).arity() as u32)
        }
    }

    #[inline(always)]
    pub fn constructor(&self, structure: Word) -> Constructor {
        Constructor::from_header(self.words::<1>(structure.0)[0])
    }

    /// An object of `first` and then `rest`, padded.
    pub fn headed(&mut self, first: Word, rest: impl ExactSizeIterator<Item = Word>) -> u32 {
        let words = (1 + rest.len() as u32).next_multiple_of(2);
        let address = self.allocate(4 * words);
        self.set(address, words - 1, Word::PADDING);
        self.set(address, 0, first);
        rest.zip(1..)
            .for_each(|(word, index)| self.set(address, index, word));
        address
    }

    /// A record of three fields.
    #[inline(always)]
    pub fn record(&mut self, [first, second, third]: [Word; 3]) -> Word {
        Word(self.object([Header::record(2), first, second, third]) | Word::RECORD)
    }

    /// The fields of a record of three.
    #[inline(always)]
    pub fn fields(&self, record: Word) -> [Word; 3] {
        let [_, fields @ ..] = self.words::<4>(record.0);
        fields
    }
}

/// The first word of a record or frame: its size in granules, and which of the two it is.
pub(super) struct Header;

impl Header {
    pub const fn record(granules: u32) -> Word {
        Word::atom(AtomKind::Header, granules << 1)
    }

    pub const fn frame(granules: u32) -> Word {
        Word::atom(AtomKind::Header, granules << 1 | 1)
    }

    pub const fn granules(header: Word) -> u32 {
        header.atom_index() >> 1
    }

    pub const fn is_frame(word: Word) -> bool {
        word.0 & 127 == Self::frame(0).0
    }
}
