//! Goals that wait for a term to be bound or ground.
//!
//! A delayed goal is a pair of a variable and a frame. Waking it binds the variable, so it runs
//! once in each branch however many watchers it has.

use super::{Registry, Watcher};
use crate::code::{Action, Delay, FIRST, Service, Until};
use crate::ir::IfStuck;
use crate::machine::visits::Visits;
use crate::machine::{EntryRef, Flow, Machine};
use crate::term::word::Word;
use crate::{Error, ErrorKind, Waiting};

impl Machine {
    pub(in crate::machine) fn delay(&mut self, entry: EntryRef, delay: &'static Delay) -> Flow {
        let mut blockers = smallvec::SmallVec::<[_; 4]>::new();
        for (&until, reg) in delay.triggers.iter().zip(FIRST..) {
            let term = self.walk(self.registers.get(reg));
            let blocker = match until {
                Until::Bound => term.is_var().then_some((term, Watcher::BOUND, term)),
                Until::Ground => self
                    .first_hole(term, Word::NIL)
                    .map(|(var, rest)| (var, Watcher::GROUND, rest)),
            };
            match blocker {
                Some(blocker) => blockers.push(blocker),
                None => return self.descend(&delay.goal),
            }
        }
        let registers = &self.registers;
        let frame = self
            .heap
            .frame(entry, Word::NULL, |slot| registers.get(FIRST + slot));
        let done = self.new_var();
        let delayed = self.heap.pair(done, frame);
        for (var, kind, rest) in blockers {
            let watcher = self.heap.record([kind, delayed, rest]);
            self.watch(var, watcher);
        }
        self.register(Registry::DELAYED, delayed, |machine, delayed| {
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
    #[inline(never)]
    pub(super) fn recheck_delay(&mut self, watcher: Word) {
        let [kind, delayed, terms] = self.heap.fields(watcher);
        if !self.is_waiting(delayed) {
            return;
        }
        let blocker = match kind {
            Watcher::BOUND => Some(self.walk(terms))
                .filter(|term| term.is_var())
                .map(|var| (var, var)),
            _ => self.first_hole(Word::NIL, terms),
        };
        match blocker {
            Some((var, rest)) => {
                let watcher = self.heap.record([kind, delayed, rest]);
                self.watch(var, watcher);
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
        let goal = self.heap.reframe(frame, &self.describe(delayed).goal);
        self.schedule(goal, delayed);
    }

    pub(in crate::machine) fn describe(&self, delayed: Word) -> &'static Delay {
        match &self.heap.frame_entry(self.heap.split(delayed)[1]).action {
            Action::Service(Service::Delay(delay)) => delay,
            _ => unreachable!("a delayed goal holds the frame of its delay"),
        }
    }

    /// The terms that a delayed goal waits for.
    pub(in crate::machine) fn awaited(&self, delayed: Word) -> Vec<Word> {
        let (frame, count) = (
            self.heap.split(delayed)[1],
            self.describe(delayed).triggers.len(),
        );
        (0..count as u32)
            .map(|slot| self.heap.frame_argument(frame, slot))
            .collect()
    }

    /// The goals delayed after the object `since` was made that still wait, the oldest first.
    pub(in crate::machine) fn still_waiting(&self, since: Word) -> Vec<Word> {
        let recent = self
            .heap
            .items(self.registered(Registry::DELAYED))
            .take_while(|&delayed| delayed > since);
        let mut waiting: Vec<Word> = recent.filter(|&delayed| self.is_waiting(delayed)).collect();
        waiting.reverse();
        waiting
    }

    /// Runs the goals that still wait, in rounds and the oldest first, so that none is put off
    /// for ever. Comes before an answer is given, and before a condition's is believed.
    pub(in crate::machine) fn settle(&mut self, entry: EntryRef, is_final: bool) -> Flow {
        let [since, mut round, purpose] = self.registers.arguments();
        if round == Word::NIL
            && let Some(flow) = self.conclude(entry, is_final)
        {
            return flow;
        }
        if is_final && self.waiting == Waiting::Report {
            return Flow::Return;
        }
        loop {
            while round != Word::NIL {
                let [delayed, rest] = self.heap.split(round);
                if self.is_waiting(delayed) {
                    self.fire(delayed);
                    return self.enter(entry, &[since, rest, purpose]);
                }
                round = rest;
                if round == Word::NIL {
                    return self.enter(entry, &[since, round, purpose]);
                }
            }
            let mut waiting = self.still_waiting(since);
            let Some(&oldest) = waiting.first() else {
                // An answer's finite types are checked as it is copied out.
                return if is_final {
                    Flow::Return
                } else {
                    self.check_finite()
                };
            };
            waiting.retain(|&delayed| self.describe(delayed).if_stuck == IfStuck::Run);
            if waiting.is_empty() {
                let error = self.stuck(oldest);
                return self.raise(error);
            }
            round = self.heap.list(&waiting);
        }
    }

    fn stuck(&mut self, delayed: Word) -> Error {
        let awaited = self.awaited(delayed);
        let list = self.heap.list(&awaited);
        let (value, _) = self.copy_out(list);
        let shown = |term| crate::error::abridged(value.terms().display(term));
        let terms: Vec<String> = value
            .terms()
            .items(value.root())
            .0
            .into_iter()
            .map(shown)
            .collect();
        let Delay { name, location, .. } = self.describe(delayed);
        let message = format!(
            "`{name}` can never run: it waits for {}, which nothing binds",
            terms.join(" or ")
        );
        Error::new(ErrorKind::Stuck, message).at(location.as_ref())
    }
}
