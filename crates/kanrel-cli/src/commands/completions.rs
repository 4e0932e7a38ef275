//! `kanrel completions`.

use std::io::Write;

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::Arguments;
use crate::report::Status;

#[derive(Args)]
#[command(after_help = "Example:\n  source <(kanrel completions bash)")]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn execute(self) -> Status {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "kanrel", &mut script);
        let _reader_may_have_gone = std::io::stdout().write_all(&script);
        Status::DONE
    }
}
