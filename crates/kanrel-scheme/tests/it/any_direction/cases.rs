//! Queries on relations that are written as their functions would be. Each has finitely many answers.

use serde::Deserialize;

pub const RELATIONS: &str = concat!(
    include_str!("../../any-direction/relations.scm"),
    include_str!("../../any-direction/more-relations.scm"),
);

#[derive(Clone, Deserialize)]
pub struct Case {
    pub name: String,
    pub query: String,
    /// Sorted, and worked out by plain functions.
    answers: Option<Vec<String>>,
    /// Otherwise, how many different ones there are.
    count: Option<usize>,
}

impl Case {
    pub fn has_answers(&self, mut found: Vec<String>) -> bool {
        let count = found.len();
        found.sort();
        match &self.answers {
            Some(answers) => found == *answers,
            None => self.count == Some(count) && found.is_sorted_by(|one, next| one < next),
        }
    }
}

fn parse(lines: &str) -> Vec<Case> {
    lines
        .lines()
        .map(|line| serde_json::from_str(line).expect("a case"))
        .collect()
}

pub fn listed() -> Vec<Case> {
    parse(include_str!("../../any-direction/cases.jsonl"))
}

pub fn counted() -> Vec<Case> {
    parse(include_str!("../../any-direction/more-cases.jsonl"))
}
