//! Answers that a parallel search copies out ahead of their turn, so that they can move between
//! heaps without their bindings.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Machine, Paused};
use crate::Answer;
use crate::code::BUILT_IN;
use kanrel_ir::Error;
use kanrel_ir::term::word::Word;

/// Shared by the machines of one search. A frame holds just the number of its answer.
#[derive(Clone, Default)]
pub(crate) struct Finished(Arc<Mutex<Slots>>);

#[derive(Default)]
struct Slots {
    /// There is none where the constraints could not be met.
    answers: Vec<Option<Answer>>,
    free: Vec<usize>,
}

impl Finished {
    fn slots(&self) -> MutexGuard<'_, Slots> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn put(&self, answer: Option<Answer>) -> Word {
        let mut slots = self.slots();
        let number = slots.free.pop().unwrap_or_else(|| {
            slots.answers.push(None);
            slots.answers.len() - 1
        });
        slots.answers[number] = answer;
        Word::int(number as i32)
    }

    fn take(&self, number: Word) -> Option<Answer> {
        let (mut slots, number) = (self.slots(), number.as_int() as usize);
        slots.free.push(number);
        slots.answers[number].take()
    }
}

impl Machine {
    /// The answer of the current branch, which has returned to the last frame of its query.
    pub fn final_answer(&mut self, frame: Word) -> Result<Option<Answer>, Error> {
        if let (Some(number), Some(finished)) = (self.finished_number(frame), &self.finished) {
            return Ok(finished.take(number));
        }
        self.answer(self.heap.frame_argument(frame, 0))
    }

    fn finished_number(&self, frame: Word) -> Option<Word> {
        let is_finished = frame != Word::NULL && self.heap.entry_id(frame) == BUILT_IN.finished.id;
        is_finished.then(|| self.heap.frame_argument(frame, 0))
    }

    /// Whether a branch is one that [`finish`](Self::finish) made.
    pub fn is_finished(&self, branch: Paused) -> bool {
        let frame = branch.frame(&self.heap);
        [frame, self.heap.get(frame.address(), 1)]
            .into_iter()
            .any(|frame| self.finished_number(frame).is_some())
    }

    /// If the current branch has nothing left to do but answer, gives a continuation of the same
    /// depth that stands for the answer and needs nothing else in the heap.
    pub fn finish(&mut self, continuation: Word, depth: u32) -> Option<Word> {
        let last = match depth {
            0 => continuation,
            1 if self.is_idle(continuation) => self.heap.get(continuation.address(), 1),
            _ => return None,
        };
        let number = match self.finished_number(last) {
            Some(number) => number,
            None => (self.finished.clone()?).put(self.final_answer(last).ok()?),
        };
        let last = self.heap.frame(&BUILT_IN.finished, Word::NULL, &[number]);
        Some(match depth {
            0 => last,
            _ => self.heap.frame(&BUILT_IN.code.root, last, &[]),
        })
    }

    /// Whether a frame would only return.
    fn is_idle(&self, frame: Word) -> bool {
        let entry = self.heap.entry_id(frame);
        entry == BUILT_IN.code.root.id || entry == BUILT_IN.settle_final.id && self.is_settled(true)
    }
}
