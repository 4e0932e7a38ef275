//! Scheme's notation, for messages, traces and explanations.

use std::fmt::{self, Write};
use std::sync::Arc;

use kanrel_ir::print::{self, Brackets, Link, Notation, Printer};
use kanrel_ir::term::{AtomView, TermId, Terms, View};
use kanrel_ir::{Dialect, PredicateInfo, Program};
use kanrel_observe::{Keyword, Style};

use crate::value::Value;

pub(crate) struct SchemeDialect;

impl Dialect for SchemeDialect {
    fn term(
        &self,
        program: &Program,
        terms: &Terms,
        term: TermId,
        f: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        print::write(&mut Scheme { program, terms }, term, f)
    }

    fn predicate(&self, predicate: &PredicateInfo) -> &'static str {
        match predicate.name {
            "within" => "infd",
            "label" => "labelfd",
            "+" => "plusfd",
            "-" => "minusfd",
            "*" => "timesfd",
            "<" => "<fd",
            "<=" => "<=fd",
            "distinct" => "distinctfd",
            name => predicate.scheme.unwrap_or(name),
        }
    }

    fn operation(&self, name: &str, terms: &[String]) -> String {
        let words: Vec<_> = std::iter::once(name)
            .chain(terms.iter().map(String::as_str))
            .collect();
        format!("({})", words.join(" "))
    }

    fn widest_integer(&self) -> &'static str {
        "128 bits"
    }
}

pub(crate) struct SchemeStyle {
    /// The name and the text of each source file.
    pub sources: Vec<(Arc<str>, Arc<str>)>,
}

impl Style for SchemeStyle {
    fn term(&self, program: &Program, terms: &Terms, term: TermId) -> String {
        print::display(Scheme { program, terms }, term).to_string()
    }

    fn predicate(&self, predicate: &PredicateInfo) -> &'static str {
        SchemeDialect.predicate(predicate)
    }

    fn keyword(&self, keyword: Keyword) -> &'static str {
        match keyword {
            Keyword::Fail => "fail",
            Keyword::Collect => "findallo",
            Keyword::Not => "nafo",
        }
    }

    fn range(&self, least: i128, most: i128) -> String {
        format!("(range {least} {most})")
    }

    fn goal(&self, name: &str, operands: &[String]) -> String {
        SchemeDialect.operation(name, operands)
    }

    fn source(&self, file: &str) -> Option<String> {
        let (_, text) = self.sources.iter().rfind(|(name, _)| **name == *file)?;
        Some(text.to_string())
    }
}

#[derive(Clone, Copy)]
struct Scheme<'a> {
    program: &'a Program,
    terms: &'a Terms,
}

impl<'a> Notation<'a> for Scheme<'a> {
    type Node = TermId;

    fn link(&mut self, tail: TermId) -> Link<TermId> {
        self.terms.link(tail)
    }

    fn spell(&mut self, term: TermId, out: &mut Printer<'a, '_, TermId>) -> fmt::Result {
        match self.terms.view(term) {
            View::Var(hole) => write!(out, "_.{}", hole.0),
            View::Pair(head, tail) => out.list(&Brackets::SCHEME, head, tail),
            View::Struct(constructor, fields) => {
                write!(out, "#<{}", self.program[constructor].name)?;
                out.fields([" ", " ", ">"], &[], fields)
            }
            View::Atom(atom) => match atom.view() {
                _ if let Some(literal) = print::scheme_literal(atom) => out.write_str(literal),
                AtomView::Constructor(other) => out.write_str(&self.program[other].name),
                AtomView::Char(character) => write!(out, "{}", Value::Char(character)),
                _ => write!(out, "{atom:?}"),
            },
        }
    }
}
