//! The values of functions that were converted from untyped programs.

use super::{Shared, Text};

/// An S-expression. Cloning one takes constant time. It parses from and displays as Scheme's
/// notation.
///
/// ```
/// # use kanrel_codegen::convert::runtime::{Datum, View};
/// let list = Datum::list([Datum::symbol("a"), Datum::int(1)]);
/// assert_eq!(list, "(a 1)".parse()?);
/// assert!(matches!(list.view(), View::Pair(head, _) if head.to_string() == "a"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct Datum(Repr);

impl Eq for Datum {}

#[derive(Clone, PartialEq)]
enum Repr {
    Nil,
    Bool(bool),
    Int(i64),
    Char(char),
    Symbol(Name),
    Text(Name),
    Pair(Shared<(Datum, Datum)>),
}

/// The text of a literal is not copied.
#[derive(Clone)]
enum Name {
    Literal(&'static str),
    Copied(Text),
}

impl Name {
    #[inline]
    fn as_str(&self) -> &str {
        match self {
            Self::Literal(name) => name,
            Self::Copied(name) => name,
        }
    }
}

impl PartialEq for Name {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.as_str() == other.as_str()
    }
}

/// The top of a [`Datum`], to match on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View<'a> {
    /// The empty list.
    Nil,
    /// `#t` or `#f`.
    Bool(bool),
    /// An integer.
    Int(i64),
    /// A character.
    Char(char),
    /// A symbol.
    Symbol(&'a str),
    /// A string.
    Text(&'a str),
    /// A list cell.
    Pair(&'a Datum, &'a Datum),
}

impl Datum {
    /// The empty list.
    pub const NIL: Self = Self(Repr::Nil);

    /// `#t` or `#f`.
    pub const fn bool(value: bool) -> Self {
        Self(Repr::Bool(value))
    }

    /// An integer.
    pub const fn int(value: i64) -> Self {
        Self(Repr::Int(value))
    }

    /// A character.
    pub const fn char(value: char) -> Self {
        Self(Repr::Char(value))
    }

    /// A symbol. One whose name is known only at run time is made [from](From) a [`View`].
    pub const fn symbol(name: &'static str) -> Self {
        Self(Repr::Symbol(Name::Literal(name)))
    }

    /// A string. One that is known only at run time is made [from](From) a [`View`].
    pub const fn text(text: &'static str) -> Self {
        Self(Repr::Text(Name::Literal(text)))
    }

    /// A list cell.
    #[inline]
    pub fn cons(head: Self, tail: Self) -> Self {
        Self(Repr::Pair(Shared::new((head, tail))))
    }

    /// The proper list of these items.
    pub fn list(items: impl IntoIterator<Item = Self, IntoIter: DoubleEndedIterator>) -> Self {
        let items = items.into_iter();
        items.rfold(Self::NIL, |tail, head| Self::cons(head, tail))
    }

    /// Its top.
    #[inline]
    pub fn view(&self) -> View<'_> {
        match &self.0 {
            Repr::Nil => View::Nil,
            Repr::Bool(value) => View::Bool(*value),
            Repr::Int(value) => View::Int(*value),
            Repr::Char(value) => View::Char(*value),
            Repr::Symbol(name) => View::Symbol(name.as_str()),
            Repr::Text(text) => View::Text(text.as_str()),
            Repr::Pair(pair) => View::Pair(&pair.0, &pair.1),
        }
    }

    /// Whether `part` is this datum or occurs anywhere in it.
    pub fn contains(&self, part: &Self) -> bool {
        let mut pending = vec![self];
        while let Some(datum) = pending.pop() {
            if datum == part {
                return true;
            } else if let View::Pair(head, tail) = datum.view() {
                pending.extend([tail, head]);
            }
        }
        false
    }
}

impl From<View<'_>> for Datum {
    fn from(view: View<'_>) -> Self {
        match view {
            View::Nil => Self::NIL,
            View::Bool(value) => Self::bool(value),
            View::Int(value) => Self::int(value),
            View::Char(value) => Self::char(value),
            View::Symbol(name) => Self(Repr::Symbol(Name::Copied(name.into()))),
            View::Text(text) => Self(Repr::Text(Name::Copied(text.into()))),
            View::Pair(head, tail) => Self::cons(head.clone(), tail.clone()),
        }
    }
}
