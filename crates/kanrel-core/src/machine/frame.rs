//! Frames: an entry and its arguments, parked in the heap. A continuation is a chain of them.

use kanrel_ir::Relation;
use kanrel_ir::term::word::Word;

use super::heap::Header;
use super::registers::each_slot;
use super::theory::Purpose;
use super::{Flow, Heap, Links, Machine};
use crate::code::{BUILT_IN, Entry, EntryId, Variant};

/// The index of a frame's first argument.
const SLOTS: u32 = 4;

/// A query, and which of its code runs.
#[derive(Clone)]
pub(crate) struct Query(pub Relation, pub Variant);

impl Heap {
    #[inline(always)]
    pub fn frame(&mut self, entry: &Entry, next: Word, arguments: &[Word]) -> Word {
        debug_assert_eq!(entry.slots as usize, arguments.len());
        self.frame_of(entry.id, next, arguments, |&argument| argument)
    }

    #[inline(always)]
    pub(super) fn frame_of<T>(
        &mut self,
        EntryId([code, index]): EntryId,
        next: Word,
        items: &[T],
        argument: impl Fn(&T) -> Word,
    ) -> Word {
        let start = |granules| [Header::frame(granules), next, code, index];
        Word(self.object_of(start, items, argument) | Word::RECORD)
    }

    #[inline(always)]
    pub fn entry_id(&self, frame: Word) -> EntryId {
        let [header, _, id @ ..] = self.words::<4>(frame.0);
        debug_assert!(Header::is_frame(header));
        EntryId(id)
    }

    pub fn frame_argument(&self, frame: Word, slot: u32) -> Word {
        self.get(frame.address(), SLOTS + slot)
    }

    #[inline(always)]
    pub(super) fn frame_arguments(&self, frame: Word, count: u32) -> &[Word] {
        &self.slice(frame, SLOTS as usize + count as usize)[SLOTS as usize..]
    }
}

impl Machine {
    #[inline(always)]
    pub fn frame_entry(&self, frame: Word) -> &Entry {
        self.links.entry(self.heap.entry_id(frame))
    }

    /// The first branch of a query: it calls `query` on a new variable, then answers with that.
    pub fn start(&mut self, Query(query, variant): &Query) -> Word {
        let value = self.new_var();
        self.depth = 0;
        self.continuation = self.heap.frame(&BUILT_IN.answer, Word::NULL, &[value]);
        let purpose = Purpose::showing(&mut self.heap, value);
        self.push(&BUILT_IN.settle_final, [Word(0), Word::NIL, purpose]);
        let code = self.adopt(query.clone(), *variant);
        (self.heap).frame(self.links.root(code), self.continuation, &[value])
    }

    /// Puts an entry's arguments into the registers.
    pub fn enter<'c>(&mut self, entry: &'c Entry, arguments: &[Word]) -> Flow<'c> {
        let slots = self.registers.slots_mut(entry.slots);
        assert_eq!(slots.len(), arguments.len());
        each_slot(arguments, |slot, &word| slots[slot] = word);
        Flow::Goto(entry)
    }

    /// A frame for `entry` on the running entry's arguments, in front of the continuation.
    #[inline(always)]
    pub fn park(&mut self, entry: &Entry) -> Word {
        self.park_before(entry, self.continuation)
    }

    #[inline(always)]
    pub fn park_before(&mut self, entry: &Entry, next: Word) -> Word {
        (self.heap).frame(entry, next, self.registers.slots(entry.slots))
    }

    /// Adds one pending conjunct.
    pub fn push<const N: usize>(&mut self, entry: &Entry, arguments: [Word; N]) {
        self.continuation = self.heap.frame(entry, self.continuation, &arguments);
        self.depth = self.depth.wrapping_add(1);
    }

    /// Loads a frame's arguments and continuation.
    #[inline(always)]
    pub fn resume<'c>(&mut self, links: &'c Links, frame: Word) -> &'c Entry {
        // Copying this many costs less than counting them.
        const FEW: u32 = 8;
        let (id, [_, next]) = (self.heap.entry_id(frame), self.heap.words(frame.0));
        let few = self.heap.frame_arguments(frame, FEW);
        (self.registers).set_arguments::<{ FEW as usize }>(std::array::from_fn(|slot| few[slot]));
        self.continuation = next;
        let entry = links.entry(id);
        if entry.slots > FEW {
            self.load_arguments(frame, entry.slots);
        }
        entry
    }

    #[inline(never)]
    fn load_arguments(&mut self, frame: Word, count: u32) {
        let arguments = self.heap.frame_arguments(frame, count);
        self.registers.slots_mut(count).copy_from_slice(arguments);
    }

    /// Returns to the continuation.
    #[inline(always)]
    pub fn pop<'c>(&mut self, links: &'c Links) -> &'c Entry {
        self.depth = self.depth.wrapping_sub(1);
        self.resume(links, self.continuation)
    }

    pub fn has_woken(&self) -> bool {
        !self.woken.is_empty()
    }

    /// Makes a frame that has no continuation yet run before the branch goes on.
    /// Those with an older `cause` run first, so a guard runs before the goal that it guards.
    pub(super) fn schedule(&mut self, frame: Word, cause: Word) {
        self.woken.push((cause, frame));
        self.heap.alarm = 0;
    }

    /// Puts the woken goals in front of the continuation, after `next` if there is one.
    #[cold]
    pub fn push_woken(&mut self, next: Option<Word>) {
        if let Some(frame) = next {
            (self.continuation, self.depth) = (frame, self.depth.wrapping_add(1));
        }
        self.woken.sort_unstable();
        while let Some((_, frame)) = self.woken.pop() {
            self.heap.set(frame.address(), 1, self.continuation);
            (self.continuation, self.depth) = (frame, self.depth.wrapping_add(1));
        }
    }

    /// Where to go when the woken goals must run first.
    #[cold]
    pub(super) fn divert<'c>(&mut self, flow: Flow<'c>) -> Flow<'c> {
        let next = match flow {
            _ if self.woken.is_empty() => return flow,
            Flow::Fail => return flow,
            Flow::Return => None,
            Flow::Goto(entry) => Some(self.park(entry)),
        };
        self.push_woken(next);
        Flow::Return
    }
}
