//! Answers as JSON.
//!
//! A term can be nested a million deep, and serde recurses. So the printer lays out its lists, and
//! serde writes its atoms and all that surrounds it.

use std::fmt::{self, Write};

use kanrel_core::{Answer, Residual};
use kanrel_ir::print::{self, Brackets, Link, Notation, Printer};
use kanrel_ir::term::{Atom, AtomView, Class, Constructor, TermId, Terms, Var, View};
use kanrel_ir::{Predicate, Program};
use kanrel_scheme::constraint_name;
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

type Text = Box<RawValue>;

#[derive(Serialize)]
struct Line<'a> {
    text: &'a str,
    value: Text,
    holes: Vec<u32>,
    constraints: Vec<Text>,
}

#[derive(Serialize)]
struct Constraint<'a> {
    kind: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    #[serde(flatten)]
    operands: Operands<'a>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Operands<'a> {
    Differ { pairs: &'a [[Text; 2]] },
    Unary { hole: u32 },
    Absent { term: &'a Text, hole: u32 },
    Waiting { on: &'a [Text] },
    Other { terms: &'a [Text] },
}

/// What JSON has no value for: an object of one field.
#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Tagged<'a> {
    Hole(u32),
    String(&'a str),
    Char(char),
    Number(&'a str),
    Other(&'a str),
}

const DOTTED: Brackets = Brackets {
    open: r#"{"items":["#,
    separator: ",",
    close: "]",
    dot: r#"],"tail":"#,
    dotted_close: "}",
};
const ARRAY: Brackets = Brackets {
    open: "[",
    ..DOTTED
};

/// An object with the answer's `text`, `value`, `holes` and `constraints`.
pub fn answer(program: &Program, answer: &Answer, text: &str) -> serde_json::Result<String> {
    let (terms, root) = (answer.value.terms(), answer.value.root());
    let json = Json { program, terms };
    let constraints = answer.constraints.iter().map(|it| json.constraint(it));
    let mut constraints = constraints.collect::<Result<Vec<_>, _>>()?;
    constraints.sort_by(|left, right| left.get().cmp(right.get()));
    serde_json::to_string(&Line {
        text,
        value: json.term(root)?,
        holes: terms.vars(root).iter().map(|hole| hole.0).collect(),
        constraints,
    })
}

#[derive(Clone, Copy)]
struct Json<'a> {
    program: &'a Program,
    terms: &'a Terms,
}

impl Json<'_> {
    fn term(self, root: TermId) -> serde_json::Result<Text> {
        RawValue::from_string(print::display(self, root).to_string())
    }

    fn constraint(self, residual: &Residual) -> serde_json::Result<Text> {
        let terms = residual.terms.iter().map(|&term| self.term(term));
        let terms = &terms.collect::<Result<Vec<_>, _>>()?[..];
        let last = residual.terms.last().map(|&term| self.terms.view(term));
        let (pairs, _) = terms.as_chunks();
        let operands = match (residual.predicate, terms, last) {
            (Predicate::DIFFER, ..) => Operands::Differ { pairs },
            (Predicate::WAITING, on, _) => Operands::Waiting { on },
            (Predicate::ABSENT, [term, _], Some(View::Var(Var(hole)))) => {
                Operands::Absent { term, hole }
            }
            (_, [_], Some(View::Var(Var(hole)))) => Operands::Unary { hole },
            _ => Operands::Other { terms },
        };
        to_raw_value(&Constraint {
            kind: constraint_name(self.program, residual.predicate),
            name: residual.name.as_deref(),
            operands,
        })
    }

    fn atom(self, atom: &Atom, out: &mut impl Write) -> fmt::Result {
        match atom.view() {
            AtomView::Constructor(Constructor::NIL) => put([(); 0], out),
            AtomView::Constructor(Constructor::TRUE) => put(true, out),
            AtomView::Constructor(Constructor::FALSE) => put(false, out),
            AtomView::Constructor(other) => put(Tagged::Other(&self.program[other].name), out),
            AtomView::Int(value) if let Ok(value) = i64::try_from(value) => put(value, out),
            AtomView::Symbol(name) => put(name, out),
            AtomView::Text(text) => put(Tagged::String(text), out),
            AtomView::Char(value) => put(Tagged::Char(value), out),
            AtomView::Int(_) | AtomView::Opaque(_) => match (atom.class(), format!("{atom:?}")) {
                (Some(Class::Number), text) => match text.parse::<f64>() {
                    Ok(real) if text.contains(['.', 'e']) => put(real, out),
                    _ => put(Tagged::Number(&text), out),
                },
                (_, text) => put(Tagged::Other(&text), out),
            },
        }
    }
}

impl<'a> Notation<'a> for Json<'a> {
    type Node = TermId;

    fn link(&mut self, tail: TermId) -> Link<TermId> {
        self.terms.link(tail)
    }

    fn spell(&mut self, term: TermId, out: &mut Printer<'a, '_, TermId>) -> fmt::Result {
        match self.terms.view(term) {
            View::Var(hole) => put(Tagged::Hole(hole.0), out),
            View::Atom(atom) => self.atom(atom, out),
            View::Struct(other, _) => put(Tagged::Other(&self.program[other].name), out),
            View::Pair(head, tail) => match self.terms.link(self.terms.items(tail).1) {
                Link::End => out.list(&ARRAY, head, tail),
                _ => out.list(&DOTTED, head, tail),
            },
        }
    }
}

fn put(value: impl Serialize, out: &mut impl Write) -> fmt::Result {
    out.write_str(&serde_json::to_string(&value).map_err(|_| fmt::Error)?)
}
