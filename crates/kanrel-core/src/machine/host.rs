//! The services that leave the machine: closures, callbacks, errors and collected answers.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use kanrel_ir::term::word::Word;
use kanrel_ir::term::{Constructor, Value, Var};
use kanrel_ir::{
    Callback, Callee, Commit, Error, ErrorKind, Limit, Location, Relation, RelationId, Reply,
    Values,
};

use super::theory::Purpose;
use super::{Flow, Links, Machine};
use crate::answer::Answer;
use crate::code::{BUILT_IN, CodeId, Entry, FIRST, Host, Variant};

/// The alternatives that a callback has yet to offer.
struct Alternatives {
    values: Mutex<Values>,
    callback: Arc<dyn Callback>,
    location: Option<Location>,
}

/// The answers that a `Collect` has gathered.
struct Bag {
    answers: Mutex<Vec<Answer>>,
    /// The bytes in all the bags of a machine.
    gathered: Arc<AtomicUsize>,
}

impl Bag {
    fn answers(&self) -> MutexGuard<'_, Vec<Answer>> {
        self.answers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn add(&self, answer: Answer) {
        self.gathered.fetch_add(answer.bytes(), Relaxed);
        self.answers().push(answer);
    }

    fn empty(&self) -> Vec<Answer> {
        let answers = std::mem::take(&mut *self.answers());
        (self.gathered).fetch_sub(answers.iter().map(Answer::bytes).sum(), Relaxed);
        answers
    }
}

