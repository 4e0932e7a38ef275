//! Depth-first search for all answers, beside SWI-Prolog and natively compiled GNU Prolog. Our
//! occurs check is on, and theirs is off.
//!
//! `cargo bench -p kanrel --bench prolog -- --swi-prolog COMMAND --gnu-prolog COMMAND`

mod programs;
#[path = "../side_by_side/mod.rs"]
mod side_by_side;

use std::path::PathBuf;
use std::process::Command;

use kanrel::prelude::*;

use self::side_by_side::{Flag, Result, Settings, Side, Table, finish, scratch_file};

const SWI_PROLOG: Flag = Flag {
    name: "swi-prolog",
    help: "the command that runs SWI-Prolog, such as swipl",
};

const GNU_PROLOG: Flag = Flag {
    name: "gnu-prolog",
    help: "the command that compiles GNU Prolog to native code, such as gplc",
};

fn main() -> std::process::ExitCode {
    side_by_side::main(&[SWI_PROLOG, GNU_PROLOG], tables)
}

fn tables(settings: &Settings) -> Result<Vec<Table>> {
    let mut table = Table::new("Depth-first", &["kanrel", "SWI-Prolog", "GNU Prolog"]);
    macro_rules! row {
        ($name:literal, $program:ident, $repeats:literal) => {
            let source = Source {
                clauses: include_str!(concat!(stringify!($program), ".pl")),
                repeats: $repeats,
            };
            let sides = [
                ours(programs::$program, $repeats),
                source.swi(settings),
                source.gnu(settings),
            ];
            table.row($name, sides.map(|side| side.repeating($repeats)));
        };
    }
    // The peers' clocks count milliseconds, so a run repeats its search.
    row!("naive reverse of 1000", reverse, 50);
    row!("10 queens", queens, 3);
    row!("zebra puzzle", zebra, 200);
    row!("3^5", power, 15);
    Ok(vec![table])
}

fn ours<T: 'static>(query: fn() -> Query<T>, repeats: u32) -> Side {
    Side::ours(move |timer| {
        let query = query().strategy(Strategy::DepthFirst);
        let in_prolog = |answer: &Answer<T>| answer.to_string().replace(' ', "").to_lowercase();
        timer.measure(
            || {
                Ok((0..repeats).try_fold(Vec::new(), |_, _| {
                    query
                        .restarted()
                        .collect::<std::result::Result<Vec<_>, _>>()
                })?)
            },
            |answers| Ok(answers.iter().map(in_prolog).collect()),
        )
    })
}

#[derive(Clone, Copy)]
struct Source {
    clauses: &'static str,
    repeats: u32,
}

impl Source {
    fn write(self, runs: usize, start: &str) -> Result<PathBuf> {
        let (Self { clauses, repeats }, measure) = (self, include_str!("measure.pl"));
        let text = format!("{clauses}\n{measure}\nruns({runs}).\nrepeats({repeats}).\n{start}\n");
        scratch_file("peer.pl", &text)
    }

    fn swi(self, settings: &Settings) -> Side {
        settings
            .command(SWI_PROLOG)
            .map_or_else(Side::absent, |command| {
                Side::peer(move |runs| {
                    let mut run = command();
                    run.args(["-O", "-g", "main", "-t", "halt"])
                        .arg(self.write(runs, "")?);
                    Ok(run)
                })
            })
    }

    fn gnu(self, settings: &Settings) -> Side {
        settings
            .command(GNU_PROLOG)
            .map_or_else(Side::absent, |command| {
                Side::peer(move |runs| {
                    let source = self.write(runs, ":- initialization(main).")?;
                    let program = source.with_extension("exe");
                    let flags = ["--no-top-level", "--fast-math", "-o"];
                    finish(command().args(flags).args([&program, &source]))?;
                    Ok(Command::new(program))
                })
            })
    }
}
