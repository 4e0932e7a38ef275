//! An error stands only if the goals that were put off do not refute its branch.

use kanrel_ir::term::word::Word;

use super::drain::{Drain, ENTRIES};
use crate::code::BUILT_IN;
use crate::machine::{Flow, Machine};

impl Machine {
    /// Runs those goals, of every drain that the branch is in, and then raises its first error.
    pub(in crate::machine) fn doubt(&mut self) -> Flow<'static> {
        let [mut error] = self.registers.arguments();
        let (mut queue, [mut woken, unranked]) = (Word::NIL, self.news());
        let mut frame = self.continuation;
        while frame != Word::NULL {
            let entry = self.heap.entry_id(frame);
            if entry == BUILT_IN.raise.id {
                error = self.heap.frame_argument(frame, 0);
                break;
            } else if entry == ENTRIES.code.root.id {
                let mut drain = Drain::of(std::array::from_fn(|slot| {
                    self.heap.frame_argument(frame, slot as u32)
                }));
                queue = self.heap.meld(queue, drain.queue);
                while drain.unweighed != Word::NIL {
                    let [goal, rest] = self.heap.split(drain.unweighed);
                    (woken, drain.unweighed) = (self.heap.pair(goal, woken), rest);
                }
            }
            frame = self.heap.get(frame.address(), 1);
        }
        self.set_news([woken, unranked]);
        self.push(&BUILT_IN.raise, [error]);
        self.push_drain(queue);
        Flow::Return
    }
}
