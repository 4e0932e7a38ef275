//! The services that leave the machine: closures, callbacks, errors and collected answers.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError};

use super::constraint::Purpose;
use super::{EntryRef, Flow, Machine};
use crate::code::{FIRST, Host, builtin};
use crate::error::abridged;
use crate::ir::{Callback, Location, Relation, Reply, Values};
use crate::term::word::Word;
use crate::term::{Constructor, Value, Var};
use crate::{Answer, Error, ErrorKind};

/// The alternatives that a callback has yet to offer.
struct Alternatives {
    values: Mutex<Values>,
    callback: Arc<dyn Callback>,
    location: Option<Location>,
}

/// The answers that a `Collect` has gathered.
type Bag = Mutex<Vec<Answer>>;

fn bytes(answer: &Answer) -> usize {
    128 + 20 * answer.value.terms().len()
}

/// Runs a callback's code, turning a panic into an error.
fn guarded<R>(
    callback: &dyn Callback,
    code: impl FnOnce() -> Result<R, Error>,
) -> Result<R, Error> {
    catch_unwind(AssertUnwindSafe(code)).unwrap_or_else(|panic| {
        Err(Error::from_panic(
            ErrorKind::Callback,
            callback.name(),
            &*panic,
        ))
    })
}

impl Machine {
    /// Sends the branch to where it ends the search with an error, when its turn comes.
    pub fn raise(&mut self, error: Error) -> Flow {
        let error = self.hold(error);
        self.enter(&builtin::RAISE, &[error])
    }

    /// The error of a branch that has reached a raise.
    pub fn raised(&self, fixed: Option<&Error>) -> Error {
        fixed
            .cloned()
            .unwrap_or_else(|| Error::clone(&self.held(self.registers.get(FIRST))))
    }

    pub(super) fn apply(&mut self, entry: EntryRef, location: Option<&Location>) -> Flow {
        let closure = self.walk(self.registers.get(FIRST));
        let is_closure = closure.is_struct()
            && self.heap.get(closure.address(), 0) == Constructor::CLOSURE.header();
        let code = is_closure
            .then(|| self.walk(self.heap.get(closure.address(), 1)))
            .filter(|code| code.is_interned());
        let Some((code, target)) = code.and_then(|code| Some((code, self.closure_entry(code)?)))
        else {
            let message = match closure.is_var() {
                true => "a relation is called before it is known which one".to_owned(),
                false => format!(
                    "{} is called, but is no relation",
                    abridged(format_args!("{:?}", self.copy_out(closure).0))
                ),
            };
            return self.raise(Error::program(message).at(location));
        };
        let mut arguments = smallvec::SmallVec::<[Word; 16]>::new();
        let mut captured = self.walk(self.heap.get(closure.address(), 2));
        while captured.is_pair() {
            let [head, tail] = self.heap.split(captured);
            arguments.push(head);
            captured = self.walk(tail);
        }
        arguments.extend((FIRST + 1..FIRST + entry.slots).map(|reg| self.registers.get(reg)));
        if arguments.len() != target.slots as usize
            && let Some(relation) = self.atom(code).downcast::<Relation>()
        {
            return self.raise(relation.wrong_arity(arguments.len()).at(location));
        }
        self.enter(target, &arguments)
    }

    fn closure_entry(&mut self, code: Word) -> Option<EntryRef> {
        if let Some(&entry) = self.pins.closures.get(&code) {
            return Some(entry);
        }
        let entry = self.adopt(self.atom(code).downcast::<Relation>()?.clone());
        self.pins.closures.insert(code, entry);
        Some(entry)
    }

    pub(super) fn call_host(
        &mut self,
        Host {
            callback,
            location,
            is_probed,
        }: &Host,
    ) -> Flow {
        let [input, output] = self.registers.arguments();
        let (input, holes) = self.copy_out(input);
        let reply = guarded(&**callback, || callback.call(&input));
        self.note_host_call(input.terms().len());
        let reply = if *is_probed {
            reply.map(|reply| self.record_reply(reply))
        } else {
            reply
        };
        match reply {
            Err(error) => self.raise(error.at(location.as_ref())),
            Ok(Reply::Fail) => Flow::Fail,
            Ok(Reply::Succeed) => Flow::Return,
            Ok(Reply::Unify(value)) => {
                let value = self.load(&value, holes);
                Flow::unless_failed(self.unify(output, value))
            }
            Ok(Reply::Each(values)) => {
                let (values, location) = (Mutex::new(values), location.clone());
                let alternatives = self.hold(Alternatives {
                    values,
                    callback: Arc::clone(callback),
                    location,
                });
                let holes = self.heap.list(&holes);
                self.offer([alternatives, holes, output], callback.has_effects())
            }
            Ok(Reply::Run(relation)) if relation.signature().arity != holes.len() => {
                self.raise(relation.wrong_arity(holes.len()).at(location.as_ref()))
            }
            Ok(Reply::Run(relation)) => {
                let entry = self.adopt(relation);
                self.enter(entry, &holes)
            }
            Ok(Reply::Call(relation, arguments)) => {
                let holes = holes.into_iter().chain(self.heap.items(output)).collect();
                let arguments = self.load(&arguments, holes);
                let arguments: Vec<_> = self.heap.items(arguments).collect();
                if relation.signature().arity != arguments.len() {
                    return self.raise(relation.wrong_arity(arguments.len()).at(location.as_ref()));
                }
                let entry = self.adopt(relation);
                self.enter(entry, &arguments)
            }
        }
    }

