//! How the messages about a program write its terms and goals.

use std::fmt;

use super::Program;
use crate::term::{TermId, Terms};
use crate::theory::PredicateInfo;

/// The language of a program's author. Each method's default is Rust's.
pub trait Dialect: Send + Sync {
    /// Writes a term.
    fn term(
        &self,
        program: &Program,
        terms: &Terms,
        term: TermId,
        f: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        write!(f, "{}", terms.display(program, term))
    }

    /// What a predicate is called.
    fn predicate(&self, predicate: &PredicateInfo) -> &'static str {
        predicate.name
    }

    /// A comparison or an operator, with its operands and perhaps its result.
    fn operation(&self, name: &str, terms: &[String]) -> String {
        match terms {
            [x, y, z] => format!("{x} {name} {y} == {z}"),
            [x, y] => format!("{x} {name} {y}"),
            _ => terms.concat(),
        }
    }

    /// What an integer without a type must fit.
    fn widest_integer(&self) -> &'static str {
        "`i128`"
    }
}

pub(super) struct Rust;

impl Dialect for Rust {}
