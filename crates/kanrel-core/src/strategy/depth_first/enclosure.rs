//! Conditions, collections and scopes under iterative deepening.
//!
//! Cutting a branch short inside one would change its answers, so its suspensions are no levels.
//! Instead a round has only so much patience with it, and leaves one that takes longer to a later
//! round. What an enclosure does never depends on the round, but only how far it gets.

use kanrel_ir::Commit;
use kanrel_ir::term::word::Word;

use super::bound::{Reach, UNBOUNDED};
use super::rounds::{LEAST_PATIENCE, Patience, Rounds};
use super::{ChoicePoint, DepthFirst};
use crate::code::{Action, Control, Entry};
use crate::machine::{Flow, Links, Machine};

/// Each depth-first attempt at a decision gets this many times the fuel of the last, and of the
/// rounds between them.
const FUEL_GROWTH: u64 = 4;

/// Only one that a bounded branch enters has a record. Those inside it are part of its work.
pub(super) struct Enclosure {
    kind: Kind,
    /// The place of its lowest choice point, which lasts as long as it does.
    guard: usize,
    /// Backtracking concerns it once only this many choice points are left.
    watch: usize,
    /// That of the branch that entered it.
    reach: Reach,
    /// The clock, less the suspensions that it has taken.
    start: u64,
    patience: Patience,
    /// What the bound had before.
    outer_furthest: Reach,
    outer_deadline: u64,
}

/// The guard of the first two holds the control's own frame, to begin again from.
enum Kind {
    /// A collection, or a condition that keeps one answer.
    Decision(Attempts),
    /// A condition that keeps all its answers, which runs ahead to see whether it soon ends.
    Trial { has_answer: bool },
    /// One that does not, and so is searched like any other goal. Its alternative is the guard.
    Generator,
    /// With the clock at which its last answer left it, until the search comes back.
    Scope { left_at: Option<u64> },
}

/// A decision takes turns between depth-first search, which is the quicker where it ends, and
/// rounds of its own. The first attempt that decides it counts.
struct Attempts {
    /// That of the last depth-first one.
    fuel: u64,
    /// The clock at which the one in hand began, if it is a round.
    round_start: Option<u64>,
    /// Its own, which change places with the outer ones while one of them runs.
    rounds: Rounds,
    /// The suspensions of the last complete round, and of all.
    costs: (u64, u64),
}

impl Enclosure {
    /// When the work on it is broken off for this round.
    fn deadline(&self) -> u64 {
        (self.start.saturating_add(self.patience.now)).min(self.outer_deadline)
    }
}

