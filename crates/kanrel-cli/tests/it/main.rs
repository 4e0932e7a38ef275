//! Runs the `kanrel` binary.

mod directions;
mod facts;
mod limits;
mod loading;
mod observe;
mod output;
mod repl;
mod run;

use std::io::Write;
use std::process::{Child, Command, Stdio};

#[derive(Debug)]
struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Outcome {
    fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        Self {
            status: output.status.code().expect("an exit status, not a signal"),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_kanrel"));
    command.args(arguments).env_remove("CLICOLOR_FORCE");
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

/// Runs the command with `input` as its standard input.
fn kanrel(arguments: &[&str], input: &str) -> Outcome {
    let mut child = command(arguments).spawn().unwrap();
    let _may_not_be_read = child.stdin.take().unwrap().write_all(input.as_bytes());
    Outcome::of(child)
}
