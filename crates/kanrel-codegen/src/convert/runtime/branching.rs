//! Functions with many answers, and the fair iterator over them.
//!
//! Such a function hands each answer to an [`Out`], which knows what is to be done with it. Work
//! that is sure to end runs depth-first, a little at a time. A call that may recur for ever waits
//! for the next round of the agenda, so every answer is reached.

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use super::agenda::{Agenda, Cursor, Feed, MAX_SHARED_CALLS};
use super::{Text, deep};
use kanrel_ir::enumeration::{CharOrder, nth_int, nth_text};

/// The calls and answers that one job makes on the native stack. Any more become jobs.
const FUEL: u32 = 48;
/// The jobs that one strand runs before it waits for the next round.
const TURN: u32 = 1024;

/// The answers of `function` for these inputs. Nothing runs before the first is asked for.
pub fn answers<F, I, T>(function: F, inputs: I) -> impl Iterator<Item = T>
where
    F: Fn(I, &mut Out<T>) + 'static,
    I: 'static,
    T: 'static,
{
    let found = Rc::new(RefCell::new(VecDeque::new()));
    let mut run = Run::default();
    run.agenda.push(call_job(function, inputs, found.clone()));
    std::iter::from_fn(move || {
        loop {
            if let answer @ Some(_) = found.borrow_mut().pop_front() {
                return answer;
            }
            run.step()?;
        }
    })
}

/// Like [`answers`], for a recursion whose equal calls are run only once.
pub fn shared_answers<F, I, T>(function: F, inputs: I) -> impl Iterator<Item = T>
where
    F: Fn(I, &mut Out<T>) + Copy + 'static,
    I: Clone + PartialEq + 'static,
    T: Clone + 'static,
{
    answers(
        move |inputs, out| out.share(function, inputs).forward(),
        inputs,
    )
}

/// Where a function's answers go.
pub struct Out<'a, T> {
    run: &'a mut Run,
    sink: &'a Sink<T>,
}

impl<T: 'static> Out<'_, T> {
    /// Gives one answer.
    #[inline]
    pub fn give(&mut self, answer: T) {
        if self.run.burn() {
            self.sink.receive(answer, self.run);
        } else {
            let sink = self.sink.clone();
            let job = move |run: &mut Run| sink.receive(answer, run);
            self.run.strand.push(Box::new(job));
        }
    }

    /// A call that cannot come back to this one without end.
    #[inline]
    pub fn call<F, I, U>(&mut self, function: F, inputs: I) -> Call<'_, T, U, impl Start<U>>
    where
        F: Fn(I, &mut Out<U>) + 'static,
        I: 'static,
        U: 'static,
    {
        self.pending(move |sink: Sink<U>, run: &mut Run| {
            if run.burn() {
                function(inputs, &mut Out { run, sink: &sink });
            } else {
                run.strand.push(call_job(function, inputs, sink));
            }
        })
    }

    /// A call that may recur for ever, and so waits for its turn.
    #[inline]
    pub fn defer<F, I, U>(&mut self, function: F, inputs: I) -> Call<'_, T, U, impl Start<U>>
    where
        F: Fn(I, &mut Out<U>) + 'static,
        I: 'static,
        U: 'static,
    {
        self.pending(move |sink, run: &mut Run| run.agenda.push(call_job(function, inputs, sink)))
    }

    /// A call that begins a recursion whose equal calls are run only once.
    pub fn share<F, I, U>(&mut self, function: F, inputs: I) -> Call<'_, T, U, impl Start<U>>
    where
        F: Fn(I, &mut Out<U>) + 'static,
        I: Clone + PartialEq + 'static,
        U: Clone + 'static,
    {
        self.pending(move |sink, run: &mut Run| {
            run.recursions.push(vec![]);
            run.join(run.recursions.len() - 1, function, inputs, sink);
        })
    }

    /// A call within such a recursion.
    pub fn rejoin<F, I, U>(&mut self, function: F, inputs: I) -> Call<'_, T, U, impl Start<U>>
    where
        F: Fn(I, &mut Out<U>) + 'static,
        I: Clone + PartialEq + 'static,
        U: Clone + 'static,
    {
        let recursion = self.sink.recursion();
        self.pending(move |sink, run: &mut Run| match recursion {
            Some(recursion) => run.join(recursion, function, inputs, sink),
            None => run.agenda.push(call_job(function, inputs, sink)),
        })
    }

