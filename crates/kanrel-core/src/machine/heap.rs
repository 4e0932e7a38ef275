//! The bump-allocated heap.
//!
//! | Object | Words |
//! |---|---|
//! | variable | its value or attributes, its flags and key |
//! | pair | head, tail |
//! | structure | constructor, fields |
//! | record | header, fields |
//! | frame | header, next frame, two for the entry's address, arguments |
//! | trie node | one for each digit |
//!
//! Objects are padded to granules of eight bytes. Their order never changes, not even when they
//! are collected, so an address tells an object's age.

#![allow(unsafe_code)]

use super::buffer::Buffer;
use crate::term::word::{AtomKind, Word};

/// Invariant: callers pass only addresses inside objects that were allocated here and have been
/// written. They get them from well-formed words; debug builds check the bounds.
pub(crate) struct Heap {
    buffer: Buffer,
    /// The next free address.
    pub top: u32,
}

impl Heap {
    /// Where objects start. Below lie a scratch granule and the cells of the registries.
    pub const START: u32 = 64;
    /// The most that a search may keep, which leaves room for a step to finish.
    pub const MAX_LIVE: usize = 7 << 29;

    pub fn new() -> Self {
        Self {
            buffer: Buffer::zeroed(const { std::num::NonZeroU32::new(4 << 10).unwrap() }),
            top: Self::START,
        }
    }

    /// The address of `bytes` new bytes, which hold nothing yet.
    #[inline(always)]
    pub fn allocate(&mut self, bytes: u32) -> u32 {
        debug_assert!(bytes.is_multiple_of(8));
        if self.buffer.capacity() - self.top < bytes {
            self.buffer.grow(self.top as usize + bytes as usize);
        }
        self.top += bytes;
        self.top - bytes
    }

    #[inline(always)]
    fn pointer<T>(&self, address: u32, offset: usize) -> *mut T {
        debug_assert!(address as usize + offset + size_of::<T>() <= self.top as usize);
        // SAFETY: the address lies in the buffer, by the type's invariant.
        unsafe { self.buffer.base().add(address as usize + offset).cast() }
    }

    /// The word `index` of the object at `address`.
    #[inline(always)]
    pub fn get(&self, address: u32, index: u32) -> Word {
        // SAFETY: the word is in bounds, aligned and written, by the type's invariant.
        unsafe { self.pointer::<Word>(address, 4 * index as usize).read() }
    }

    #[inline(always)]
    pub fn set(&mut self, address: u32, index: u32, word: Word) {
        // SAFETY: the word is in bounds and aligned, by the type's invariant.
        unsafe {
            self.pointer::<Word>(address, 4 * index as usize)
                .write(word)
        }
    }

    /// The granule at `address`, as a number.
    #[inline(always)]
    pub fn granule(&self, address: u32) -> u64 {
        // SAFETY: as for `get`.
        unsafe { self.pointer::<u64>(address, 0).read() }
    }

    #[inline(always)]
    pub fn set_granule(&mut self, address: u32, granule: u64) {
        // SAFETY: as for `set`.
        unsafe { self.pointer::<u64>(address, 0).write(granule) }
    }

    #[inline(always)]
    pub fn put(&mut self, address: u32, words: [Word; 2]) {
        // SAFETY: as for `set`.
        unsafe { self.pointer::<[Word; 2]>(address, 0).write(words) }
    }

    /// A new object of `N` words.
    #[inline(always)]
    pub fn object<const N: usize>(&mut self, words: [Word; N]) -> u32 {
        let address = self.allocate(4 * N as u32);
        // SAFETY: those bytes were just allocated.
        unsafe { self.pointer::<[Word; N]>(address, 0).write(words) };
        address
    }

    /// The first `N` words of the object at `address`.
    #[inline(always)]
    pub fn words<const N: usize>(&self, address: u32) -> [Word; N] {
        // SAFETY: as for `get`.
        unsafe { self.pointer::<[Word; N]>(address, 0).read() }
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
        self.words(pair.address())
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
            let arity = crate::term::Constructor::from_header(self.get(term.address(), 0)).arity();
            (term.address() + 4, arity as u32)
        }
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
        let [_, fields @ ..] = self.words::<4>(record.address());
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
