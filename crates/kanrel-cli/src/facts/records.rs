//! Splits delimited text into rows and fields.
//!
//! The `csv` crate takes a quote after a space for text, and does not tell of a misplaced one.

use super::columns::MAX_COLUMNS;
use super::text::{is_blank, trimmed};

/// The most fields in a row. Spreadsheets pad theirs with empty ones, which are no columns.
pub const MAX_FIELDS: usize = 16 * MAX_COLUMNS;

pub struct Field<'a> {
    /// Without the quotes and blanks around it.
    pub text: &'a str,
    /// If so, the quotes in it are still doubled.
    is_quoted: bool,
}

impl Field<'_> {
    pub fn push_onto(&self, out: &mut String) {
        let mut rest = self.text;
        while self.is_quoted
            && let Some((before, after)) = rest.split_once("\"\"")
        {
            out.extend([before, "\""]);
            rest = after;
        }
        out.push_str(rest);
    }
}

pub struct Record<'a> {
    pub line: usize,
    /// Of too many, one more than [`MAX_FIELDS`] are kept.
    pub fields: Vec<Field<'a>>,
    /// Whether a field opens with a quote that is not closed at its end.
    pub is_misquoted: bool,
}

impl Record<'_> {
    /// Its width without the empty fields at its end.
    pub fn filled(&self) -> usize {
        let last = (self.fields.iter()).rposition(|field| !field.text.is_empty());
        last.map_or(0, |last| last + 1)
    }
}

pub struct Records<'a> {
    rest: &'a str,
    line: usize,
    delimiter: u8,
    has_quotes: bool,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, delimiter: u8, has_quotes: bool) -> Self {
        Self {
            rest: text,
            line: 1,
            delimiter,
            has_quotes,
        }
    }

    /// The text up to the next delimiter or line feed, and the rest.
    fn split_plain(&self, text: &'a str) -> (&'a str, &'a str) {
        let end = (text.bytes()).position(|byte| byte == self.delimiter || byte == b'\n');
        text.split_at(end.unwrap_or(text.len()))
    }

    /// Takes the next field, and says whether it is misquoted.
    fn field(&mut self) -> (Field<'a>, bool) {
        let field = |text, is_quoted| Field {
            text: trimmed(text),
            is_quoted,
        };
        let (plain, after_plain) = self.split_plain(self.rest);
        let indent = plain.len() - plain.trim_start_matches(is_blank).len();
        if self.has_quotes && plain[indent..].starts_with('"') {
            let opened = &self.rest[indent + 1..];
            let close = closing_quote(opened);
            let (inner, closed) =
                close.map_or((opened, ""), |at| (&opened[..at], &opened[at + 1..]));
            let (extra, rest) = self.split_plain(closed);
            let is_misquoted = close.is_none() || !trimmed(extra).is_empty();
            // After a blank, a quote that encloses no field is just text.
            if !is_misquoted || indent == 0 {
                self.line += inner.matches('\n').count();
                self.rest = rest;
                return (field(inner, true), is_misquoted);
            }
        }
        self.rest = after_plain;
        (field(plain, false), false)
    }
}

/// Where the first quote is that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut quotes = text.match_indices('"').map(|(at, _)| at);
    loop {
        let at = quotes.next()?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        quotes.next();
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Record<'a>;

    fn next(&mut self) -> Option<Record<'a>> {
        if self.rest.is_empty() {
            return None;
        }
        let mut record = Record {
            line: self.line,
            fields: Vec::new(),
            is_misquoted: false,
        };
        loop {
            let (field, is_misquoted) = self.field();
            record.is_misquoted |= is_misquoted;
            if record.fields.len() <= MAX_FIELDS {
                record.fields.push(field);
            }
            let mut after = self.rest.chars();
            let is_last = matches!(after.next(), Some('\n') | None);
            self.rest = after.as_str();
            if is_last {
                self.line += 1;
                return Some(record);
            }
        }
    }
}
