//! Reads whole forms, with editing, history and completion.

use std::env;
use std::path::PathBuf;

use kanrel_ir::Error;
use kanrel_scheme::Balance;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Helper};

use super::entry::{Entry, is_command};
use crate::report::cannot;

pub struct Editor {
    lines: rustyline::Editor<Names, FileHistory>,
    history: Option<PathBuf>,
    prompt: &'static str,
}

/// The names that have a meaning, sorted.
struct Names(Vec<String>);

impl Editor {
    pub fn new(is_terminal: bool) -> Result<Self, Error> {
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .auto_add_history(true);
        let config = config.max_history_size(1000).map_err(unreadable)?.build();
        let mut lines = rustyline::Editor::with_config(config).map_err(unreadable)?;
        let in_home = || Some(env::home_dir()?.join(".kanrel_history"));
        let history = env::var_os("KANREL_HISTORY")
            .map(PathBuf::from)
            .or_else(in_home)
            .filter(|_| is_terminal);
        if let Some(path) = &history {
            let _absent_at_first = lines.load_history(path);
        }
        Ok(Self {
            lines,
            history,
            prompt: if is_terminal { "> " } else { "" },
        })
    }

    /// The next entry, or none at the end of the input.
    pub fn read(&mut self, names: Vec<String>) -> Result<Option<Entry>, Error> {
        self.lines.set_helper(Some(Names(names)));
        let entry = match self.lines.readline(self.prompt) {
            Ok(entry) => entry,
            Err(ReadlineError::Interrupted) => String::new(),
            Err(ReadlineError::Eof) => return Ok(None),
            Err(error) => return Err(unreadable(error)),
        };
        if let Some(path) = &self.history {
            let _not_worth_an_error = self.lines.append_history(path);
        }
        Ok(Some(Entry::Whole(entry)))
    }
}

fn unreadable(error: ReadlineError) -> Error {
    cannot("read the input", error)
}

impl Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let is_boundary = |c: char| c.is_whitespace() || "()[]{}'`,\"".contains(c);
        let word = line[..at].rsplit(is_boundary).next().unwrap_or("");
        let names = self
            .0
            .iter()
            .map(String::as_str)
            .chain([":help", ":load", ":quit", ":reload"]);
        let names = names.filter(|name| !word.is_empty() && name.starts_with(word));
        Ok((at - word.len(), names.map(String::from).collect()))
    }
}

impl Validator for Names {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let text = context.input();
        Ok(
            match !is_command(text) && Balance::default().is_incomplete(text) {
                true => ValidationResult::Incomplete,
                false => ValidationResult::Valid(None),
            },
        )
    }
}

impl Hinter for Names {
    type Hint = String;
}

impl Highlighter for Names {}

impl Helper for Names {}
