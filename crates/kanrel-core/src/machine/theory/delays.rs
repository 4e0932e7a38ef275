//! Goals that wait for a term to be bound or ground.
//!
//! A delayed goal is a pair of a variable and a frame. Waking it binds the variable, so it runs
//! once in each branch however many watchers it has.

use kanrel_ir::term::word::Word;
use kanrel_ir::{Error, ErrorKind, IfStuck, Predicate, TheoryId};

use super::{Attributes, Operands, Registry, Residuals, Theory};
use crate::answer::Answer;
use crate::code::{Action, Delay, Entry, FIRST, Service, Statement, Until};
use crate::machine::visits::Visits;
use crate::machine::{Flow, Machine};
use crate::options::Waiting;

/// The delayed goals.
const DELAYED: Registry = Registry::of(Delays::ID);
/// Starts the watcher `[kind, delayed goal, term]`.
const BOUND: Word = Word::int(0);
/// Starts the watcher `[kind, delayed goal, the terms not yet known to be ground]`.
const GROUND: Word = Word::int(1);

/// The attribute is the list of the variable's watchers.
pub(super) struct Delays;

impl Theory for Delays {
    const ID: TheoryId = TheoryId::DELAYS;

    fn state(machine: &mut Machine, _: &Statement, _: Operands) -> bool {
        machine.refuse_waiting()
    }

    #[inline(never)]
    fn wake(machine: &mut Machine, mut watchers: Word, _: Attributes, _: Word) -> bool {
        while watchers != Word::NIL && !machine.heap.is_exhausted() {
            let [watcher, rest] = machine.heap.split(watchers);
            machine.recheck_delay(watcher);
            watchers = rest;
        }
        true
    }

    /// Goals that wait are in the registry, since they need not wait for a hole.
    fn reify(_: &mut Machine, _: Word, _: Word, _: &mut Residuals) {}

    fn reify_registry(machine: &mut Machine, is_final: bool, residuals: &mut Residuals) {
        for delayed in if is_final {
            machine.still_waiting(Word(0))
        } else {
            Vec::new()
        } {
            let Delay { name, location, .. } = machine.describe(delayed);
            let residual = residuals.add(machine, Predicate::WAITING, machine.awaited(delayed));
            (residual.name, residual.location) = (Some(name.clone()), location.clone());
        }
    }

    fn restate(machine: &mut Machine, _: Predicate, _: &[Word], _: &Answer) -> bool {
        machine.refuse_waiting()
    }

    /// Runs the goals that still wait, in rounds and the oldest first, so that none is put off for ever.
    fn settle<'c>(machine: &mut Machine, entry: &'c Entry, is_final: bool) -> Option<Flow<'c>> {
        let [since, mut round, purpose] = machine.registers.arguments();
        if is_final && machine.waiting == Waiting::Report {
            return None;
        }
        if round == Word::NIL {
            let mut waiting = machine.still_waiting(since);
            let &oldest = waiting.first()?;
            waiting.retain(|&delayed| machine.describe(delayed).if_stuck == IfStuck::Run);
            if waiting.is_empty() {
                return Some(machine.raise(machine.stuck(oldest)));
            }
            round = machine.heap.list(&waiting);
        }
        while round != Word::NIL {
            let [delayed, rest] = machine.heap.split(round);
            round = rest;
            if machine.is_waiting(delayed) {
                machine.fire(delayed);
                break;
            }
        }
        Some(machine.enter(entry, &[since, round, purpose]))
    }
}

impl Machine {
    /// What an answer says of a waiting goal lacks the goal itself.
    pub(super) fn refuse_waiting(&mut self) -> bool {
        self.schedule_raise(Error::program(
            "a goal that waits cannot be stated as a constraint",
        ));
        true
    }

