//! Reads a table as a lazy sequence, from a branch that a strategy runs.

use std::sync::Arc;

use kanrel_ir::term::word::Word;

use super::answers::Stored;
use super::demand::Caller;
use super::solver::Solver;
use super::space::{Space, TableId};
use crate::code::Entry;
use crate::machine::{Flow, Holes, Machine, Origin, Reader, Tables};
use crate::options::{Options, Strategy};

/// The tables of a query. They get their solver when one is first called.
pub(crate) struct Tabling {
    options: Options,
    solver: Option<Box<Solver>>,
}

impl Tabling {
    pub fn boxed(query: &Options) -> Box<dyn Tables> {
        let options = Options {
            strategy: query.strategy,
            contender: query.contender,
            refuses_effects: query.refuses_effects,
            #[cfg(feature = "stress")]
            collect_always: query.collect_always,
            budget: query.budget.clone(),
            ..Options::default()
        };
        Box::new(Self {
            options,
            solver: None,
        })
    }

    fn solver(&mut self, machine: &Machine) -> &mut Solver {
        (self.solver).get_or_insert_with(|| Box::new(Solver::new(machine.program(), &self.options)))
    }
}

impl Tables for Tabling {
    fn call(&mut self, machine: &mut Machine, goal: &Entry) -> Reader {
        self.solver(machine)
            .space
            .reader(machine, goal, Caller::Query)
    }

    fn read(&mut self, machine: &mut Machine, reader: Reader) -> Flow<'static> {
        let keeps_pauses = self.options.strategy == Strategy::IterativeDeepening;
        let solver = self.solver(machine);
        machine.read_for_query(reader, solver, keeps_pauses)
    }

    fn bytes(&self) -> usize {
        self.solver.as_ref().map_or(0, |solver| solver.bytes())
    }
}

/// The solver's own machine has the space while a condition runs there.
impl Tables for Space {
    fn call(&mut self, machine: &mut Machine, goal: &Entry) -> Reader {
        let running = self.conditions.running.as_ref();
        let caller = running.map_or(Caller::Query, |it| Caller::Condition(it.owner));
        self.reader(machine, goal, caller)
    }

    fn read(&mut self, machine: &mut Machine, reader: Reader) -> Flow<'static> {
        machine.offer_answer(reader, self).unwrap_or_else(|| {
            if let Some(running) = &mut self.conditions.running {
                running.awaited = Some(TableId(reader.table));
            }
            machine.heap.alarm = 0;
            machine.read_later(reader)
        })
    }

    /// The solver counts them.
    fn bytes(&self) -> usize {
        0
    }
}

impl Space {
    fn reader(&mut self, machine: &mut Machine, goal: &Entry, by: Caller) -> Reader {
        let (TableId(table), holes) = self
            .table_for(machine, goal, by)
            .unwrap_or((TableId(0), Holes::new()));
        Reader {
            table,
            position: 0,
            pauses: 0,
            holes: machine.heap.list(&holes),
        }
    }
}

impl Machine {
    fn read_for_query(
        &mut self,
        mut reader: Reader,
        solver: &mut Solver,
        keeps_pauses: bool,
    ) -> Flow<'static> {
        let table = TableId(reader.table);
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
            if !keeps_pauses {
                return self.read_later(reader);
            }
            solver.space[table].pauses.push(reader.position);
            solver.space.table_bytes += size_of::<u32>();
        }
        reader.pauses += 1;
        self.read_later(reader)
    }

    /// Goes on with the reader's next answer or fails, unless it is too early to tell which.
    fn offer_answer(&mut self, mut reader: Reader, space: &Space) -> Option<Flow<'static>> {
        let table = &space.tables[reader.table as usize];
        if reader.position == table.answers.len() {
            return table.filling.is_none().then_some(Flow::Fail);
        }
        // Offering a batch has no effects, so only its first answer waits for the branch's turn.
        let (start, pause) = (reader.position, table.pauses.get(reader.pauses as usize));
        let end = (2 * start + 1).min((start + 1).next_multiple_of(Reader::BURST));
        let pause = pause.filter(|&&pause| pause > start);
        reader.position = end.min(*pause.unwrap_or(&table.answers.len()));
        let is_last = table.filling.is_none() && reader.position == table.answers.len();
        let mut batch = if is_last { Reader::END } else { Word::NIL };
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
}
