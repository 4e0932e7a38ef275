//! Fills tables, a slice at a time.
//!
//! A task runs for a short quantum, and each choice that it meets waits for its agenda's next round.
//! So no branch, however endless, keeps another from its answers.

use smallvec::SmallVec;

use super::agenda::{Task, Work};
use super::answers::{Stored, row_of};
use super::branches::BranchId;
use super::space::{Space, TableId};
use super::{Role, Tabling};
use crate::code::tables::{FactStep, RECORD, TableStep};
use crate::code::{Action, Block, Control, FIRST, Service};
use crate::machine::{EMPTY_STORE, EntryRef, Flow, Holes, Machine, Origin, Root, Roots};
use crate::term::canon::Cell;
use crate::term::word::Word;
use crate::{Error, Options, residue};

/// The steps that a reader grants at a time.
const SLICE: u64 = 1 << 11;
/// The steps after which a task gives way.
const QUANTUM: u64 = 1 << 8;

pub(super) struct Solver {
    machine: Machine,
    pub space: Space,
    /// The alternatives of the running task, which it takes up itself while its quantum lasts.
    local: Vec<Work>,
    /// The table that the running task works for.
    owner: TableId,
    quantum_end: u64,
}

impl Solver {
    pub fn new(tabling: &Tabling) -> Self {
        let mut machine = Machine::new(&Options {
            strategy: tabling.strategy,
            collect_always: tabling.collect_always,
            ..Options::default()
        });
        machine.tabling.role = Role::Solver(Box::default());
        Self {
            machine,
            space: Space::default(),
            local: Vec::new(),
            owner: TableId(0),
            quantum_end: 0,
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
        self.machine.interrupt = query.interrupt.clone();
        let (steps, unifications) = (self.machine.steps, self.machine.unifications);
        let mut outcome = Ok(());
        // After an error no table may be completed, since a branch of one has been lost.
        while outcome.is_ok()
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
            outcome = match self.space.dequeue(agenda) {
                Some(task) => self.run(task),
                None => self.space.unblock(agenda, wanted),
            };
            agenda = self.space.successor(agenda);
        }
        if self.space[agenda].incomplete == 0 {
            self.space.retire(agenda);
        } else if let Err(error) = outcome {
            self.space[agenda].error = Some(error);
        }
        query.steps += self.machine.steps - steps;
        query.unifications += self.machine.unifications - unifications;
        if query.generations.has_worked_long {
            query.alarm = 0;
        }
    }

    fn collect_if_due(&mut self) {
        let (machine, space) = (&mut self.machine, &mut self.space);
        if machine.needs_collection() {
            machine.collect(space, machine.needs_full_collection(), 0);
            space.branches.after_collection();
            space.conditions.after_collection();
        }
        machine.alarm = machine.generations.next_collection;
    }

    #[inline]
    fn is_due(&self) -> bool {
        self.machine.steps >= self.quantum_end || self.machine.heap.top >= self.machine.alarm
    }

    fn run(&mut self, task: Task) -> Result<(), Error> {
        (self.owner, self.quantum_end) = (task.owner, self.machine.steps + QUANTUM);
        let mut outcome = self.perform(task.work);
        while let Some(work) = self.local.pop() {
            if outcome.is_err() || self.is_due() || self.space[self.owner].filling.is_none() {
                self.postpone(work);
            } else {
                outcome = self.perform(work);
            }
        }
        outcome
    }

    fn postpone(&mut self, work: Work) {
        self.space.enqueue(Task::new(self.owner, work));
    }

    /// Tries the first alternative of some work, and leaves the others for later.
    fn perform(&mut self, work: Work) -> Result<(), Error> {
        self.machine.steps += 1;
        let flow = match work {
            Work::Start => self.start(),
            Work::Go(branch) => {
                let entry = self.resume(branch, None);
                return self.follow(entry);
            }
            Work::Clauses(branch, clauses) => {
                let rest = clauses & (clauses - 1);
                let entry = self.resume(branch, (rest != 0).then_some(Work::Clauses(branch, rest)));
                let Action::Choose(choice) = &entry.action else {
                    unreachable!("clauses go with the frame of their choice")
                };
                self.run_block(&choice.clauses[clauses.trailing_zeros() as usize].block)
            }
            Work::Rows(branch, cursor) => {
                let facts =
                    Machine::facts_of(self.space.branches.resume(&mut self.machine, branch));
                match facts.after(cursor) {
                    Some(next) => self.local.push(Work::Rows(branch, next)),
                    None => self.space.branches.remove(branch),
                }
                self.machine.take_row(facts, cursor)
            }
            Work::Feed(branch, table, position) if position == self.space[table].answers.len() => {
                match &mut self.space[table].filling {
                    Some(filling) => filling.idle.push(Task::new(self.owner, work)),
                    None => self.space.branches.remove(branch),
                }
                return Ok(());
            }
            Work::Feed(branch, table, position) => {
                self.resume(branch, Some(Work::Feed(branch, table, position + 1)));
                self.feed(table, position)
            }
            Work::Decide(condition) => {
                return (self.space).decide(
                    &mut self.machine,
                    self.owner,
                    condition,
                    self.quantum_end,
                );
            }
        };
        self.proceed(flow)
            .map_or(Ok(()), |entry| self.follow(entry))
    }

    #[inline]
    fn resume(&mut self, branch: BranchId, rest: Option<Work>) -> EntryRef {
        let entry = self.space.branches.resume(&mut self.machine, branch);
        match rest {
            Some(rest) => self.local.push(rest),
            None => self.space.branches.remove(branch),
        }
        entry
    }

