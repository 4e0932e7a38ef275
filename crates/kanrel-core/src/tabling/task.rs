//! Runs one task of the solver, for its quantum.

use std::ops::ControlFlow::{self, Break, Continue};

use kanrel_ir::Error;
use kanrel_ir::term::canon::Cell;
use kanrel_ir::term::word::Word;

use super::agenda::{Task, Work};
use super::answers::{Stored, row_of};
use super::branches::BranchId;
use super::demand::Caller;
use super::space::{Space, TableId};
use crate::code::{BUILT_IN, Choice, Control, Entry, FIRST, FactStep, Mask, Service, TableStep};
use crate::machine::{Arrival, EMPTY_STORE, Flow, Holes, Links, Machine, Origin, Policy, Step};
use crate::residue;

pub(super) struct Runner<'a, 'c> {
    pub space: &'a mut Space,
    /// The alternatives of the task, which it takes up itself while its quantum lasts.
    pub local: &'a mut Vec<Work>,
    pub links: &'c Links,
    /// The table that the task works for.
    pub owner: TableId,
    /// The step at which its quantum ends.
    pub until: u64,
    /// Whether conditions are searched depth-first.
    pub is_sequential: bool,
    /// The clauses that are left, if the branch starts inside a choice. It takes the first.
    pub begun: Mask,
}

