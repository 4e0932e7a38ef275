//! The machine's side of remembering calls: it offers the answers that a memo has for a goal.

use std::any::Any;
use std::sync::Arc;

use kanrel_ir::term::word::Word;
use rustc_hash::FxHashMap;

use super::drain::ENTRIES;
use crate::answer::Answer;
use crate::code::{Entry, Movable};
use crate::machine::{Flow, Holes, Machine, Reader};

/// What remembers the answers of calls.
pub(crate) trait Memo: Any + Send {
    /// Looks up a choice, on the arguments in the registers.
    fn recall(&mut self, machine: &mut Machine, goal: &Entry) -> Recollection<'_>;

    /// The steps that it has spent on calls that it has not given up.
    fn useful_steps(&self) -> u64;

    fn bytes(&self) -> usize;
}

pub(crate) enum Recollection<'a> {
    /// The call's variables, and the list of their values in each answer.
    Answers(Holes, &'a [Arc<Answer>]),
    /// It is at work, and should be asked again.
    Later,
    /// The call must be searched like any other.
    Unfit,
}

impl Machine {
    pub(super) fn recall<'c>(&mut self, frame: Word, movable: &'c Movable) -> Flow<'c> {
        let Some(mut memo) = self.selector.memo.take() else {
            return Flow::Goto(&movable.goal);
        };
        let flow = match memo.recall(self, &movable.goal) {
            Recollection::Unfit => Flow::Goto(&movable.goal),
            Recollection::Later => self.enter(&ENTRIES.recall, &[frame]),
            Recollection::Answers(holes, answers) => {
                let mut batch = Reader::END;
                for answer in answers.iter().rev() {
                    let value = &answer.value;
                    self.effort += 2 * value.terms().len() as u64;
                    let values = match answer.constraints.is_empty() {
                        true => {
                            self.copy_in(value.terms(), value.root(), &mut FxHashMap::default())
                        }
                        false => self.hold(Arc::clone(answer)),
                    };
                    batch = self.heap.pair(values, batch);
                }
                let holes = self.heap.list(&holes);
                self.offer_batch(
                    Reader {
                        table: 0,
                        position: 0,
                        pauses: 0,
                        holes,
                    },
                    batch,
                )
            }
        };
        self.selector.memo = Some(memo);
        flow
    }
}
