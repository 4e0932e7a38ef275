//! Values as `write` and `display` show them.

use std::fmt::{self, Write};

use kanrel_ir::print::{self, Brackets, Link, Notation, Printer};
use rustc_hash::FxHashSet;

use super::{Identity, Marker, ObjectKind, Value, number};
use crate::source::is_delimiter;

/// The first name of a character is the one written.
pub(crate) const CHARACTER_NAMES: [(&str, char); 13] = [
    ("space", ' '),
    ("newline", '\n'),
    ("linefeed", '\n'),
    ("tab", '\t'),
    ("return", '\r'),
    ("nul", '\0'),
    ("null", '\0'),
    ("alarm", '\x07'),
    ("backspace", '\x08'),
    ("esc", '\x1b'),
    ("escape", '\x1b'),
    ("delete", '\x7f'),
    ("rubout", '\x7f'),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    Display,
    Write,
    /// As `write`, but with `'a` for `(quote a)`, and so on.
    Abbreviated,
}

struct Written {
    style: Style,
    /// The vectors around the current value.
    open: FxHashSet<Identity>,
}

enum Node {
    Value(Value),
    EndOfVector(Identity),
}

impl Written {
    fn abbreviation<'v>(&self, value: &'v Value) -> Option<(&'static str, &'v Value)> {
        (self.style == Style::Abbreviated).then(|| value.abbreviation())?
    }
}

impl Notation<'_> for Written {
    type Node = Node;

    fn link(&mut self, tail: Node) -> Link<Node> {
        match &tail {
            Node::Value(Value::Nil) => Link::End,
            Node::Value(list @ Value::Pair(pair))
                if !matches!(self.abbreviation(list), Some((",", _))) =>
            {
                Link::Pair(Node::Value(pair.car.clone()), Node::Value(pair.cdr.clone()))
            }
            _ => Link::Dotted(tail),
        }
    }

    fn spell(&mut self, node: Node, out: &mut Printer<Node>) -> fmt::Result {
        let value = match node {
            Node::Value(value) => value,
            Node::EndOfVector(vector) => {
                self.open.remove(&vector);
                return Ok(());
            }
        };
        if let Some((mark, operand)) = self.abbreviation(&value) {
            out.defer(Node::Value(operand.clone()));
            out.write_str(mark)
        } else if let Some(pair) = value.as_pair() {
            let (head, tail) = (Node::Value(pair.car.clone()), Node::Value(pair.cdr.clone()));
            out.list(&Brackets::SCHEME, head, tail)
        } else if let Some(vector) = value.as_vector()
            && self.open.insert(value.identity())
        {
            out.defer(Node::EndOfVector(value.identity()));
            out.defer(Node::Value(Value::list(
                vector.fields.borrow().iter().cloned(),
            )));
            out.write_char('#')
        } else {
            value.print_atom(self.style != Style::Display, out)
        }
    }
}

impl Value {
    /// As `display` shows it.
    pub fn displayed(&self) -> impl fmt::Display + '_ {
        fmt::from_fn(|f| self.print(Style::Display, f))
    }

    /// The mark and the operand, if it is a quotation or one of its kin.
    pub(super) fn abbreviation(&self) -> Option<(&'static str, &Self)> {
        let pair = self
            .as_pair()
            .filter(|pair| pair.is_list && pair.length == 2)?;
        let marks = [
            ("quote", "'"),
            ("quasiquote", "`"),
            ("unquote", ","),
            ("unquote-splicing", ",@"),
        ];
        let (_, mark) = marks
            .into_iter()
            .find(|(name, _)| pair.car.is_named(name))?;
        Some((mark, pair.cdr.items().next()?))
    }

    /// As `write` shows it, cut to a length that suits a message.
    pub fn brief(&self) -> String {
        struct Bounded(String);
        impl Write for Bounded {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                let room = 100usize.saturating_sub(self.0.len());
                self.0.push_str(&text[..text.floor_char_boundary(room)]);
                (text.len() <= room).then_some(()).ok_or(fmt::Error)
            }
        }
        let mut text = Bounded(String::new());
        if self.print(Style::Abbreviated, &mut text).is_err() {
            text.0.push_str("...");
        }
        text.0
    }

    pub(super) fn print(&self, style: Style, out: &mut dyn Write) -> fmt::Result {
        let open = FxHashSet::default();
        print::write(&mut Written { style, open }, Node::Value(self.clone()), out)
    }

    fn print_atom(&self, quoting: bool, out: &mut impl Write) -> fmt::Result {
        match self {
            Self::Void => out.write_str("#<void>"),
            Self::Nil => out.write_str("()"),
            Self::Bool(value) => out.write_str(if *value { "#t" } else { "#f" }),
            Self::Int(value) => write!(out, "{value}"),
            Self::Exact(value) => write!(out, "{value}"),
            Self::Real(value) => out.write_str(&number::real_text(*value)),
            Self::Char(value) if !quoting => out.write_char(*value),
            Self::Char(value) => match CHARACTER_NAMES.iter().find(|name| name.1 == *value) {
                Some((name, _)) => write!(out, "#\\{name}"),
                None if value.is_control() => write!(out, "#\\x{:X}", *value as u32),
                None => write!(out, "#\\{value}"),
            },
            Self::Symbol(symbol) if quoting && needs_bars(symbol.name()) => {
                write_quoted(symbol.name(), '|', out)
            }
            Self::Symbol(symbol) => out.write_str(symbol.name()),
            Self::Alias(alias) => out.write_str(alias.symbol.name()),
            Self::Text(text) if quoting => write_quoted(text, '"', out),
            Self::Text(text) => out.write_str(text),
            Self::Marker(Marker::Values) => out.write_str("#<values>"),
            Self::Marker(_) => out.write_str("#<port>"),
            Self::Object(object) => match &object.kind {
                ObjectKind::Record(Self::Pair(kind)) => write!(out, "#<{}>", kind.car.brief()),
                _ => out.write_str("#<cycle>"),
            },
            Self::Closure(closure) => write!(out, "#<procedure {}>", closure.code.name),
            Self::Primitive(it, _) | Self::GoalForm(it) => write!(out, "#<procedure {}>", it.name),
            Self::Relation(relation) => write!(out, "#<procedure {relation:?}>"),
            Self::Goal(_) => out.write_str("#<goal>"),
            Self::Variable(variable) => match &variable.name {
                Some(name) => write!(out, "#<var {name}>"),
                None => out.write_str("#<var>"),
            },
            Self::Pair(_) | Self::Cell(_) => out.write_str("#<cell>"),
        }
    }
}

fn needs_bars(name: &str) -> bool {
    matches!(name, "" | ".")
        || name.starts_with('#') && !name.starts_with("#:") && !name.starts_with("#%")
        || name.contains(|c: char| is_delimiter(c) || c.is_control() || matches!(c, '|' | '\\'))
        || !name.starts_with(char::is_alphabetic) && number::parse(name, 10).is_some()
}

fn write_quoted(text: &str, quote: char, out: &mut dyn Write) -> fmt::Result {
    out.write_char(quote)?;
    for c in text.chars() {
        match c {
            '\n' => out.write_str("\\n"),
            '\t' => out.write_str("\\t"),
            '\r' => out.write_str("\\r"),
            '\x07' => out.write_str("\\a"),
            _ if c == quote || c == '\\' => write!(out, "\\{c}"),
            _ if c.is_control() => write!(out, "\\x{:X};", c as u32),
            _ => out.write_char(c),
        }?;
    }
    out.write_char(quote)
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.print(Style::Write, f)
    }
}
