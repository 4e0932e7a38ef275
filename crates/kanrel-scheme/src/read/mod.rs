//! Turns text into data, without recursion.

mod balance;
mod lexer;

pub use balance::Balance;
use kanrel_ir::Error;
use lexer::{Lexer, Token};

use crate::error::{Outcome, Stop};
use crate::source::Place;
use crate::value::{ObjectKind, Value};

pub(crate) struct ReadError {
    pub cause: Stop,
    pub place: Place,
    /// If the text ends inside a token or a comment, what more text must hold to finish that.
    awaited: Option<&'static str>,
}

/// A datum that was begun.
enum Open {
    List {
        bracket: char,
        is_vector: bool,
        /// Where its items start among the reader's.
        start: usize,
        /// How many items came before a dot.
        dot: Option<usize>,
    },
    /// `'` and its kin.
    Prefix(&'static str),
    /// `#;`.
    Comment,
}

/// Every datum of `text`, whose first byte is at `start`, each with its place.
/// `reserve` is asked before so many items are made.
pub(crate) fn read_all(
    text: &str,
    start: Place,
    reserve: impl Fn(usize) -> Outcome<()>,
) -> Result<Vec<(Value, Place)>, ReadError> {
    let mut lexer = Lexer::new(text, start);
    let (mut open, mut items) = (Vec::<(Open, Place)>::new(), Vec::new());
    while let Some((token, place)) = lexer.next_token()? {
        let reserve = |count| reserve(count).map_err(|cause| ReadError::stopped(cause, place));
        reserve(match (&token, open.last()) {
            (Token::Close(_), Some((Open::List { start, .. }, _))) => 1 + items.len() - start,
            (Token::Datum(datum @ Value::Exact(_)), _) => datum.weight(),
            _ => 1,
        })?;
        let mut begin = |kind| open.push((kind, place));
        let mut datum = match token {
            Token::Datum(value) => (value, place),
            Token::Close(bracket) => close(bracket, place, open.pop(), &mut items)?,
            Token::Open { bracket, is_vector } => {
                let (start, dot) = (items.len(), None);
                begin(Open::List {
                    bracket,
                    is_vector,
                    start,
                    dot,
                });
                continue;
            }
            Token::Prefix(name) => {
                begin(Open::Prefix(name));
                continue;
            }
            Token::Comment => {
                begin(Open::Comment);
                continue;
            }
            Token::Dot => match open.last_mut() {
                Some((
                    Open::List {
                        is_vector: false,
                        start,
                        dot: dot @ None,
                        ..
                    },
                    _,
                )) if items.len() > *start => {
                    *dot = Some(items.len() - *start);
                    continue;
                }
                _ => return Err(ReadError::new("unexpected `.`", place)),
            },
        };
        while let Some(&(Open::Prefix(name), place)) = open.last() {
            reserve(2)?;
            let parts = vec![(Value::symbol(name), place), datum];
            datum = (Value::syntax_list(parts, Value::Nil, place), place);
            open.pop();
        }
        if open
            .pop_if(|last| matches!(last.0, Open::Comment))
            .is_none()
        {
            items.push(datum);
        }
    }
    // The outermost is the definition to look at: any inner bracket took another's closer.
    match open.first() {
        None => Ok(items),
        Some((Open::List { bracket, .. }, place)) => Err(ReadError::new(
            format!("unclosed bracket: this `{bracket}` is never closed"),
            *place,
        )),
        Some((_, place)) => Err(ReadError::new("a datum must follow this", *place)),
    }
}

fn close(
    closer: char,
    at: Place,
    open: Option<(Open, Place)>,
    items: &mut Vec<(Value, Place)>,
) -> Result<(Value, Place), ReadError> {
    let Some((
        Open::List {
            bracket,
            is_vector,
            start,
            dot,
        },
        place,
    )) = open
    else {
        return Err(ReadError::new(format!("unexpected `{closer}`"), at));
    };
    if !is_pair(bracket, closer) {
        let message = format!("mismatched brackets: this `{bracket}` is closed by a `{closer}`");
        return Err(ReadError::new(message, place));
    }
    let mut items = items.split_off(start);
    let tail = match dot.map(|before| items.split_off(before)).as_deref() {
        None => Value::Nil,
        Some([(tail, _)]) => tail.clone(),
        Some(_) => return Err(ReadError::new("exactly one datum must follow a `.`", at)),
    };
    let list = Value::syntax_list(items, tail, place);
    match is_vector {
        true => Ok((Value::object(ObjectKind::Vector, list.to_vec()), place)),
        false => Ok((list, place)),
    }
}

fn is_pair(bracket: char, closer: char) -> bool {
    matches!((bracket, closer), ('(', ')') | ('[', ']') | ('{', '}'))
}

impl ReadError {
    fn new(message: impl Into<String>, place: Place) -> Self {
        Self::stopped(Error::program(message).into(), place)
    }

    fn stopped(cause: Stop, place: Place) -> Self {
        Self {
            cause,
            place,
            awaited: None,
        }
    }

    fn incomplete(message: impl Into<String>, awaited: &'static str, place: Place) -> Self {
        Self {
            awaited: Some(awaited),
            ..Self::new(message, place)
        }
    }
}
