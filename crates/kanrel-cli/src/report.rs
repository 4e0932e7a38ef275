//! Errors as people read them, and exit statuses.

use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;

use console::{measure_text_width, style};
use kanrel_ir::{Error, ErrorKind, Location};
use kanrel_scheme::{Halt, Session};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Status(u8);

impl Status {
    pub const DONE: Self = Self(0);
    pub const TEST_FAILED: Self = Self(1);
    pub const BAD_INPUT: Self = Self(2);
    pub const LIMIT: Self = Self(3);

    pub fn exit(self) -> ! {
        std::process::exit(self.0.into())
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        status.0.into()
    }
}

/// The error of an attempt to read or write.
pub fn cannot(attempt: impl Display, error: impl Display) -> Error {
    Error::program(format!("cannot {attempt}: {error}"))
}

/// Reports how a session ended.
pub fn conclude(outcome: Result<(), Error>, session: &Session) -> Status {
    let finished = if session.tally().failed > 0 {
        Status::TEST_FAILED
    } else {
        Status::DONE
    };
    let Err(error) = outcome else {
        return finished;
    };
    match Halt::of(&error) {
        Some(Halt::Exit(status @ 1..)) => Status(status),
        Some(_) => finished,
        None => {
            report(&error, session);
            if matches!(error.kind(), ErrorKind::Limit(_)) {
                Status::LIMIT
            } else {
                Status::BAD_INPUT
            }
        }
    }
}

/// Writes an error to standard error, with the source text that it points at.
pub fn report(error: &Error, session: &Session) {
    let mut text = format!("{} {error}\n", style("error:").for_stderr().red().bold());
    if let Some(location) = error.location()
        && let Some(source) = session.source_text(location.file())
    {
        text += &excerpt(&source, location).unwrap_or_default();
    }
    note(&text);
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub fn note(text: &str) {
    let _unreportable = std::io::stderr().write_all(text.as_bytes());
}

fn excerpt(source: &str, location: &Location) -> Option<String> {
    const BEFORE: usize = 80;
    const AFTER: usize = 100;
    let line = source
        .split('\n')
        .nth(location.line().checked_sub(1)? as usize)?;
    let column = location.column().saturating_sub(1) as usize;
    let skipped = column.saturating_sub(BEFORE);
    let mut chars = line
        .chars()
        .skip(skipped)
        .map(|c| if c.is_control() { ' ' } else { c });
    let mut before = String::from(if skipped > 0 { "..." } else { "" });
    before.extend(chars.by_ref().take(column - skipped));
    let after: String = chars.by_ref().take(AFTER).collect();
    let more = if chars.next().is_some() { "..." } else { "" };
    let (number, indent) = (location.line().to_string(), measure_text_width(&before));
    let (margin, caret) = (number.len(), style('^').for_stderr().red().bold());
    Some(format!(
        " {number} | {before}{after}{more}\n {:margin$} | {:indent$}{caret}\n",
        "", ""
    ))
}
