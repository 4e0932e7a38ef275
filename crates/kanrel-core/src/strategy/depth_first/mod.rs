//! Depth-first search: every binding is made in place, and undone by the trail.

mod bound;
mod enclosure;
mod rounds;

pub(super) use bound::{Reach, UNBOUNDED};

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use self::bound::Bound;
use self::enclosure::Enclosure;
use super::random::Dice;
use super::{Driver, Stop};
use crate::Answer;
use crate::code::{Action, BUILT_IN, Block, Choice, Control, Entry, FIRST, Mask};
use crate::machine::{Arrival, Flow, Heap, Links, Machine, Policy, Query, Root, Roots, Step};
use crate::meter::{Collectable, Meter, cannot_grow};
use kanrel_ir::Commit;
use kanrel_ir::term::word::Word;

/// Stands for the allowance after a condition that has none of its own.
const KEEP_ALLOWANCE: i32 = -1;

/// An alternative to come back to.
#[derive(Clone, Copy)]
struct ChoicePoint {
    /// Where to go on. Null once a condition has ruled the alternative out.
    frame: Word,
    /// The clauses left to try, if the frame is a choice that was begun.
    clauses: Mask,
    trail: usize,
    heap: u32,
    reach: Reach,
}

/// Why [`DepthFirst::run`] returned.
pub(super) enum Outcome {
    Answer(Answer, Reach),
    Exhausted,
    OutOfSteps,
}

pub(super) struct DepthFirst {
    choices: Vec<ChoicePoint>,
    /// The branch in hand, while it is parked. Null if it has failed or answered.
    current: Word,
    /// The lowest that the choice points and the trail have been since the last collection.
    oldest_touched: (usize, usize),
    pub bound: Bound,
    /// Those that iterative deepening is in or can backtrack into, the outermost first.
    enclosures: Vec<Enclosure>,
    /// What orders the clauses in a random search. Read only if the search is bounded.
    pub dice: Option<Box<Dice>>,
}

impl DepthFirst {
    pub fn new(machine: &mut Machine, query: &Query) -> Self {
        let mut search = Self::idle();
        search.restart(machine, query);
        search
    }

    /// A search of nothing.
    pub fn idle() -> Self {
        Self {
            choices: Vec::new(),
            current: Word::NULL,
            oldest_touched: (0, 0),
            bound: Bound::none(),
            enclosures: Vec::new(),
            dice: None,
        }
    }

    /// Drops what is left of the search, and starts it again.
    pub fn restart(&mut self, machine: &mut Machine, query: &Query) {
        self.restart_with(machine, |machine| machine.start(query));
    }

    /// The same, at the frame that `start` makes.
    pub fn restart_with(
        &mut self,
        machine: &mut Machine,
        start: impl FnOnce(&mut Machine) -> Word,
    ) {
        machine.retract(0, Heap::START);
        self.drop_choices(machine);
        self.oldest_touched = (0, 0);
        self.current = start(machine);
    }

    pub fn drop_choices(&mut self, machine: &mut Machine) {
        self.end_enclosures(0);
        self.choices.clear();
        self.protect(machine);
    }

    /// Has the cells trailed that the newest choice point, or the old generation, can see.
    #[inline(always)]
    fn protect(&self, machine: &mut Machine) {
        machine.trail_below = self
            .choices
            .last()
            .map_or(0, |choice| choice.heap)
            .max(machine.generations.young);
    }

    #[inline(always)]
    fn remember(&mut self, machine: &mut Machine, frame: Word, clauses: Mask, trail: usize) {
        let (heap, reach) = (machine.heap.top, self.bound.branch);
        self.choices.push(ChoicePoint {
            frame,
            clauses,
            trail,
            heap,
            reach,
        });
        machine.trail_below = heap;
    }

    fn cut(&mut self, machine: &mut Machine, height: usize) {
        if let Some(first) = self.choices.get(height) {
            self.oldest_touched.0 = self.oldest_touched.0.min(height);
            debug_assert!(first.trail <= machine.trail.len());
            self.choices.truncate(height);
            self.protect(machine);
            if !self.enclosures.is_empty() {
                self.end_enclosures(height);
            }
        }
    }

