//! How a front end's language shows terms and goals.

use std::path::Path;

use super::Operator;
use crate::term::{Class, TermId, Terms};

/// The notation of a front end. A hole reaches it as a symbol that holds the hole's name.
pub trait Style: Send + Sync {
    /// A term.
    fn term(&self, terms: &Terms, term: TermId) -> String;

    /// A goal, given the text of its operands.
    fn goal(&self, operator: &Operator, operands: &[String]) -> String;

    /// The text of a source file, as a [`Location`](crate::ir::Location) names it.
    fn source(&self, file: &str) -> Option<String>;
}

/// Rust's notation.
#[derive(Clone, Copy, Debug)]
pub struct RustStyle;

impl Style for RustStyle {
    fn term(&self, terms: &Terms, term: TermId) -> String {
        terms.display(term).to_string()
    }

    fn goal(&self, operator: &Operator, operands: &[String]) -> String {
        let is_word =
            |name: &str| name.starts_with(|first: char| first.is_alphabetic() || first == '_');
        let name = match (operator, operands) {
            (Operator::Unify, [left, right]) => return format!("{left} == {right}"),
            (Operator::Differ, [left, right]) => return format!("{left} != {right}"),
            (Operator::Named(name), [left, right]) if !is_word(name) => {
                return format!("{left} {name} {right}");
            }
            (Operator::Named(name), [left, right, result]) if !is_word(name) => {
                return format!("{left} {name} {right} == {result}");
            }
            (Operator::Named(name), _) => name,
            (Operator::HasClass(Class::Number), _) => "is_number",
            (Operator::HasClass(Class::Text), _) => "is_string",
            (Operator::HasClass(Class::Symbol), _) => "is_symbol",
            (Operator::Absent, _) => "absent",
            _ => return "false".to_owned(),
        };
        format!("{name}({})", operands.join(", "))
    }

    /// The compiler names files from the workspace's root, which may lie above the working directory.
    fn source(&self, file: &str) -> Option<String> {
        let here = std::env::current_dir().ok()?;
        let read = |folder: &Path| std::fs::read_to_string(folder.join(file)).ok();
        here.ancestors().find_map(read)
    }
}