    pub(in crate::machine) fn delay<'c>(&mut self, entry: &Entry, delay: &'c Delay) -> Flow<'c> {
        let mut blockers = smallvec::SmallVec::<[_; 4]>::new();
        for (&until, reg) in delay.triggers.iter().zip(FIRST..) {
            let term = self.walk(self.registers.get(reg));
            let blocker = match until {
                Until::Bound => term.is_var().then_some((term, BOUND, term)),
                Until::Ground => self
                    .first_hole(term, Word::NIL)
                    .map(|(var, rest)| (var, GROUND, rest)),
            };
            match blocker {
                Some(blocker) => blockers.push(blocker),
                None => return Flow::Goto(&delay.goal),
            }
        }
        let frame = self.park_before(entry, Word::NULL);
        let done = self.new_var();
        let delayed = self.heap.pair(done, frame);
        for (var, kind, rest) in blockers {
            let watcher = self.heap.record([kind, delayed, rest]);
            self.add_watcher(var, Delays::ID, watcher);
        }
        self.register(DELAYED, delayed, |machine, delayed| {
            machine.is_waiting(delayed)
        });
        Flow::Return
    }

    /// The first variable in `term` or else in the list `rest`, and the list of all that is left
    /// to look at. Each wake goes on from there, so waiting for a growing term takes linear time.
    fn first_hole(&mut self, mut term: Word, mut rest: Word) -> Option<(Word, Word)> {
        let (base, mut visits) = (self.scratch.terms.len(), Visits::new(&self.heap));
        let hole = loop {
            term = self.walk(term);
            if term.is_var() {
                for index in base..self.scratch.terms.len() {
                    rest = self.heap.pair(self.scratch.terms[index], rest);
                }
                break Some((term, self.heap.pair(term, rest)));
            }
            if !term.is_ground() && visits.is_new(term, term) {
                let (first, count) = self.heap.parts(term);
                self.scratch
                    .terms
                    .extend((0..count).rev().map(|index| self.heap.get(first, index)));
            }
            match self.pop_term(base) {
                Some(next) => term = next,
                None if rest == Word::NIL => break None,
                None => [term, rest] = self.heap.split(rest),
            }
        };
        self.scratch.terms.truncate(base);
        self.account(&visits);
        hole
    }

    /// Looks at a delayed goal, one of whose variables has just been bound.
    fn recheck_delay(&mut self, watcher: Word) {
        let [kind, delayed, terms] = self.heap.fields(watcher);
        if !self.is_waiting(delayed) {
            return;
        }
        let blocker = match kind {
            BOUND => Some(self.walk(terms))
                .filter(|term| term.is_var())
                .map(|var| (var, var)),
            _ => self.first_hole(Word::NIL, terms),
        };
        match blocker {
            Some((var, rest)) => {
                let watcher = self.heap.record([kind, delayed, rest]);
                self.add_watcher(var, Delays::ID, watcher);
            }
            None => self.fire(delayed),
        }
    }

    fn is_waiting(&self, delayed: Word) -> bool {
        self.walk(self.heap.split(delayed)[0]).is_var()
    }

    fn fire(&mut self, delayed: Word) {
        let [done, frame] = self.heap.split(delayed);
        self.write(done, Word::NIL);
        let goal = &self.describe(delayed).goal;
        let (goal, arguments) = (goal.id, self.heap.frame_arguments(frame, goal.slots));
        let arguments = smallvec::SmallVec::<[Word; 16]>::from_slice(arguments);
        let goal = self
            .heap
            .frame_of(goal, Word::NULL, &arguments, |&word| word);
        self.schedule(goal, delayed);
    }

    pub(super) fn describe(&self, delayed: Word) -> &Delay {
        match &self.frame_entry(self.heap.split(delayed)[1]).action {
            Action::Service(Service::Delay(delay)) => delay,
            _ => unreachable!("a delayed goal holds the frame of its delay"),
        }
    }

    /// The terms that a delayed goal waits for.
    pub(super) fn awaited(&self, delayed: Word) -> Vec<Word> {
        let count = self.describe(delayed).triggers.len() as u32;
        (self
            .heap
            .frame_arguments(self.heap.split(delayed)[1], count))
        .to_vec()
    }

    /// The goals delayed after the object `since` was made that still wait, the oldest first.
    pub(super) fn still_waiting(&self, since: Word) -> Vec<Word> {
        let recent = self
            .heap
            .items(self.registered(DELAYED))
            .take_while(|&delayed| delayed > since);
        let mut waiting: Vec<Word> = recent.filter(|&delayed| self.is_waiting(delayed)).collect();
        waiting.reverse();
        waiting
    }

    fn stuck(&self, delayed: Word) -> Error {
        let terms = self.show(&self.awaited(delayed));
        let Delay { name, location, .. } = self.describe(delayed);
        let message = format!(
            "`{name}` can never run: it waits for {}, which nothing binds",
            terms.join(" or ")
        );
        Error::new(ErrorKind::Stuck, message).at(location.as_ref())
    }
}
