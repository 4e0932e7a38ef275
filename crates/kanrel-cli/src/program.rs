//! The files and forms that a subcommand is given, and the session that they are loaded into.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use clap::Args;
use kanrel_core::Strategy;
use kanrel_ir::Error;
use kanrel_scheme::{Session, Source};

use crate::facts::FactFiles;
use crate::monitor::Monitor;
use crate::output::Output;
use crate::report::{Status, cannot, conclude, note};
use crate::settings::Settings;

#[derive(Args, Clone)]
pub struct Program {
    /// Programs to load in order, into one environment (`-` is standard input)
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// A form to evaluate after the files (can be repeated)
    #[arg(short, long = "eval", value_name = "EXPR", allow_hyphen_values = true)]
    pub expressions: Vec<String>,
    #[command(flatten)]
    pub settings: Settings,
    #[command(flatten)]
    pub facts: FactFiles,
}

impl Program {
    /// Runs `body` on a new session, reports its error if it has one, and gives the exit status.
    pub fn execute(&self, body: impl FnOnce(&Session) -> Result<(), Error>) -> Status {
        let options = self.settings.options();
        let is_default_search = options.strategy == Strategy::Interleaving;
        let session = Session::new(options, Output);
        let monitor = Monitor::new(self.settings.stats);
        let is_at_limit = Rc::clone(&monitor.is_at_limit);
        session.observe(monitor);
        let status = conclude(body(&session), &session);
        if status == Status::LIMIT && is_default_search && is_at_limit.get() {
            note(
                "note: if the order of the goals keeps a query from ending, try `--search auto`\n",
            );
        }
        // The process is about to end, which frees everything sooner.
        std::mem::forget(session);
        status
    }

    /// Loads the files, then the forms.
    pub fn load(&self, session: &Session) -> Result<(), Error> {
        if self.is_empty() {
            return Err(Error::program(
                "no program was given: name a FILE, `-` for standard input, or `-e EXPR`",
            ));
        }
        self.facts.load(session)?;
        for file in &self.files {
            session.load(&read(file)?)?;
        }
        for (index, text) in self.expressions.iter().enumerate() {
            let name = if index == 0 {
                "-e".into()
            } else {
                format!("-e#{}", index + 1)
            };
            session.load(&Source::new(&name, text))?;
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty() && self.expressions.is_empty() && self.facts.is_empty()
    }
}

pub fn read(file: &Path) -> Result<Source, Error> {
    if file != Path::new("-") {
        return Source::read(file);
    }
    let mut bytes = Vec::new();
    let read = io::stdin()
        .take(Source::MAX_BYTES + 1)
        .read_to_end(&mut bytes);
    read.map_err(|error| cannot("read standard input", error))?;
    Source::from_bytes("<stdin>", &bytes)
}