    /// Takes the newest choice point, and undoes all since it was made.
    #[inline(always)]
    fn backtrack(&mut self, machine: &mut Machine) -> Option<ChoicePoint> {
        let point = self.choices.pop()?;
        let (choices, trail) = self.oldest_touched;
        self.oldest_touched = (choices.min(self.choices.len()), trail.min(point.trail));
        machine.retract(point.trail, point.heap);
        self.protect(machine);
        self.bound.branch = point.reach;
        Some(point)
    }

    pub fn run<const BOUNDED: bool>(
        &mut self,
        machine: &mut Machine,
        meter: &mut Meter,
    ) -> Result<Outcome, Stop> {
        loop {
            meter.poll(machine, self)?;
            if BOUNDED && machine.steps >= self.bound.last_step {
                return Ok(Outcome::OutOfSteps);
            }
            let (links, until) = (
                Arc::clone(&machine.links),
                meter.poll_at.min(self.bound.last_step),
            );
            let Some(entry) = self.run_steps::<BOUNDED>(machine, &links, until) else {
                return Ok(Outcome::Exhausted);
            };
            self.current = machine.park(entry);
            match &entry.action {
                Action::Control(Control::Raise(error)) => {
                    return Err(Stop::raised(machine.raised(error.as_ref())));
                }
                Action::Control(Control::Answer) => {
                    let answer = machine.answer(machine.registers.get(FIRST))?;
                    self.current = Word::NULL;
                    if let Some(answer) = answer {
                        return Ok(Outcome::Answer(answer, self.bound.branch));
                    }
                }
                _ => {}
            }
        }
    }

