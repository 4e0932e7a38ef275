//! Errors that point into a text.

use std::fmt;
use std::ops::Range;

/// How many characters of a line are shown on each side of a place's start.
const MARGIN: usize = 60;

/// What went wrong. It displays with an excerpt for each place that it concerns.
#[derive(Clone)]
pub struct Error {
    message: String,
    excerpts: Vec<Excerpt>,
}

#[derive(Clone)]
struct Excerpt {
    name: String,
    line: usize,
    column: usize,
    before: String,
    /// The rest of the line, of which the first `width` characters are marked.
    after: String,
    width: usize,
}

impl Error {
    /// An error without a place.
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            excerpts: Vec::new(),
        }
    }

    /// The message alone.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The line and column of each place, from 1. A place in the source comes first.
    pub fn positions(&self) -> Vec<(usize, usize)> {
        let position = |excerpt: &Excerpt| (excerpt.line, excerpt.column);
        self.excerpts.iter().map(position).collect()
    }

    pub(crate) fn at(mut self, name: &str, contents: &str, span: Range<usize>) -> Self {
        let (before, after) = contents.split_at(span.start);
        let start = before.rsplit('\n').next().unwrap_or_default();
        let column = start.chars().count() + 1;
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let start = start.chars().skip(column.saturating_sub(MARGIN));
        let after = after.lines().next().unwrap_or_default();
        let after: String = after.chars().take(MARGIN).map(printable).collect();
        let width = contents[span].chars().count();
        self.excerpts.push(Excerpt {
            name: name.into(),
            line: before.matches('\n').count() + 1,
            column,
            before: start.map(printable).collect(),
            width: width.min(after.chars().count()).max(1),
            after,
        });
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.excerpts.iter().try_for_each(|excerpt| {
            let Excerpt {
                name,
                line,
                column,
                before,
                after,
                width,
            } = excerpt;
            let (indent, marks) = (" ".repeat(before.chars().count()), "^".repeat(*width));
            write!(
                f,
                "\n --> {name}:{line}:{column}\n  | {before}{after}\n  | {indent}{marks}"
            )
        })
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

impl From<kanrel::Error> for Error {
    fn from(error: kanrel::Error) -> Self {
        Self::new(error.message())
    }
}
