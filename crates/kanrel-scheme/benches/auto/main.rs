//! What it costs to let the engine order the goals.
//!
//! `cargo bench -p kanrel-scheme --bench auto -- --faster-minikanren DIRECTORY --tagged-interpreter FILE`
//!
//! The two flags add the five standard benchmarks, from the peers' files.

#[path = "../../tests/it/any_direction/cases.rs"]
mod cases;
#[path = "../wider/catalogue.rs"]
mod catalogue;
#[path = "../wider/job.rs"]
mod job;
#[path = "../../tests/it/any_direction/shuffle.rs"]
mod shuffle;
#[path = "../../../kanrel/benches/side_by_side/mod.rs"]
mod side_by_side;
mod synthesis;

use std::time::{Duration, Instant};

use kanrel_core::{Options, Strategy};

use self::cases::{Case, RELATIONS};
use self::job::{Job, Staged, TAGGED_INTERPRETER, definitions_in};
use self::shuffle::shuffled;
use self::side_by_side::{FASTER_MINIKANREN, Result, Settings, Side, Table};

/// The orders that a program is tried in, of which the first is the written one.
const ORDERS: u64 = 12;
const MAX_MEMORY: usize = 4 << 30;

fn main() -> std::process::ExitCode {
    side_by_side::main(&[FASTER_MINIKANREN, TAGGED_INTERPRETER], |settings| {
        Ok(vec![
            any_direction("The 41 cases", cases::listed()),
            any_direction("Other cases", cases::counted()),
            forwards(),
            growth(),
            ordered_by_hand(settings)?,
            puzzles(),
            synthesis::table(),
        ])
    })
}

fn options(strategy: Strategy) -> Options {
    let mut options = Options::default();
    options.strategy = strategy;
    options.budget.max_memory = Some(MAX_MEMORY);
    options
}

fn in_order(job: &Job, seed: u64) -> Job {
    Job {
        definitions: shuffled(&job.definitions, seed),
        query: shuffled(&job.query, seed),
    }
}

/// A job in the order that takes the least time, or the most.
fn extreme(job: &Job, is_worst: bool) -> Result<Staged> {
    let mut timed = Vec::new();
    for seed in 0..ORDERS {
        let staged = in_order(job, seed).stage(options(Strategy::Auto))?;
        let mut least = Duration::MAX;
        for _ in 0..3 {
            let start = Instant::now();
            staged.answers()?;
            least = least.min(start.elapsed());
        }
        timed.push((least, staged));
    }
    timed.sort_by_key(|&(time, _)| time);
    Ok(timed
        .swap_remove(if is_worst { timed.len() - 1 } else { 0 })
        .1)
}

/// A side that shows only how many answers there are, since their order is the engine's.
fn counted(stage: impl Fn() -> Result<Staged> + 'static) -> Side {
    Side::ours(move |timer| {
        let staged = stage()?;
        timer.measure(
            || Ok(staged.answers()?),
            |answers| Ok(vec![answers.len().to_string()]),
        )
    })
}

fn beside_the_default(job: &Job) -> [Side; 2] {
    [Strategy::Interleaving, Strategy::Auto].map(|strategy| {
        let job = job.clone();
        counted(move || job.stage(options(strategy)))
    })
}

fn any_direction(title: &str, cases: Vec<Case>) -> Table {
    let mut table = Table::new(title, &["as written", "the worst order"]);
    for case in cases {
        let sides = [false, true].map(|is_worst| {
            let case = case.clone();
            Side::ours(move |timer| {
                let job = Job {
                    definitions: RELATIONS.into(),
                    query: case.query.clone(),
                };
                let staged = if is_worst {
                    extreme(&job, true)?
                } else {
                    job.stage(options(Strategy::Auto))?
                };
                timer.measure(
                    || Ok(staged.answers()?),
                    |answers| match case.has_answers(staged.show(&answers)?) {
                        true => Ok(vec!["right".into()]),
                        false => Err("the answers are wrong".into()),
                    },
                )
            })
        });
        table.row(&case.name, sides);
    }
    table
}

/// A goal on `q` and `input`, which is made before the search.
fn on_functions(goal: &str, input: &str, size: usize) -> Job {
    let (functions, input) = (
        include_str!("programs/functions.scm"),
        input.replace("SIZE", &size.to_string()),
    );
    Job {
        definitions: format!("{RELATIONS}{functions}(define input {input})"),
        query: format!("(run* (q) {goal})"),
    }
}