impl DepthFirst {
    pub(super) fn enclose<'c>(
        &mut self,
        machine: &mut Machine,
        entry: &Entry,
        control: &'c Control,
    ) -> Flow<'c> {
        let (kind, frame, own_points) = match control {
            Control::Scope(_) => (Kind::Scope { left_at: None }, Word::NULL, 1),
            Control::If {
                commit: Commit::All,
                ..
            } => (Kind::Trial { has_answer: false }, machine.park(entry), 2),
            _ => {
                let attempts = Attempts {
                    fuel: LEAST_PATIENCE,
                    round_start: None,
                    rounds: Rounds::new(),
                    costs: (0, 0),
                };
                (Kind::Decision(attempts), machine.park(entry), 2)
            }
        };
        let fuel = match kind {
            Kind::Scope { .. } => u64::MAX,
            _ => LEAST_PATIENCE,
        };
        let deadline = self.begin_enclosure(kind, own_points).deadline();
        self.bound.deadline = deadline.min(self.bound.clock.saturating_add(fuel));
        self.remember(machine, frame, 0, machine.trail.len());
        self.open(machine, control, Some(UNBOUNDED))
    }

    fn begin_enclosure(&mut self, kind: Kind, own_points: usize) -> &Enclosure {
        let bound = &self.bound;
        self.enclosures.push_mut(Enclosure {
            kind,
            guard: self.choices.len(),
            watch: self.choices.len() + own_points,
            reach: bound.branch,
            start: bound.clock,
            patience: bound.rounds.patience(bound.branch.allowance),
            outer_furthest: bound.furthest,
            outer_deadline: bound.deadline,
        })
    }

    /// Ends the enclosures whose guards lie at this height or above.
    #[cold]
    pub(super) fn end_enclosures(&mut self, height: usize) {
        let bound = &mut self.bound;
        while let Some(enclosure) = self.enclosures.pop_if(|it| it.guard >= height) {
            bound.deadline = enclosure.outer_deadline;
            if let Kind::Decision(attempts) = enclosure.kind {
                bound.furthest = enclosure.outer_furthest;
                if attempts.round_start.is_some() {
                    bound.rounds = attempts.rounds;
                }
            }
            bound.furthest = bound.furthest.and(enclosure.outer_furthest);
        }
    }

    /// Lets the branch in hand out of an enclosure, which ends unless it `has_more`.
    fn come_out(&mut self, machine: &mut Machine, index: usize, has_more: bool) {
        let enclosure = &self.enclosures[index];
        let mut reach = enclosure.reach;
        reach.is_late |= self.bound.clock - enclosure.start > enclosure.patience.before;
        self.bound.deadline = enclosure.outer_deadline;
        if !has_more {
            self.cut(machine, enclosure.guard);
        }
        (self.bound.branch, self.bound.furthest) = (reach, self.bound.furthest.and(reach));
    }

    /// Takes an answer of the condition whose alternative lies at `height`, if that has a record.
    pub(super) fn commit_enclosed(
        &mut self,
        machine: &mut Machine,
        height: usize,
    ) -> Option<Flow<'static>> {
        let found = (self.enclosures).binary_search_by_key(&height, |it| it.guard + 1);
        let index = found.ok()?;
        match &mut self.enclosures[index].kind {
            Kind::Generator | Kind::Scope { .. } => return None,
            Kind::Trial { has_answer } if *has_answer || self.choices.len() > height + 1 => {
                *has_answer = true;
                return Some(Flow::Fail);
            }
            Kind::Trial { .. } | Kind::Decision(_) => self.come_out(machine, index, false),
        }
        Some(Flow::Return)
    }

    /// Takes an answer of the innermost scope, if that has a record.
    pub(super) fn leave_enclosed(&mut self, machine: &mut Machine) {
        if let Some(scope) = self.enclosures.last_mut() {
            let has_more = self.choices.len() > scope.watch;
            let left_at = Some(self.bound.clock);
            (scope.kind, scope.watch) = (Kind::Scope { left_at }, self.choices.len());
            self.come_out(machine, self.enclosures.len() - 1, has_more);
        }
    }

    /// Ends a trial at an error, unless no answer comes before that. Tells whether it did.
    pub(super) fn end_trial(&mut self, machine: &mut Machine) -> bool {
        let Some(&Enclosure {
            kind: Kind::Trial { has_answer: true },
            watch,
            ..
        }) = self.enclosures.last()
        else {
            return false;
        };
        self.cut(machine, watch);
        true
    }

    /// Whether an enclosure must be [attended to](Self::attend) before the next backtrack.
    #[inline(always)]
    pub(super) fn is_enclosure_due(&self) -> bool {
        let is_overdue = self.bound.clock > self.bound.deadline;
        (self.enclosures.last()).is_some_and(|it| is_overdue || self.choices.len() <= it.watch)
    }

    #[inline(never)]
    pub(super) fn attend<'c>(&mut self, machine: &mut Machine, links: &'c Links) -> Flow<'c> {
        let (clock, index) = (self.bound.clock, self.enclosures.len() - 1);
        let (is_overdue, enclosure) = (clock > self.bound.deadline, &mut self.enclosures[index]);
        let (guard, has_run_out) = (enclosure.guard, clock > enclosure.deadline());
        match &mut enclosure.kind {
            _ if clock > enclosure.outer_deadline => self.cut(machine, guard),
            &mut Kind::Scope {
                left_at: Some(left_at),
            } => {
                enclosure.kind = Kind::Scope { left_at: None };
                (enclosure.start, enclosure.watch) = (enclosure.start + clock - left_at, guard + 1);
                self.bound.deadline = enclosure.deadline();
            }
            Kind::Scope { .. } | Kind::Decision(_) if has_run_out => {
                let wasted = clock - enclosure.start;
                self.cut(machine, guard);
                self.bound.rounds.note_waste(wasted);
                self.bound.furthest.allowance = -1;
            }
            Kind::Scope { .. } => self.come_out(machine, index, false),
            // Its alternative holds only in a round that has searched all of it.
            Kind::Generator => {
                let (point, reach) = (self.choices[guard], self.bound.furthest);
                self.cut(machine, guard);
                (self.choices)
                    .extend((reach.allowance >= 0).then_some(ChoicePoint { reach, ..point }));
            }
            Kind::Trial { has_answer } if is_overdue || *has_answer => {
                self.end_enclosures(guard);
                let control = self.back_to_control(machine, links, guard).1;
                if is_overdue {
                    self.begin_enclosure(Kind::Generator, 1);
                    self.bound.furthest = self.bound.branch;
                }
                return self.open(machine, control, (!is_overdue).then_some(UNBOUNDED));
            }
            Kind::Decision(attempts)
                if is_overdue
                    || attempts.round_start.is_some() && !self.bound.rounds.is_exhaustive() =>
            {
                let (allowance, fuel) = attempts.next(&mut self.bound.rounds, clock, is_overdue);
                self.bound.deadline = enclosure.deadline().min(clock.saturating_add(fuel));
                let (frame, control) = self.back_to_control(machine, links, guard);
                self.remember(machine, frame, 0, machine.trail.len());
                return self.open(machine, control, Some(allowance));
            }
            Kind::Trial { .. } | Kind::Decision(_) => {
                let point = self.choices[guard + 1];
                self.come_out(machine, index, false);
                let reach = self.bound.branch;
                self.choices.push(ChoicePoint { reach, ..point });
            }
        }
        Flow::Fail
    }

    /// Undoes all since a control was entered, and gives its frame too. Its guard goes.
    fn back_to_control<'c>(
        &mut self,
        machine: &mut Machine,
        links: &'c Links,
        guard: usize,
    ) -> (Word, &'c Control) {
        self.cut(machine, guard + 1);
        let frame = self.backtrack(machine).map_or(Word::NULL, |it| it.frame);
        match &machine.resume(links, frame).action {
            Action::Control(control) => (frame, control),
            _ => unreachable!("a guard holds the frame of its control"),
        }
    }
}

impl Attempts {
    /// Ends one that has decided nothing, and gives the allowance and the fuel of the next.
    fn next(&mut self, running: &mut Rounds, clock: u64, is_overdue: bool) -> (i32, u64) {
        if let Some(start) = self.round_start.take() {
            std::mem::swap(running, &mut self.rounds);
            self.costs.1 += clock - start;
            if is_overdue {
                self.rounds.shorten();
            } else {
                self.rounds.advance(clock - start);
                self.costs.0 = clock - start;
            }
        }
        if self.costs.1 >= self.fuel / FUEL_GROWTH {
            self.fuel = self.fuel.saturating_mul(FUEL_GROWTH);
            return (UNBOUNDED, self.fuel);
        }
        std::mem::swap(running, &mut self.rounds);
        self.round_start = Some(clock);
        let depth = running.depth().min(UNBOUNDED - 1);
        (depth, running.most_cost(self.costs.0))
    }
}
