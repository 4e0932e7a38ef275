//! Runs the probes of an observed search.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use kanrel_ir::term::word::Word;
use kanrel_ir::term::{TermId, Var};
use kanrel_ir::{Event, ProbeAction, RecordId, Reply};

use super::Machine;
use super::theory::Registry;
use crate::answer::Answer;
use crate::code::BUILT_IN;
use crate::log::Log;

impl Machine {
    /// Gives the probe's output.
    #[inline(never)]
    pub(super) fn probe(&mut self, action: ProbeAction, input: Word) -> Word {
        match action {
            ProbeAction::Log(event) => self.record(|_| Some(event)),
            ProbeAction::Wake => self.record(|_| Some(Event::Wake(input.as_int() as RecordId))),
            ProbeAction::Copy => {
                let copy = self.copy_to_log(input);
                self.record(|log| Some(log.keep_copy(copy?)))
            }
            ProbeAction::IsNew => {
                let call = self.copy_to_log(input).zip(self.log.as_mut());
                Word::int(call.is_some_and(|(call, log)| log.keep_call(call)).into())
            }
            ProbeAction::IsDecidable => {
                let is_decidable = |(call, log): (TermId, &Log)| {
                    log.is_known_to_end && log.terms.terms().is_ground(call)
                };
                let call = self.copy_to_log(input).zip(self.log.as_deref());
                Word::int(call.is_some_and(is_decidable).into())
            }
            ProbeAction::Variable => self.new_var(),
        }
    }

    /// A term among the log's, unless that is full.
    fn copy_to_log(&mut self, term: Word) -> Option<TermId> {
        let mut log = self.log.take_if(|log| !log.is_full)?;
        let (bytes, collections) = (log.terms.bytes(), self.generations.collections);
        if std::mem::replace(&mut log.copied.collections, collections) != collections {
            log.copied.terms.clear();
        }
        let remembered = log.copied.terms.len();
        let copy = self.share(term, &mut log);
        if log.copied.terms.len() > remembered {
            // Backtracking must not give their addresses to other terms.
            self.heap_floor = self.heap.top;
        }
        let fits = log.spend(log.terms.bytes() - bytes);
        self.log = Some(log);
        fits.map(|()| copy)
    }

    /// Takes constant time for each ground part that it has met before.
    fn share(&self, root: Word, log: &mut Log) -> TermId {
        let (mut others, mut holes) = (FxHashMap::default(), 0);
        let mut done = SmallVec::<[TermId; 16]>::new();
        // Each with where its parts start in `done`, once they have been begun.
        let mut pending = SmallVec::<[_; 16]>::from_elem((root, None), 1);
        while let Some((term, start)) = pending.pop() {
            let term = self.walk(term);
            if term.is_immediate() {
                done.push(log.terms.atom(&self.atom(term)));
                continue;
            }
            let known = match !term.is_var() && term.is_ground() {
                true => &mut log.copied.terms,
                false => &mut others,
            };
            let copy = if let Some(start) = start {
                let constructor = term.is_struct().then(|| self.heap.constructor(term));
                let copy = log.terms.compound(constructor, &done[start..]);
                done.truncate(start);
                copy
            } else if let Some(&copy) = known.get(&term) {
                copy
            } else if term.is_var() {
                holes += 1;
                log.terms.var(Var(holes - 1))
            } else {
                let (address, count) = self.heap.parts(term);
                pending.push((term, Some(done.len())));
                pending.extend(
                    (0..count)
                        .rev()
                        .map(|at| (self.heap.get(address, at), None)),
                );
                continue;
            };
            known.insert(term, copy);
            done.push(copy);
        }
        done[0]
    }

    /// Logs a callback's reply, before it can wake anything. Tells whether to run a relation in it
    /// with probes: not if the log has no room to hold that relation.
    #[inline(never)]
    pub(super) fn record_reply(&mut self, reply: &Reply) -> bool {
        if let Reply::Each(_) = reply {
            self.push(&BUILT_IN.log_copy, self.registers.arguments::<2>());
        }
        let record = self.record(|log| match reply {
            Reply::Fail => Some(Event::Refuted),
            Reply::Succeed => Some(Event::Step),
            Reply::Unify(value) => log.keep_value(value),
            Reply::Each(_) => None,
            Reply::Run(relation) | Reply::Call(relation, _) => log.keep_relation(relation),
        });
        if let Reply::Call(_, arguments) = reply {
            self.record(|log| log.keep_value(arguments));
        }
        record != Word::PADDING
    }

    /// Gives the id of its record.
    #[inline(never)]
    pub(super) fn log_event(&mut self, event: Event) -> Word {
        self.record(|_| Some(event))
    }

    /// Notes that the branch has become this answer, or none.
    pub(super) fn record_answer(&mut self, answer: Option<&Answer>) {
        let parent = self.last_record();
        if let Some(log) = &mut self.log
            && let Some(event) = answer.map_or(Some(Event::Refuted), |answer| {
                log.keep_answer(&answer.value)
            })
        {
            log.add(parent, event);
        }
    }

    #[inline(always)]
    fn last_record(&self) -> RecordId {
        match self.attributes(Registry::RECORD.0) {
            Word::NULL => 0,
            record => self.heap.fields(record)[0].as_int() as RecordId,
        }
    }

    /// Adds a record to the branch, and gives its id, or zero if the log is full.
    #[inline(always)]
    fn record(&mut self, event: impl FnOnce(&mut Log) -> Option<Event>) -> Word {
        let parent = self.last_record();
        let log = self.log.as_deref_mut();
        let Some(id) = log.and_then(|log| event(log).and_then(|event| log.add(parent, event)))
        else {
            return Word::PADDING;
        };
        let id = Word::int(id as i32);
        let record = self.heap.record([id, Word::PADDING, Word::PADDING]);
        self.write(Registry::RECORD.0, record);
        id
    }
}
