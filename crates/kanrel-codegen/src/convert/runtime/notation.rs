//! A [`Datum`] as text.

use std::fmt::{self, Write};
use std::str::FromStr;

use kanrel_ir::print::{self, Brackets, Link, Notation, Printer};

use super::{Datum, View};

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        print::write(&mut Scheme, self, f)
    }
}

struct Scheme;

impl<'a> Notation<'a> for Scheme {
    type Node = &'a Datum;

    fn link(&mut self, tail: &'a Datum) -> Link<&'a Datum> {
        match tail.view() {
            View::Nil => Link::End,
            View::Pair(head, tail) => Link::Pair(head, tail),
            _ => Link::Dotted(tail),
        }
    }

    fn spell(&mut self, datum: &'a Datum, out: &mut Printer<'a, '_, &'a Datum>) -> fmt::Result {
        match datum.view() {
            View::Pair(head, tail) => out.list(&Brackets::SCHEME, head, tail),
            View::Nil => out.write_str("()"),
            View::Bool(value) => out.write_str(if value { "#t" } else { "#f" }),
            View::Int(value) => write!(out, "{value}"),
            View::Char(value) if value.is_ascii_graphic() => write!(out, "#\\{value}"),
            View::Char(value) => write!(out, "#\\x{:x}", u32::from(value)),
            View::Symbol(name) if is_plain_symbol(name) => out.write_str(name),
            View::Symbol(name) => write_quoted(name, '|', out),
            View::Text(text) => write_quoted(text, '"', out),
        }
    }
}

impl fmt::Debug for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

fn write_quoted(text: &str, quote: char, f: &mut impl Write) -> fmt::Result {
    f.write_char(quote)?;
    for letter in text.chars() {
        if letter == quote || letter == '\\' {
            f.write_char('\\')?;
        }
        f.write_char(letter)?;
    }
    f.write_char(quote)
}

fn is_delimiter(letter: char) -> bool {
    letter.is_whitespace() || "()\"|';`,".contains(letter)
}

fn is_plain_symbol(word: &str) -> bool {
    let digits = word.trim_start_matches(['+', '-', '.']);
    !(matches!(word, "" | ".")
        || word.starts_with('#')
        || word.contains(is_delimiter)
        || digits.starts_with(|letter: char| letter.is_ascii_digit()))
}

/// Why a text is not a [`Datum`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseDatumError {
    problem: &'static str,
    offset: usize,
}

impl fmt::Display for ParseDatumError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at byte {}", self.problem, self.offset)
    }
}

impl std::error::Error for ParseDatumError {}

/// Reads what `Display` writes.
impl FromStr for Datum {
    type Err = ParseDatumError;

    fn from_str(text: &str) -> Result<Self, ParseDatumError> {
        // The items of each open list, and how many of them came before a dot.
        let mut open: Vec<(Vec<Self>, Option<usize>)> = vec![];
        let mut rest = text;
        loop {
            rest = rest.trim_start();
            let offset = text.len() - rest.len();
            let error = |problem| ParseDatumError { problem, offset };
            let datum = match (next_token(&mut rest).map_err(error)?, open.last_mut()) {
                (Token::Atom(atom), _) => atom,
                (Token::Open, _) => {
                    open.push((vec![], None));
                    continue;
                }
                (Token::Dot, Some((items, dot @ None))) if !items.is_empty() => {
                    *dot = Some(items.len());
                    continue;
                }
                (Token::Close, Some((items, dot))) if dot.is_none_or(|n| n + 1 == items.len()) => {
                    let tail = dot.and_then(|_| items.pop()).unwrap_or(Self::NIL);
                    let list = items
                        .drain(..)
                        .rfold(tail, |tail, head| Self::cons(head, tail));
                    open.pop();
                    list
                }
                _ => return Err(error("a misplaced dot or parenthesis")),
            };
            match open.last_mut() {
                Some((items, _)) => items.push(datum),
                None if rest.trim_start().is_empty() => return Ok(datum),
                None => return Err(error("text follows the datum that ends")),
            }
        }
    }
}

enum Token {
    Open,
    Close,
    Dot,
    Atom(Datum),
}

fn next_token(rest: &mut &str) -> Result<Token, &'static str> {
    let mut letters = rest.chars();
    let token = match letters.next().ok_or("the text ends too early")? {
        '(' => Token::Open,
        ')' => Token::Close,
        '"' => Token::Atom(View::Text(&quoted(&mut letters, '"')?).into()),
        '|' => Token::Atom(View::Symbol(&quoted(&mut letters, '|')?).into()),
        _ => {
            // The letter after `#\` can be a delimiter.
            let least = if rest.starts_with("#\\") { 3 } else { 1 };
            let end = rest
                .char_indices()
                .skip(least)
                .find(|&(_, c)| is_delimiter(c));
            let word;
            (word, *rest) = rest.split_at(end.map_or(rest.len(), |(end, _)| end));
            return match word {
                "." => Ok(Token::Dot),
                _ => atom(word).map(Token::Atom).ok_or("an unknown kind of atom"),
            };
        }
    };
    *rest = letters.as_str();
    Ok(token)
}

fn atom(word: &str) -> Option<Datum> {
    match (word, word.strip_prefix("#\\")) {
        ("#t" | "#f", _) => Some(Datum::bool(word == "#t")),
        (_, Some(name)) => {
            let code = || char::from_u32(u32::from_str_radix(name.strip_prefix('x')?, 16).ok()?);
            name.parse().ok().or_else(code).map(Datum::char)
        }
        _ if is_plain_symbol(word) => Some(View::Symbol(word).into()),
        _ => word.parse().ok().map(Datum::int),
    }
}

fn quoted(letters: &mut std::str::Chars<'_>, quote: char) -> Result<String, &'static str> {
    let mut text = String::new();
    loop {
        match letters.next().ok_or("a quotation never ends")? {
            letter if letter == quote => return Ok(text),
            '\\' => match letters.next() {
                Some(letter @ ('\\' | '"' | '|')) => text.push(letter),
                Some('n') => text.push('\n'),
                Some('t') => text.push('\t'),
                _ => return Err("an unknown escape in the quotation"),
            },
            letter => text.push(letter),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_comes_back_as_written() {
        let text = r#"(a -12 (b . #t) () #\( #\x20 "q\"\\" |two words| |1| + . #f)"#;
        assert_eq!(text.parse::<Datum>().unwrap().to_string(), text);
    }

    #[test]
    fn malformed_text_is_refused() {
        for text in [
            "",
            "(a",
            ")",
            "(. a)",
            "(a . b c)",
            "(a .)",
            "a b",
            "1.5",
            "\"a",
            "'a",
        ] {
            assert!(text.parse::<Datum>().is_err(), "{text}");
        }
    }

    #[test]
    fn depth_takes_no_stack() {
        let text = "(".repeat(200_000) + &")".repeat(200_000);
        let datum: Datum = text.parse().unwrap();
        assert!(datum == text.parse().unwrap() && datum.to_string() == text);
    }
}
