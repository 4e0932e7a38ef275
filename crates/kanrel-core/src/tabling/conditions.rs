//! Conditions, scopes and collections inside tabled goals.
//!
//! They need to know when their goal has no more answers, so each is a search of its own, in the
//! query's order. It reads tables as the query does, and sleeps when it has to wait for one.

use rustc_hash::FxHashSet;

use super::agenda::{Task, Work};
use super::branches::BranchId;
use super::space::{Space, TableId};

use crate::code::{Control, Entry};
use crate::machine::{Machine, Root, Roots};
use crate::strategy::{Nested, Progress};
use kanrel_ir::Commit;
use kanrel_ir::Error;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ConditionId(u32);

struct Condition {
    search: Nested,
    commit: Commit,
    /// Where to go if there is no answer.
    otherwise: Option<BranchId>,
    sleep: Option<Sleep>,
    owner: TableId,
    /// The steps that it may still take in this round, past its quantum.
    credit: u64,
    /// The incomplete tables that it has called, once for each call.
    consulted: Vec<TableId>,
}

/// What the running condition has done to the tables.
pub(super) struct Running {
    pub owner: TableId,
    /// The table that it has had to wait for.
    pub awaited: Option<TableId>,
    consulted: Vec<TableId>,
}

#[derive(Clone, Copy)]
pub(super) struct Sleep {
    pub owner: TableId,
    pub awaited: TableId,
}

/// Invariant: each has one task, unless it is running or asleep. Sleep counts as a task of its owner.
#[derive(Default)]
pub(super) struct Conditions {
    slots: Vec<Option<Box<Condition>>>,
    free: Vec<ConditionId>,
    /// Those that have run since the last collection.
    recent: FxHashSet<ConditionId>,
    bytes: usize,
    pub running: Option<Running>,
}

impl Conditions {
    pub fn sleep(&self, id: ConditionId) -> Option<Sleep> {
        self.slots[id.0 as usize].as_ref()?.sleep
    }

