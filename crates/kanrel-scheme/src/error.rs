//! The ways in which evaluation stops early.

use std::fmt;

use kanrel_ir::{Error, ErrorKind};

use crate::slot::Slot;

/// A cause that travels inside an [`Error`] without being a fault of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Halt {
    /// The program called `exit` with this status.
    Exit(u8),
    /// Whoever read the output has gone.
    ClosedPipe,
}

impl Halt {
    /// The halt that `error` carries, if any.
    pub fn of(error: &Error) -> Option<Self> {
        std::error::Error::source(error)?.downcast_ref().copied()
    }
}

impl fmt::Display for Halt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exit(status) => write!(f, "the program exited with status {status}"),
            Self::ClosedPipe => f.write_str("the output was closed"),
        }
    }
}

impl std::error::Error for Halt {}

impl From<Halt> for Error {
    fn from(halt: Halt) -> Self {
        Self::new(ErrorKind::Cancelled, halt.to_string()).caused_by(halt)
    }
}

/// Why an evaluation gave no value. Only staging raises the last three, and it catches them.
#[derive(Debug)]
pub(crate) enum Stop {
    Error(Error),
    /// A continuation was called: the `call/cc` with this label returns.
    Escape(u32),
    /// The code cannot run ahead of the search: it has an effect, or it takes too long.
    Defer,
    /// The code needs to know more of an argument that was taken to be any term.
    Inspect(Slot),
    /// Staging has learnt something that what it has made so far did not heed.
    Restart,
}

pub(crate) type Outcome<T> = Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Error(error) => error,
            Stop::Escape(_) => {
                Error::program("calling a continuation to escape from a goal is not supported")
            }
            _ => Error::program("a logic variable is used outside the goal that introduced it"),
        }
    }
}

pub(crate) fn fail<T>(message: impl Into<String>) -> Outcome<T> {
    Err(Error::program(message).into())
}
