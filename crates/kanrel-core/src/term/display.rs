//! Terms in Rust's notation.

use std::fmt;

use super::{Atom, Constructor, Notation, TermId, Terms, View};

enum Piece<'a> {
    Term(TermId),
    /// What follows an item of a list.
    Tail(TermId),
    Text(&'a str),
}

impl Terms {
    /// Shows a term as Rust would: `Node(Leaf(1), _0)`, `[1, 2, _1 @ ..]`.
    pub fn display(&self, root: TermId) -> impl fmt::Display + '_ {
        fmt::from_fn(move |f| {
            let mut pending = vec![Piece::Term(root)];
            while let Some(piece) = pending.pop() {
                match piece {
                    Piece::Text(text) => f.write_str(text)?,
                    Piece::Tail(tail) => self.write_tail(tail, &mut pending, f)?,
                    Piece::Term(term) => self.write_top(term, &mut pending, f)?,
                }
            }
            Ok(())
        })
    }

    fn write_top(
        &self,
        term: TermId,
        pending: &mut Vec<Piece>,
        f: &mut fmt::Formatter,
    ) -> fmt::Result {
        match self.view(term) {
            View::Var(var) => write!(f, "_{}", var.0),
            View::Atom(atom) => match atom.view() {
                super::AtomView::Constructor(constructor) => {
                    self.write_struct(term, constructor, pending, f)
                }
                _ => write!(f, "{atom:?}"),
            },
            View::Pair(head, tail) => {
                pending.extend([Piece::Tail(tail), Piece::Term(head)]);
                f.write_str("[")
            }
            View::Struct(constructor, _) => self.write_struct(term, constructor, pending, f),
        }
    }

    fn write_tail(
        &self,
        tail: TermId,
        pending: &mut Vec<Piece>,
        f: &mut fmt::Formatter,
    ) -> fmt::Result {
        match self.view(tail) {
            View::Atom(atom) if *atom == Atom::NIL => return f.write_str("]"),
            View::Pair(head, tail) => pending.extend([Piece::Tail(tail), Piece::Term(head)]),
            _ => pending.extend([Piece::Text(" @ ..]"), Piece::Term(tail)]),
        }
        f.write_str(", ")
    }

    fn write_struct(
        &self,
        term: TermId,
        constructor: Constructor,
        pending: &mut Vec<Piece>,
        f: &mut fmt::Formatter,
    ) -> fmt::Result {
        let (info, fields) = (constructor.info(), self.parts(term));
        let names = match &info.notation {
            Notation::Named(names) => Some(names),
            Notation::Custom(show) if let Some(text) = show(self, term) => {
                return f.write_str(&text);
            }
            Notation::Transparent if let &[only] = fields => {
                pending.push(Piece::Term(only));
                return Ok(());
            }
            _ => None,
        };
        f.write_str(&info.name)?;
        if fields.is_empty() && !info.name.is_empty() {
            return Ok(());
        }
        let (open, close) = match names {
            Some(_) => (" { ", " }"),
            None if info.name.is_empty() && fields.len() == 1 => ("(", ",)"),
            None => ("(", ")"),
        };
        pending.push(Piece::Text(close));
        for (position, &field) in fields.iter().enumerate().rev() {
            pending.push(Piece::Term(field));
            if let Some(name) = names.and_then(|names| names.get(position)) {
                pending.extend([Piece::Text(": "), Piece::Text(name)]);
            }
            if position > 0 {
                pending.push(Piece::Text(", "));
            }
        }
        f.write_str(open)
    }
}