/// A collection that is cut off never delivers.
impl Drop for Bag {
    fn drop(&mut self) {
        self.empty();
    }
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
    pub fn raise(&mut self, error: Error) -> Flow<'static> {
        let error = self.hold(error);
        self.enter(self.raising(), &[error])
    }

    /// Where a branch goes with an error.
    fn raising(&self) -> &'static Entry {
        if self.selector.is_on() {
            &BUILT_IN.doubt
        } else {
            &BUILT_IN.raise
        }
    }

    /// The same from inside a block, which goes on as if its op had passed.
    pub(super) fn schedule_raise(&mut self, error: Error) {
        let error = self.hold(error);
        let frame = self.heap.frame(self.raising(), Word::NULL, &[error]);
        self.schedule(frame, frame);
    }

    /// The error of a branch that has reached a raise.
    pub fn raised(&self, fixed: Option<&Error>) -> Error {
        fixed
            .cloned()
            .unwrap_or_else(|| Error::clone(&self.held(self.registers.get(FIRST))))
    }

    pub(super) fn apply<'c>(
        &mut self,
        links: &'c Links,
        entry: &Entry,
        variant: Variant,
        location: Option<&Location>,
    ) -> Flow<'c> {
        let closure = self.walk(self.registers.get(FIRST));
        let is_closure =
            closure.is_struct() && self.heap.constructor(closure) == Constructor::CLOSURE;
        let code = is_closure.then(|| self.walk(self.heap.get(closure.address(), 1)));
        let Some((code, relation)) = code.and_then(|code| Some((code, self.relation_of(code)?)))
        else {
            let message = match closure.is_var() {
                true => "a relation is called before it is known which one".to_owned(),
                false => format!("{} is called, but is no relation", self.show(&[closure])[0]),
            };
            return self.raise(Error::program(message).at(location));
        };
        let target = links.root(CodeId::of(relation, variant));
        let mut arguments = smallvec::SmallVec::<[Word; 16]>::new();
        let mut captured = self.walk(self.heap.get(closure.address(), 2));
        while captured.is_pair() {
            let [head, tail] = self.heap.split(captured);
            arguments.push(head);
            captured = self.walk(tail);
        }
        arguments.extend_from_slice(&self.registers.slots(entry.slots)[1..]);
        if arguments.len() != target.slots as usize
            && let Some(callee) = self.atom(code).downcast::<Callee>()
        {
            return self.raise(callee.signature().wrong_arity(arguments.len()).at(location));
        }
        self.enter(target, &arguments)
    }

    /// The relation that a closure's atom names, pinned.
    fn relation_of(&mut self, code: Word) -> Option<RelationId> {
        if let Some(&known) = self.pins.closures.get(&code) {
            return Some(known);
        }
        let atom = code.is_interned().then(|| self.atom(code))?;
        let relation = atom.downcast::<Callee>()?.relation().ok();
        let relation = relation.filter(|it| it.program() == self.program())?;
        let id = relation.id();
        self.pins.closures.insert(code, id);
        self.hold_relation(relation);
        Some(id)
    }

    pub(super) fn call_host<'c>(&mut self, links: &'c Links, host: &Host) -> Flow<'c> {
        let (callback, location) = (&host.callback, &host.location);
        let [input, output] = self.registers.arguments();
        // A log or a record of effects must make sense on another machine.
        let lends =
            callback.takes_excerpts() && self.log.is_none() && self.effects.keeps_no_record();
        let (input, holes) = if lends {
            self.lend(input)
        } else {
            self.copy_out(input)
        };
        let call = || guarded(&**callback, || callback.call(&input));
        let reply = if callback.has_effects() {
            self.effects.reply(callback, &input, call)
        } else {
            Some(call())
        };
        let Some(reply) = reply else {
            // That ends the whole search only if the machine that runs effects has run out of memory.
            let error = self.hold(Error::from(Limit::Memory(0)));
            return self.enter(&BUILT_IN.raise, &[error]);
        };
        self.note_host_call(input.terms().len());
        let is_probed =
            host.variant.is_probed && reply.as_ref().is_ok_and(|reply| self.record_reply(reply));
        let variant = Variant {
            is_probed,
            ..host.variant
        };
        let run = |machine: &mut Self, relation: Relation, arguments: &[Word]| {
            let error = if relation.signature().arity != arguments.len() {
                relation.signature().wrong_arity(arguments.len())
            } else if relation.program() != machine.program() {
                Error::program(format!("`{relation:?}` is a relation of another program"))
            } else {
                let code = machine.adopt(relation, variant);
                return machine.enter(links.root(code), arguments);
            };
            machine.raise(error.at(location.as_ref()))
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
            Ok(Reply::Run(relation)) => run(self, relation, &holes),
            Ok(Reply::Call(relation, arguments)) => {
                let holes = holes.into_iter().chain(self.heap.items(output)).collect();
                let arguments = self.load(&arguments, holes);
                let arguments: Vec<_> = self.heap.items(arguments).collect();
                run(self, relation, &arguments)
            }
        }
    }

    /// A callback may take any time, so the clock is read after every few.
    fn note_host_call(&mut self, size: usize) {
        self.effort += 32 + 2 * size as u64;
        self.host_work += 64 + size;
        if self.host_work > 1024 {
            self.host_work = 0;
            self.note_long_work();
        }
    }

    fn load(&mut self, value: &Value, holes: Vec<Word>) -> Word {
        let mut known = Default::default();
        if !value.terms().is_ground(value.root()) {
            known = (0..).map(Var).zip(holes).collect();
        }
        self.copy_in(value.terms(), value.root(), &mut known)
    }

    pub(super) fn offer(
        &mut self,
        [handle, holes, output]: [Word; 3],
        has_effects: bool,
    ) -> Flow<'static> {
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
                self.enter(
                    &BUILT_IN.offer[usize::from(has_effects)],
                    &[handle, holes, output, value],
                )
            }
        }
    }

    /// Starts a `Collect`: pushes what gathers its answers, and gives the frame that delivers them.
    pub fn open_bag(&mut self) -> Word {
        let [template, list] = self.registers.arguments();
        let bag = self.hold(Bag {
            answers: Mutex::default(),
            gathered: Arc::clone(&self.pins.gathered),
        });
        let deliver = self
            .heap
            .frame(&BUILT_IN.deliver, self.continuation, &[bag, list]);
        self.push(&BUILT_IN.gather, [bag, template]);
        self.push_settle_showing(template);
        deliver
    }

    /// Makes the goals delayed from now on run before the continuation does.
    pub fn push_settle(&mut self, commit: Commit) {
        let purpose = Purpose::believing(commit);
        self.push(&BUILT_IN.settle, [self.continuation, Word::NIL, purpose]);
    }

    /// The same, for a continuation that copies `term` out: its integers are labelled too.
    pub fn push_settle_showing(&mut self, term: Word) {
        let purpose = Purpose::showing(&mut self.heap, term);
        self.push(&BUILT_IN.settle, [self.continuation, Word::NIL, purpose]);
    }

    pub(super) fn gather(&mut self) -> Flow<'static> {
        let [bag, template] = self.registers.arguments();
        match self.copy_answer_out(template, false) {
            Err(error) => return self.raise(error),
            Ok(None) => {}
            Ok(Some(answer)) => {
                self.note_host_call(answer.value.terms().len());
                self.held::<Bag>(bag).add(answer);
            }
        }
        Flow::Fail
    }

    pub(super) fn deliver(&mut self) -> Flow<'static> {
        let [bag, list] = self.registers.arguments();
        let answers = self.held::<Bag>(bag).empty();
        let copies: Vec<Word> = answers
            .iter()
            .filter_map(|answer| self.copy_answer_in(answer))
            .collect();
        if self.heap.is_exhausted() {
            return Flow::Fail;
        }
        let cons = |tail: Word, &head: &Word| {
            Word(self.heap.pair(head, tail).0 | head.0 & tail.0 & Word::GROUND)
        };
        let copies = copies.iter().rfold(Word::NIL, cons);
        Flow::unless_failed(self.unify(list, copies))
    }
}
