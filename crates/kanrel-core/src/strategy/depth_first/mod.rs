//! Depth-first search: every binding is made in place, and undone by the trail.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use super::random::Dice;
use super::{Driver, Stop};
use crate::Answer;
use crate::code::{Action, BUILT_IN, Block, Choice, Control, Entry, FIRST, Mask};
use crate::machine::{Arrival, Flow, Heap, Links, Machine, Policy, Query, Root, Roots, Step};
use crate::meter::{Collectable, Meter, cannot_grow};
use kanrel_ir::Commit;
use kanrel_ir::term::word::Word;

/// An alternative to come back to.
#[derive(Clone, Copy)]
struct ChoicePoint {
    /// Where to go on. Null once a condition has ruled the alternative out.
    frame: Word,
    /// The clauses left to try, if the frame is a choice that was begun.
    clauses: Mask,
    trail: usize,
    heap: u32,
    allowance: i32,
}

/// How iterative deepening bounds a round. Plain depth-first search never reads it.
pub(super) struct Bound {
    /// The suspensions that the branch may still take.
    pub allowance: i32,
    /// The least by which a branch overdrew its allowance.
    pub least_overdraft: Option<i32>,
    /// A round is given up at this step.
    pub last_step: u64,
}

impl Bound {
    /// Takes suspensions from the allowance, and tells whether it covered them.
    #[inline(always)]
    fn spend(&mut self, suspensions: u32) -> bool {
        if self.allowance == UNBOUNDED {
            return true;
        }
        self.allowance -= suspensions as i32;
        if self.allowance < 0 {
            let least = self.least_overdraft.unwrap_or(i32::MAX);
            self.least_overdraft = Some(least.min(-self.allowance));
        }
        self.allowance >= 0
    }
}

/// The allowance inside a condition or scope, where cutting a branch short would change the answers.
pub(super) const UNBOUNDED: i32 = (1 << 28) - 1;

/// Why [`DepthFirst::run`] returned.
pub(super) enum Outcome {
    /// An answer, and the allowance that it left.
    Answer(Answer, i32),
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
        let bound = Bound {
            allowance: UNBOUNDED,
            least_overdraft: None,
            last_step: u64::MAX,
        };
        Self {
            choices: Vec::new(),
            current: Word::NULL,
            oldest_touched: (0, 0),
            bound,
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
        self.choices.clear();
        self.oldest_touched = (0, 0);
        self.protect(machine);
        self.current = start(machine);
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
        let (heap, allowance) = (machine.heap.top, self.bound.allowance);
        self.choices.push(ChoicePoint {
            frame,
            clauses,
            trail,
            heap,
            allowance,
        });
        machine.trail_below = heap;
    }

    fn cut(&mut self, machine: &mut Machine, height: usize) {
        if let Some(first) = self.choices.get(height) {
            self.oldest_touched.0 = self.oldest_touched.0.min(height);
            debug_assert!(first.trail <= machine.trail.len());
            self.choices.truncate(height);
            self.protect(machine);
        }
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
                        return Ok(Outcome::Answer(answer, self.bound.allowance));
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
        if BOUNDED && self.dice.is_some() && self.bound.allowance != UNBOUNDED {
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
        control: &'c Control,
        is_bounded: bool,
    ) -> Flow<'c> {
        let (height, allowance) = (
            Word::int(self.choices.len() as i32),
            Word::int(self.bound.allowance),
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
                let commit = if *commit == Commit::All {
                    &BUILT_IN.commit_all
                } else {
                    &BUILT_IN.commit_first
                };
                machine.push(commit, [height, allowance]);
                machine.push_settle();
                condition
            }
            Control::Collect(goal) => {
                let deliver = machine.open_bag();
                self.remember(machine, deliver, 0, machine.trail.len());
                goal
            }
            Control::Scope(goal) => {
                machine.registers.set(FIRST, height);
                if is_bounded && self.bound.allowance != UNBOUNDED {
                    machine.push(&BUILT_IN.leave, [allowance]);
                }
                goal
            }
            Control::Cut => {
                self.cut(machine, machine.registers.get(FIRST).as_int() as usize);
                return Flow::Return;
            }
            Control::Commit(commit) => {
                let [height, allowance] = machine.registers.arguments().map(Word::as_int);
                if *commit == Commit::First || height as usize + 1 == self.choices.len() {
                    self.cut(machine, height as usize);
                } else if let Some(otherwise) = self.choices.get_mut(height as usize) {
                    otherwise.frame = Word::NULL;
                }
                self.bound.allowance = allowance;
                return Flow::Return;
            }
            Control::Leave => {
                self.bound.allowance = machine.registers.get(FIRST).as_int();
                return Flow::Return;
            }
            Control::Answer | Control::Raise(_) => unreachable!("the caller stops at these"),
        };
        self.bound.allowance = UNBOUNDED;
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
            Control::Answer | Control::Raise(_) => Step::Stop(Some(entry)),
            _ => Step::Go(self.search.control(machine, control, BOUNDED)),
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
        let Some(point) = search.choices.pop() else {
            return Break(None);
        };
        let (choices, trail) = search.oldest_touched;
        search.oldest_touched = (choices.min(search.choices.len()), trail.min(point.trail));
        machine.retract(point.trail, point.heap);
        search.protect(machine);
        if point.frame == Word::NULL {
            return Continue(Flow::Fail);
        }
        search.bound.allowance = point.allowance;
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
        size_of_val(self.choices.as_slice())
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