fn forwards() -> Table {
    let mut table = Table::new("Forwards", &["default", "auto"]);
    let usual = [100, 10_000, 1_000_000];
    for (name, goal, input, sizes) in [
        ("append", "(cato input '(end) q)", "(iota SIZE)", usual),
        ("length", "(sizeo input q)", "(iota SIZE)", usual),
        (
            "length as an integer",
            "(lengtho input q)",
            "(iota SIZE)",
            usual,
        ),
        (
            "reverse, naively",
            "(reverso input q)",
            "(iota SIZE)",
            [10, 100, 1000],
        ),
        ("compile", "(compileo input q)", "(balanced SIZE)", usual),
        ("print", "(showo input q)", "(balanced SIZE)", usual),
    ] {
        for size in sizes {
            table.row(
                &format!("{name}, {size}"),
                beside_the_default(&on_functions(goal, input, size)),
            );
        }
    }
    table
}

fn growth() -> Table {
    let mut table = Table::new("Growth", &["25 nodes", "50 nodes", "100 nodes"]);
    for (verb, relation, function) in [
        ("decompile", "compileo", "code-of"),
        ("parse", "showo", "text-of"),
    ] {
        for (shape, expression) in [
            ("irregular", "(irregular SIZE 1)"),
            ("leaning left", "(leaning-left SIZE)"),
            ("leaning right", "(leaning-right SIZE)"),
        ] {
            let sides = [25, 50, 100].map(|size| {
                let job = on_functions(
                    &format!("({relation} q input)"),
                    &format!("({function} {expression})"),
                    size,
                );
                counted(move || job.stage(options(Strategy::Auto)))
            });
            table.row(&format!("{verb}, {shape}"), sides);
        }
    }
    table
}

fn ordered_by_hand(settings: &Settings) -> Result<Table> {
    let mut programs = Vec::new();
    if let Some(checkout) = settings.path(FASTER_MINIKANREN)? {
        programs.push((
            definitions_in(&checkout.join("numbers.scm"))?,
            catalogue::ARITHMETIC,
        ));
    }
    if let Some(file) = settings.path(TAGGED_INTERPRETER)? {
        programs.push((definitions_in(&file)?, catalogue::QUINES));
    }
    programs.extend(
        catalogue::PROGRAMS
            .iter()
            .map(|&(text, questions)| (text.into(), questions)),
    );
    let mut table = Table::new("Ordered by hand", &["default", "auto"]);
    for (definitions, questions) in programs {
        for question in questions {
            let query = question.query.replace("SIZE", question.sizes[0]);
            table.row(
                question.name,
                beside_the_default(&Job {
                    definitions: definitions.clone(),
                    query,
                }),
            );
        }
    }
    Ok(table)
}

/// The problems of Lozov and Boulytchev's paper on fair conjunction.
fn puzzles() -> Table {
    let mut table = Table::new("Any order", &["the best order", "the worst order"]);
    let sort = include_str!("programs/sort.scm");
    for (name, program, query) in [
        (
            "sort 30 numbers",
            sort,
            "(run* (q) (sorto (map peano (reverse (iota 30))) q))",
        ),
        (
            "sort 100 numbers",
            sort,
            "(run* (q) (sorto (map peano (reverse (iota 100))) q))",
        ),
        (
            "unsort 6 numbers",
            sort,
            "(run* (q) (sorto q (map peano (iota 6))))",
        ),
        (
            "the bridge",
            include_str!("programs/bridge.scm"),
            "(run 1 (q) (bridgeo q 'near '(near near near near) (map peano '(1 2 5 10)) (peano 17)))",
        ),
        (
            "the bottles",
            include_str!("programs/bottles.scm"),
            "(run 1 (q) (bottleso q '(z z) (map peano '(4 9)) (peano 7) #t))",
        ),
        (
            "Hanoi",
            include_str!("programs/hanoi.scm"),
            "(run 1 (q) (solveso q (list (map peano (iota 3)) '() '()) #t))",
        ),
    ] {
        let job = Job {
            definitions: [include_str!("programs/numbers.scm"), program].concat(),
            query: query.into(),
        };
        let sides = [false, true].map(|is_worst| {
            let job = job.clone();
            counted(move || extreme(&job, is_worst))
        });
        table.row(name, sides);
    }
    table
}
