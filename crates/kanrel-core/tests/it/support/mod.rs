//! What the tests share: a notation for programs, random programs, and ways to run them.

pub mod callbacks;
pub mod compare;
pub mod notation;
pub mod random;
pub mod recursive;
pub mod sexp;
pub mod types;

use std::sync::LazyLock;

use kanrel_core::{Options, Search, Stats, Strategy};
use kanrel_ir::term::{Atom, Value, View};
use kanrel_ir::{Error, ErrorKind, Limit, Program, Relation};

use crate::reference::{self, End, Outcome};

/// The tests share one, so that they also show relations coming and going beside running searches.
pub static PROGRAM: LazyLock<Program> = LazyLock::new(Program::new);

pub fn shown(value: &Value) -> String {
    value.terms().display(&PROGRAM, value.root()).to_string()
}

pub const STRATEGIES: [Strategy; 3] = [
    Strategy::Interleaving,
    Strategy::DepthFirst,
    Strategy::IterativeDeepening,
];

/// The default options, changed by `change`.
pub fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

pub fn with_strategy(strategy: Strategy) -> Options {
    options(|options| options.strategy = strategy)
}

/// Each strategy, and interleaving on several threads.
pub fn every_search() -> impl Iterator<Item = Options> {
    STRATEGIES
        .map(with_strategy)
        .into_iter()
        .chain([options(|options| {
            (options.jobs, options.parallel_after) = (3, 100)
        })])
}

/// The seeds of a property test. `KANREL_SEEDS=from..to` replaces them, for a longer run.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("KANREL_SEEDS") else {
        return 0..count;
    };
    let (from, to) = range.split_once("..").expect("KANREL_SEEDS is from..to");
    from.parse().unwrap()..to.parse().unwrap()
}

/// All the answers of a program, with their constraints in canonical form.
pub fn answers(source: &str) -> Vec<String> {
    let search = Search::new(notation::query(source), Options::default());
    search
        .map(|answer| reference::show(&answer.unwrap()))
        .collect()
}

/// The error that a search reports next, after any answers.
pub fn next_error(search: &mut Search) -> Error {
    search
        .find_map(Result::err)
        .expect("the search ends in an error")
}

/// Runs the machine for at most `count` answers, going on after step and time limits for a while.
pub fn run(query: &Relation, options: Options, count: usize) -> Outcome {
    run_with_stats(query, options, count).0
}

pub fn run_with_stats(query: &Relation, mut options: Options, count: usize) -> (Outcome, Stats) {
    const PATIENCE: u64 = 3_000_000;
    options.budget.max_steps.get_or_insert(PATIENCE);
    let (mut search, mut answers) = (Search::new(query.clone(), options), Vec::new());
    let mut pauses = 0;
    callbacks::take_effects();
    let end = loop {
        if answers.len() == count {
            break End::More;
        }
        match search.next() {
            None => break End::Exhausted,
            Some(Ok(answer)) => answers.push(callbacks::take_effects() + &reference::show(&answer)),
            Some(Err(error)) => match error.kind() {
                ErrorKind::Limit(Limit::Steps(_) | Limit::Time(_))
                    if search.stats().steps.max(pauses) < PATIENCE =>
                {
                    pauses += 1
                }
                kind => break End::Error(kind),
            },
        }
    };
    (Outcome { answers, end }, search.stats())
}

/// The list of the numbers below `count`.
pub fn numbers(count: usize) -> Value {
    Value::build(|terms| {
        let items: Vec<_> = (0..count)
            .map(|n| terms.atom(Atom::int(n as i128)))
            .collect();
        terms.list(&items, None)
    })
}

/// How many times the first part can be taken, and what is left then.
pub fn depth(value: &Value) -> (usize, View<'_>) {
    let terms = value.terms();
    let spine = std::iter::successors(Some(value.root()), |&term| {
        terms.parts(term).first().copied()
    });
    spine
        .enumerate()
        .last()
        .map(|(depth, leaf)| (depth, terms.view(leaf)))
        .unwrap()
}

/// What `command` prints when it is given a file with this text as its last argument.
pub fn output_of(command: &str, file_name: &str, text: &str) -> String {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(file_name);
    std::fs::write(&path, text).unwrap();
    let mut words = command.split_whitespace();
    let mut command = std::process::Command::new(words.next().expect("a command"));
    let output = command
        .args(words)
        .arg(&path)
        .output()
        .expect("the command runs");
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}
