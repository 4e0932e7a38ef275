//! Frames: an entry and its arguments, parked in the heap. A continuation is a chain of them.

#![allow(unsafe_code)]

use std::sync::atomic::Ordering;

use super::constraint::Purpose;
use super::heap::Header;
use super::registers::each_slot;
use super::{Heap, Machine};
use crate::code::{Call, Entry, FIRST, Operand, Target, builtin};
use crate::ir::Relation;
use crate::term::word::Word;

/// An entry that the machine's [pins](super::pins) keep alive. It is valid until the next
/// collection, and after it if a live frame names it.
pub(crate) type EntryRef = &'static Entry;

/// Where a branch goes after a step.
#[derive(Clone, Copy)]
pub(crate) enum Flow {
    Fail,
    /// To its continuation.
    Return,
    /// To this entry, whose arguments are in the registers.
    Goto(EntryRef),
}

impl Flow {
    pub fn unless_failed(succeeded: bool) -> Self {
        if succeeded { Self::Return } else { Self::Fail }
    }
}

/// The index of a frame's first argument.
const SLOTS: u32 = 4;

impl Heap {
    #[inline(always)]
    pub fn frame(
        &mut self,
        entry: &Entry,
        next: Word,
        mut argument: impl FnMut(u32) -> Word,
    ) -> Word {
        let granules = (SLOTS + entry.slots).div_ceil(2);
        let address = self.allocate(8 * granules);
        self.set(address, 2 * granules - 1, Word::PADDING);
        self.set(address, 0, Header::frame(granules));
        self.set(address, 1, next);
        self.set_granule(
            address + 8,
            std::ptr::from_ref(entry).expose_provenance() as u64,
        );
        each_slot(entry.slots, |slot| {
            self.set(address, SLOTS + slot, argument(slot))
        });
        Word(address | Word::RECORD)
    }

    #[inline(always)]
    pub fn frame_entry(&self, frame: Word) -> EntryRef {
        debug_assert!(Header::is_frame(self.get(frame.address(), 0)));
        let address = self.granule(frame.address() + 8) as usize;
        // SAFETY: `frame` wrote this address, and the pins hold the owner of every live frame.
        unsafe { &*std::ptr::with_exposed_provenance(address) }
    }

    pub fn frame_argument(&self, frame: Word, slot: u32) -> Word {
        self.get(frame.address(), SLOTS + slot)
    }

    /// A frame for `entry` with the arguments of another.
    pub fn reframe(&mut self, frame: Word, entry: &Entry) -> Word {
        let copy = self.frame(entry, Word::NULL, |_| Word::PADDING);
        for slot in 0..entry.slots {
            self.set(
                copy.address(),
                SLOTS + slot,
                self.frame_argument(frame, slot),
            );
        }
        copy
    }
}

impl Call {
    #[inline(always)]
    pub fn entry(&self) -> EntryRef {
        let resolved = self.resolved.load(Ordering::Acquire);
        // SAFETY: the call owns its target or holds its relation, and is itself pinned.
        unsafe {
            &*if resolved.is_null() {
                self.resolve()
            } else {
                resolved
            }
        }
    }

    #[cold]
    fn resolve(&self) -> *const Entry {
        let entry: *const Entry = match &self.target {
            Target::Relation(relation) => relation.code(),
            Target::Local(entry) => &**entry,
        };
        self.resolved.store(entry.cast_mut(), Ordering::Release);
        entry
    }
}

impl Machine {
    /// Pins a relation, and gives its entry.
    pub fn adopt(&mut self, relation: Relation) -> EntryRef {
        let entry: *const Entry = relation.code();
        self.pins.relation(relation);
        self.check_pins();
        // SAFETY: the entry is boxed, and the pins now hold its relation.
        unsafe { &*entry }
    }

    /// The first branch of a query: it calls `query` on a new variable, then answers with that.
    pub fn start(&mut self, query: &Relation) -> Word {
        let value = self.new_var();
        (self.continuation, self.depth) = (Word::NULL, 0);
        self.continuation = self.heap.frame(&builtin::ANSWER, Word::NULL, |_| value);
        let purpose = Purpose::showing(&mut self.heap, value);
        self.push(&builtin::SETTLE_FINAL, [Word(0), Word::NIL, purpose]);
        let entry = self.adopt(query.clone());
        self.heap.frame(entry, self.continuation, |_| value)
    }

    /// Puts an entry's arguments into the registers.
    pub fn enter(&mut self, entry: EntryRef, arguments: &[Word]) -> Flow {
        assert_eq!(entry.slots as usize, arguments.len());
        self.registers.reserve(entry.registers);
        arguments
            .iter()
            .zip(FIRST..)
            .for_each(|(&word, reg)| self.registers.set(reg, word));
        Flow::Goto(entry)
    }

    /// Goes to an entry that takes the running one's arguments.
    pub fn descend(&mut self, entry: EntryRef) -> Flow {
        self.registers.reserve(entry.registers);
        Flow::Goto(entry)
    }

    #[inline(always)]
    pub fn call(&mut self, call: &Call) -> EntryRef {
        let entry = call.entry();
        self.registers.pass(&call.arguments);
        self.registers.reserve(entry.registers);
        entry
    }

    /// A frame for `entry` on the running entry's arguments, in front of the continuation.
    #[inline(always)]
    pub fn park(&mut self, entry: &Entry) -> Word {
        let registers = &self.registers;
        self.heap
            .frame(entry, self.continuation, |slot| registers.get(FIRST + slot))
    }

    /// A frame for `entry` on these operands, in front of the continuation.
    #[inline(always)]
    pub fn park_with(&mut self, entry: &Entry, operands: &[Operand]) -> Word {
        debug_assert_eq!(entry.slots as usize, operands.len());
        let registers = &self.registers;
        // SAFETY: the compiler gives an entry one operand for each slot.
        let operand = |slot| unsafe { *operands.get_unchecked(slot as usize) };
        self.heap.frame(entry, self.continuation, |slot| {
            registers.read(operand(slot))
        })
    }

    /// Adds one pending conjunct.
    pub fn push<const N: usize>(&mut self, entry: &Entry, arguments: [Word; N]) {
        self.continuation = self
            .heap
            .frame(entry, self.continuation, |slot| arguments[slot as usize]);
        self.depth = self.depth.wrapping_add(1);
    }

    /// Loads a frame's arguments and continuation.
    #[inline(always)]
    pub fn resume(&mut self, frame: Word) -> EntryRef {
        let entry = self.heap.frame_entry(frame);
        self.registers.reserve(entry.registers);
        self.continuation = self.heap.get(frame.address(), 1);
        each_slot(entry.slots, |slot| {
            self.registers
                .set(FIRST + slot, self.heap.frame_argument(frame, slot))
        });
        entry
    }

    /// Returns to the continuation.
    #[inline(always)]
    pub fn pop(&mut self) -> EntryRef {
        self.depth = self.depth.wrapping_sub(1);
        self.resume(self.continuation)
    }

    pub fn has_woken(&self) -> bool {
        !self.woken.is_empty()
    }

    /// Makes a frame that has no continuation yet run before the branch goes on.
    /// Those with an older `cause` run first, so a guard runs before the goal that it guards.
    pub(super) fn schedule(&mut self, frame: Word, cause: Word) {
        self.woken.push((cause, frame));
        self.alarm = 0;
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
    pub fn divert(&mut self, flow: Flow) -> Flow {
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
