//! The subcommands, one a file.

mod completions;
mod directions;
mod observe;
mod repl;
mod run;
mod test;

use clap::Subcommand;

use crate::report::Status;

#[derive(Subcommand)]
pub enum Command {
    /// Load programs, and write the answers of each top-level `run` or `run*`, one a line
    Run(run::Run),
    /// Run the `(test title expression expected)` forms of programs
    Test(test::Test),
    /// Load programs, then evaluate forms at a prompt
    Repl(repl::Repl),
    /// Show the order, modes and determinism of a relation's goals in a direction
    Modes(directions::Modes),
    /// Write a relation in a direction as a Rust function
    Convert(directions::Convert),
    /// Show the first steps of each query's search as a tree, or write it as a page
    Trace(observe::Trace),
    /// Say why each query has no answer
    Explain(observe::Explain),
    /// Count each query's work by relation and clause
    Profile(observe::Profile),
    /// Write a script that completes this command's arguments in a shell
    Completions(completions::Completions),
}

impl Command {
    pub fn execute(self) -> Status {
        match self {
            Self::Run(command) => command.execute(),
            Self::Test(command) => command.execute(),
            Self::Repl(command) => command.execute(),
            Self::Modes(command) => command.execute(),
            Self::Convert(command) => command.execute(),
            Self::Trace(command) => command.execute(),
            Self::Explain(command) => command.execute(),
            Self::Profile(command) => command.execute(),
            Self::Completions(command) => command.execute(),
        }
    }
}
