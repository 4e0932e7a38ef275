//! Tells whether a movable goal can run without splitting its branch, and puts it off if not.

use kanrel_ir::term::word::Word;
use kanrel_ir::{Event, Reason, RecordId, Role};

use crate::code::{
    Action, BUILT_IN, Block, Choice, Entry, FIRST, FactStep, Mask, Movable, Service,
};
use crate::machine::bindings::meta;
use crate::machine::{Flow, Heap, Links, Machine};

/// What a step costs in fuel if its clauses had to be tried. Such steps often build what they were
/// not given, which can go on for ever.
const TRIAL_FUEL: u32 = 4;

pub(super) enum Weight<'c> {
    Fails,
    /// Only this clause can pass.
    Clause(&'c Block),
    /// It is no choice, and does not split the branch.
    Runs,
    /// It is to be put off, and to watch the selector's variables.
    Open,
}

/// When a goal was put off. Its frame is never returned from, and holds this for a continuation.
pub(super) struct Origin {
    /// How many splits the machine had made.
    pub split: i32,
    /// Its record, in an observed search.
    record: RecordId,
}

impl Heap {
    #[inline]
    pub(super) fn origin(&self, frame: Word) -> Origin {
        let origin = self.get(frame.address(), 1);
        let [split, record] = if origin.is_pair() {
            self.split(origin)
        } else {
            [origin, Word::int(0)]
        };
        Origin {
            split: split.as_int(),
            record: record.as_int() as RecordId,
        }
    }
}

