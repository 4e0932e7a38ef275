//! The one error type of the engine and its front ends.

use std::any::Any;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use crate::location::Location;

/// Why a query gave up, or why a program could not be built.
#[derive(Clone)]
pub struct Error(Arc<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    help: Option<&'static str>,
    location: Option<Location>,
    source: Option<Arc<dyn std::error::Error + Send + Sync>>,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The search reached a limit.
    Limit(Limit),
    /// The search was cancelled through its handle, or was asked to go on after its time limit had
    /// broken off a very long step.
    Cancelled,
    /// The search paused between two steps, as its options asked. It can always go on.
    #[doc(hidden)]
    Paused,
    /// The program is malformed, or asks for something that has no sound meaning.
    Program,
    /// A callback reported an error or panicked.
    Callback,
    /// A goal waits for a value that nothing will supply.
    Stuck,
    /// A plain value was asked of an answer that has a hole.
    NotGround,
    /// A number does not fit its type.
    Overflow,
    /// A relation cannot run as a function in the direction asked for.
    Mode,
}

/// A limit that a search reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// This many steps. The search can go on, unless they were its total.
    Steps(u64),
    /// This much time. The search can go on, unless that was its total, or one step overran it by a
    /// quarter of a second.
    Time(Duration),
    /// This many bytes. The search is over.
    Memory(usize),
}

impl Error {
    /// An error of the given kind, with no location yet.
    #[doc(hidden)]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Arc::new(Details {
            kind,
            message: message.into(),
            help: None,
            location: None,
            source: None,
        }))
    }

    /// Places the error, unless it has a location already: the innermost one is the most exact.
    #[must_use]
    #[doc(hidden)]
    pub fn at(mut self, location: Option<&Location>) -> Self {
        if self.0.location.is_none() && location.is_some() {
            Arc::make_mut(&mut self.0).location = location.cloned();
        }
        self
    }

    /// Attaches the error that caused this one.
    #[must_use]
    #[doc(hidden)]
    pub fn caused_by(
        mut self,
        source: impl Into<Box<dyn std::error::Error + Send + Sync>>,
    ) -> Self {
        Arc::make_mut(&mut self.0).source = Some(Arc::from(source.into()));
        self
    }

    /// Adds what to try, which is displayed after the message.
    #[must_use]
    #[doc(hidden)]
    pub fn with_help(mut self, help: &'static str) -> Self {
        Arc::make_mut(&mut self.0).help = Some(help);
        self
    }

    /// What kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The message, without the location or any advice.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where in the user's source the error lies, if anywhere.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// A malformed program.
    #[doc(hidden)]
    pub fn program(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Program, message)
    }

    /// A search that was cancelled.
    #[doc(hidden)]
    pub fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "the search was cancelled")
    }

    /// A panic in the code called `culprit`.
    #[doc(hidden)]
    pub fn from_panic(kind: ErrorKind, culprit: &str, payload: &(dyn Any + Send)) -> Self {
        let text = payload.downcast_ref::<&str>().copied();
        let text = text.or_else(|| payload.downcast_ref::<String>().map(String::as_str));
        Self::new(
            kind,
            format!("`{culprit}` panicked: {}", text.unwrap_or("(no message)")),
        )
    }
}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Self {
        let message = match limit {
            Limit::Steps(steps) => format!("the step limit of {steps} was reached"),
            Limit::Time(time) => format!("the time limit of {time:?} was reached"),
            Limit::Memory(bytes) => format!("the memory limit of {bytes} bytes was reached"),
        };
        Self::new(ErrorKind::Limit(limit), message)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.location() {
            Some(location) => write!(f, "{location}: {}", self.message()),
            None => f.write_str(self.message()),
        }?;
        self.0.help.map_or(Ok(()), |help| write!(f, "; {help}"))
    }
}

// `main` prints a returned error with `Debug`, so this one is readable too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}

/// The start of a text that may be huge, for a message.
pub fn abridged(text: impl fmt::Display) -> String {
    struct Start(String);
    impl fmt::Write for Start {
        fn write_str(&mut self, piece: &str) -> fmt::Result {
            self.0.extend(piece.chars().take(200));
            if self.0.len() < 200 {
                Ok(())
            } else {
                Err(fmt::Error)
            }
        }
    }
    let mut start = Start(String::new());
    if fmt::write(&mut start, format_args!("{text}")).is_err() {
        start.0.push('…');
    }
    start.0
}
