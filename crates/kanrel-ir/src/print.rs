//! The one printer of terms, and Rust's notation.
//!
//! [`write()`] walks a tree of any kind and depth without recursion. A [`Notation`] says only how
//! each node is spelled.

use std::fmt::{self, Write};

use crate::program::{ConstructorInfo, Program};
use crate::term::{Atom, AtomView, Constructor, Spelling, TermId, Terms, View};

/// How the nodes of some kind of tree are spelled. The texts that it defers last for `'a`.
pub trait Notation<'a> {
    /// A handle on a node.
    type Node;

    /// What a node is as the tail of a [list](Printer::list). By default, each pair stands alone.
    fn link(&mut self, tail: Self::Node) -> Link<Self::Node> {
        Link::Dotted(tail)
    }

    /// Writes the start of a node, and leaves its parts to the printer.
    fn spell(&mut self, node: Self::Node, out: &mut Printer<'a, '_, Self::Node>) -> fmt::Result;
}

/// What follows an item of a list.
#[derive(Debug)]
pub enum Link<N> {
    /// Nothing.
    End,
    /// The next item, and what follows that.
    Pair(N, N),
    /// A tail that is no list.
    Dotted(N),
}

/// The punctuation of a list.
#[derive(Debug)]
pub struct Brackets {
    /// Before the first item.
    pub open: &'static str,
    /// Between two items.
    pub separator: &'static str,
    /// After the last item of a proper list.
    pub close: &'static str,
    /// Before a tail that is no list.
    pub dot: &'static str,
    /// After such a tail.
    pub dotted_close: &'static str,
}

impl Brackets {
    /// `[a, b]` and `[a, rest @ ..]`.
    pub const RUST: Self = Self {
        open: "[",
        separator: ", ",
        close: "]",
        dot: ", ",
        dotted_close: " @ ..]",
    };
    /// `(a b)` and `(a . rest)`.
    pub const SCHEME: Self = Self {
        open: "(",
        separator: " ",
        close: ")",
        dot: " . ",
        dotted_close: ")",
    };
}

