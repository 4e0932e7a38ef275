//! How a front end's language shows terms and goals.

use std::path::Path;
use std::sync::Arc;

use kanrel_ir::term::{TermId, Terms};
use kanrel_ir::{PredicateInfo, Program};

/// A goal that each language has its own word for.
#[derive(Clone, Copy, Debug)]
pub enum Keyword {
    /// The one that never holds.
    Fail,
    /// Gathering a goal's answers into a list.
    Collect,
    /// Negation.
    Not,
}

/// The notation of a front end. A hole that has a name reaches it as a symbol.
pub trait Style: Send + Sync {
    /// A term.
    fn term(&self, program: &Program, terms: &Terms, term: TermId) -> String;

    /// A goal, given its name and the text of its operands. Unification's name is `==`.
    fn goal(&self, name: &str, operands: &[String]) -> String;

    /// The name of a constraint's goal.
    fn predicate(&self, predicate: &PredicateInfo) -> &'static str;

    /// The name of a built-in goal.
    fn keyword(&self, keyword: Keyword) -> &'static str;

    /// The integers between two, both included.
    fn range(&self, least: i128, most: i128) -> String;

    /// The text of a source file, as a [`Location`](kanrel_ir::Location) names it.
    fn source(&self, file: &str) -> Option<String>;
}

/// A style, and the program whose names it shows.
#[derive(Clone)]
pub(crate) struct Printer {
    pub program: Program,
    pub style: Arc<dyn Style>,
}

/// Rust's notation.
#[derive(Clone, Copy, Debug)]
pub struct RustStyle;

impl Style for RustStyle {
    fn term(&self, program: &Program, terms: &Terms, term: TermId) -> String {
        terms.display(program, term).to_string()
    }

    fn goal(&self, name: &str, operands: &[String]) -> String {
        let is_word = name.starts_with(|first: char| first.is_alphabetic() || first == '_');
        match operands {
            [left, right] if !is_word => format!("{left} {name} {right}"),
            [left, right, result] if !is_word => format!("{left} {name} {right} == {result}"),
            _ => format!("{name}({})", operands.join(", ")),
        }
    }

    fn predicate(&self, predicate: &PredicateInfo) -> &'static str {
        predicate.name
    }

    fn keyword(&self, keyword: Keyword) -> &'static str {
        match keyword {
            Keyword::Fail => "false",
            Keyword::Collect => "collect",
            Keyword::Not => "not",
        }
    }

    fn range(&self, least: i128, most: i128) -> String {
        format!("{least}..={most}")
    }

    /// The compiler names files from the workspace's root, which may lie above the working directory.
    fn source(&self, file: &str) -> Option<String> {
        let here = std::env::current_dir().ok()?;
        let read = |folder: &Path| std::fs::read_to_string(folder.join(file)).ok();
        here.ancestors().find_map(read)
    }
}
