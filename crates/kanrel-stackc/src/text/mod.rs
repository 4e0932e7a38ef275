//! The text forms of both languages.
//!
//! A text is read straight into the terms of a query, so a hole is simply a logic variable.

mod print;
mod read_code;
mod read_source;
mod reader;
mod spelling;

use kanrel::build::{eq, fail};
use kanrel::prelude::*;

pub use self::read_code::code;
pub use self::read_source::program;
pub use self::reader::{Reader, Reading};
use crate::Error;
use crate::code::Code;
use crate::source::Program;

/// Source or code, and the name by which errors call it.
#[derive(Clone, Debug)]
pub struct Text {
    pub(crate) name: String,
    pub(crate) contents: String,
}

impl Text {
    /// A text of that name.
    pub fn new(name: impl Into<String>, contents: impl AsRef<str>) -> Self {
        let contents = contents.as_ref().trim_start_matches('\u{feff}');
        Self {
            name: name.into(),
            contents: contents.replace("\r\n", "\n").replace('\r', "\n"),
        }
    }

    /// Reads it as a source without holes. Types are not checked.
    pub fn to_program(&self) -> Result<Program, Error> {
        self.to_value(program)
    }

    /// Reads it as code without holes.
    pub fn to_code(&self) -> Result<Code, Error> {
        self.to_value(code)
    }

    /// An error at the first hole, if there is one.
    pub fn refuse_holes(&self) -> Result<(), Error> {
        let mut reader = Reader::new(self);
        while !matches!(reader.peek(), "" | "?" | "...") {
            reader.advance();
        }
        match reader.peek() {
            "" => Ok(()),
            _ => Err(reader.error("only `complete` fills holes")),
        }
    }

    /// Its term in the query that is being built, and what its gaps require.
    pub(crate) fn read<'a, T>(
        &'a self,
        grammar: fn(&mut Reader<'a>) -> Result<Term<T>, Error>,
    ) -> Result<(Term<T>, Goal, Reading<'a>), Error> {
        let mut reader = Reader::new(self);
        let term = grammar(&mut reader)?;
        let (gaps, reading) = reader.finish();
        Ok((term, gaps, reading))
    }

    fn to_value<'a, T: Logic>(
        &'a self,
        grammar: fn(&mut Reader<'a>) -> Result<Term<T>, Error>,
    ) -> Result<T, Error> {
        self.refuse_holes()?;
        let mut error = Error::new("the text is not a value");
        let mut query = Query::new(|value: Term<T>| match self.read(grammar) {
            Ok((term, ..)) => eq(value, term),
            Err(malformed) => {
                error = malformed;
                fail()
            }
        });
        query.first()?.ok_or(error)
    }
}
