//! Generated programs of 1,000 and of 10,000 statements, from text to text.

#[path = "../tests/it/generate.rs"]
mod generate;
#[path = "../../kanrel/benches/side_by_side/mod.rs"]
mod side_by_side;

use std::process::ExitCode;

use kanrel_stackc::{Problem, Solution, Text};
use side_by_side::{Result, Settings, Side, Table};

const SEED: u64 = 1;

/// From the generated source and its code, what is given of each.
type Task = fn(String, String) -> [Option<String>; 2];

fn main() -> ExitCode {
    side_by_side::main(&[], tables)
}

fn tables(_: &Settings) -> Result<Vec<Table>> {
    let columns = ["1,000 statements", "10,000 statements"];
    let mut table = Table::new("The compiler", &columns).with_different_answers();
    let tasks: [(&str, Task); 3] = [
        ("compile", |source, _| [Some(source), None]),
        ("decompile", |_, code| [None, Some(code)]),
        ("complete", |source, code| {
            [Some(with_holes(&source)), Some(code)]
        }),
    ];
    for (name, task) in tasks {
        table.row(name, [1_000, 10_000].map(|size| solving(task, size)));
    }
    table.row("explain a type error", [1_000, 10_000].map(explaining));
    Ok(vec![table])
}

/// Makes a hole of the value on every tenth line.
fn with_holes(source: &str) -> String {
    let blank = |(number, line): (usize, &str)| match line.split_once(" = ") {
        Some((name, _)) if number % 10 == 0 => format!("{name} = ?;\n"),
        _ => format!("{line}\n"),
    };
    source.lines().enumerate().map(blank).collect()
}

fn solve(given: &[Option<String>; 2]) -> Result<[String; 2]> {
    let [source, code] = given
        .each_ref()
        .map(|text| text.as_ref().map(|text| Text::new("", text)));
    let Solution { program, code } = Problem::new(source.as_ref(), code.as_ref())?.first()?;
    Ok([program.to_string(), code.to_string()])
}

fn solving(task: Task, statements: usize) -> Side {
    Side::ours(move |timer| {
        let [source, code] = solve(&[Some(generate::program(SEED, statements).to_string()), None])?;
        let given = task(source, code.clone());
        timer.measure(
            || solve(&given),
            |[source, _]| match solve(&[Some(source), None])? {
                [_, again] if again == code => Ok(vec![code.lines().count().to_string()]),
                _ => Err("the source that was found has other code".into()),
            },
        )
    })
}

/// The fault is in the first statement, which the relation reaches last.
fn explaining(statements: usize) -> Side {
    Side::ours(move |timer| {
        let source = generate::program(SEED, statements).to_string();
        let given = [
            Some(source.replacen("var a: int;", "var a: int; a = true;", 1)),
            None,
        ];
        timer.measure(
            || Ok(solve(&given).err().ok_or("it compiles")?.to_string()),
            |error| match error.starts_with("expected int, but this is bool") {
                true => Ok(vec![error]),
                false => Err(error.into()),
            },
        )
    })
}