impl<'c> Runner<'_, 'c> {
    pub fn run(&mut self, machine: &mut Machine, mut work: Work) -> Result<(), Error> {
        loop {
            let outcome = self.perform(machine, work);
            let is_due = machine.steps >= self.until || machine.heap.is_due();
            if outcome.is_err() || is_due || self.space[self.owner].filling.is_none() {
                while let Some(work) = self.local.pop() {
                    self.postpone(work);
                }
            }
            match self.local.pop() {
                Some(next) => work = next,
                None => return outcome,
            }
        }
    }

    fn postpone(&mut self, work: Work) {
        self.space.enqueue(Task::new(self.owner, work));
    }

    /// Tries the first alternative of some work, and leaves the others for later.
    fn perform(&mut self, machine: &mut Machine, work: Work) -> Result<(), Error> {
        machine.steps += 1;
        let flow = match work {
            Work::Start => self.start(machine),
            Work::Go(branch) => {
                let entry = self.resume(machine, branch, None);
                return self.follow(machine, entry);
            }
            Work::Clauses(branch, clauses) => {
                let rest = clauses & (clauses - 1);
                let entry = self.resume(
                    machine,
                    branch,
                    (rest != 0).then_some(Work::Clauses(branch, rest)),
                );
                // The choice counts this step again.
                (self.begun, machine.steps) = (clauses, machine.steps - 1);
                return self.follow(machine, entry);
            }
            Work::Rows(branch, cursor) => {
                let facts =
                    Machine::facts_of(self.space.branches.resume(machine, self.links, branch));
                match facts.after(cursor) {
                    Some(next) => self.local.push(Work::Rows(branch, next)),
                    None => self.space.branches.remove(branch),
                }
                machine.take_row(facts, cursor)
            }
            Work::Feed(branch, table, position) if position == self.space[table].answers.len() => {
                match &mut self.space[table].filling {
                    Some(filling) => filling.idle.push(Task::new(self.owner, work)),
                    None => self.space.branches.remove(branch),
                }
                return Ok(());
            }
            Work::Feed(branch, table, position) => {
                self.resume(
                    machine,
                    branch,
                    Some(Work::Feed(branch, table, position + 1)),
                );
                self.feed(machine, table, position)
            }
            Work::Decide(condition) => {
                return (self.space).decide(machine, condition, self.until);
            }
        };
        match machine.proceed(self, flow, self.until) {
            Continue(entry) => self.follow(machine, entry),
            Break(outcome) => outcome,
        }
    }

    #[inline(never)]
    fn follow(&mut self, machine: &mut Machine, entry: &'c Entry) -> Result<(), Error> {
        machine.follow(self, entry, self.until)
    }

    #[inline]
    fn resume(&mut self, machine: &mut Machine, branch: BranchId, rest: Option<Work>) -> &'c Entry {
        let entry = self.space.branches.resume(machine, self.links, branch);
        match rest {
            Some(rest) => self.local.push(rest),
            None => self.space.branches.remove(branch),
        }
        entry
    }

    /// Calls the owner's goal, with a continuation that records each answer.
    fn start(&mut self, machine: &mut Machine) -> Flow<'c> {
        let space = &mut *self.space;
        machine.begin_on(EMPTY_STORE);
        let (goal, mut call) = (space[self.owner].goal, space[self.owner].call);
        let (mut arguments, mut holes) = (Holes::new(), Holes::new());
        while call != Cell::NIL {
            let parts = space.canon.parts(call);
            arguments.push(machine.decode(&space.canon, parts[0], &mut holes, Origin::Tables));
            call = parts[1];
        }
        let holes = machine.heap.list(&holes);
        machine.continuation = Word::NULL;
        machine.push(&BUILT_IN.record, [holes]);
        machine.push_settle_showing(holes);
        machine.enter(self.links.entry(goal), &arguments)
    }

    /// Unifies the holes of a caller, which are its frame's argument, with an answer.
    #[inline]
    fn feed(&mut self, machine: &mut Machine, table: TableId, position: u32) -> Flow<'c> {
        let space = &mut *self.space;
        let mut vars = machine.registers.get(FIRST);
        Flow::unless_failed(match space.tables[table.0 as usize].answers.get(position) {
            Stored::Constrained(answer) => machine.take_answer(vars, answer),
            Stored::Plain(values) => {
                let mut holes = Holes::new();
                values.iter().all(|&cell| {
                    let [var, rest] = machine.heap.split(vars);
                    let value = machine.decode(&space.canon, cell, &mut holes, Origin::Tables);
                    (vars, machine.unifications) = (rest, machine.unifications + 1);
                    machine.unify(var, value)
                })
            }
        })
    }

    /// Adds the branch's answer to its table, and fails.
    #[inline]
    fn record(&mut self, machine: &mut Machine) -> Flow<'c> {
        let space = &mut *self.space;
        let list = machine.registers.get(FIRST);
        let values: Holes = machine.heap.items(list).collect();
        let Some((mut row, holes)) = space.encode(machine, &values) else {
            return Flow::Fail;
        };
        if !holes.is_empty() && machine.may_restrict(&holes) {
            return self.record_constrained(machine, list);
        }
        row.push(Cell::NIL);
        space.add_answer(machine, self.owner, &row, None);
        Flow::Fail
    }

    #[inline(never)]
    fn record_constrained(&mut self, machine: &mut Machine, list: Word) -> Flow<'c> {
        let space = &mut *self.space;
        let answer = match machine.copy_answer_out(list, false) {
            Ok(Some(answer)) => answer,
            Ok(None) => return Flow::Fail,
            Err(error) => return machine.raise(error),
        };
        machine.generations.has_worked_long |= answer.constraints.len() > 64;
        let Some(cases) = residue::split_on_hidden(self.links.program(), &answer) else {
            let Some(row) = machine.heap.unless_full(row_of(&answer, &mut space.canon)) else {
                return Flow::Fail;
            };
            let answer = Some(answer).filter(|answer| !answer.constraints.is_empty());
            space.add_answer(machine, self.owner, &row, answer);
            return Flow::Fail;
        };
        // Hidden variables could pile up for ever, in answers that say nothing new.
        machine.retract(0, machine.own);
        for case in cases {
            machine.begin_on(EMPTY_STORE);
            machine.continuation = Word::NULL;
            let holes: Holes = (0..space[self.owner].answers.variables())
                .map(|_| machine.new_var())
                .collect();
            let holes = machine.heap.list(&holes);
            if machine.take_answer(holes, &case) {
                machine.push(&BUILT_IN.record, [holes]);
                machine.push_woken(None);
                let entry = machine.pop(self.links);
                (self.local).push(Work::Go(space.branches.park(machine, entry)));
            } else {
                machine.retract(0, machine.own);
            }
        }
        machine.begin_on(EMPTY_STORE);
        Flow::Fail
    }
}