    /// Runs until something is due, and gives the entry to go on with, if there is any.
    #[inline(never)]
    fn run_steps<'c, const BOUNDED: bool>(
        &mut self,
        machine: &mut Machine,
        links: &'c Links,
        until: u64,
    ) -> Option<&'c Entry> {
        let frame = std::mem::replace(&mut self.current, Word::NULL);
        let parked = (frame != Word::NULL).then(|| machine.resume(links, frame));
        let mut policy = Backtracking::<BOUNDED> {
            search: self,
            links,
        };
        // However much is due, a parked branch takes one step.
        let entry = match parked.filter(|entry| policy.suspend(entry.suspensions)) {
            Some(entry) => entry,
            None => match machine.proceed(&mut policy, Flow::Fail, until) {
                Continue(entry) => entry,
                Break(stop) => return stop,
            },
        };
        machine.follow(&mut policy, entry, until)
    }

    /// Runs the ops of one of `clauses`. `frame` is the choice's own, or null if it has none yet.
    #[inline(always)]
    fn pick<'c, const BOUNDED: bool>(
        &mut self,
        machine: &mut Machine,
        entry: &Entry,
        choice: &'c Choice,
        frame: Word,
        clauses: Mask,
    ) -> Option<&'c Block> {
        // Where order decides the answers, it is kept.
        if BOUNDED && self.dice.is_some() && self.bound.branch.allowance != UNBOUNDED {
            self.choose_at_random(machine, entry, choice, frame, clauses)
        } else {
            self.choose(machine, entry, choice, frame, clauses)
        }
    }

    /// Runs the ops of the first clause that they do not fail. Only then is a choice point made.
    #[inline(never)]
    fn choose<'c>(
        &mut self,
        machine: &mut Machine,
        entry: &Entry,
        choice: &'c Choice,
        mut frame: Word,
        mut clauses: Mask,
    ) -> Option<&'c Block> {
        let (trail, heap, continuation) =
            (machine.trail.len(), machine.heap.top, machine.continuation);
        let trail_below = machine.trail_below;
        while clauses != 0 {
            let block = &choice.first(clauses).block;
            clauses &= clauses - 1;
            machine.trail_below = if clauses == 0 { trail_below } else { heap };
            if machine.run(block).is_ok() {
                if clauses != 0 {
                    if frame == Word::NULL {
                        frame = machine.park_before(entry, continuation);
                    }
                    self.remember(machine, frame, clauses, trail);
                }
                return Some(block);
            }
            if clauses != 0 {
                machine.retract(trail, heap);
                machine.continuation = continuation;
            }
        }
        None
    }

    /// Runs the ops of the clause that the dice pick, and leaves the others for later.
    #[inline(never)]
    fn choose_at_random<'c>(
        &mut self,
        machine: &mut Machine,
        entry: &Entry,
        choice: &'c Choice,
        frame: Word,
        clauses: Mask,
    ) -> Option<&'c Block> {
        let picked =
            (self.dice.as_mut()?).pick(machine, entry, choice, clauses, self.choices.len());
        if clauses != picked && picked != 0 {
            let frame = if frame == Word::NULL {
                machine.park(entry)
            } else {
                frame
            };
            self.remember(machine, frame, clauses & !picked, machine.trail.len());
        }
        self.choose(machine, entry, choice, frame, picked)
    }

    #[inline(never)]
    fn control<'c>(
        &mut self,
        machine: &mut Machine,
        entry: &Entry,
        control: &'c Control,
    ) -> Flow<'c> {
        let [first, second] = machine.registers.arguments().map(Word::as_int);
        match control {
            Control::If { .. } | Control::Collect(_) | Control::Scope(_) => {
                return match self.bound.branch.allowance == UNBOUNDED || self.dice.is_some() {
                    true => self.open(machine, control, Some(UNBOUNDED)),
                    false => self.enclose(machine, entry, control),
                };
            }
            Control::Cut => self.cut(machine, first as usize),
            Control::Commit(commit) => {
                let height = first as usize;
                if let Some(flow) = self.commit_enclosed(machine, height) {
                    return flow;
                } else if *commit == Commit::First || height + 1 == self.choices.len() {
                    self.cut(machine, height);
                } else if let Some(otherwise) = self.choices.get_mut(height) {
                    otherwise.frame = Word::NULL;
                }
                if second != KEEP_ALLOWANCE {
                    self.bound.branch.allowance = second;
                }
            }
            Control::Leave => {
                self.bound.branch.allowance = first;
                self.leave_enclosed(machine);
            }
            Control::Answer | Control::Raise(_) => unreachable!("the caller stops at these"),
        }
        Flow::Return
    }

    /// Enters a condition, a collection or a scope. With an allowance of its own, what it spends
    /// is not taken from the branch's.
    fn open<'c>(
        &mut self,
        machine: &mut Machine,
        control: &'c Control,
        own_allowance: Option<i32>,
    ) -> Flow<'c> {
        let (height, outer) = (
            Word::int(self.choices.len() as i32),
            self.bound.branch.allowance,
        );
        let inner = match control {
            Control::If {
                condition,
                commit,
                then,
                otherwise,
                ..
            } => {
                let otherwise = machine.park(otherwise);
                self.remember(machine, otherwise, 0, machine.trail.len());
                machine.continuation = machine.park(then);
                let committing = match commit {
                    Commit::All => &BUILT_IN.commit_all,
                    Commit::First => &BUILT_IN.commit_first,
                };
                let after = own_allowance.map_or(KEEP_ALLOWANCE, |_| outer);
                machine.push(committing, [height, Word::int(after)]);
                machine.push_settle(*commit);
                condition
            }
            Control::Collect(goal) => {
                let deliver = machine.open_bag();
                self.remember(machine, deliver, 0, machine.trail.len());
                goal
            }
            Control::Scope(goal) => {
                machine.registers.set(FIRST, height);
                if outer != UNBOUNDED {
                    machine.push(&BUILT_IN.leave, [Word::int(outer)]);
                }
                goal
            }
            _ => unreachable!("no other control has a goal"),
        };
        self.bound.branch.allowance = own_allowance.unwrap_or(outer);
        Flow::Goto(inner)
    }

    /// Drops the trail's entries from `first` on that no choice point needs. They were made for
    /// choice points since cut, or only to tell the collector.
    fn tidy_trail(&mut self, machine: &mut Machine, first: usize) {
        let mut next_choice = self.choices.partition_point(|choice| choice.trail <= first);
        let mut kept = first;
        for index in first..=machine.trail.len() {
            while let Some(choice) = self
                .choices
                .get_mut(next_choice)
                .filter(|choice| choice.trail == index)
            {
                choice.trail = kept;
                next_choice += 1;
            }
            let Some(&binding) = machine.trail.get(index) else {
                break;
            };
            machine.generations.remember(binding.var);
            // The registries must be undone even by a restart.
            let visible = next_choice
                .checked_sub(1)
                .map_or(Heap::START, |choice| self.choices[choice].heap);
            if binding.var.0 < visible && machine.is_worth_undoing(binding, visible) {
                machine.trail[kept] = binding;
                kept += 1;
            }
        }
        machine.trail.truncate(kept);
    }
}

