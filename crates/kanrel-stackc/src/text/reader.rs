//! What the two grammars share: tokens, holes, and where each term was written.

use std::collections::HashSet;
use std::ops::Range;

use kanrel::build::{all, var};
use kanrel::debug::{Mark, Place};
use kanrel::lazy::when_bound;
use kanrel::prelude::*;

use super::Text;
use crate::Error;

const LONG_SYMBOLS: [&str; 7] = ["...", "==", "!=", "<=", ">=", "&&", "||"];

/// A text that is being read.
pub struct Reader<'a> {
    /// The next token. It is empty at the end of the text.
    token: Range<usize>,
    /// Where the token before it ends.
    end: usize,
    gaps: Vec<Goal>,
    reading: Reading<'a>,
}

/// What is known of a text once it has been read.
pub struct Reading<'a> {
    pub text: &'a Text,
    /// Whether each of its holes is of a bounded size.
    pub is_bounded: bool,
    names: HashSet<&'a str>,
    spans: Vec<(Mark, Range<usize>)>,
}

impl Reading<'_> {
    pub fn has_name(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    /// Where a part of the query was written, if it was in this text.
    pub fn span_of(&self, place: &Place) -> Option<Range<usize>> {
        let wanted = Mark::from(place);
        let (_, span) = self.spans.iter().find(|(mark, _)| *mark == wanted)?;
        Some(span.clone())
    }
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a Text) -> Self {
        Self {
            token: token_after(&text.contents, 0),
            end: 0,
            gaps: Vec::new(),
            reading: Reading {
                text,
                is_bounded: true,
                names: HashSet::new(),
                spans: Vec::new(),
            },
        }
    }

    pub fn finish(self) -> (Goal, Reading<'a>) {
        (all(self.gaps), self.reading)
    }

    /// Where the next token starts.
    pub fn position(&self) -> usize {
        self.token.start
    }

    pub fn peek(&self) -> &'a str {
        &self.reading.text.contents[self.token.clone()]
    }

    pub fn peek_second(&self) -> &'a str {
        let contents = &self.reading.text.contents;
        &contents[token_after(contents, self.token.end)]
    }

    pub fn advance(&mut self) -> &'a str {
        let token = self.peek();
        self.end = self.token.end;
        self.token = token_after(&self.reading.text.contents, self.end);
        token
    }

    /// Passes this token, if it is the next.
    pub fn eat(&mut self, token: &str) -> bool {
        (self.peek() == token).then(|| self.advance()).is_some()
    }

    pub fn expect(&mut self, token: &str) -> Result<(), Error> {
        match self.eat(token) {
            true => Ok(()),
            false => Err(self.expected(&format!("`{token}`"))),
        }
    }

    pub fn expected(&self, what: &str) -> Error {
        self.error(match self.peek() {
            "" => format!("expected {what}, but the text ends"),
            _ => format!("expected {what}"),
        })
    }

    /// An error at the next token.
    pub fn error(&self, message: impl Into<String>) -> Error {
        let Text { name, contents } = self.reading.text;
        Error::new(message).at(name, contents, self.token.clone())
    }

    /// Records that a term was written from `start` to here.
    pub fn written<T>(&mut self, start: usize, term: Term<T>) -> Term<T> {
        let span = start..self.end.max(start);
        self.reading.spans.push((term.into(), span));
        term
    }

    /// A name that `wrap` makes a value of, or `?`.
    pub fn name<T: Logic>(&mut self, what: &str, wrap: fn(String) -> T) -> Result<Term<T>, Error> {
        let (start, name) = (self.position(), self.peek());
        if self.eat("?") {
            return Ok(var());
        }
        let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_');
        if !is_word || super::spelling::KEYWORDS.contains(&name) {
            return Err(self.expected(what));
        }
        self.reading.names.insert(name);
        self.advance();
        Ok(self.written(start, Term::of(&wrap(name.into()))))
    }

    pub fn is_at_number(&self) -> bool {
        let digits = if self.peek() == "-" {
            self.peek_second()
        } else {
            self.peek()
        };
        digits.starts_with(|c: char| c.is_ascii_digit())
    }

    /// A number with its sign, or `?`.
    pub fn number(&mut self) -> Result<Term<i64>, Error> {
        if self.eat("?") {
            return Ok(var());
        }
        let (start, sign) = (self.position(), if self.eat("-") { "-" } else { "" });
        let Ok(number) = format!("{sign}{}", self.peek()).parse::<i64>() else {
            return Err(self.expected("an integer of at most 64 bits"));
        };
        self.advance();
        Ok(self.written(start, Term::of(&number)))
    }

    /// A hole that something of any size can fill.
    pub fn unbounded<T: Logic>(&mut self) -> Term<T> {
        self.reading.is_bounded = false;
        var()
    }

    /// `...`: any items on top of `before`.
    pub fn gap<T: Logic>(&mut self, before: Term<Vec<T>>) -> Term<Vec<T>> {
        let list = self.unbounded();
        self.gaps.push(extends(list, before));
        list
    }
}

/// It follows the compiler item by item, so the other side can say how long a gap is.
#[relation]
fn extends<T: Logic>(list: Term<Vec<T>>, before: Term<Vec<T>>) -> Goal {
    when_bound(
        list,
        list == before || {
            let [_, rest @ ..] = list;
            extends(rest, before)
        },
    )
}

/// The first token from `offset` on. Any character that starts no longer one is a token.
fn token_after(contents: &str, offset: usize) -> Range<usize> {
    let mut rest = contents[offset..].trim_start();
    while rest.starts_with("//") {
        rest = rest.trim_start_matches(|c| c != '\n').trim_start();
    }
    let word = rest.len()
        - rest
            .trim_start_matches(|c: char| c.is_alphanumeric() || c == '_')
            .len();
    let length = match LONG_SYMBOLS.iter().find(|&symbol| rest.starts_with(symbol)) {
        Some(symbol) => symbol.len(),
        None => word.max(rest.chars().next().map_or(0, char::len_utf8)),
    };
    let start = contents.len() - rest.len();
    start..start + length
}