impl<'c> Policy<'c> for Runner<'_, 'c> {
    type Stop = Result<(), Error>;

    #[inline(always)]
    fn links(&self) -> &'c Links {
        self.links
    }

    #[inline(always)]
    fn choose(
        &mut self,
        machine: &mut Machine,
        entry: &'c Entry,
        choice: &'c Choice,
    ) -> Step<'c, Self::Stop> {
        if self.begun != 0 {
            return Step::Run(&choice.first(std::mem::take(&mut self.begun)).block);
        }
        match machine.candidates(choice.all, &choice.full_index) {
            0 => Step::Go(Flow::Fail),
            only if only.is_power_of_two() => Step::Run(&choice.first(only).block),
            clauses => {
                let branch = self.space.branches.park(machine, entry);
                self.postpone(Work::Clauses(branch, clauses));
                Step::Stop(Ok(()))
            }
        }
    }

    #[inline(always)]
    fn serve(
        &mut self,
        machine: &mut Machine,
        entry: &'c Entry,
        service: &'c Service,
    ) -> Step<'c, Self::Stop> {
        let work = match service {
            Service::Facts(FactStep::Find(facts)) => match machine.first_row(facts) {
                None => return Step::Go(Flow::Fail),
                Some(only) if facts.after(only).is_none() => {
                    return Step::Go(machine.take_row(facts, only));
                }
                Some(first) => Work::Rows(self.space.branches.park(machine, entry), first),
            },
            Service::Table(TableStep::Call(goal)) => {
                let caller = Caller::Branch(self.owner);
                let Some((table, holes)) = self.space.table_for(machine, goal, caller) else {
                    return Step::Go(Flow::Fail);
                };
                // Any entry of one argument can carry the holes: this frame never runs.
                let holes = machine.heap.list(&holes);
                machine.enter(&BUILT_IN.record, &[holes]);
                Work::Feed(
                    self.space.branches.park(machine, &BUILT_IN.record),
                    table,
                    0,
                )
            }
            Service::Table(TableStep::Record) => return Step::Go(self.record(machine)),
            _ => return Step::Go(machine.serve(self.links, entry, service)),
        };
        self.local.push(work);
        Step::Stop(Ok(()))
    }

    fn control(
        &mut self,
        machine: &mut Machine,
        entry: &'c Entry,
        control: &'c Control,
    ) -> Step<'c, Self::Stop> {
        if let Control::Raise(error) = control {
            let error = machine.raised(error.as_ref());
            machine.retract(0, machine.own);
            return Step::Stop(Err(error));
        }
        let condition =
            (self.space).begin_condition(machine, self.owner, entry, control, self.is_sequential);
        self.local.push(Work::Decide(condition));
        Step::Stop(Ok(()))
    }

    #[inline(always)]
    fn fail(&mut self, machine: &mut Machine) -> ControlFlow<Self::Stop, Flow<'c>> {
        machine.retract(0, machine.own);
        Break(Ok(()))
    }

    #[inline(always)]
    fn arrive(&mut self, _: &'c Entry, is_due: bool) -> Arrival {
        if is_due {
            Arrival::Stop
        } else {
            Arrival::Enter
        }
    }

    fn stop(&mut self, machine: &mut Machine, entry: &'c Entry) -> Self::Stop {
        let branch = self.space.branches.park(machine, entry);
        self.postpone(Work::Go(branch));
        Ok(())
    }
}
