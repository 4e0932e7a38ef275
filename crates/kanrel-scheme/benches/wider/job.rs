//! A query on a Scheme program, ready to be measured.

use std::cell::Cell;
use std::path::Path;
use std::rc::Rc;

use kanrel_core::{Answer, Options};
use kanrel_ir::Error;
use kanrel_scheme::{Query, Session, Source};

use crate::side_by_side::{Flag, Result};

pub const TAGGED_INTERPRETER: Flag = Flag {
    name: "tagged-interpreter",
    help: "the file faster-miniKanren/scheme.rkt of a typedKanren-benchmarks checkout",
};

/// A file without the lines that make it a Racket module, which Chez Scheme cannot read.
pub fn definitions_in(file: &Path) -> Result<String> {
    let text = std::fs::read_to_string(file);
    let text = text.map_err(|error| format!("{}: {error}", file.display()))?;
    let is_header = |line: &str| {
        ["#lang", "(provide", "(require"]
            .iter()
            .any(|start| line.starts_with(start))
    };
    Ok(text
        .split_inclusive('\n')
        .filter(|line| !is_header(line))
        .collect())
}

#[derive(Clone)]
pub struct Job {
    pub definitions: String,
    pub query: String,
}

impl Job {
    pub fn stage(&self, options: Options) -> Result<Staged> {
        let session = Session::new(options, std::io::sink());
        let staged = Rc::new(Cell::new(None));
        let slot = Rc::clone(&staged);
        session.on_query(move |query| {
            slot.set(Some(query));
            Ok(())
        });
        session.load(&Source::new("definitions.scm", self.definitions.as_str()))?;
        session.load(&Source::new("query.scm", self.query.as_str()))?;
        let query = staged.take().ok_or("the query is no `run` form")?;
        Ok(Staged { query, session })
    }
}

/// A job that is ready to run.
pub struct Staged {
    query: Query,
    #[allow(dead_code, reason = "one benchmark only keeps it alive")]
    pub session: Session,
}

impl Staged {
    pub fn answers(&self) -> std::result::Result<Vec<Answer>, Error> {
        self.query.answers().collect()
    }

    pub fn show(&self, answers: &[Answer]) -> Result<Vec<String>> {
        answers
            .iter()
            .map(|answer| Ok(self.query.show(answer)?))
            .collect()
    }
}
