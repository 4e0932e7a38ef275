//! Fills tables, a slice at a time.
//!
//! A task runs for a short quantum, and each choice that it meets waits for its agenda's next round.
//! So no branch, however endless, keeps another from its answers.

use std::sync::Arc;

use kanrel_ir::{Error, Program};

use super::agenda::{Task, Work};
use super::space::{Space, TableId};
use super::task::Runner;
use crate::machine::{Links, Machine, Root, Roots};
use crate::options::{Options, Strategy};

/// The steps that a reader grants at a time.
const SLICE: u64 = 1 << 11;
/// The steps after which a task gives way.
const QUANTUM: u64 = 1 << 8;

pub(super) struct Solver {
    machine: Machine,
    pub space: Space,
    /// The runner's, between tasks.
    local: Vec<Work>,
    is_sequential: bool,
}

impl Solver {
    pub fn new(program: &Program, options: &Options) -> Self {
        Self {
            machine: Machine::new(program, options),
            space: Space::default(),
            local: Vec::new(),
            is_sequential: options.strategy == Strategy::DepthFirst,
        }
    }

    pub fn bytes(&self) -> usize {
        self.machine.memory() + self.space.bytes()
    }

    /// Does a bounded amount of the work that `wanted` may need, and charges it to `query`.
    pub fn work_for(&mut self, wanted: TableId, query: &mut Machine) {
        let Some(mut agenda) = self.space.agenda_of(wanted) else {
            return;
        };
        self.machine.set_budget(query.budget.clone());
        let mut links = Arc::clone(&self.machine.links);
        let (steps, unifications) = (self.machine.steps, self.machine.unifications);
        let mut outcome = Ok(());
        // After an error no table may be completed, since a branch of one has been lost.
        while outcome.is_ok()
            && !self.machine.heap.is_exhausted()
            && self.space[agenda].error.is_none()
            && self.space.agenda_of(wanted).is_some()
        {
            let work = self.machine.steps - steps;
            if work >= SLICE || std::mem::take(&mut self.machine.generations.has_worked_long) {
                query.generations.has_worked_long |= work < SLICE;
                outcome = self.space.review(agenda, wanted, work);
                break;
            }
            self.collect_if_due();
            if !Arc::ptr_eq(&links, &self.machine.links) {
                links = Arc::clone(&self.machine.links);
            }
            outcome = match self.space.dequeue(agenda) {
                Some(task) => self.run(task, &links),
                None => self.space.unblock(agenda, wanted),
            };
            agenda = self.space.successor(agenda);
        }
        if self.space[agenda].incomplete == 0 {
            self.space.retire(agenda);
        } else if let Err(error) = outcome {
            self.space[agenda].error = Some(error);
        }
        query.pay_for(&mut self.machine, (steps, unifications));
        if !self.machine.heap.is_exhausted() && query.generations.has_worked_long {
            query.heap.alarm = 0;
        }
    }

    fn collect_if_due(&mut self) {
        let (machine, space) = (&mut self.machine, &mut self.space);
        if machine.needs_collection() {
            machine.collect(space, machine.needs_full_collection(), 0);
            space.branches.after_collection();
            space.conditions.after_collection();
        }
        machine.rearm();
    }

    fn run(&mut self, task: Task, links: &Links) -> Result<(), Error> {
        let mut runner = Runner {
            space: &mut self.space,
            local: &mut self.local,
            links,
            owner: task.owner,
            until: self.machine.steps + QUANTUM,
            is_sequential: self.is_sequential,
            begun: 0,
        };
        runner.run(&mut self.machine, task.work)
    }
}

impl Roots for Space {
    fn each(&mut self, only_recent: bool, visit: &mut impl FnMut(Root)) {
        self.branches.each(only_recent, visit);
        self.conditions.each(only_recent, visit);
    }
}
