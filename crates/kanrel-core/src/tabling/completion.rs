//! Finds the tables that can get no more answers.
//!
//! A table is complete when neither it nor any that it depends on has a task. Mostly a whole
//! agenda runs dry at once. Tables are looked at one by one only when a condition waits for them,
//! or when they share their agenda with long work.

use rustc_hash::FxHashSet;

use super::agenda::AgendaId;
use super::conditions::Sleep;
use super::demand::Extent;
use super::space::{Filling, Space, TableId};
use kanrel_ir::Error;

/// What waking a sleeper for nothing costs, in visits to tables.
const WAKE_COST: i64 = 4;

impl Space {
    pub fn complete(&mut self, id: TableId) {
        let Some(filling) = self[id].filling.take() else {
            return;
        };
        self.table_bytes -= size_of::<Filling>() + self[id].answers.bytes();
        self[id].answers.close();
        self.table_bytes += self[id].answers.bytes();
        self[filling.agenda].incomplete -= 1;
        let tasks = filling.shelf.into_iter().flatten().chain(filling.idle);
        tasks.for_each(|task| self.discard(task));
        (filling.sleepers.into_iter()).for_each(|sleeper| self.wake(sleeper));
    }

    /// Gives the incomplete tables that `root` depends on, and completes them if none has a task.
    fn survey(&mut self, root: TableId, extent: Extent) -> FxHashSet<TableId> {
        let needed = self.needed_by(&[root], extent);
        if !needed.is_busy {
            needed.tables.iter().for_each(|&table| self.complete(table));
        }
        needed.tables
    }

    /// Goes on when an agenda has no task but sleeping conditions, or none at all.
    pub fn unblock(&mut self, agenda: AgendaId, wanted: TableId) -> Result<(), Error> {
        // The newest sleeper most likely waits for the innermost table.
        let mut blocked = Vec::new();
        while !self[agenda].has_tasks()
            && let Some(id) = self[agenda].sleepers.pop_back()
        {
            match self.conditions.sleep(id) {
                Some(sleep)
                    if self.agenda_of(sleep.owner).is_none() || self.is_shelved(sleep.owner) =>
                {
                    self.wake(id)
                }
                Some(sleep) if self.agenda_of(sleep.owner) == Some(agenda) => {
                    self.survey(sleep.awaited, Extent::UntilBusy);
                    blocked.extend(self.conditions.sleep(id).map(|_| id));
                }
                _ => {}
            }
        }
        self[agenda].sleepers.extend(blocked.iter().rev());
        if self[agenda].has_tasks() {
            return Ok(());
        }
        if blocked.is_empty() {
            for table in std::mem::take(&mut self[agenda].tables) {
                match self.is_shelved(table) {
                    true => self[agenda].tables.push(table),
                    false => self.complete(table),
                }
            }
            return Ok(());
        }
        self.survey(wanted, Extent::UntilBusy);
        let sleep = blocked.iter().find_map(|&id| self.conditions.sleep(id));
        match sleep {
            Some(sleep) if self.agenda_of(wanted).is_some() => Err(self.unsound(sleep)),
            _ => Ok(()),
        }
    }

    /// Looks for complete tables in an agenda that may never run dry. It spends no more than
    /// half of the `work` done since the last time.
    pub fn review(&mut self, agenda: AgendaId, wanted: TableId, work: u64) -> Result<(), Error> {
        self.shelve_abandoned(agenda, work);
        self[agenda].credit = self[agenda].credit.min(0) + work as i64 / 2;
        if self[agenda].credit < 0 {
            return Ok(());
        }
        self[agenda].credit -= self.survey(wanted, Extent::UntilBusy).len() as i64;
        while let Some(id) = self[agenda].sleepers.pop_front() {
            let sleep = self.conditions.sleep(id);
            if let Some(sleep) = sleep.filter(|sleep| self.agenda_of(sleep.owner) == Some(agenda)) {
                let reached = self.survey(sleep.awaited, Extent::Whole);
                if reached.contains(&sleep.owner) {
                    return Err(self.unsound(sleep));
                }
                // The condition's other branches must get their turns too.
                self.wake(id);
                self[agenda].credit -= WAKE_COST + reached.len() as i64;
                if self[agenda].credit < 0 {
                    break;
                }
            } else {
                self.wake(id);
            }
        }
        Ok(())
    }

    fn unsound(&self, sleep: Sleep) -> Error {
        let (owner, awaited) = (self.signature(sleep.owner), self.signature(sleep.awaited));
        Error::program(format!(
            "`{}` negates, cuts or collects `{}` while that table is still being filled: \
             a table cannot depend on itself through a negation, a cut or a collection",
            owner.name, awaited.name
        ))
        .at(owner.location.as_ref())
    }
}
