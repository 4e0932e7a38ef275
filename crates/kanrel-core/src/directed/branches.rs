//! The branches of a directed run that wait for their turn or for a shared call's next answer.

use super::code::Address;
use super::store::{Cell, Store};
use super::strand::Strand;
use kanrel_passes::modes::agenda::{Agenda, Cursor, Feed, MAX_SHARED_CALLS};

pub enum Task {
    /// A continuation that takes no values.
    Resume(Cell),
    Unpark(Box<Strand>),
    Read(Reader),
}

/// A continuation that is resumed with each answer of a shared call.
#[derive(Clone, Copy)]
pub struct Reader {
    call: usize,
    cursor: Cursor,
    pub continuation: Cell,
}

struct SharedCall {
    procedure: Address,
    inputs: Box<[Cell]>,
    /// The call that began the recursion.
    first: usize,
    /// In that first call: all the calls of the recursion.
    members: Vec<usize>,
    /// Each answer is a record of the outputs.
    feed: Feed<Cell, Cell>,
}

/// What became of a call that was offered for sharing.
pub enum Sharing {
    Running(usize),
    /// It is new, and the caller must start it.
    New(usize),
    Declined,
}

#[derive(Default)]
pub struct Branches {
    pub agenda: Agenda<Task>,
    calls: Vec<SharedCall>,
    /// The answers and the waiting readers of all shared calls.
    held: usize,
}

impl Branches {
    /// Finds or adds a call in the recursion that `within` belongs to, or in a new one.
    pub fn share(
        &mut self,
        within: Option<usize>,
        procedure: Address,
        inputs: &[Cell],
        store: &mut Store,
    ) -> Sharing {
        let new = self.calls.len();
        let first = within.map_or(new, |call| self.calls[call].first);
        let members = self.calls.get(first).map_or(&[][..], |call| &call.members);
        for &member in members {
            let call = &self.calls[member];
            let mut pairs = call.inputs.iter().zip(inputs);
            if call.procedure == procedure && pairs.all(|(&a, &b)| store.equal(a, b)) {
                return Sharing::Running(member);
            }
        }
        if members.len() == MAX_SHARED_CALLS {
            return Sharing::Declined;
        }
        self.calls.push(SharedCall {
            procedure,
            inputs: inputs.into(),
            first,
            members: vec![],
            feed: Feed::new(self.agenda.now()),
        });
        self.calls[first].members.push(new);
        Sharing::New(new)
    }

    pub fn subscribe(&mut self, call: usize, continuation: Cell) {
        self.schedule(Reader {
            call,
            cursor: Cursor::new(self.agenda.now()),
            continuation,
        });
    }

    pub fn publish(&mut self, call: usize, answer: Cell) {
        self.held += 1;
        let woken = self.calls[call].feed.publish(answer, self.agenda.now());
        for (round, cursor, continuation) in woken {
            let reader = Reader {
                call,
                cursor,
                continuation,
            };
            self.held -= 1;
            self.agenda.push_at(round, Task::Read(reader));
        }
    }

    /// The reader's next answer. The reader comes back as the next task if another is due.
    pub fn read(&mut self, mut reader: Reader) -> Cell {
        let answer = *self.calls[reader.call].feed.read(&mut reader.cursor);
        self.schedule(reader);
        answer
    }

    pub fn bytes(&self) -> usize {
        let tasks = self.agenda.waiting() + self.held;
        tasks * size_of::<Task>() + size_of_val(&self.calls[..])
    }

    pub fn for_each_root(&mut self, visit: &mut dyn FnMut(&mut Cell)) {
        for task in self.agenda.iter_mut() {
            match task {
                Task::Resume(continuation) | Task::Read(Reader { continuation, .. }) => {
                    visit(continuation);
                }
                Task::Unpark(strand) => strand.registers.iter_mut().for_each(&mut *visit),
            }
        }
        for call in &mut self.calls {
            let (answers, readers) = call.feed.contents();
            answers
                .chain(readers)
                .chain(&mut call.inputs)
                .for_each(&mut *visit);
        }
    }

    fn schedule(&mut self, reader: Reader) {
        let feed = &mut self.calls[reader.call].feed;
        match feed.due(reader.cursor) {
            Some(round) if round <= self.agenda.now() => self.agenda.repeat(Task::Read(reader)),
            Some(round) => self.agenda.push_at(round, Task::Read(reader)),
            None => {
                self.held += 1;
                feed.wait(reader.cursor, reader.continuation);
            }
        }
    }
}