impl Machine {
    /// Reaches a movable goal.
    #[inline(always)]
    pub(in crate::machine) fn reach<'c>(
        &mut self,
        links: &'c Links,
        entry: &Entry,
        movable: &'c Movable,
    ) -> Flow<'c> {
        if self.selector.fuel == 0 {
            return self.put_off(entry, movable, false);
        }
        self.selector.fuel -= 1;
        match self.weigh(movable) {
            Weight::Clause(block) if !movable.is_probed => self.take_clause(links, block),
            Weight::Open => self.put_off(entry, movable, true),
            weight => self.proceed_with(links, movable, weight, Event::Step),
        }
    }

    /// Runs a goal that need not wait, on the arguments in the registers.
    pub(super) fn proceed_with<'c>(
        &mut self,
        links: &'c Links,
        movable: &'c Movable,
        weight: Weight<'c>,
        event: Event,
    ) -> Flow<'c> {
        if movable.is_probed {
            self.log_event(event);
            if let Action::Service(Service::Facts(_) | Service::Table(_)) = movable.goal.action {
                let operands = self.heap.list(self.registers.slots(movable.goal.slots));
                self.push(&BUILT_IN.log_operands, [operands]);
            }
        }
        match weight {
            Weight::Fails => Flow::Fail,
            Weight::Clause(block) => self.take_clause(links, block),
            Weight::Runs | Weight::Open => Flow::Goto(&movable.goal),
        }
    }

    /// The event of taking up the goal that this frame holds.
    pub(super) fn selected(&self, frame: Word, reason: Reason) -> Event {
        Event::Select(self.heap.origin(frame).record, reason)
    }

    #[inline(always)]
    pub(super) fn weigh<'c>(&mut self, movable: &'c Movable) -> Weight<'c> {
        let Action::Choose(choice) = &movable.goal.action else {
            return self.weigh_other(movable);
        };
        let clauses = self.candidates(choice.all, &choice.full_index);
        // Taken a step at a time, such a goal would never be looked up whole.
        let holds_back = movable.repeats_calls && self.is_backwards(movable);
        match clauses.is_power_of_two() && !holds_back {
            true => Weight::Clause(&choice.first(clauses).block),
            false => self.try_clauses(choice, clauses, holds_back),
        }
    }

    /// Whether a goal's calls can be remembered, and it has nothing to take apart for itself.
    pub(super) fn is_backwards(&self, movable: &Movable) -> bool {
        let mut inputs = movable
            .hints
            .iter()
            .filter(|hint| hint.role == Role::Descends);
        self.selector.memo.is_some()
            && inputs.all(|hint| self.walk(self.registers.get(hint.reg)).is_var())
    }

    /// Runs clauses and undoes them, until two have passed. Neither can fail before one of the
    /// variables that it changed does, so those are enough to watch.
    #[inline(never)]
    fn try_clauses<'c>(
        &mut self,
        choice: &'c Choice,
        mut clauses: Mask,
        holds_back: bool,
    ) -> Weight<'c> {
        let (trail, heap, trail_below) = (self.trail.len(), self.heap.top, self.trail_below);
        let (continuation, depth, log) = (self.continuation, self.depth, self.log.take());
        self.selector.watched.clear();
        (self.selector.is_trying, self.trail_below) = (true, heap);
        self.selector.fuel = self.selector.fuel.saturating_sub(TRIAL_FUEL);
        let mut weight = Weight::Fails;
        while clauses != 0 && !matches!(weight, Weight::Open) {
            let block = &choice.first(clauses).block;
            clauses &= clauses - 1;
            let is_first = matches!(weight, Weight::Fails);
            if clauses == 0 && is_first && !holds_back {
                weight = Weight::Clause(block);
                break;
            }
            self.effort += 4;
            if self.run(block).is_ok() {
                weight = if is_first && !holds_back {
                    Weight::Clause(block)
                } else {
                    Weight::Open
                };
                for binding in &self.trail[trail..] {
                    // Theories keep their own state in cells that are no variables of the program.
                    let [value, flags] = self.heap.words(binding.var.0);
                    if binding.var.0 >= Heap::START
                        && (!value.is_record() || flags.0 & meta::CONSTRAINED != 0)
                    {
                        self.selector.watched.push(binding.var);
                    }
                }
            }
            self.retract(trail, heap);
            (self.continuation, self.depth) = (continuation, depth);
        }
        (self.selector.is_trying, self.trail_below, self.log) = (false, trail_below, log);
        weight
    }

    #[inline(never)]
    fn weigh_other<'c>(&mut self, movable: &Movable) -> Weight<'c> {
        let watched = match &movable.goal.action {
            Action::Service(Service::Facts(FactStep::Find(facts))) => match self.first_row(facts) {
                None => return Weight::Fails,
                Some(only) if facts.after(only).is_none() => return Weight::Runs,
                Some(_) => movable.goal.slots,
            },
            Action::Service(Service::Apply(..))
                if self.walk(self.registers.get(FIRST)).is_var() =>
            {
                1
            }
            Action::Service(Service::Apply(..)) => return Weight::Runs,
            Action::Service(Service::Table(_)) => movable.goal.slots,
            // A callback or a negation waits for the goals that could spare it an error or a long search.
            _ => 0,
        };
        self.selector.watched.clear();
        self.selector
            .watched
            .extend_from_slice(self.registers.slots(watched));
        Weight::Open
    }

    /// Puts off the goal that the branch has reached.
    #[inline(never)]
    fn put_off(&mut self, entry: &Entry, movable: &Movable, is_weighed: bool) -> Flow<'static> {
        let record = movable.is_probed.then(|| self.log_event(Event::PutOff));
        let split = Word::int(self.selector.splits);
        let origin = record.map_or(split, |record| self.heap.pair(split, record));
        let frame = self.park_before(entry, origin);
        let [mut woken, mut unranked] = self.news();
        if is_weighed {
            let watcher = self.set_watching(frame, movable);
            unranked = self.heap.pair(watcher, unranked);
        } else {
            woken = self.heap.pair(frame, woken);
        }
        self.set_news([woken, unranked]);
        Flow::unless_failed(movable.hints.iter().all(|hint| {
            hint.range
                .is_none_or(|range| self.confine_to(self.registers.get(hint.reg), range))
        }))
    }

    /// Has an open goal watch what weighing it found, and the arguments that would change its rank.
    /// Gives the pair of its new token and its frame.
    pub(super) fn set_watching(&mut self, frame: Word, movable: &Movable) -> Word {
        let token = self.new_var();
        let watcher = self.heap.pair(token, frame);
        let hinted = movable
            .hints
            .iter()
            .map(|hint| self.registers.get(hint.reg));
        self.selector.watched.extend(hinted);
        while let Some(term) = self.selector.watched.pop() {
            let var = self.walk(term);
            if var.is_var() {
                self.watch_for(var, watcher);
                self.effort += 4;
            }
        }
        watcher
    }
}