    #[inline]
    fn pending<U, S: Start<U>>(&mut self, start: S) -> Call<'_, T, U, S> {
        let (run, sink) = (&mut *self.run, self.sink);
        Call {
            out: Out { run, sink },
            start,
            answers: std::marker::PhantomData,
        }
    }
}

/// A call with answers of type `U`, made by a function with answers of type `T`.
#[must_use = "a call runs only once it is told what to do with its answers"]
pub struct Call<'a, T, U, S> {
    out: Out<'a, T>,
    start: S,
    answers: std::marker::PhantomData<U>,
}

impl<T: 'static, U: 'static, S: Start<U>> Call<'_, T, U, S> {
    /// Makes the call, and goes on with each of its answers.
    #[inline]
    pub fn then(self, next: impl Fn(U, &mut Out<T>) + 'static) {
        let sink = Some(self.out.sink.clone());
        (self.start)(Rc::new(Continuation { next, sink }), self.out.run);
    }
}

impl<T, S: Start<T>> Call<'_, T, T, S> {
    /// Makes the call, whose answers are the caller's.
    #[inline]
    pub fn forward(self) {
        (self.start)(self.out.sink.clone(), self.out.run);
    }
}

/// A type of plain atoms, in a fair order.
pub trait Enumerable: Sized + 'static {
    /// The value at a position.
    fn nth(position: u64) -> Option<Self>;
}

macro_rules! enumerable_integers {
    ($($integer:ty)*) => {$(
        impl Enumerable for $integer {
            fn nth(position: u64) -> Option<Self> {
                let max = i128::try_from(Self::MAX).unwrap_or(i128::MAX);
                nth_int(Self::MIN as i128, max, position.into())?.try_into().ok()
            }
        }
    )*};
}
enumerable_integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl Enumerable for char {
    fn nth(position: u64) -> Option<Self> {
        CharOrder::UNICODE.nth(position.into())
    }
}

impl Enumerable for Text {
    fn nth(position: u64) -> Option<Self> {
        Some(nth_text(position).into())
    }
}

/// Gives the values of a type, from a position on.
pub fn every<T: Enumerable>(position: u64, out: &mut Out<T>) {
    if let Some(value) = T::nth(position) {
        out.give(value);
        out.defer(every, position + 1).forward();
    }
}

pub trait Start<U>: FnOnce(Sink<U>, &mut Run) {}

impl<U, F: FnOnce(Sink<U>, &mut Run)> Start<U> for F {}

/// The state of one iterator.
#[derive(Default)]
pub struct Run {
    /// The jobs of the branch that is running, the next one last.
    strand: Vec<Box<dyn Job>>,
    agenda: Agenda<Box<dyn Job>>,
    /// The shared calls of each recursion.
    recursions: Vec<Vec<Member>>,
    fuel: u32,
    turn: u32,
}

struct Member {
    function: TypeId,
    inputs: Box<dyn Any>,
    call: Rc<dyn AnySharedCall>,
}

impl Run {
    /// Runs one job, unless there is none.
    fn step(&mut self) -> Option<()> {
        if self.turn >= TURN && !self.strand.is_empty() && self.agenda.waiting() > 0 {
            let parked = std::mem::take(&mut self.strand);
            self.agenda
                .push(Box::new(|run: &mut Self| run.strand = parked));
        }
        self.turn = self.turn.saturating_add(1);
        let job = self.strand.pop().or_else(|| {
            self.turn = 0;
            self.agenda.pop()
        })?;
        self.fuel = FUEL;
        deep(|| job.run(self));
        Some(())
    }

    #[inline]
    fn burn(&mut self) -> bool {
        self.fuel = self.fuel.saturating_sub(1);
        self.fuel > 0
    }

