//! Runs the probes of an observed search.

use kanrel_ir::term::Value;
use kanrel_ir::term::word::Word;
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
            ProbeAction::Copy if self.log.as_ref().is_none_or(|log| log.is_full) => Word::PADDING,
            ProbeAction::Copy => {
                let (value, _) = self.copy_out(input);
                self.record(|log| log.keep_copy(value).map(Event::Copy))
            }

            ProbeAction::Variable => self.new_var(),
        }
    }

    /// Logs a callback's reply, before it can wake anything. Tells whether to run a relation in it
    /// with probes: not if the log has no room to hold that relation.
    #[inline(never)]
    pub(super) fn record_reply(&mut self, reply: &Reply) -> bool {
        let keep = |value: &Value, log: &mut Log| log.keep_copy(value.clone()).map(Event::Value);
        if let Reply::Each(_) = reply {
            self.push(&BUILT_IN.log_copy, self.registers.arguments::<2>());
        }
        let record = self.record(|log| match reply {
            Reply::Fail => Some(Event::Refuted),
            Reply::Succeed => Some(Event::Step),
            Reply::Unify(value) => keep(value, log),
            Reply::Each(_) => None,
            Reply::Run(relation) | Reply::Call(relation, _) => log.keep_relation(relation),
        });
        if let Reply::Call(_, arguments) = reply {
            self.record(|log| keep(arguments, log));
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
