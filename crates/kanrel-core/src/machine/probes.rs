//! Runs the probes of an [observed](crate::observe) search.

use super::Machine;
use super::constraint::Registry;
use crate::Answer;
use crate::ir::{Relation, Reply};
use crate::observe::{Action, COPY_BOTH, Label, Log, RecordId};
use crate::term::word::Word;
use crate::term::{Constructor, Value};

impl Machine {
    /// Gives the probe's output.
    #[inline(never)]
    pub(super) fn probe(&mut self, action: &Action, input: Word) -> Word {
        match action {
            Action::Log(label) => self.record(|_| Some(*label)),
            Action::Wake => self.record(|_| Some(Label::Wake(input.as_int() as RecordId))),
            Action::Copy if self.log.as_ref().is_none_or(|log| log.is_full) => Word::PADDING,
            Action::Copy => {
                let (value, _) = self.copy_out(input);
                self.record(|log| log.keep_copy(value).map(Label::Copy))
            }
            Action::Closure => self.twin_closure(input).unwrap_or(input),
            Action::Variable => self.new_var(),
        }
    }

    /// Logs a callback's reply, before it can wake anything, and gives the reply to act on.
    #[inline(never)]
    pub(super) fn record_reply(&mut self, reply: Reply) -> Reply {
        let keep = |value: &Value, log: &mut Log| log.keep_copy(value.clone()).map(Label::Value);
        match reply {
            Reply::Fail => _ = self.record(|_| Some(Label::Refuted)),
            Reply::Succeed => _ = self.record(|_| Some(Label::Step)),
            Reply::Unify(ref value) => _ = self.record(|log| keep(value, log)),
            Reply::Each(_) => self.push(COPY_BOTH.code(), self.registers.arguments::<2>()),
            Reply::Run(relation) => return Reply::Run(self.record_relation(relation)),
            Reply::Call(relation, arguments) => {
                let relation = self.record_relation(relation);
                self.record(|log| keep(&arguments, log));
                return Reply::Call(relation, arguments);
            }
        }
        reply
    }

    /// Gives the relation's twin, if the log has room to hold the original.
    fn record_relation(&mut self, relation: Relation) -> Relation {
        match self.record(|log| log.keep_relation(&relation)) {
            Word::PADDING => relation,
            _ => relation.twin(),
        }
    }

    /// Notes that the branch has become this answer, or none.
    pub(super) fn record_answer(&mut self, answer: Option<&Answer>) {
        let parent = self.last_record();
        if let Some(log) = &mut self.log
            && let Some(label) = answer.map_or(Some(Label::Refuted), |answer| {
                log.keep_answer(&answer.value)
            })
        {
            log.add(parent, label);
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
    fn record(&mut self, label: impl FnOnce(&mut Log) -> Option<Label>) -> Word {
        let parent = self.last_record();
        let log = self.log.as_deref_mut();
        let Some(id) = log.and_then(|log| label(log).and_then(|label| log.add(parent, label)))
        else {
            return Word::PADDING;
        };
        let id = Word::int(id as i32);
        let record = self.heap.record([id, Word::PADDING, Word::PADDING]);
        self.write(Registry::RECORD.0, record);
        id
    }

    fn twin_closure(&mut self, closure: Word) -> Option<Word> {
        let (closure, header) = (self.walk(closure), Constructor::CLOSURE.header());
        if !closure.is_struct() || self.heap.get(closure.address(), 0) != header {
            return None;
        }
        let code = Some(self.walk(self.heap.get(closure.address(), 1)))
            .filter(|code| code.is_interned())?;
        if !self.log.as_ref()?.closures.contains_key(&code) {
            let atom = self.atom(code);
            self.log.as_mut()?.keep_closure(atom)?;
        }
        let twin = self.log.as_ref()?.closures[&code][1].clone();
        let fields = [self.pin(&twin), self.heap.get(closure.address(), 2)];
        let twin = self.heap.headed(header, fields.into_iter());
        Some(Word(twin | Word::STRUCT))
    }
}
