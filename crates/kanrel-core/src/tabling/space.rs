//! The tables of one query, and how calls and answers get into them.

use std::collections::hash_map;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::agenda::{Agenda, AgendaId, Task, Work};
use super::answers::{Answers, Row};
use super::branches::Branches;
use super::conditions::{ConditionId, Conditions};
use super::demand::Caller;
use crate::Answer;
use crate::code::{Entry, EntryId};
use crate::machine::{Holes, Machine};
use kanrel_ir::term::canon::{Canon, Cell};
use kanrel_ir::term::word::Word;
use kanrel_ir::{Relation, Signature};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct TableId(pub u32);

/// One call of a tabled goal, up to the names of its variables.
pub(super) struct Table {
    pub goal: EntryId,
    /// The list of the call's arguments.
    pub call: Cell,
    pub answers: Answers,
    /// The positions at which iterative deepening has had to wait for an answer.
    pub pauses: Vec<u32>,
    /// What it needs until it is complete.
    pub filling: Option<Box<Filling>>,
}

pub(super) struct Filling {
    pub agenda: AgendaId,
    /// The tasks that work for it, without the idle ones.
    pub tasks: u32,
    /// The tables that its branches have called.
    pub callees: SmallVec<[TableId; 4]>,
    /// Those that its undecided conditions have, and how often.
    pub consulted: FxHashMap<TableId, u32>,
    /// Whether the query itself has called it.
    pub is_read: bool,
    /// The tasks that have been set aside, while nobody needs it.
    pub shelf: Option<Vec<Task>>,
    /// The callers that have had all its answers so far.
    pub idle: Vec<Task>,
    /// The conditions that may be asleep, waiting for it.
    pub sleepers: Vec<ConditionId>,
}

#[derive(Default)]
pub(super) struct Space {
    pub canon: Canon,
    pub tables: Vec<Table>,
    /// Tables by their goal and their call.
    calls: FxHashMap<(EntryId, Cell), TableId>,
    /// Keeps the relations of those goals.
    owners: FxHashMap<EntryId, Relation>,
    pub agendas: Vec<Agenda>,
    pub free_agendas: Vec<AgendaId>,
    pub branches: Branches,
    pub conditions: Conditions,
    /// The memory of the tables' answers, pauses and fillings.
    pub table_bytes: usize,
}

impl std::ops::Index<TableId> for Space {
    type Output = Table;

    #[inline]
    fn index(&self, table: TableId) -> &Table {
        &self.tables[table.0 as usize]
    }
}

impl std::ops::IndexMut<TableId> for Space {
    #[inline]
    fn index_mut(&mut self, table: TableId) -> &mut Table {
        &mut self.tables[table.0 as usize]
    }
}

impl Space {
    /// The table for `goal` on the running entry's arguments, and the variables of those.
    /// The caller now depends on it.
    ///
    /// Like all that fills tables, it exhausts the machine's heap if they have no more room.
    pub fn table_for(
        &mut self,
        machine: &mut Machine,
        goal: &Entry,
        caller: Caller,
    ) -> Option<(TableId, Holes)> {
        let arguments = Holes::from_slice(machine.registers.slots(goal.slots));
        let (cells, holes) = self.encode(machine, &arguments)?;
        let call = machine.heap.unless_full(self.canon.list(&cells))?;
        let table = match self.calls.entry((goal.id, call)) {
            hash_map::Entry::Occupied(known) => *known.get(),
            hash_map::Entry::Vacant(slot) => {
                let table = *slot.insert(TableId(self.tables.len() as u32));
                self.open(goal.id, call, holes.len(), caller.table());
                let owner = || machine.program().relation(goal.id.code().relation()?.0);
                (self.owners.entry(goal.id))
                    .or_insert_with(|| owner().expect("a machine pins what it runs"));
                table
            }
        };
        self.depend(caller, table);
        Some((table, holes))
    }

    fn open(&mut self, goal: EntryId, call: Cell, variables: usize, caller: Option<TableId>) {
        let table = TableId(self.tables.len() as u32);
        let agenda = caller.and_then(|caller| self.agenda_of(caller));
        let agenda = agenda.unwrap_or_else(|| self.new_agenda());
        self.tables.push(Table {
            goal,
            call,
            answers: Answers::new(variables),
            pauses: Vec::new(),
            filling: Some(Box::new(Filling {
                agenda,
                tasks: 0,
                callees: SmallVec::new(),
                consulted: FxHashMap::default(),
                is_read: false,
                shelf: None,
                idle: Vec::new(),
                sleepers: Vec::new(),
            })),
        });
        self.table_bytes += size_of::<Filling>();
        self[agenda].adopt(table);
        self.enqueue(Task::new(table, Work::Start));
    }

    /// The cells of some terms, and the variables behind their holes.
    #[inline]
    pub fn encode(&mut self, machine: &mut Machine, terms: &[Word]) -> Option<(Row, Holes)> {
        let encoded = machine.intern::<true>(&mut self.canon, terms);
        machine.heap.unless_full(encoded)
    }

    #[inline]
    pub fn add_answer(
        &mut self,
        machine: &mut Machine,
        id: TableId,
        row: &[Cell],
        answer: Option<Answer>,
    ) {
        let answers = &mut self.tables[id.0 as usize].answers;
        let before = answers.bytes();
        let is_new = answers.add(row, answer);
        self.table_bytes += answers.bytes() - before;
        if is_new {
            if answers.len() == Answers::MAX {
                machine.heap.exhaust();
            }
            let is_full = answers.is_full();
            self.wake_callers(id);
            if is_full {
                self.note_abandoned(id);
                self.complete(id);
            }
        }
    }

    /// The relation that a table's goal is part of.
    pub fn signature(&self, table: TableId) -> &Signature {
        self.owners[&self[table].goal].signature()
    }

    pub fn bytes(&self) -> usize {
        let tables = self.tables.len() * (size_of::<Table>() + 48) + self.table_bytes;
        let agendas = size_of_val(self.agendas.as_slice());
        let branches = self.branches.len() * (2 * size_of::<Task>());
        tables + agendas + branches + self.canon.bytes() + self.conditions.bytes()
    }
}