    fn join<F, I, U>(&mut self, recursion: usize, function: F, inputs: I, sink: Sink<U>)
    where
        F: Fn(I, &mut Out<U>) + 'static,
        I: Clone + PartialEq + 'static,
        U: Clone + 'static,
    {
        let (members, now) = (&mut self.recursions[recursion], self.agenda.now());
        let is_it = |member: &&Member| {
            member.function == TypeId::of::<F>() && member.inputs.downcast_ref() == Some(&inputs)
        };
        let call = match members.iter().find(is_it) {
            Some(member) => {
                let call: Rc<dyn Any> = member.call.clone();
                call.downcast().expect("a function has one type of answer")
            }
            None if members.len() == MAX_SHARED_CALLS => {
                return self.agenda.push(call_job(function, inputs, sink));
            }
            None => {
                let feed = RefCell::new(Feed::new(now));
                let call = Rc::new(SharedCall { recursion, feed });
                members.push(Member {
                    function: TypeId::of::<F>(),
                    inputs: Box::new(inputs.clone()),
                    call: call.clone(),
                });
                self.agenda.push(call_job(function, inputs, call.clone()));
                call
            }
        };
        let cursor = Cursor::new(now);
        Box::new(Reader { call, cursor, sink }).schedule(self);
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        // A waiting reader and its call hold each other.
        let members = self.recursions.iter().flatten();
        members.for_each(|member| member.call.dismiss_readers());
    }
}

trait Job {
    fn run(self: Box<Self>, run: &mut Run);
}

impl<F: FnOnce(&mut Run)> Job for F {
    fn run(self: Box<Self>, run: &mut Run) {
        self(run);
    }
}

fn call_job<I: 'static, T: 'static>(
    function: impl Fn(I, &mut Out<T>) + 'static,
    inputs: I,
    sink: Sink<T>,
) -> Box<dyn Job> {
    Box::new(move |run: &mut Run| function(inputs, &mut Out { run, sink: &sink }))
}

type Sink<T> = Rc<dyn Receiver<T>>;

pub trait Receiver<T> {
    fn receive(&self, answer: T, run: &mut Run);

    /// The recursion that this belongs to, if it collects the answers of a shared call.
    fn recursion(&self) -> Option<usize> {
        None
    }
}

impl<T> Receiver<T> for RefCell<VecDeque<T>> {
    fn receive(&self, answer: T, _: &mut Run) {
        self.borrow_mut().push_back(answer);
    }
}

struct Continuation<F, T> {
    next: F,
    /// Empty only while it is dropped.
    sink: Option<Sink<T>>,
}

impl<F: Fn(U, &mut Out<T>), T, U> Receiver<U> for Continuation<F, T> {
    fn receive(&self, answer: U, run: &mut Run) {
        if let Some(sink) = &self.sink {
            (self.next)(answer, &mut Out { run, sink });
        }
    }
}

impl<F, T> Drop for Continuation<F, T> {
    fn drop(&mut self) {
        if let Some(last) = self.sink.take_if(|sink| Rc::strong_count(sink) == 1) {
            deep(|| drop(last));
        }
    }
}

struct SharedCall<T> {
    recursion: usize,
    feed: RefCell<Feed<T, Box<Reader<T>>>>,
}

trait AnySharedCall: Any {
    fn dismiss_readers(&self);
}

impl<T: 'static> AnySharedCall for SharedCall<T> {
    fn dismiss_readers(&self) {
        self.feed.borrow_mut().dismiss_readers();
    }
}

impl<T: Clone + 'static> Receiver<T> for SharedCall<T> {
    fn receive(&self, answer: T, run: &mut Run) {
        for (round, _, reader) in self.feed.borrow_mut().publish(answer, run.agenda.now()) {
            run.agenda.push_at(round, reader);
        }
    }

    fn recursion(&self) -> Option<usize> {
        Some(self.recursion)
    }
}

struct Reader<T> {
    call: Rc<SharedCall<T>>,
    cursor: Cursor,
    sink: Sink<T>,
}

impl<T: Clone + 'static> Reader<T> {
    fn schedule(self: Box<Self>, run: &mut Run) {
        let due = self.call.feed.borrow().due(self.cursor);
        match due {
            Some(round) if round <= run.agenda.now() => run.agenda.repeat(self),
            Some(round) => run.agenda.push_at(round, self),
            None => self.call.clone().feed.borrow_mut().wait(self.cursor, self),
        }
    }
}

impl<T: Clone + 'static> Job for Reader<T> {
    fn run(mut self: Box<Self>, run: &mut Run) {
        let answer = self.call.feed.borrow().read(&mut self.cursor).clone();
        self.sink.receive(answer, run);
        self.schedule(run);
    }
}
