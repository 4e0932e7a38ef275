//! Terms as Scheme data.

use std::fmt::{self, Write};

use kanrel_ir::print::{self, Brackets, Link, Notation, Printer};
use kanrel_ir::term::{Atom, AtomView, Class, Constructor, TermId, Terms, Value, Var, View};
use kanrel_ir::{Callee, Equality, Error};

use super::names::Names;
use super::refusal::{MAX_BYTES, no_counterpart, too_long};
use super::syntax;
use super::usage::Usage;

/// An answer's value, as Scheme would show it.
pub(super) fn answer(value: &Value, names: &Names) -> Result<String, Error> {
    let mut out = String::new();
    write(value.terms(), value.root(), names, None, &mut out)?;
    Ok(out)
}

/// Writes an expression that builds the term.
pub(super) fn expression<'a>(
    terms: &Terms,
    root: TermId,
    usage: &mut Usage,
    name: impl Fn(Var) -> Result<&'a str, Error>,
    out: &mut String,
) -> Result<(), Error> {
    for term in terms.bottom_up(root) {
        note_usage(terms.view(term), usage);
    }
    match terms.view(root) {
        View::Var(var) => {
            out.push_str(name(var)?);
            return Ok(());
        }
        View::Atom(atom) if evaluates_to_itself(atom) => {}
        _ => out.push(if terms.is_ground(root) { '\'' } else { '`' }),
    }
    let unquote = (!terms.is_ground(root)).then_some(&name as _);
    write(terms, root, &usage.names, unquote, out)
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

fn note_usage(view: View, usage: &mut Usage) {
    let is_tag = |constructor| {
        use Constructor as C;
        !matches!(constructor, C::NIL | C::TRUE | C::FALSE | C::CLOSURE)
    };
    usage.has_tags |= match view {
        View::Struct(constructor, _) => is_tag(constructor),
        View::Atom(atom) => match atom.view() {
            AtomView::Constructor(constructor) => is_tag(constructor),
            AtomView::Opaque(_) if atom.class().is_none() => {
                usage.names.add_atom(atom);
                atom.downcast::<Callee>().is_none()
            }
            _ => false,
        },
        View::Var(_) | View::Pair(..) => false,
    };
}

/// The names of the variables in a quasiquotation.
type Unquote<'a, 'n> = &'a dyn Fn(Var) -> Result<&'n str, Error>;

fn write(
    terms: &Terms,
    root: TermId,
    names: &Names,
    unquote: Option<Unquote>,
    out: &mut String,
) -> Result<(), Error> {
    let mut datum = Datum {
        terms,
        names,
        unquote,
        error: None,
    };
    print::write(&mut datum, root, &mut Bounded(out))
        .map_err(|_| datum.error.unwrap_or_else(too_long))
}

struct Bounded<'a>(&'a mut String);

impl Write for Bounded<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        (self.0.len() <= MAX_BYTES)
            .then(|| self.0.push_str(text))
            .ok_or(fmt::Error)
    }
}

struct Datum<'a, 'n> {
    terms: &'a Terms,
    names: &'a Names,
    unquote: Option<Unquote<'a, 'n>>,
    /// Why it stopped the printer.
    error: Option<Error>,
}

impl<'a> Notation<'a> for Datum<'a, '_> {
    type Node = TermId;

    fn link(&mut self, tail: TermId) -> Link<TermId> {
        self.terms.link(tail)
    }

    fn spell(&mut self, term: TermId, out: &mut Printer<'a, '_, TermId>) -> fmt::Result {
        let (constructor, fields) = match (self.terms.view(term), self.unquote) {
            (View::Var(hole), None) => return write!(out, "_.{}", hole.0),
            (View::Var(var), Some(name)) => {
                return write!(out, ",{}", name(var).map_err(|error| self.stop(error))?);
            }
            (View::Atom(atom), _) => return self.atom(atom, out),
            (View::Pair(head, tail), _) => return out.list(&Brackets::SCHEME, head, tail),
            (View::Struct(constructor, fields), _) => (constructor, fields),
        };
        let info = &self.names.program[constructor];
        let name = match constructor {
            Constructor::CLOSURE => "%closure",
            _ => &info.name,
        };
        match info.equality {
            Equality::Structural if name.is_empty() => out.fields(["(", " ", ")"], &[], fields),
            Equality::Structural => {
                out.write_char('(')?;
                self.symbol(name, out)?;
                out.fields([" ", " ", ")"], &[], fields)
            }
            Equality::Always => self.symbol(name, out),
            Equality::Custom { .. } => {
                Err(self.stop(no_counterpart(&format!("the custom equality of `{name}`"))))
            }
        }
    }
}

impl Datum<'_, '_> {
    fn stop(&mut self, error: Error) -> fmt::Error {
        self.error = Some(error);
        fmt::Error
    }

    fn atom(&mut self, atom: &Atom, out: &mut impl Write) -> fmt::Result {
        match atom.view() {
            _ if let Some(literal) = print::scheme_literal(atom) => out.write_str(literal),
            AtomView::Constructor(constructor) => match &*self.names.program[constructor].name {
                "" => out.write_str("()"),
                name => self.symbol(name, out),
            },
            AtomView::Int(value) => write!(out, "{value}"),
            AtomView::Char(value) => syntax::character(value, out),
            AtomView::Symbol(name) => self.symbol(name, out),
            AtomView::Text(text) => syntax::string(text, out),
            AtomView::Opaque(value) => match (self.names.atom(atom), format!("{value:?}")) {
                (Some(name), _) => out.write_str(name),
                (_, text) if atom.class() == Some(Class::Number) && syntax::is_numeral(&text) => {
                    out.write_str(&text)
                }
                (_, text) => Err(self.stop(no_counterpart(&format!("the opaque value `{text}`")))),
            },
        }
    }

    fn symbol(&self, name: &str, out: &mut impl Write) -> fmt::Result {
        if self.unquote.is_some() && matches!(name, "quasiquote" | "unquote" | "unquote-splicing") {
            out.write_str(",'")?;
        }
        syntax::symbol(name, out)
    }
}
