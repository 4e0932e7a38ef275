//! Goals and terms in words, for errors and reports.

use super::step::Functor;
use crate::ir::{Body, Goal, GoalId};
use crate::term::{Class, Constructor, Notation, TermId, Terms, Var, View};

/// The notation that a program was written in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    Rust,
    Scheme,
}

impl Syntax {
    pub fn of(body: &Body) -> Self {
        let typed = (0..body.var_count() as u32).any(|var| body.var_info(Var(var)).ty.is_some());
        if typed { Self::Rust } else { Self::Scheme }
    }

    pub fn compound(self, functor: &Functor, fields: &[String]) -> String {
        match (self, functor, functor.constructor()) {
            (Self::Scheme, _, Some(Constructor::NIL)) => "()".into(),
            (Self::Scheme, _, Some(Constructor::TRUE)) => "#t".into(),
            (Self::Scheme, _, Some(Constructor::FALSE)) => "#f".into(),
            (Self::Scheme, Functor::Atom(atom), _) if atom.class() == Some(Class::Symbol) => {
                format!("'{atom:?}")
            }
            (Self::Scheme, Functor::Pair, _) => format!("({} . {})", fields[0], fields[1]),
            (Self::Rust, Functor::Pair, _) => format!("[{}, {} @ ..]", fields[0], fields[1]),
            (_, Functor::Atom(atom), _) => match format!("{atom:?}") {
                unit if unit.is_empty() => "()".into(),
                text => text,
            },
            (_, Functor::Struct(constructor), _) => {
                let info = constructor.info();
                let Notation::Named(names) = &info.notation else {
                    return format!("{}({})", info.name, fields.join(", "));
                };
                let named = names.iter().zip(fields).map(|(n, f)| format!("{n}: {f}"));
                let named: Vec<_> = named.collect();
                format!("{} {{ {} }}", info.name, named.join(", "))
            }
        }
    }

    pub fn call(self, name: &str, arguments: &[String]) -> String {
        match self {
            Self::Rust => format!("{name}({})", arguments.join(", ")),
            Self::Scheme => format!("({name} {})", arguments.join(" ")),
        }
    }

    /// The first few parts of a term.
    pub fn term(self, terms: &Terms, root: TermId, name: &dyn Fn(Var) -> String) -> String {
        self.abridged(terms, root, name, &mut 12)
    }

    fn abridged(
        self,
        terms: &Terms,
        root: TermId,
        name: &dyn Fn(Var) -> String,
        budget: &mut usize,
    ) -> String {
        match (terms.view(root), Functor::at(terms, root)) {
            (View::Var(var), _) => name(var),
            (_, Some(functor)) if *budget > 0 => {
                *budget -= 1;
                let parts = terms.parts(root).iter();
                let parts = parts.map(|&part| self.abridged(terms, part, name, budget));
                self.compound(&functor, &parts.collect::<Vec<_>>())
            }
            _ => "…".into(),
        }
    }
}

pub fn class_test(class: Class) -> &'static str {
    match class {
        Class::Number => "numbero",
        Class::Text => "stringo",
        Class::Symbol => "symbolo",
    }
}

/// A goal as it was written, or else what kind of goal it is.
pub fn goal(body: &Body, id: GoalId) -> String {
    let (syntax, goal) = (Syntax::of(body), body.goal(id));
    let name = |var| body.var_info(var).name.as_deref().unwrap_or("_").to_owned();
    let show = |&term| syntax.term(&body.terms, term, &name);
    let terms: Vec<_> = goal.terms().iter().map(show).collect();
    let written = match (goal, syntax) {
        (Goal::Unify(..), Syntax::Rust) => terms.join(" == "),
        (Goal::Differ { .. }, Syntax::Rust) => terms.join(" != "),
        (Goal::Unify(..), Syntax::Scheme) => syntax.call("==", &terms),
        (Goal::Differ { .. }, Syntax::Scheme) => syntax.call("=/=", &terms),
        (Goal::HasClass(_, class), _) => syntax.call(class_test(*class), &terms),
        (Goal::Absent { .. }, _) => syntax.call("absento", &terms),
        (Goal::Call(relation, _), _) => syntax.call(&relation.signature().name, &terms),
        (Goal::Apply(..), _) => syntax.call(&terms[0], &terms[1..]),
        (Goal::Integer(goal, _), _) => match &terms[..] {
            [x, y, z] => format!("{x} {} {y} == {z}", goal.name()),
            [x, y] if goal.name().starts_with('<') => format!("{x} {} {y}", goal.name()),
            _ => syntax.call(goal.name(), &terms),
        },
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