    pub fn note_consulted(&mut self, table: TableId) {
        if let Some(running) = &mut self.running {
            running.consulted.push(table);
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn after_collection(&mut self) {
        for id in std::mem::take(&mut self.recent) {
            if let Some(condition) = &mut self.slots[id.0 as usize] {
                condition.search.after_collection();
            }
        }
    }

    fn put(&mut self, id: ConditionId, condition: Box<Condition>) {
        self.bytes += size_of::<Condition>() + condition.search.bytes();
        self.slots[id.0 as usize] = Some(condition);
        self.recent.insert(id);
    }

    fn take(&mut self, id: ConditionId) -> Box<Condition> {
        let condition = self.slots[id.0 as usize].take();
        let condition = condition.expect("a condition lasts as long as its task");
        self.bytes -= size_of::<Condition>() + condition.search.bytes();
        condition
    }
}

impl Roots for Conditions {
    fn each(&mut self, only_recent: bool, visit: &mut impl FnMut(Root)) {
        let mut visit_slot = |slot: &mut Option<Box<Condition>>| {
            if let Some(condition) = slot {
                condition.search.each(only_recent, visit);
            }
        };
        if only_recent {
            (self.recent.iter()).for_each(|id| visit_slot(&mut self.slots[id.0 as usize]));
        } else {
            self.slots.iter_mut().for_each(visit_slot);
        }
    }
}

impl Space {
    /// Hands the running branch, which has reached `control`, to a search of its own.
    pub fn begin_condition(
        &mut self,
        machine: &mut Machine,
        owner: TableId,
        entry: &Entry,
        control: &Control,
        is_sequential: bool,
    ) -> ConditionId {
        machine.depth = 0;
        let (goal, commit, otherwise) = match control {
            // What follows the condition is left to the solver, since it may well be recursive.
            Control::If {
                condition,
                commit,
                then,
                otherwise,
                ..
            } => {
                let otherwise = self.branches.park(machine, otherwise);
                machine.continuation = machine.park(then);
                machine.push_settle(*commit);
                (&**condition, *commit, Some(otherwise))
            }
            _ => (entry, Commit::All, None),
        };
        let frame = machine.park(goal);
        machine.commit();

        let condition = Condition {
            search: Nested::new(machine, frame, is_sequential),
            commit,
            otherwise,
            sleep: None,
            credit: 0,
            owner,
            consulted: Vec::new(),
        };
        let conditions = &mut self.conditions;
        let id = conditions.free.pop().unwrap_or_else(|| {
            conditions.slots.push(None);
            ConditionId(conditions.slots.len() as u32 - 1)
        });
        conditions.put(id, Box::new(condition));
        id
    }

    /// Runs a condition until it answers, ends, waits or reaches the step `until`.
    pub fn decide(
        &mut self,
        machine: &mut Machine,
        id: ConditionId,
        until: u64,
    ) -> Result<(), Error> {
        let mut condition = self.conditions.take(id);
        let owner = condition.owner;
        self.conditions.running = Some(Running {
            owner,
            awaited: None,
            consulted: std::mem::take(&mut condition.consulted),
        });
        self.trade_with(machine);
        let first_step = machine.steps;
        let progress = condition.search.advance(machine, until);
        self.trade_with(machine);
        let awaited = self.conditions.running.take().and_then(|running| {
            condition.consulted = running.consulted;
            running.awaited
        });
        let (next, is_over) = match progress {
            Ok(Progress::Answer { frame, store }) => {
                if let Some(otherwise) = condition.otherwise.take() {
                    self.branches.remove(otherwise);
                }
                let answer = self.branches.add(frame, store);
                (Some(answer), condition.commit == Commit::First)
            }
            Ok(Progress::End) => (condition.otherwise.take(), true),
            Ok(Progress::Paused) => (None, false),
            Err(_) => (None, true),
        };
        if let Some(branch) = next {
            self.enqueue(Task::new(owner, Work::Go(branch)));
        }
        // It gets a step for each other task, or rounds that grow fast would starve it.
        let credit = condition.credit.checked_sub(machine.steps - first_step + 1);
        condition.credit = credit.unwrap_or_else(|| self.tasks_beside(owner));
        self.conditions.put(id, condition);
        match awaited {
            _ if is_over => self.drop_condition(id),
            Some(awaited) => self.put_to_sleep(id, Sleep { owner, awaited }),
            None if credit.is_some() => self.enqueue_first(Task::new(owner, Work::Decide(id))),
            None => self.enqueue(Task::new(owner, Work::Decide(id))),
        }
        progress.map(drop)
    }

    /// Lends the space to the solver's machine, or takes it back.
    fn trade_with(&mut self, machine: &mut Machine) {
        let tables = machine.tables.get_or_insert_with(|| Box::<Self>::default());
        if let Some(lent) = (&mut **tables as &mut dyn std::any::Any).downcast_mut() {
            std::mem::swap(self, lent);
        }
    }

    fn put_to_sleep(&mut self, id: ConditionId, sleep: Sleep) {
        let (Some(owner), Some(_)) = (self.agenda_of(sleep.owner), self.agenda_of(sleep.awaited))
        else {
            return self.enqueue(Task::new(sleep.owner, Work::Decide(id)));
        };
        self[owner].sleepers.push_back(id);
        if let Some(owner) = &mut self[sleep.owner].filling {
            owner.tasks += 1;
        }
        if let Some(awaited) = &mut self[sleep.awaited].filling
            && awaited.sleepers.last() != Some(&id)
        {
            awaited.sleepers.push(id);
        }
        if let Some(condition) = &mut self.conditions.slots[id.0 as usize] {
            condition.sleep = Some(sleep);
        }
    }

    /// Gives a condition its task back, if it is asleep.
    pub fn wake(&mut self, id: ConditionId) {
        let slot = self.conditions.slots[id.0 as usize].as_mut();
        let Some(Sleep { owner, .. }) = slot.and_then(|condition| condition.sleep.take()) else {
            return;
        };
        if let Some(filling) = &mut self[owner].filling {
            filling.tasks -= 1;
        }
        self.enqueue(Task::new(owner, Work::Decide(id)));
    }

    pub fn drop_condition(&mut self, id: ConditionId) {
        let condition = self.conditions.take(id);
        if let Some(otherwise) = condition.otherwise {
            self.branches.remove(otherwise);
        }
        for table in condition.consulted {
            self.release(condition.owner, table);
        }
        self.conditions.free.push(id);
    }
}
