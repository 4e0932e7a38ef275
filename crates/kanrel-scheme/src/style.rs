//! Scheme's notation, for traces and explanations.

use std::sync::Arc;

use kanrel_core::observe::{Operator, Style};
use kanrel_core::term::{Atom, AtomView, Class, Constructor, TermId, Terms, View};

use crate::value::Value;

pub(crate) struct SchemeStyle {
    /// The name and the text of each source file.
    pub sources: Vec<(Arc<str>, Arc<str>)>,
}

impl Style for SchemeStyle {
    /// The terms of a report are cut short, so the recursion is shallow.
    fn term(&self, terms: &Terms, term: TermId) -> String {
        let all = |items: &[TermId]| {
            items
                .iter()
                .map(|&item| self.term(terms, item))
                .collect::<Vec<_>>()
                .join(" ")
        };
        match terms.view(term) {
            View::Var(hole) => format!("_.{}", hole.0),
            View::Atom(atom) => match atom.view() {
                AtomView::Constructor(Constructor::NIL) => "()".to_owned(),
                AtomView::Constructor(Constructor::TRUE) => "#t".to_owned(),
                AtomView::Constructor(Constructor::FALSE) => "#f".to_owned(),
                AtomView::Char(character) => Value::Char(character).to_string(),
                _ => format!("{atom:?}"),
            },
            View::Struct(constructor, fields) => {
                format!("#<{} {}>", constructor.info().name, all(fields))
            }
            View::Pair(..) => match terms.items(term) {
                (items, rest) if matches!(terms.view(rest), View::Atom(atom) if *atom == Atom::NIL) =>
                {
                    format!("({})", all(&items))
                }
                (items, rest) => format!("({} . {})", all(&items), self.term(terms, rest)),
            },
        }
    }

    fn goal(&self, operator: &Operator, operands: &[String]) -> String {
        let name = match operator {
            Operator::Unify => "==",
            Operator::Differ => "=/=",
            Operator::HasClass(Class::Number) => "numbero",
            Operator::HasClass(Class::Text) => "stringo",
            Operator::HasClass(Class::Symbol) => "symbolo",
            Operator::Absent => "absento",
            Operator::Named(name) => name,
            _ => return "fail".to_owned(),
        };
        let words: Vec<_> = std::iter::once(name)
            .chain(operands.iter().map(String::as_str))
            .collect();
        format!("({})", words.join(" "))
    }

    fn source(&self, file: &str) -> Option<String> {
        let (_, text) = self.sources.iter().rfind(|(name, _)| **name == *file)?;
        Some(text.to_string())
    }
}
