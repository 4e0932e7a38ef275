//! The `kanrel` command.

mod allocator;
mod commands;
mod facts;
mod json;
mod memory;
mod monitor;
mod output;
mod program;
mod report;
mod settings;

use std::process::ExitCode;

use clap::Parser;

#[global_allocator]
static ALLOCATOR: allocator::Allocator = allocator::Allocator;

/// Runs miniKanren programs written in Scheme or Racket, with no Scheme installed.
#[derive(Parser)]
#[command(name = "kanrel", version, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

const AFTER_HELP: &str = "\
Examples:
  kanrel run -e '(run* (q) (conde ((== q 1)) ((== q 2))))'
  kanrel run interpreter.scm quines.scm --timeout 10
  kanrel test test-all.scm
  kanrel repl relations.scm

Exit status:
  0  done
  1  a test failed
  2  bad input or usage
  3  a limit was reached, after the answers found were written";

fn main() -> ExitCode {
    allocator::watch_stack();
    Arguments::parse().command.execute().into()
}
