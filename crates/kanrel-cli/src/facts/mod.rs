//! `--facts`: relations whose rows come from CSV, TSV and JSON Lines files.

mod columns;
mod delimited;
mod grid;
mod header;
mod json;
mod names;
mod numbers;
mod reading;
mod records;
mod style;
mod text;
mod watch;

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use clap::Args;
use kanrel_ir::{BodyBuilder, Error, Facts, Goal, Location, Program, Relation, Signature, VarInfo};
use kanrel_scheme::Session;

use self::reading::{Format, Reading, Setting};
use crate::report::note;

#[derive(Args, Clone)]
pub struct FactFiles {
    /// Define the relation NAME from a CSV, TSV or JSON Lines file (can be repeated)
    #[arg(id = "facts", long = "facts", help_heading = "Facts", value_name = "NAME=FILE", value_parser = named_file)]
    files: Vec<(String, PathBuf)>,
    /// How to read every file of facts, or just NAME's (can be repeated)
    #[arg(id = "facts-option", long = "facts-option", help_heading = "Facts", value_name = "[NAME.]KEY=VALUE", value_parser = Setting::parse, long_help = reading::HELP)]
    settings: Vec<Setting>,
}

fn named_file(argument: &str) -> Result<(String, PathBuf), String> {
    match argument.split_once('=') {
        Some((name, file)) if !name.is_empty() && !file.is_empty() => {
            Ok((name.into(), file.into()))
        }
        _ => Err("expected NAME=FILE, as in edge=edges.csv".into()),
    }
}

impl FactFiles {
    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// Reads the files, and defines a relation for each.
    pub fn load(&self, session: &Session) -> Result<(), Error> {
        let count = |name: &str| self.files.iter().filter(|file| file.0 == name).count();
        let mut named = self.settings.iter().filter_map(Setting::table);
        if let Some(name) = named.find(|name| count(name) == 0) {
            return Err(Error::program(format!(
                "--facts-option names `{name}`, but no --facts does"
            )));
        }
        for (name, path) in &self.files {
            if count(name) > 1 {
                return Err(Error::program(format!(
                    "--facts defines `{name}` more than once"
                )));
            }
            let (owned, reading) = (
                (name.clone(), path.clone()),
                Reading::of(name, &self.settings),
            );
            let (facts, notes) = watch::within_limits(session, path, move |is_wanted| {
                let file = File {
                    name: &owned.0,
                    path: &owned.1,
                    reading,
                    is_wanted,
                    notes: RefCell::default(),
                };
                Ok((file.read()?, file.notes.take()))
            })?;
            note(&notes);
            session.define_relation(name, relation(session.program(), facts));
        }
        Ok(())
    }
}

fn relation(program: &Program, facts: Facts) -> Relation {
    let signature = Signature::new(facts.name(), facts.arity(), None);
    let mut body = BodyBuilder::default();
    let (parameters, arguments) = (0..facts.arity())
        .map(|_| body.var(VarInfo::default()))
        .unzip();
    let root = body.add(Goal::Facts(facts, arguments), None);
    program.define(signature, body.finish(parameters, root))
}

/// A file of facts, and how to read it.
struct File<'a> {
    name: &'a str,
    path: &'a Path,
    reading: Reading,
    is_wanted: &'a dyn Fn() -> bool,
    /// What to tell of the guesses that were made, a line each.
    notes: RefCell<String>,
}

impl File<'_> {
    fn read(&self) -> Result<Facts, Error> {
        let text = text::read(self)?;
        match self.reading.format.unwrap_or_else(|| self.format(&text)) {
            Format::JsonLines => json::read(self, &text),
            Format::Csv => delimited::read(self, &text, b','),
            Format::Tsv => delimited::read(self, &text, b'\t'),
        }
    }

    fn format(&self, text: &str) -> Format {
        let extension = self.path.extension().unwrap_or_default();
        match &*extension.to_string_lossy().to_lowercase() {
            "csv" => Format::Csv,
            "tsv" | "tab" => Format::Tsv,
            "jsonl" | "ndjson" | "json" => Format::JsonLines,
            _ if text.trim_start().starts_with(['[', '{']) => Format::JsonLines,
            _ => Format::Csv,
        }
    }

    /// Ends a reading that a limit has overtaken.
    fn check_wanted(&self) -> Result<(), Error> {
        (self.is_wanted)()
            .then_some(())
            .ok_or_else(Error::cancelled)
    }

    fn location(&self, line: usize) -> Location {
        Location::new(self.path.display().to_string(), line as u32, 1)
    }

    fn error(&self, line: usize, problem: impl Into<String>) -> Error {
        Error::program(problem).at(Some(&self.location(line)))
    }

    fn note(&self, line: usize, remark: String) {
        *self.notes.borrow_mut() += &format!("note: {}: {remark}\n", self.location(line));
    }

    /// How to give this file a setting.
    fn option(&self, setting: &str) -> String {
        format!("`--facts-option {}.{setting}`", self.name)
    }

    fn has_no_rows(&self) -> Error {
        let name = self.name;
        let problem = format!("the file has no rows, so the columns of `{name}` are unknown");
        self.error(1, problem)
    }
}

/// The start of a value, for a message.
fn excerpt(text: &str) -> String {
    let start: String = text.chars().take(60).flat_map(char::escape_debug).collect();
    let more = text.chars().nth(60).map_or("", |_| "…");
    let start = start.replace("\\\"", "\"").replace("\\'", "'");
    format!("`{start}{more}`")
}
