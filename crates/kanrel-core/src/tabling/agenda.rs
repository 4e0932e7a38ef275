//! The work that is left to do on the tables.
//!
//! Tables that have called each other share an agenda, and only a reader of one of them makes it
//! move. So an endless table that the query has left behind costs the others nothing.

use std::collections::VecDeque;

use super::branches::BranchId;
use super::conditions::ConditionId;
use super::space::{Filling, Space, TableId};
use crate::code::Mask;
use kanrel_ir::Error;
use kanrel_ir::facts::Cursor;

#[derive(Clone, Copy)]
pub(super) struct Task {
    /// The table whose answers it looks for.
    pub owner: TableId,
    pub work: Work,
}

#[derive(Clone, Copy)]
pub(super) enum Work {
    /// Runs the owner's goal.
    Start,
    Go(BranchId),
    /// Tries these clauses of a choice.
    Clauses(BranchId, Mask),
    /// Tries the rows of a look-up from here on.
    Rows(BranchId, Cursor),
    /// Resumes a caller with each of a table's answers from this position on.
    Feed(BranchId, TableId, u32),
    Decide(ConditionId),
}

impl Task {
    pub fn new(owner: TableId, work: Work) -> Self {
        Self { owner, work }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct AgendaId(u32);

/// Invariant: an incomplete table shares its agenda with the incomplete ones that it has called.
#[derive(Default)]
pub(super) struct Agenda {
    /// The tasks left of this round, the next one last. New ones wait for the next round, which
    /// makes the solver fair. So each round runs the other way, and answers that flow along a
    /// chain of tables gather into batches, whichever way the chain points.
    round: Vec<Task>,
    next_round: Vec<Task>,
    /// Its tables, some of which may be complete by now.
    pub tables: Vec<TableId>,
    /// How many are not.
    pub incomplete: usize,
    /// The conditions that have gone to sleep, the oldest first. Some may have woken.
    pub sleepers: VecDeque<ConditionId>,
    /// The work that may be spent on looking for complete tables.
    pub credit: i64,
    /// Whether some of its tables may have lost their last caller.
    pub has_abandoned: bool,
    /// The work to do before it looks for those again.
    pub shelving_debt: i64,
    /// What a branch raised. Nothing runs after that.
    pub error: Option<Error>,
    /// Where its work went, if the running task merged it into another.
    merged_into: Option<AgendaId>,
}

impl Agenda {
    pub fn adopt(&mut self, table: TableId) {
        self.tables.push(table);
        self.incomplete += 1;
    }

    pub fn has_tasks(&self) -> bool {
        !self.round.is_empty() || !self.next_round.is_empty()
    }

    #[inline]
    fn pop(&mut self) -> Option<Task> {
        if self.round.is_empty() {
            std::mem::swap(&mut self.round, &mut self.next_round);
        }
        self.round.pop()
    }

    fn size(&self) -> usize {
        self.round.len() + self.next_round.len() + self.tables.len() + self.sleepers.len()
    }
}

impl std::ops::Index<AgendaId> for Space {
    type Output = Agenda;

    #[inline]
    fn index(&self, agenda: AgendaId) -> &Agenda {
        &self.agendas[agenda.0 as usize]
    }
}

impl std::ops::IndexMut<AgendaId> for Space {
    #[inline]
    fn index_mut(&mut self, agenda: AgendaId) -> &mut Agenda {
        &mut self.agendas[agenda.0 as usize]
    }
}

impl Space {
    pub fn new_agenda(&mut self) -> AgendaId {
        let id = self.free_agendas.pop().unwrap_or_else(|| {
            self.agendas.push(Agenda::default());
            AgendaId(self.agendas.len() as u32 - 1)
        });
        self[id].merged_into = None;
        id
    }

    /// The agenda that has the work of this one, which was in use when the running task began.
    #[inline]
    pub fn successor(&self, mut agenda: AgendaId) -> AgendaId {
        while let Some(larger) = self[agenda].merged_into {
            agenda = larger;
        }
        agenda
    }

    /// A table's agenda, unless it is complete.
    #[inline]
    pub fn agenda_of(&self, table: TableId) -> Option<AgendaId> {
        Some(self[table].filling.as_ref()?.agenda)
    }

    #[inline]
    pub fn enqueue(&mut self, task: Task) {
        let Some(filling) = &mut self[task.owner].filling else {
            return self.discard(task);
        };
        filling.tasks += 1;
        let agenda = filling.agenda;
        self[agenda].next_round.push(task);
    }

    /// Makes a task the next of this round.
    pub fn enqueue_first(&mut self, task: Task) {
        self.enqueue(task);
        if let Some(agenda) = self.agenda_of(task.owner) {
            let agenda = &mut self[agenda];
            agenda.round.extend(agenda.next_round.pop());
        }
    }

    /// How many tasks share a table's agenda.
    pub fn tasks_beside(&self, table: TableId) -> u64 {
        let count = |agenda: AgendaId| self[agenda].round.len() + self[agenda].next_round.len();
        self.agenda_of(table).map_or(0, count) as u64
    }

    /// The next task for a table that is neither complete nor shelved.
    #[inline]
    pub fn dequeue(&mut self, agenda: AgendaId) -> Option<Task> {
        loop {
            let task = self[agenda].pop()?;
            match self[task.owner].filling.as_deref_mut() {
                Some(Filling {
                    shelf: Some(shelf), ..
                }) => shelf.push(task),
                Some(filling) => {
                    filling.tasks -= 1;
                    return Some(task);
                }
                None => self.discard(task),
            }
        }
    }

    pub fn discard(&mut self, task: Task) {
        match task.work {
            Work::Start => {}
            Work::Go(branch)
            | Work::Clauses(branch, _)
            | Work::Rows(branch, _)
            | Work::Feed(branch, ..) => self.branches.remove(branch),
            Work::Decide(condition) => self.drop_condition(condition),
        }
    }

    /// Moves the smaller agenda into the larger.
    pub fn merge(&mut self, mut kept: AgendaId, mut gone: AgendaId) {
        if self[kept].size() < self[gone].size() {
            (kept, gone) = (gone, kept);
        }
        let moved = std::mem::take(&mut self[gone]);
        self[gone].merged_into = Some(kept);
        self.free_agendas.push(gone);
        for &table in &moved.tables {
            if let Some(filling) = &mut self[table].filling {
                filling.agenda = kept;
            }
        }
        let agenda = &mut self[kept];
        agenda.round.extend(moved.round);
        agenda.next_round.extend(moved.next_round);
        agenda.tables.extend(moved.tables);
        agenda.incomplete += moved.incomplete;
        agenda.has_abandoned |= moved.has_abandoned;
        agenda.sleepers.extend(moved.sleepers);
        agenda.error = agenda.error.take().or(moved.error);
    }

    /// Frees an agenda whose tables are all complete.
    pub fn retire(&mut self, id: AgendaId) {
        let agenda = std::mem::take(&mut self[id]);
        agenda
            .round
            .into_iter()
            .chain(agenda.next_round)
            .for_each(|task| self.discard(task));
        for sleeper in agenda.sleepers {
            self.wake(sleeper);
        }
        self.free_agendas.push(id);
    }

    /// Gives work to all that wait for a table's next answer.
    #[inline]
    pub fn wake_callers(&mut self, table: TableId) {
        while let Some(task) = (self[table].filling.as_mut()).and_then(|table| table.idle.pop()) {
            self.enqueue(task);
        }
        while let Some(id) = (self[table].filling.as_mut()).and_then(|table| table.sleepers.pop()) {
            self.wake(id);
        }
    }
}