    /// Calls the owner's goal, with a continuation that records each answer.
    fn start(&mut self) -> Flow {
        let (machine, space) = (&mut self.machine, &mut self.space);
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
        machine.push(&RECORD, [holes]);
        machine.push_settle_showing(holes);
        machine.enter(goal, &arguments)
    }

    /// Unifies the holes of a caller, which are its frame's argument, with an answer.
    #[inline]
    fn feed(&mut self, table: TableId, position: u32) -> Flow {
        let (machine, space) = (&mut self.machine, &mut self.space);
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

    /// The entry to go on with, unless the branch has failed or must give way.
    #[inline(always)]
    fn proceed(&mut self, mut flow: Flow) -> Option<EntryRef> {
        let machine = &mut self.machine;
        if machine.has_woken() {
            flow = machine.divert(flow);
        }
        let entry = match flow {
            Flow::Goto(entry) => entry,
            Flow::Return => machine.pop(),
            Flow::Fail => {
                machine.retract(0, machine.own);
                return None;
            }
        };
        if self.is_due() {
            let branch = self.space.branches.park(&mut self.machine, entry);
            self.postpone(Work::Go(branch));
            return None;
        }
        Some(entry)
    }

    #[inline(never)]
    fn run_block(&mut self, block: &'static Block) -> Flow {
        match (self.machine.run(block), &block.exit) {
            (Ok(()), Some(call)) => Flow::Goto(self.machine.call(call)),
            (Ok(()), None) => Flow::Return,
            (Err(_), _) => Flow::Fail,
        }
    }

    /// Runs a branch for as long as it stays one branch.
    fn follow(&mut self, mut entry: EntryRef) -> Result<(), Error> {
        loop {
            let (machine, space) = (&mut self.machine, &mut self.space);
            machine.steps += 1;
            let flow = match &entry.action {
                Action::Run(block) => self.run_block(block),
                Action::Choose(choice) => {
                    match machine.candidates(choice.all, &choice.full_index) {
                        0 => Flow::Fail,
                        only if only.is_power_of_two() => {
                            self.run_block(&choice.clauses[only.trailing_zeros() as usize].block)
                        }
                        clauses => {
                            let branch = space.branches.park(machine, entry);
                            self.postpone(Work::Clauses(branch, clauses));
                            return Ok(());
                        }
                    }
                }
                Action::Service(Service::Facts(FactStep::Find(facts))) => {
                    match machine.first_row(facts) {
                        None => Flow::Fail,
                        Some(only) if facts.after(only).is_none() => machine.take_row(facts, only),
                        Some(first) => {
                            (self.local)
                                .push(Work::Rows(space.branches.park(machine, entry), first));
                            return Ok(());
                        }
                    }
                }
                Action::Service(Service::Table(TableStep::Call(goal))) => {
                    let (table, holes) = space.call(machine, goal, Some(self.owner));
                    // Any entry of one argument can carry the holes: this frame never runs.
                    let holes = machine.heap.list(&holes);
                    machine.enter(&RECORD, &[holes]);
                    let caller = space.branches.park(machine, &RECORD);
                    self.local.push(Work::Feed(caller, table, 0));
                    return Ok(());
                }
                Action::Service(Service::Table(TableStep::Record)) => self.record(),
                Action::Service(service) => machine.serve(entry, service),
                Action::Control(Control::Raise(error)) => {
                    let error = machine.raised(error.as_ref());
                    self.proceed(Flow::Fail);
                    return Err(error);
                }
                Action::Control(control) => {
                    let condition = space.begin_condition(machine, entry, control);
                    self.local.push(Work::Decide(condition));
                    return Ok(());
                }
            };
            match self.proceed(flow) {
                Some(next) => entry = next,
                None => return Ok(()),
            }
        }
    }

    /// Adds the branch's answer to its table, and fails.
    #[inline]
    fn record(&mut self) -> Flow {
        let (machine, space) = (&mut self.machine, &mut self.space);
        let list = machine.registers.get(FIRST);
        let values: SmallVec<[Word; 8]> = machine.heap.items(list).collect();
        let (mut row, holes) = space.encode(machine, &values);
        if !holes.is_empty() && machine.may_restrict(&holes) {
            return self.record_constrained(list);
        }
        row.push(Cell::NIL);
        space.add_answer(self.owner, &row, None);
        Flow::Fail
    }

    #[inline(never)]
    fn record_constrained(&mut self, list: Word) -> Flow {
        let (machine, space) = (&mut self.machine, &mut self.space);
        let answer = match machine.answer_within_step(list) {
            Ok(Some(answer)) => answer,
            Ok(None) => return Flow::Fail,
            Err(error) => return machine.raise(error),
        };
        machine.generations.has_worked_long |= answer.constraints.len() > 64;
        let Some(cases) = residue::split_on_hidden(&answer) else {
            let row = row_of(&answer, &mut space.canon);
            let answer = Some(answer).filter(|answer| !answer.constraints.is_empty());
            space.add_answer(self.owner, &row, answer);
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
                machine.push(&RECORD, [holes]);
                machine.push_woken(None);
                let entry = machine.pop();
                (self.local).push(Work::Go(space.branches.park(machine, entry)));
            } else {
                machine.retract(0, machine.own);
            }
        }
        machine.begin_on(EMPTY_STORE);
        Flow::Fail
    }
}

impl Roots for Space {
    fn each(&mut self, only_recent: bool, visit: &mut impl FnMut(Root)) {
        self.branches.each(only_recent, visit);
        self.conditions.each(only_recent, visit);
    }
}
