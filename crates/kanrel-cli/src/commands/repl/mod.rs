//! `kanrel repl`.

mod answers;
mod editor;
mod entry;
mod piped;

use std::io::{self, IsTerminal};
use std::sync::{Mutex, MutexGuard, PoisonError};

use clap::Args;
use kanrel_core::CancelHandle;
use kanrel_ir::{Error, ErrorKind};
use kanrel_scheme::{Halt, Session, Source};

use crate::program::Program;
use crate::report::{Status, note, report};
use editor::Editor;
use entry::{Entry, is_command};

const HELP: &str = "\
Type Scheme forms. A `run` or `run*` gives its answers one at a time:
  ; or Space   the next answer
  a            all the rest
  . or Enter   no more
Tab completes a name. Ctrl-C stops what is running and keeps the definitions.
  :load FILE   load a file
  :reload      load the files again (:r)
  :help        show this (:h)
  :quit        leave (:q, Ctrl-D)
";

#[derive(Args)]
#[command(after_help = HELP)]
pub struct Repl {
    #[command(flatten)]
    program: Program,
}

struct Prompt<'a> {
    session: &'a Session,
    program: Program,
    is_terminal: bool,
    entries: usize,
}

/// What Ctrl-C cancels.
fn running() -> MutexGuard<'static, Option<CancelHandle>> {
    static RUNNING: Mutex<Option<CancelHandle>> = Mutex::new(None);
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Repl {
    pub fn execute(self) -> Status {
        let status = self.program.execute(|session| {
            ctrlc::set_handler(|| running().iter().for_each(CancelHandle::cancel))
                .map_err(|error| Error::program(format!("cannot catch Ctrl-C: {error}")))?;
            let is_terminal = io::stdin().is_terminal() && io::stdout().is_terminal();
            Prompt {
                session,
                program: self.program.clone(),
                is_terminal,
                entries: 0,
            }
            .run()
        });
        if status == Status::TEST_FAILED {
            Status::DONE
        } else {
            status
        }
    }
}

impl Prompt<'_> {
    fn run(&mut self) -> Result<(), Error> {
        let mut editor = (io::stdin()
            .is_terminal()
            .then(|| Editor::new(self.is_terminal)))
        .transpose()?;
        if self.is_terminal {
            self.session.print(concat!(
                "kanrel ",
                env!("CARGO_PKG_VERSION"),
                ". Type :help for help.\n"
            ))?;
        }
        if !self.program.is_empty() {
            self.attempt(Self::reload)?;
        }
        loop {
            let entry = match &mut editor {
                Some(editor) => editor.read(self.session.names())?,
                None => piped::read()?,
            };
            match entry {
                None => return Ok(()),
                Some(Entry::Whole(text)) if matches!(text.trim(), ":quit" | ":q") => return Ok(()),
                Some(Entry::Whole(text)) => self.attempt(|prompt| prompt.obey(&text))?,
                // No later entry can make up for it, so its error is the session's.
                Some(Entry::CutShort(text)) => {
                    self.session.restart();
                    return self.obey(&text);
                }
            }
        }
    }

    /// Reports any error but one that ends the session.
    fn attempt(
        &mut self,
        action: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        *running() = Some(self.session.restart());
        self.session.on_query(|query| query.print_answers());
        let outcome = action(self);
        self.session.end_line()?;
        match outcome {
            Err(error) if Halt::of(&error).is_some() => return Err(error),
            Err(error) if error.kind() == ErrorKind::Cancelled => note("\ninterrupted\n"),
            Err(error) => report(&error, self.session),
            Ok(()) => {}
        }
        Ok(())
    }

    fn obey(&mut self, entry: &str) -> Result<(), Error> {
        match entry.trim().split_once(' ').unwrap_or((entry.trim(), "")) {
            (":help" | ":h" | ":?", _) => self.session.print(HELP),
            (":reload" | ":r", _) if self.program.is_empty() => {
                Err(Error::program("no file has been loaded: use `:load FILE`"))
            }
            (":reload" | ":r", _) => self.reload(),
            (":load" | ":l", "") => Err(Error::program("`:load` needs the name of a file")),
            (":load" | ":l", file) => {
                let file = file.trim().trim_matches('"').into();
                let source = Source::read(std::path::Path::new(&file))?;
                if !self.program.files.contains(&file) {
                    self.program.files.push(file);
                }
                self.session.load(&source)
            }
            (command, _) if is_command(command) => Err(Error::program(format!(
                "there is no command `{command}`: `:help` lists them"
            ))),
            _ => {
                if self.is_terminal {
                    self.session.on_query(|query| answers::offer(&query));
                }
                self.entries += 1;
                self.session
                    .interact(&Source::new(&format!("<repl {}>", self.entries), entry))
            }
        }
    }

    fn reload(&mut self) -> Result<(), Error> {
        self.session.forget_modules();
        self.program.load(self.session)
    }
}
