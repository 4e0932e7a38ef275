//! Copies what some branches need out of one heap, and into another.

use std::sync::{Mutex, PoisonError};

use super::constraint::Registry;
use super::heap::Header;
use super::marker::{Marker, Marks};
use super::{Heap, Machine, Paused, Root, Roots};
use crate::code::{FIRST, builtin};
use crate::ir::Relation;
use crate::term::Atom;
use crate::term::word::Word;
use crate::{Answer, Error};

/// A heap without gaps, and what keeps its atoms and code alive. It refers to no machine.
pub(crate) struct Parcel {
    heap: Heap,
    atoms: Vec<Atom>,
    relations: Vec<Relation>,
    last_key: u32,
}

/// An answer that was copied out ahead of its turn, or none if its constraints cannot be met.
type Finished = Mutex<Option<Answer>>;

impl Machine {
    /// Copies what `roots` reach, all of which lies above `from`, and points them at the copies.
    /// Objects keep their order, so variables keep their ages.
    pub fn pack(&mut self, roots: &mut impl Roots, from: u32) -> Parcel {
        // Marking shortens chains, which must not make an old object point at a young one.
        if from < self.generations.young {
            self.promote();
        }
        let (mut marks, mut pending) = (Marks::default(), Vec::new());
        marks.reset(from, self.heap.top);
        Marker::new(&mut self.heap, &mut marks, &mut pending, false).visit_roots(roots, false);
        let mut heap = Heap::new();
        heap.allocate(marks.plan(Heap::START) - Heap::START);
        marks.forward_roots(roots, false);
        marks.slide(
            Heap::START,
            &mut (&self.heap, &mut heap),
            |(source, _), address| source.words(address),
            |(_, target), address, words| target.put(address, words),
        );
        let census = heap.census();
        Parcel {
            atoms: census.atoms.iter().map(|&word| self.atom(word)).collect(),
            relations: census.owners().collect(),
            last_key: self.keys.last(),
            heap,
        }
    }

    /// Adds a parcel to this heap, and points the `roots` that were packed with it there.
    pub fn receive(&mut self, parcel: Parcel, roots: &mut impl Roots) {
        let shift = self.heap.allocate(parcel.heap.top - Heap::START) - Heap::START;
        let moved = |word: Word| {
            let stays = word.is_immediate() || word.0 < Heap::START;
            Word(word.0 + if stays { 0 } else { shift })
        };
        let mut is_raw = false;
        for address in (Heap::START..parcel.heap.top).step_by(8) {
            let words = parcel.heap.words::<2>(address);
            let copy = if is_raw { words } else { words.map(moved) };
            self.heap.put(address + shift, copy);
            is_raw = !is_raw && Header::is_frame(words[0]);
        }
        roots.each(false, &mut |root| match root {
            Root::Object(word) | Root::Store(word) => *word = moved(*word),
            Root::Boundary(address) | Root::Branch(address) => *address += shift,
        });
        self.heap_floor = self.heap.top;
        self.keys.pass(parcel.last_key);
        parcel.atoms.iter().for_each(|atom| _ = self.pin(atom));
        for relation in parcel.relations {
            self.pins.relation(relation);
        }
    }

    /// The answer of the current branch, which has returned to the last frame of its query.
    pub fn final_answer(&mut self, frame: Word) -> Result<Option<Answer>, Error> {
        let entry = self.resume(frame);
        let value = self.registers.get(FIRST);
        if std::ptr::eq(entry, &builtin::FINISHED) {
            let finished = self.held::<Finished>(value);
            let mut answer = finished.lock().unwrap_or_else(PoisonError::into_inner);
            return Ok(answer.take());
        }
        let interrupt = self.interrupt.clone();
        self.answer(value, &|| interrupt.check())
    }

    /// Whether a branch is one that [`finish`](Self::finish) made.
    pub fn is_finished(&self, branch: Paused) -> bool {
        let frame = branch.frame(&self.heap);
        [frame, self.heap.get(frame.address(), 1)]
            .into_iter()
            .any(|frame| {
                frame != Word::NULL
                    && std::ptr::eq(self.heap.frame_entry(frame), &builtin::FINISHED)
            })
    }

    /// If the current branch has nothing left to do but answer, gives a continuation of the same
    /// depth that holds the finished answer and needs nothing else in the heap.
    pub fn finish(&mut self, continuation: Word, depth: u32) -> Option<Word> {
        let last = match depth {
            0 => continuation,
            1 => self.heap.get(continuation.address(), 1),
            _ => return None,
        };
        let entry = self.heap.frame_entry(continuation);
        let is_idle = std::ptr::eq(entry, &*builtin::RETURN)
            || std::ptr::eq(entry, &builtin::SETTLE_FINAL)
                && [Registry::DELAYED, Registry::INTEGERS]
                    .iter()
                    .all(|registry| self.attributes(registry.0) == Word::NULL);
        if depth == 1 && !is_idle {
            return None;
        }
        let answer = self.final_answer(last).ok()?;
        let answer = self.hold(Finished::new(answer));
        let last = self.heap.frame(&builtin::FINISHED, Word::NULL, |_| answer);
        Some(match depth {
            0 => last,
            _ => self.heap.frame(&builtin::RETURN, last, |_| Word::PADDING),
        })
    }
}
