//! Which tables need which, and so which are worth filling.
//!
//! A condition needs a table only until it is decided, and a table needs none once it is complete.
//! What they leave behind may be endless, so its work is shelved until somebody calls it again.

use std::collections::hash_map;

use rustc_hash::FxHashSet;

use super::agenda::AgendaId;
use super::space::{Space, TableId};

/// The search for tables to shelve takes at most one visit for this many steps.
const STEPS_A_VISIT: i64 = 16;

/// Who calls a table.
#[derive(Clone, Copy)]
pub(super) enum Caller {
    Query,
    /// A branch of this table, which takes all the answers.
    Branch(TableId),
    /// The running condition of this table.
    Condition(TableId),
}

impl Caller {
    pub fn table(self) -> Option<TableId> {
        match self {
            Self::Query => None,
            Self::Branch(table) | Self::Condition(table) => Some(table),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Whole,
    UntilBusy,
}

/// Some incomplete tables, with all that they need.
#[derive(Default)]
pub(super) struct Needed {
    pub tables: FxHashSet<TableId>,
    /// Whether one of them has a task.
    pub is_busy: bool,
    visits: i64,
}

impl Space {
    /// Notes that `caller` cannot be complete before `callee` is.
    pub fn depend(&mut self, caller: Caller, callee: TableId) {
        let Some(filling) = &mut self[callee].filling else {
            return;
        };
        filling.is_read |= matches!(caller, Caller::Query);
        let other = filling.agenda;
        if filling.shelf.is_some() {
            self.revive(callee);
        }
        let Some(filling) = (caller.table()).and_then(|table| self[table].filling.as_mut()) else {
            return;
        };
        let own = filling.agenda;
        match caller {
            Caller::Branch(table) if table != callee && filling.callees.last() != Some(&callee) => {
                filling.callees.push(callee);
            }
            Caller::Condition(_) => {
                *filling.consulted.entry(callee).or_default() += 1;
                self.conditions.note_consulted(callee);
            }
            Caller::Branch(_) | Caller::Query => {}
        }
        if own != other {
            self.merge(own, other);
        }
    }

    /// Notes that a condition of `owner` no longer needs a table that it called.
    pub fn release(&mut self, owner: TableId, table: TableId) {
        if let Some(filling) = &mut self[owner].filling
            && let hash_map::Entry::Occupied(mut calls) = filling.consulted.entry(table)
        {
            *calls.get_mut() -= 1;
            if *calls.get() == 0 {
                calls.remove();
            }
        }
        self.note_abandoned(table);
    }

    /// Notes that the tables on the agenda of this one may no longer all be needed.
    pub fn note_abandoned(&mut self, table: TableId) {
        if let Some(agenda) = self.agenda_of(table) {
            self[agenda].has_abandoned = true;
        }
    }

    pub fn needed_by(&self, roots: &[TableId], extent: Extent) -> Needed {
        let (mut needed, mut pending) = (Needed::default(), vec![roots]);
        while let Some(callees) = pending.pop() {
            let Some((&table, others)) = callees.split_last() else {
                continue;
            };
            pending.push(others);
            needed.visits += 1;
            if let Some(filling) = &self[table].filling
                && needed.tables.insert(table)
            {
                needed.is_busy |= filling.tasks > 0;
                if needed.is_busy && extent == Extent::UntilBusy {
                    break;
                }
                pending.push(&filling.callees);
                pending.extend(filling.consulted.keys().map(std::slice::from_ref));
            }
        }
        needed
    }

    /// Shelves the tables that the query does not need, if the `work` since the last time pays for it.
    pub fn shelve_abandoned(&mut self, id: AgendaId, work: u64) {
        let agenda = &mut self[id];
        agenda.shelving_debt = (agenda.shelving_debt - work as i64).max(0);
        if agenda.shelving_debt > 0 || !std::mem::take(&mut agenda.has_abandoned) {
            return;
        }
        let mut tables = std::mem::take(&mut agenda.tables);
        tables.retain(|&table| self[table].filling.is_some());
        let is_read = |&table: &TableId| self[table].filling.as_ref().is_some_and(|it| it.is_read);
        let read: Vec<TableId> = tables.iter().copied().filter(is_read).collect();
        let needed = self.needed_by(&read, Extent::Whole);
        for &table in tables.iter().filter(|it| !needed.tables.contains(it)) {
            if let Some(filling) = &mut self[table].filling {
                filling.shelf.get_or_insert_default();
            }
        }
        self[id].shelving_debt = STEPS_A_VISIT * (needed.visits + tables.len() as i64);
        self[id].tables = tables;
    }

    pub fn is_shelved(&self, table: TableId) -> bool {
        (self[table].filling.as_ref()).is_some_and(|filling| filling.shelf.is_some())
    }

    /// Takes up the work on a table again, and on all that it needs.
    fn revive(&mut self, table: TableId) {
        let mut pending = vec![table];
        while let Some(table) = pending.pop() {
            if let Some(filling) = &mut self[table].filling
                && let Some(shelf) = filling.shelf.take()
            {
                pending.extend(filling.callees.iter().chain(filling.consulted.keys()));
                filling.tasks -= shelf.len() as u32;
                shelf.into_iter().for_each(|task| self.enqueue(task));
            }
        }
    }
}