    /// A callback may take any time, so the clock is read after every few.
    fn note_host_call(&mut self, size: usize) {
        self.host_work += 64 + size;
        if self.host_work > 1024 {
            (self.host_work, self.generations.has_worked_long, self.alarm) = (0, true, 0);
        }
    }

    fn load(&mut self, value: &Value, holes: Vec<Word>) -> Word {
        let mut known = Default::default();
        if !value.terms().is_ground(value.root()) {
            known = (0..).map(Var).zip(holes).collect();
        }
        self.copy_in(value.terms(), value.root(), &mut known)
    }

    pub(super) fn offer_next(&mut self, has_effects: bool) -> Flow {
        self.offer(self.registers.arguments(), has_effects)
    }

    fn offer(&mut self, [handle, holes, output]: [Word; 3], has_effects: bool) -> Flow {
        let alternatives = self.held::<Alternatives>(handle);
        let mut values = alternatives
            .values
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let next = guarded(&*alternatives.callback, || values.next().transpose());
        self.note_host_call(0);
        match next {
            Err(error) => self.raise(error.at(alternatives.location.as_ref())),
            Ok(None) => Flow::Fail,
            Ok(Some(value)) => {
                let value = self.load(&value, self.heap.items(holes).collect());
                self.enter(builtin::offer(has_effects), &[handle, holes, output, value])
            }
        }
    }

    /// Starts a `Collect`: pushes what gathers its answers, and gives the frame that delivers them.
    pub fn open_bag(&mut self) -> Word {
        let [template, list] = self.registers.arguments();
        let bag = self.hold(Bag::default());
        let deliver = self
            .heap
            .frame(&builtin::DELIVER, self.continuation, |slot| {
                [bag, list][slot as usize]
            });
        self.push(&builtin::GATHER, [bag, template]);
        self.push_settle_showing(template);
        deliver
    }

    /// Makes the goals delayed from now on run before the continuation does.
    pub fn push_settle(&mut self) {
        self.push(
            &builtin::SETTLE,
            [self.continuation, Word::NIL, Purpose::CONDITION],
        );
    }

    /// The same, for a continuation that copies `term` out: its integers are labelled too.
    pub fn push_settle_showing(&mut self, term: Word) {
        let purpose = Purpose::showing(&mut self.heap, term);
        self.push(&builtin::SETTLE, [self.continuation, Word::NIL, purpose]);
    }

    pub(super) fn gather(&mut self) -> Flow {
        let [bag, template] = self.registers.arguments();
        match self.answer_within_step(template) {
            Err(error) => return self.raise(error),
            Ok(None) => {}
            Ok(Some(answer)) => {
                self.pins.gathered += bytes(&answer);
                self.note_host_call(answer.value.terms().len());
                self.held::<Bag>(bag)
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .push(answer);
            }
        }
        Flow::Fail
    }

    pub(super) fn deliver(&mut self) -> Flow {
        let [bag, list] = self.registers.arguments();
        let answers = std::mem::take(
            &mut *self
                .held::<Bag>(bag)
                .lock()
                .unwrap_or_else(PoisonError::into_inner),
        );
        self.pins.gathered = self
            .pins
            .gathered
            .saturating_sub(answers.iter().map(bytes).sum());
        let copies: Vec<Word> = answers
            .iter()
            .filter_map(|answer| self.copy_answer_in(answer))
            .collect();
        let cons = |tail: Word, &head: &Word| {
            Word(self.heap.pair(head, tail).0 | head.0 & tail.0 & Word::GROUND)
        };
        let copies = copies.iter().rfold(Word::NIL, cons);
        Flow::unless_failed(self.unify(list, copies))
    }
}
