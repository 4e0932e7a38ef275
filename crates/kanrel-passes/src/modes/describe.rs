//! Goals and terms in words, for errors and reports.

use std::fmt::{self, Write};

use kanrel_ir::enumeration::Functor;
use kanrel_ir::print::{self, Brackets, Notation, Printer};
use kanrel_ir::term::{AtomView, Class, TermId, Terms, Var, View};
use kanrel_ir::{Body, Error, ErrorKind, Goal, GoalId, Location, PredicateInfo, Program};

/// The error for a relation that has no directed form.
pub fn refusal(message: impl Into<String>, location: Option<&Location>) -> Error {
    Error::new(ErrorKind::Mode, message).at(location)
}

/// The notation that a program was written in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    /// That of a typed program.
    Rust,
    /// That of an untyped one.
    Scheme,
}

impl Syntax {
    /// The notation of a body.
    pub fn of(body: &Body) -> Self {
        let typed = (0..body.var_count() as u32).any(|var| body.var_info(Var(var)).ty.is_some());
        if typed { Self::Rust } else { Self::Scheme }
    }

    pub(super) fn compound(
        self,
        program: &Program,
        functor: &Functor,
        fields: &[String],
    ) -> String {
        let mut terms = Terms::default();
        let parts: Vec<_> = (0..fields.len())
            .map(|at| terms.var(Var(at as u32)))
            .collect();
        let root = functor.build(&mut terms, &parts);
        self.term(program, &terms, root, &|Var(at)| {
            fields[at as usize].clone()
        })
    }

    pub(super) fn call(self, name: &str, arguments: &[String]) -> String {
        match self {
            Self::Rust => format!("{name}({})", arguments.join(", ")),
            Self::Scheme => format!("({name} {})", arguments.join(" ")),
        }
    }

    /// A constraint. One that is no operator goes by miniKanren's name in either notation.
    pub(super) fn constraint(self, info: &PredicateInfo, terms: &[String]) -> String {
        let (name, is_operator) = (info.name, !info.name.starts_with(char::is_alphabetic));
        match (info.scheme, terms) {
            (Some(name), _) if self == Self::Scheme || !is_operator => self.call(name, terms),
            (_, [x, y, z]) if is_operator => format!("{x} {name} {y} == {z}"),
            (_, [x, y]) if is_operator => format!("{x} {name} {y}"),
            _ => self.call(name, terms),
        }
    }

    /// The first few parts of a term.
    pub(super) fn term(
        self,
        program: &Program,
        terms: &Terms,
        root: TermId,
        name: &dyn Fn(Var) -> String,
    ) -> String {
        let abridged = Abridged {
            syntax: self,
            program,
            terms,
            name,
            parts_left: 12,
        };
        print::display(abridged, root).to_string()
    }
}

/// Shows each functor as a step matches it, so a list is pairs inside pairs.
#[derive(Clone, Copy)]
struct Abridged<'a> {
    syntax: Syntax,
    program: &'a Program,
    terms: &'a Terms,
    name: &'a dyn Fn(Var) -> String,
    parts_left: usize,
}

impl<'a> Notation<'a> for Abridged<'a> {
    type Node = TermId;

    fn spell(&mut self, term: TermId, out: &mut Printer<'a, '_, TermId>) -> fmt::Result {
        let (view, is_scheme) = (self.terms.view(term), self.syntax == Syntax::Scheme);
        match view {
            View::Var(_) => {}
            _ if self.parts_left == 0 => return out.write_str("…"),
            _ => self.parts_left -= 1,
        }
        match view {
            View::Var(var) => out.write_str(&(self.name)(var)),
            View::Pair(head, tail) if is_scheme => out.list(&Brackets::SCHEME, head, tail),
            View::Pair(head, tail) => out.list(&Brackets::RUST, head, tail),
            View::Struct(constructor, fields) => out.structure(&self.program[constructor], fields),
            View::Atom(atom) => match (atom.view(), print::scheme_literal(atom)) {
                (_, Some(literal)) if is_scheme => out.write_str(literal),
                (AtomView::Constructor(it), _) => out.structure(&self.program[it], &[]),
                (AtomView::Char(it), _) if is_scheme && it.is_ascii_graphic() => {
                    write!(out, "#\\{it}")
                }
                (AtomView::Char(it), _) if is_scheme => write!(out, "#\\x{:X}", it as u32),
                _ if is_scheme && atom.class() == Some(Class::Symbol) => write!(out, "'{atom:?}"),
                _ => write!(out, "{atom:?}"),
            },
        }
    }
}

/// A goal as it was written, or else what kind of goal it is.
pub fn goal(program: &Program, body: &Body, id: GoalId) -> String {
    let (syntax, goal) = (Syntax::of(body), body.goal(id));
    let name = |var| body.var_info(var).name.as_deref().unwrap_or("_").to_owned();
    let show = |&term| syntax.term(program, &body.terms, term, &name);
    let terms: Vec<_> = goal.terms().iter().map(show).collect();
    let written = match (goal, syntax) {
        (Goal::Unify(..), Syntax::Rust) => terms.join(" == "),
        (Goal::Unify(..), Syntax::Scheme) => syntax.call("==", &terms),
        (Goal::Constrain(it), _) => syntax.constraint(&program[it.predicate], &terms),
        (Goal::Call(relation, _), _) => syntax.call(&relation.signature().name, &terms),
        (Goal::Apply(..), _) => syntax.call(&terms[0], &terms[1..]),
        (Goal::Facts(..), _) => return "a table of facts".into(),
        (Goal::Tabled(_), _) => return "a tabled goal".into(),
        (Goal::Host { callback, .. }, _) => return format!("the callback `{}`", callback.name()),
        (Goal::Delay { name, .. }, _) => return format!("the delayed goal `{name}`"),
        (Goal::If { .. }, Syntax::Scheme) => return "`conda`, `condu` or `onceo`".into(),
        (Goal::If { .. }, Syntax::Rust) => return "a committed choice or a negation".into(),
        (Goal::All(_) | Goal::Any(_) | Goal::Fresh(..) | Goal::Succeed, _) => {
            return "this clause".into();
        }
        _ => {
            let debug = format!("{goal:?}");
            let kind: String = debug.chars().take_while(|c| c.is_alphabetic()).collect();
            return format!("a `{}` goal", kind.to_lowercase());
        }
    };
    format!("`{written}`")
}
