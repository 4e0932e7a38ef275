//! The compiler, through its library and its command.

mod command;
mod completion;
mod errors;
mod generate;
mod interpreter;
mod round_trip;
mod size;

use kanrel_stackc::{Error, Problem, Solution, Text};

/// The first `count` solutions for what is given of a source and its code.
fn solve(source: Option<&str>, code: Option<&str>, count: usize) -> Result<Vec<Solution>, Error> {
    let source = source.map(|source| Text::new("source", source));
    let code = code.map(|code| Text::new("code", code));
    let problem = Problem::new(source.as_ref(), code.as_ref())?;
    problem.solutions().take(count).collect()
}

fn compile(source: &str) -> Result<Solution, Error> {
    Ok(solve(Some(source), None, 1)?.remove(0))
}

fn decompile(code: &str) -> Result<Solution, Error> {
    Ok(solve(None, Some(code), 1)?.remove(0))
}

fn one_line(text: impl ToString) -> String {
    Vec::from_iter(text.to_string().split_whitespace()).join(" ")
}

/// Their sources, each on one line.
fn sources(solutions: Result<Vec<Solution>, Error>) -> Vec<String> {
    let solutions = solutions.unwrap().into_iter();
    solutions.map(|found| one_line(found.program)).collect()
}
