//! The fair order of branches in generated code.

use std::collections::VecDeque;

/// The most calls that one recursion shares. Any others run on their own.
pub const MAX_SHARED_CALLS: usize = 64;

/// Tasks by the round in which they are due. A call that may recur for ever takes one round, so
/// the answers with the smallest derivations come first.
///
/// Invariant: no new work is added to the current round, so every round ends.
pub struct Agenda<T> {
    now: u64,
    current: VecDeque<T>,
    later: VecDeque<VecDeque<T>>,
    len: usize,
}

impl<T> Default for Agenda<T> {
    fn default() -> Self {
        Self {
            now: 0,
            current: VecDeque::new(),
            later: VecDeque::new(),
            len: 0,
        }
    }
}

impl<T> Agenda<T> {
    /// The current round.
    pub fn now(&self) -> u64 {
        self.now
    }

    /// The number of its tasks.
    pub fn waiting(&self) -> usize {
        self.len
    }

    /// Adds a task to the next round.
    #[inline]
    pub fn push(&mut self, task: T) {
        self.push_at(0, task);
    }

    /// Adds a task to a round, or to the next if that one has begun.
    #[inline]
    pub fn push_at(&mut self, round: u64, task: T) {
        let wait = round.saturating_sub(self.now + 1) as usize;
        if self.later.len() <= wait {
            self.later.resize_with(wait + 1, VecDeque::new);
        }
        self.later[wait].push_back(task);
        self.len += 1;
    }

    /// Lets a reader go on in this round, with an answer that an earlier round found.
    #[inline]
    pub fn repeat(&mut self, task: T) {
        self.current.push_front(task);
        self.len += 1;
    }

    /// Takes the next task, which may begin a round.
    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        while self.current.is_empty() {
            let spent = std::mem::replace(&mut self.current, self.later.pop_front()?);
            self.now += 1;
            if self.later.is_empty() {
                self.later.push_back(spent);
            }
        }
        self.current.pop_front()
    }
}

/// The answers of a shared call so far, and the readers that have seen them all.
///
/// A reader gets each answer in the round in which a call of its own would have found it.
pub struct Feed<A, R> {
    started: u64,
    /// Each with the rounds that it took, which never decrease.
    answers: Vec<(u64, A)>,
    waiting: Vec<(Cursor, R)>,
}

/// How far a reader has come in a [`Feed`].
#[derive(Clone, Copy)]
pub struct Cursor {
    joined: u64,
    position: usize,
}

impl Cursor {
    /// The start, for a reader that joins in this round.
    pub fn new(now: u64) -> Self {
        Self {
            joined: now,
            position: 0,
        }
    }
}

impl<A, R> Feed<A, R> {
    /// The feed of a call that runs in the next round.
    pub fn new(now: u64) -> Self {
        Self {
            started: now + 1,
            answers: vec![],
            waiting: vec![],
        }
    }

    /// Adds an answer, and gives the readers that waited, each with the round in which it is due.
    pub fn publish(&mut self, answer: A, now: u64) -> impl Iterator<Item = (u64, Cursor, R)> {
        let took = now - self.started;
        self.answers.push((took, answer));
        let waiting = self.waiting.drain(..);
        waiting.map(move |(cursor, reader)| (cursor.joined + 1 + took, cursor, reader))
    }

    /// The round of a reader's next answer, if there is one yet.
    pub fn due(&self, cursor: Cursor) -> Option<u64> {
        let (took, _) = self.answers.get(cursor.position)?;
        Some(cursor.joined + 1 + took)
    }

    /// A reader's next answer, which must be due.
    pub fn read(&self, cursor: &mut Cursor) -> &A {
        cursor.position += 1;
        &self.answers[cursor.position - 1].1
    }

    /// Keeps a reader until the next answer.
    pub fn wait(&mut self, cursor: Cursor, reader: R) {
        self.waiting.push((cursor, reader));
    }

    /// Gives up its waiting readers.
    pub fn dismiss_readers(&mut self) -> Vec<(Cursor, R)> {
        std::mem::take(&mut self.waiting)
    }
}
