//! Finite domains beside SWI-Prolog's `clpfd`. Each time covers posting the constraints and labelling.
//!
//! `cargo bench -p kanrel --bench domains -- --swi-prolog COMMAND`

#[allow(dead_code)]
#[path = "../../examples/puzzles.rs"]
mod puzzles;
#[path = "../side_by_side/mod.rs"]
mod side_by_side;

use kanrel::prelude::*;

use self::puzzles::{HARD_SUDOKU, money, queens, sudoku};
use self::side_by_side::{Flag, Result, Settings, Side, Table, scratch_file};

const SWI_PROLOG: Flag = Flag {
    name: "swi-prolog",
    help: "the command that runs SWI-Prolog",
};

const ALL: usize = usize::MAX;

fn main() -> std::process::ExitCode {
    side_by_side::main(&[SWI_PROLOG], tables)
}

fn tables(settings: &Settings) -> Result<Vec<Table>> {
    let mut table = Table::new(
        "Finite domains",
        &["kanrel", "clpfd", "kanrel, depth-first"],
    );
    let givens = HARD_SUDOKU.replace('.', "_");
    let grid = Vec::from_iter(givens.chars().map(String::from)).join(",");
    table.row("SEND+MORE", beside(settings, 100, ALL, money, "money(A)"));
    table.row(
        "30 queens, first",
        beside(settings, 1, 1, || queens(30), "once(queens(30, A))"),
    );
    table.row(
        "8 queens, all",
        beside(settings, 1, ALL, || queens(8), "queens(8, A)"),
    );
    for distinct in ["all_distinct", "all_different"] {
        let goal = format!("(A = [{grid}], sudoku({distinct}, A))");
        let sides = beside(settings, 1, ALL, || sudoku(HARD_SUDOKU), &goal);
        table.row(&format!("Sudoku, {distinct}"), sides);
    }
    Ok(vec![table])
}

/// The sides that find `count` answers of a query, or the values of `A` in a Prolog goal.
fn beside<T: Logic + ToString>(
    settings: &Settings,
    repeats: u32,
    count: usize,
    query: fn() -> Query<Vec<T>>,
    goal: &str,
) -> [Side; 3] {
    let ours = |strategy| {
        Side::ours(move |timer| {
            let query = query().strategy(strategy);
            let solve = || query.restarted().first_n(count);
            let show = |answer: &Vec<T>| {
                format!(
                    "[{}]",
                    Vec::from_iter(answer.iter().map(T::to_string)).join(",")
                )
            };
            timer.measure(
                || Ok((1..repeats).fold(solve(), |_, _| solve())?),
                |answers| Ok(answers.iter().map(show).collect()),
            )
        })
    };
    let goal = goal.to_owned();
    let prolog = settings
        .command(SWI_PROLOG)
        .map_or_else(Side::absent, |swipl| {
            Side::peer(move |runs| {
                let mut command = swipl();
                let measure = format!("measure({runs}, {repeats}, A, {goal})");
                command.args(["-O", "-g", &measure, "-t", "halt"]);
                command.arg(scratch_file("puzzles.pl", include_str!("puzzles.pl"))?);
                Ok(command)
            })
        });
    [
        ours(Strategy::Interleaving),
        prolog,
        ours(Strategy::DepthFirst),
    ]
    .map(|side| side.repeating(repeats))
}
