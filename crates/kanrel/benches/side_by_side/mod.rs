//! Runs the same work in several ways, and prints the times side by side.
//!
//! Each [`Side`] of a row runs in a process of its own. It does the work once, which gives its
//! answers and its peak memory, and then `--runs` more times, of which the median counts. A time
//! is the process's CPU time for the query alone: nothing is loaded, compiled or printed in it.
//! Memory is the peak resident size of the whole process, where the system has `/proc`.
//!
//! A peer is a command that the caller gives. One that is not given is left out.

#![allow(dead_code, reason = "each benchmark uses a part of this module")]

mod scheme;
mod settings;
mod side;
mod table;

use std::process::ExitCode;

#[allow(unused_imports, reason = "each benchmark uses a part of this module")]
pub use self::{
    scheme::{FASTER_MINIKANREN, SCHEME, Scheme, SchemeProgram},
    settings::{Flag, Settings},
    side::{Side, Timer, finish, scratch_file},
    table::Table,
};

pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The whole of a benchmark's `main`. `tables` runs in every process, so it must be quick.
pub fn main(flags: &[Flag], tables: fn(&Settings) -> Result<Vec<Table>>) -> ExitCode {
    let run = || {
        let Some(settings) = Settings::from_arguments(flags)? else {
            return Ok(());
        };
        let tables = tables(&settings)?;
        if let Ok(name) = std::env::var(side::CHOSEN) {
            let side = tables.iter().find_map(|table| table.side(&name));
            return side.ok_or("no such side")?.run_here(&settings);
        }
        let outcomes: Vec<_> = tables.iter().map(|table| table.print(&settings)).collect();
        match outcomes.iter().flatten().min() {
            Some(true) => Ok(()),
            Some(false) => Err("some rows failed".into()),
            None => Err("no row has such a name".into()),
        }
    };
    let outcome: Result = run();
    if let Err(error) = &outcome {
        eprintln!("error: {error}");
    }
    ExitCode::from(u8::from(outcome.is_err()))
}
