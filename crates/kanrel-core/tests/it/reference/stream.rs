//! Streams of answers, and the rules that order them.

use std::rc::Rc;

use kanrel_ir::ErrorKind;

use super::State;
use super::term::spend;

pub type Suspended = Box<dyn FnOnce() -> Stream>;
pub type Continuation = Rc<dyn Fn(State) -> Stream>;

pub enum Stream {
    Empty,
    Suspended(Suspended),
    Last(State),
    More(State, Suspended),
    /// Depth-first only: this stream, and none of the alternatives after it in its scope.
    Cut(Box<Stream>),
    Error(ErrorKind),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    Interleaving,
    DepthFirst,
}

pub fn suspend(rest: impl FnOnce() -> Stream + 'static) -> Stream {
    Stream::Suspended(Box::new(rest))
}

impl Order {
    pub fn merge(self, first: Stream, second: Suspended) -> Stream {
        let turn = move |rest: Suspended, second: Suspended| -> Suspended {
            match self {
                Self::Interleaving => Box::new(move || self.merge(second(), rest)),
                Self::DepthFirst => Box::new(move || self.merge(rest(), second)),
            }
        };
        spend(1);
        match first {
            Stream::Empty => second(),
            Stream::Suspended(rest) => Stream::Suspended(turn(rest, second)),
            Stream::Last(answer) => Stream::More(answer, second),
            Stream::More(answer, rest) => Stream::More(answer, turn(rest, second)),
            Stream::Cut(_) | Stream::Error(_) => first,
        }
    }

    pub fn bind(self, stream: Stream, goal: Continuation) -> Stream {
        spend(1);
        match stream {
            Stream::Suspended(rest) => suspend(move || self.bind(rest(), goal)),
            Stream::Last(answer) => goal(answer),
            Stream::More(answer, rest) => {
                self.merge(goal(answer), Box::new(move || self.bind(rest(), goal)))
            }
            Stream::Cut(stream) => Stream::Cut(Box::new(self.bind(*stream, goal))),
            Stream::Empty | Stream::Error(_) => stream,
        }
    }
}

impl Stream {
    /// The stream as it is seen from outside the scope of its cuts.
    pub fn contained(self) -> Self {
        match self {
            Self::Cut(stream) => stream.contained(),
            Self::Suspended(rest) => suspend(|| rest().contained()),
            Self::More(answer, rest) => Self::More(answer, Box::new(|| rest().contained())),
            _ => self,
        }
    }

    /// Passes suspensions on until the stream shows whether it has an answer.
    pub fn once_decided(self, next: impl FnOnce(Self) -> Self + 'static) -> Self {
        match self {
            Self::Suspended(rest) => suspend(|| rest().once_decided(next)),
            Self::Error(_) => self,
            _ => next(self),
        }
    }

    /// Passes suspensions on until the stream ends, and then hands over all its answers.
    pub fn once_ended(
        self,
        mut found: Vec<State>,
        next: Box<dyn FnOnce(Vec<State>) -> Self>,
    ) -> Self {
        self.once_decided(move |stream| match stream {
            Self::More(answer, rest) => {
                found.push(answer);
                rest().once_ended(found, next)
            }
            Self::Last(answer) => {
                found.push(answer);
                next(found)
            }
            _ => next(found),
        })
    }
}
