//! The machine's side of tabling: it offers the batches of answers that tables give it.

use std::any::Any;
use std::sync::Arc;

use kanrel_ir::term::word::Word;

use super::{Flow, Machine};
use crate::answer::Answer;
use crate::code::{BUILT_IN, Entry, TableStep};

/// What keeps a machine's tables.
pub(crate) trait Tables: Any + Send {
    /// Starts a reader of the table of `goal`, on the running entry's arguments.
    fn call(&mut self, machine: &mut Machine, goal: &Entry) -> Reader;
    /// Goes on with a reader's next answers.
    fn read(&mut self, machine: &mut Machine, reader: Reader) -> Flow<'static>;
    fn bytes(&self) -> usize;
}

/// How far a branch has read.
#[derive(Clone, Copy)]
pub(crate) struct Reader {
    pub table: u32,
    pub position: u32,
    pub pauses: u32,
    pub holes: Word,
}

impl Reader {
    /// It suspends after this many answers, since others may keep its table growing for ever.
    pub const BURST: u32 = 64;
    /// Ends a batch after which its table has no answer. Any other ends in the empty list.
    pub const END: Word = Word::PADDING;

    fn of([numbers @ .., holes]: [Word; 4]) -> Self {
        let [table, position, pauses] = numbers.map(|number| number.as_int() as u32);
        Self {
            table,
            position,
            pauses,
            holes,
        }
    }

    fn arguments(self) -> [Word; 4] {
        let numbers = [self.table, self.position, self.pauses];
        let [table, position, pauses] = numbers.map(|number| Word::int(number as i32));
        [table, position, pauses, self.holes]
    }
}

impl Machine {
    pub(super) fn serve_table(&mut self, step: &TableStep) -> Flow<'static> {
        if let TableStep::Take = step {
            let [holes, answer] = self.registers.arguments();
            return Flow::unless_failed(self.take_answer(holes, &self.held::<Arc<Answer>>(answer)));
        } else if let TableStep::Next = step {
            let [reader @ .., batch] = self.registers.arguments::<5>();
            return self.offer_batch(Reader::of(reader), batch);
        }
        let mut tables = self
            .tables
            .take()
            .expect("effects run where the tables are");
        let reader = match step {
            TableStep::Call(goal) => tables.call(self, goal),
            _ => Reader::of(self.registers.arguments()),
        };
        let flow = match self.heap.is_exhausted() {
            true => Flow::Fail,
            false => tables.read(self, reader),
        };
        self.tables = Some(tables);
        flow
    }

    /// Suspends, then reads on.
    pub fn read_later(&mut self, reader: Reader) -> Flow<'static> {
        self.enter(&BUILT_IN.read_later, &reader.arguments())
    }

    /// Offers the answers of a batch, and then those after `reader`.
    pub fn offer_batch(&mut self, reader: Reader, batch: Word) -> Flow<'static> {
        let [answer, rest] = match batch {
            Reader::END => return Flow::Fail,
            Word::NIL if reader.position.is_multiple_of(Reader::BURST) => {
                return self.read_later(reader);
            }
            Word::NIL => return self.enter(&BUILT_IN.read, &reader.arguments()),
            _ => self.heap.split(batch),
        };
        if rest == Reader::END && !answer.is_interned() {
            return Flow::unless_failed(self.unify(reader.holes, answer));
        }
        let [table, position, pauses, holes] = reader.arguments();
        let offer = &BUILT_IN.answers[usize::from(answer.is_interned())];
        self.enter(offer, &[table, position, pauses, holes, rest, answer])
    }
}
