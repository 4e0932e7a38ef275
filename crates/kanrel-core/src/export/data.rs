//! Terms as Scheme data.

use std::fmt::Write;

use super::names::Names;
use super::{Needs, check_length, no_counterpart, syntax};
use crate::Error;
use crate::term::{Atom, AtomView, Class, Constructor, Equality, TermId, Terms, Value, Var, View};

/// An answer's value, as Scheme would show it.
pub(super) fn answer(value: &Value, names: &Names) -> Result<String, Error> {
    let mut out = String::new();
    let mut hole = |var: Var, out: &mut String| {
        _ = write!(out, "_.{}", var.0);
        Ok(())
    };
    Datum {
        terms: value.terms(),
        names,
        quasiquoted: false,
        out: &mut out,
    }
    .write(value.root(), &mut hole)?;
    Ok(out)
}

/// Writes an expression that builds the term.
pub(super) fn expression<'a>(
    terms: &Terms,
    root: TermId,
    needs: &mut Needs,
    name: impl Fn(Var) -> Result<&'a str, Error>,
    out: &mut String,
) -> Result<(), Error> {
    for term in terms.bottom_up(root) {
        note_needs(terms.view(term), needs);
    }
    match terms.view(root) {
        View::Var(var) => {
            out.push_str(name(var)?);
            return Ok(());
        }
        View::Atom(atom) if evaluates_to_itself(atom) => {}
        _ => out.push(if terms.is_ground(root) { '\'' } else { '`' }),
    }
    let mut unquote = |var: Var, out: &mut String| {
        out.extend([",", name(var)?]);
        Ok(())
    };
    Datum {
        terms,
        names: &needs.names,
        quasiquoted: !terms.is_ground(root),
        out,
    }
    .write(root, &mut unquote)
}

fn evaluates_to_itself(atom: &Atom) -> bool {
    match atom.view() {
        AtomView::Constructor(constructor) => {
            matches!(constructor, Constructor::TRUE | Constructor::FALSE)
        }
        AtomView::Int(_) | AtomView::Char(_) | AtomView::Text(_) => true,
        AtomView::Symbol(_) | AtomView::Opaque(_) => false,
    }
}

fn note_needs(view: View, needs: &mut Needs) {
    let is_tag = |constructor| {
        use Constructor as C;
        !matches!(constructor, C::NIL | C::TRUE | C::FALSE | C::CLOSURE)
    };
    needs.has_tags |= match view {
        View::Struct(constructor, _) => is_tag(constructor),
        View::Atom(atom) => match atom.view() {
            AtomView::Constructor(constructor) => is_tag(constructor),
            AtomView::Opaque(_) if atom.class().is_none() => {
                needs.names.add_atom(atom);
                atom.downcast::<crate::ir::Relation>().is_none()
            }
            _ => false,
        },
        View::Var(_) | View::Pair(..) => false,
    };
}

enum Piece {
    Term(TermId),
    /// What follows an item of a list.
    Tail(TermId),
    Text(&'static str),
}

struct Datum<'a> {
    terms: &'a Terms,
    names: &'a Names,
    quasiquoted: bool,
    out: &'a mut String,
}

impl Datum<'_> {
    fn write(
        mut self,
        root: TermId,
        variable: &mut dyn FnMut(Var, &mut String) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut pending = vec![Piece::Term(root)];
        while let Some(piece) = pending.pop() {
            check_length(self.out)?;
            match piece {
                Piece::Text(text) => self.out.push_str(text),
                Piece::Tail(tail) => match self.terms.view(tail) {
                    View::Atom(atom) if *atom == Atom::NIL => self.out.push(')'),
                    View::Pair(head, tail) => {
                        pending.extend([Piece::Tail(tail), Piece::Term(head), Piece::Text(" ")]);
                    }
                    _ => pending.extend([Piece::Text(")"), Piece::Term(tail), Piece::Text(" . ")]),
                },
                Piece::Term(term) => match self.terms.view(term) {
                    View::Var(var) => variable(var, self.out)?,
                    View::Atom(atom) => self.atom(atom)?,
                    View::Pair(head, tail) => {
                        pending.extend([Piece::Tail(tail), Piece::Term(head), Piece::Text("(")]);
                    }
                    View::Struct(constructor, fields) => {
                        self.structure(constructor, fields, &mut pending)?;
                    }
                },
            }
        }
        Ok(())
    }

    fn structure(
        &mut self,
        constructor: Constructor,
        fields: &[TermId],
        pending: &mut Vec<Piece>,
    ) -> Result<(), Error> {
        let info = constructor.info();
        let name = if constructor == Constructor::CLOSURE {
            "%closure"
        } else {
            &info.name
        };
        match info.equality {
            Equality::Structural => {}
            Equality::Always => {
                self.symbol(name);
                return Ok(());
            }
            Equality::Custom { .. } => {
                return Err(no_counterpart(&format!("the custom equality of `{name}`")));
            }
        }
        self.out.push('(');
        pending.push(Piece::Text(")"));
        pending.extend(
            fields
                .iter()
                .rev()
                .flat_map(|&field| [Piece::Term(field), Piece::Text(" ")]),
        );
        match name {
            "" => drop(pending.pop()),
            name => self.symbol(name),
        }
        Ok(())
    }

    fn atom(&mut self, atom: &Atom) -> Result<(), Error> {
        match atom.view() {
            AtomView::Constructor(Constructor::TRUE) => self.out.push_str("#t"),
            AtomView::Constructor(Constructor::FALSE) => self.out.push_str("#f"),
            AtomView::Constructor(Constructor::NIL) => self.out.push_str("()"),
            AtomView::Constructor(constructor) => match &*constructor.info().name {
                "" => self.out.push_str("()"),
                name => self.symbol(name),
            },
            AtomView::Int(value) => _ = write!(self.out, "{value}"),
            AtomView::Char(value) => syntax::character(value, self.out),
            AtomView::Symbol(name) => self.symbol(name),
            AtomView::Text(text) => syntax::string(text, self.out),
            AtomView::Opaque(value) => {
                let shown = || format!("{value:?}");
                let is_number = atom.class() == Some(Class::Number);
                let numeral = is_number
                    .then(shown)
                    .filter(|text| syntax::is_numeral(text));
                let text = self.names.atom(atom).or(numeral.as_deref());
                let missing = || no_counterpart(&format!("the opaque value `{}`", shown()));
                self.out.push_str(text.ok_or_else(missing)?);
            }
        }
        Ok(())
    }

    fn symbol(&mut self, name: &str) {
        if self.quasiquoted && matches!(name, "quasiquote" | "unquote" | "unquote-splicing") {
            self.out.push_str(",'");
        }
        syntax::symbol(name, self.out);
    }
}