enum Piece<'a, N> {
    Node(N),
    Tail(N, &'static Brackets),
    Text(&'a str),
}

/// Where a [`Notation`] writes. What it defers comes after all that it writes now, the last
/// deferred first.
pub struct Printer<'a, 'w, N> {
    out: &'w mut dyn Write,
    pending: Vec<Piece<'a, N>>,
}

impl<'a, N> Printer<'a, '_, N> {
    /// Defers a node.
    pub fn defer(&mut self, node: N) {
        self.pending.push(Piece::Node(node));
    }

    /// Opens a list, and defers the rest of it.
    pub fn list(&mut self, brackets: &'static Brackets, head: N, tail: N) -> fmt::Result {
        (self.pending).extend([Piece::Tail(tail, brackets), Piece::Node(head)]);
        self.write_str(brackets.open)
    }

    /// Writes `open`, and defers the fields and `close`. A field with a name is `name: field`.
    pub fn fields(
        &mut self,
        [open, separator, close]: [&'a str; 3],
        names: &'a [String],
        fields: &[N],
    ) -> fmt::Result
    where
        N: Copy,
    {
        self.pending.push(Piece::Text(close));
        for (position, &field) in fields.iter().enumerate().rev() {
            self.defer(field);
            if let Some(name) = names.get(position) {
                self.pending.extend([Piece::Text(": "), Piece::Text(name)]);
            }
            self.pending
                .extend((position > 0).then_some(Piece::Text(separator)));
        }
        self.write_str(open)
    }

    /// Starts `Name(a, b)` or `Name { x: a, y: b }`.
    pub fn structure(&mut self, info: &'a ConstructorInfo, fields: &[N]) -> fmt::Result
    where
        N: Copy,
    {
        self.write_str(&info.name)?;
        match &info.spelling {
            _ if fields.is_empty() && !info.name.is_empty() => Ok(()),
            Spelling::Named(names) => self.fields([" { ", ", ", " }"], names, fields),
            _ => self.fields(["(", ", ", ")"], &[], fields),
        }
    }
}

impl<N> Write for Printer<'_, '_, N> {
    #[inline]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.out.write_str(text)
    }
}

/// Writes the tree under `root`. Stops at the first error, of the notation or of `out`.
pub fn write<'a, T: Notation<'a>>(
    notation: &mut T,
    root: T::Node,
    out: &mut dyn Write,
) -> fmt::Result {
    let mut printer = Printer {
        out,
        pending: Vec::new(),
    };
    notation.spell(root, &mut printer)?;
    while let Some(piece) = printer.pending.pop() {
        let (before, node, after) = match piece {
            Piece::Text(text) => (text, None, None),
            Piece::Node(node) => ("", Some(node), None),
            Piece::Tail(tail, list) => match notation.link(tail) {
                Link::End => (list.close, None, None),
                Link::Pair(head, tail) => {
                    (list.separator, Some(head), Some(Piece::Tail(tail, list)))
                }
                Link::Dotted(tail) => (list.dot, Some(tail), Some(Piece::Text(list.dotted_close))),
            },
        };
        if let Some(after) = after {
            printer.pending.push(after);
        }
        if !before.is_empty() {
            printer.write_str(before)?;
        }
        if let Some(node) = node {
            notation.spell(node, &mut printer)?;
        }
    }
    Ok(())
}

/// Shows the tree under `root`.
pub fn display<'a, T: Notation<'a, Node: Copy> + Copy>(
    notation: T,
    root: T::Node,
) -> impl fmt::Display {
    fmt::from_fn(move |f| write(&mut { notation }, root, f))
}

/// How Scheme writes the empty list or a boolean.
pub fn scheme_literal(atom: &Atom) -> Option<&'static str> {
    match atom.view() {
        AtomView::Constructor(Constructor::NIL) => Some("()"),
        AtomView::Constructor(Constructor::TRUE) => Some("#t"),
        AtomView::Constructor(Constructor::FALSE) => Some("#f"),
        _ => None,
    }
}

impl Terms {
    /// Shows a term as Rust would: `Node(Leaf(1), _0)`, `[1, 2, _1 @ ..]`.
    pub fn display<'a>(&'a self, program: &'a Program, root: TermId) -> impl fmt::Display + 'a {
        let terms = self;
        display(Rust { program, terms }, root)
    }

    /// What a term is as the tail of a list.
    #[inline]
    pub fn link(&self, tail: TermId) -> Link<TermId> {
        match self.view(tail) {
            View::Atom(atom) if *atom == Atom::NIL => Link::End,
            View::Pair(head, tail) => Link::Pair(head, tail),
            _ => Link::Dotted(tail),
        }
    }
}

#[derive(Clone, Copy)]
struct Rust<'a> {
    program: &'a Program,
    terms: &'a Terms,
}

impl<'a> Notation<'a> for Rust<'a> {
    type Node = TermId;

    fn link(&mut self, tail: TermId) -> Link<TermId> {
        self.terms.link(tail)
    }

    fn spell(&mut self, term: TermId, out: &mut Printer<'a, '_, TermId>) -> fmt::Result {
        let constructor = match self.terms.view(term) {
            View::Var(var) => return write!(out, "_{}", var.0),
            View::Pair(head, tail) => return out.list(&Brackets::RUST, head, tail),
            View::Struct(constructor, _) => constructor,
            View::Atom(atom) => match atom.view() {
                AtomView::Constructor(constructor) => constructor,
                _ => return write!(out, "{atom:?}"),
            },
        };
        let (info, fields) = (&self.program[constructor], self.terms.parts(term));
        match (&info.spelling, fields) {
            (Spelling::Custom(show), _) if let Some(text) = show(self.terms, term) => {
                out.write_str(&text)
            }
            (Spelling::Transparent, [_]) => out.fields([""; 3], &[], fields),
            (_, [_]) if info.name.is_empty() => out.fields(["(", "", ",)"], &[], fields),
            _ => out.structure(info, fields),
        }
    }
}