/// Runs one branch after another, and stops with the entry to go on with, if there is any.
struct Backtracking<'a, 'c, const BOUNDED: bool> {
    search: &'a mut DepthFirst,
    links: &'c Links,
}

impl<'c, const BOUNDED: bool> Policy<'c> for Backtracking<'_, 'c, BOUNDED> {
    type Stop = Option<&'c Entry>;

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
        let clauses = machine.candidates(choice.all, &choice.full_index);
        if clauses.is_power_of_two() && !BOUNDED {
            return Step::Run(&choice.first(clauses).block);
        }
        let block = (self.search).pick::<BOUNDED>(machine, entry, choice, Word::NULL, clauses);
        Step::Go(machine.leave_block(self, block))
    }

    #[inline(always)]
    fn control(
        &mut self,
        machine: &mut Machine,
        entry: &'c Entry,
        control: &'c Control,
    ) -> Step<'c, Self::Stop> {
        match control {
            Control::Raise(_) if BOUNDED && self.search.end_trial(machine) => Step::Go(Flow::Fail),
            Control::Answer | Control::Raise(_) => Step::Stop(Some(entry)),
            _ => Step::Go(self.search.control(machine, entry, control)),
        }
    }

    #[inline(always)]
    fn suspend(&mut self, suspensions: u32) -> bool {
        !BOUNDED || self.search.bound.spend(suspensions)
    }

    /// Takes up the newest alternative, if there is one.
    #[inline(always)]
    fn fail(&mut self, machine: &mut Machine) -> ControlFlow<Self::Stop, Flow<'c>> {
        let search = &mut *self.search;
        if BOUNDED && search.is_enclosure_due() {
            return Continue(search.attend(machine, self.links));
        }
        let Some(point) = search.backtrack(machine) else {
            return Break(None);
        };
        if point.frame == Word::NULL {
            return Continue(Flow::Fail);
        }
        let entry = machine.resume(self.links, point.frame);
        let (Action::Choose(choice), 1..) = (&entry.action, point.clauses) else {
            return Continue(Flow::Goto(entry));
        };
        machine.steps += 1;
        let block = search.pick::<BOUNDED>(machine, entry, choice, point.frame, point.clauses);
        Continue(machine.leave_block(self, block))
    }

    #[inline(always)]
    fn arrive(&mut self, entry: &'c Entry, is_due: bool) -> Arrival {
        if is_due {
            Arrival::Stop
        } else if self.suspend(entry.suspensions) {
            Arrival::Enter
        } else {
            Arrival::Fail
        }
    }

    #[inline(always)]
    fn stop(&mut self, _: &mut Machine, entry: &'c Entry) -> Self::Stop {
        Some(entry)
    }
}

impl Roots for DepthFirst {
    fn each(&mut self, only_recent: bool, visit: &mut impl FnMut(Root)) {
        visit(Root::Object(&mut self.current));
        for choice in &mut self.choices[if only_recent {
            self.oldest_touched.0
        } else {
            0
        }..]
        {
            visit(Root::Object(&mut choice.frame));
            visit(Root::Boundary(&mut choice.heap));
        }
    }
}

impl Collectable for DepthFirst {
    fn memory(&self) -> usize {
        size_of_val(self.choices.as_slice()) + size_of_val(self.enclosures.as_slice())
    }

    fn is_exhausted(&mut self) -> bool {
        cannot_grow(&mut self.choices)
    }

    fn collect(&mut self, machine: &mut Machine, is_full: bool) {
        let recent_trail = if is_full { 0 } else { self.oldest_touched.1 };
        self.tidy_trail(machine, recent_trail);
        machine.collect(self, is_full, recent_trail);
        self.oldest_touched = (self.choices.len(), machine.trail.len());
        self.protect(machine);
    }
}

impl Driver for DepthFirst {
    fn next(&mut self, machine: &mut Machine, meter: &mut Meter) -> Result<Option<Answer>, Stop> {
        Ok(match self.run::<false>(machine, meter)? {
            Outcome::Answer(answer, _) => Some(answer),
            Outcome::Exhausted | Outcome::OutOfSteps => None,
        })
    }

    fn memory(&self) -> usize {
        Collectable::memory(self)
    }
}
