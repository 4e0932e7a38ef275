//! Reads a table as a lazy sequence, from a branch that a strategy runs.

use std::sync::Arc;

use super::answers::Stored;
use super::solver::Solver;
use super::space::{Space, TableId};
use super::{Role, Strategy};
use crate::Answer;
use crate::code::tables::{ANSWERS, READ, READ_LATER, TableStep};
use crate::machine::{Flow, Holes, Machine, Origin};
use crate::term::word::Word;

/// A reader suspends after this many answers, since others may keep its table growing for ever.
const BURST: u32 = 64;

/// Ends a batch after which its table has no answer. Any other ends in the empty list.
const END: Word = Word::PADDING;

/// How far a branch has read.
#[derive(Clone, Copy)]
struct Reader {
    table: TableId,
    position: u32,
    pauses: u32,
    holes: Word,
}

impl Reader {
    fn of([table, position, pauses, holes]: [Word; 4]) -> Self {
        Self {
            table: TableId(table.as_int() as u32),
            position: position.as_int() as u32,
            pauses: pauses.as_int() as u32,
            holes,
        }
    }

    fn arguments(self) -> [Word; 4] {
        let numbers = [self.table.0, self.position, self.pauses];
        let [table, position, pauses] = numbers.map(|number| Word::int(number as i32));
        [table, position, pauses, self.holes]
    }
}

impl Machine {
    pub fn serve_table(&mut self, step: &'static TableStep) -> Flow {
        if let TableStep::Take = step {
            let [holes, answer] = self.registers.arguments();
            return Flow::unless_failed(self.take_answer(holes, &self.held::<Arc<Answer>>(answer)));
        } else if let TableStep::Next = step {
            let [reader @ .., batch] = self.registers.arguments::<5>();
            return self.offer_batch(Reader::of(reader), batch);
        }
        let mut role = match std::mem::take(&mut self.tabling.role) {
            Role::None => Role::Query(Box::new(Solver::new(&self.tabling))),
            role => role,
        };
        let flow = match &mut role {
            Role::Query(solver) => {
                let reader = self.reader(step, &mut solver.space, None);
                self.read_for_query(reader, solver)
            }
            Role::Solver(space) => {
                let (owner, _) = space
                    .conditions
                    .running
                    .expect("only conditions read there");
                let reader = self.reader(step, space, Some(owner));
                self.offer_answer(reader, space).unwrap_or_else(|| {
                    space.conditions.running = Some((owner, Some(reader.table)));
                    self.alarm = 0;
                    self.enter(&READ_LATER, &reader.arguments())
                })
            }
            Role::None => unreachable!("a solver was just made"),
        };
        self.tabling.role = role;
        flow
    }

    fn reader(
        &mut self,
        step: &'static TableStep,
        space: &mut Space,
        by: Option<TableId>,
    ) -> Reader {
        if let TableStep::Call(goal) = step {
            let (table, holes) = space.call(self, goal, by);
            return Reader {
                table,
                position: 0,
                pauses: 0,
                holes: self.heap.list(&holes),
            };
        }
        Reader::of(self.registers.arguments())
    }

    fn read_for_query(&mut self, mut reader: Reader, solver: &mut Solver) -> Flow {
        let table = reader.table;
        // Iterative deepening needs each answer at the same depth in every round.
        if solver.space[table].pauses.get(reader.pauses as usize) != Some(&reader.position) {
            for has_worked in [false, true] {
                let space = &solver.space;
                if let Some(flow) = self.offer_answer(reader, space) {
                    return flow;
                }
                if let Some(error) = space
                    .agenda_of(table)
                    .and_then(|id| space[id].error.clone())
                {
                    return self.raise(error);
                }
                if !has_worked {
                    solver.work_for(table, self);
                }
            }
            if self.tabling.strategy != Strategy::IterativeDeepening {
                return self.enter(&READ_LATER, &reader.arguments());
            }
            solver.space[table].pauses.push(reader.position);
            solver.space.table_bytes += size_of::<u32>();
        }
        reader.pauses += 1;
        self.enter(&READ_LATER, &reader.arguments())
    }

    /// Goes on with the reader's next answer or fails, unless it is too early to tell which.
    fn offer_answer(&mut self, mut reader: Reader, space: &Space) -> Option<Flow> {
        let table = &space.tables[reader.table.0 as usize];
        if reader.position == table.answers.len() {
            return table.filling.is_none().then_some(Flow::Fail);
        }
        // Offering a batch has no effects, so only its first answer waits for the branch's turn.
        let (start, pause) = (reader.position, table.pauses.get(reader.pauses as usize));
        let end = (2 * start + 1).min((start + 1).next_multiple_of(BURST));
        let pause = pause.filter(|&&pause| pause > start);
        reader.position = end.min(*pause.unwrap_or(&table.answers.len()));
        let is_last = table.filling.is_none() && reader.position == table.answers.len();
        let mut batch = if is_last { END } else { Word::NIL };
        for position in (start..reader.position).rev() {
            let answer = match table.answers.get(position) {
                Stored::Constrained(answer) => self.hold(Arc::clone(answer)),
                Stored::Plain(cells) => {
                    let (mut values, mut holes) = (Holes::new(), Holes::new());
                    for &cell in cells {
                        values.push(self.decode(&space.canon, cell, &mut holes, Origin::Tables));
                    }
                    self.heap.list(&values)
                }
            };
            batch = self.heap.pair(answer, batch);
        }
        Some(self.offer_batch(reader, batch))
    }

    /// Offers the answers of a batch, and then those after `reader`.
    fn offer_batch(&mut self, reader: Reader, batch: Word) -> Flow {
        let [answer, rest] = match batch {
            END => return Flow::Fail,
            Word::NIL if reader.position.is_multiple_of(BURST) => {
                return self.enter(&READ_LATER, &reader.arguments());
            }
            Word::NIL => return self.enter(&READ, &reader.arguments()),
            _ => self.heap.split(batch),
        };
        if rest == END && !answer.is_interned() {
            return Flow::unless_failed(self.unify(reader.holes, answer));
        }
        let [table, position, pauses, holes] = reader.arguments();
        let offer = &ANSWERS[usize::from(answer.is_interned())];
        self.enter(offer, &[table, position, pauses, holes, rest, answer])
    }
}
