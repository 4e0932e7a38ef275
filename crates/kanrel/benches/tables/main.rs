//! Tabling beside SWI-Prolog's, and look-ups in small and large fact tables.
//!
//! `cargo bench -p kanrel --bench tables -- --swi-prolog COMMAND`

mod programs;
#[path = "../side_by_side/mod.rs"]
mod side_by_side;

use fastrand::Rng;
use kanrel::Facts;
use kanrel::prelude::*;

use self::programs::{Edge, cousins, double, left, right, sum, sum_at, wins};
use self::side_by_side::{Flag, Result, Settings, Side, Table, Timer, scratch_file};

const SWI_PROLOG: Flag = Flag {
    name: "swi-prolog",
    help: "the command that runs SWI-Prolog",
};

type Pair = (u32, u32);

fn main() -> std::process::ExitCode {
    side_by_side::main(&[SWI_PROLOG], |settings| {
        Ok(vec![tabling(settings), look_ups()])
    })
}

fn tabling(settings: &Settings) -> Table {
    let graph = |edges: fn() -> Vec<Pair>,
                 goal: &'static str,
                 ours: fn(Edge, Term<u32>, Term<u32>) -> Goal| {
        let ours = Side::ours(move |timer| {
            let edges = Facts::new("edge", edges());
            measure(
                &timer,
                &query!(|a, b| ours(|a: u32, b: u32| edges.call((a, b)), a, b)),
            )
        });
        let fact = |(a, b): &Pair| format!("edge({a}, {b}).\n");
        [
            ours,
            prolog(settings, goal, move || edges().iter().map(fact).collect()),
        ]
    };
    let mut table = Table::new("Tabling", &["kanrel", "SWI-Prolog"]);
    table.row(
        "closure, left, random graph",
        graph(random_graph, "left(A, B)", left),
    );
    table.row("closure, right, ring", graph(ring, "right(A, B)", right));
    table.row(
        "closure, double, chain",
        graph(|| chain(200), "double(A, B)", double),
    );
    table.row(
        "same generation, cylinder",
        graph(cylinder, "cousins(A, B)", cousins),
    );
    let first_wins = |edge, a, b| goal!(a == 0 && b == 0 && wins(edge, a));
    table.row(
        "negation, chain",
        graph(|| chain(20_001), "A = 0, B = 0, wins(A)", first_wins),
    );

    let over_a_list = Side::ours(|timer| {
        let text = sentence(2000);
        measure(&timer, &query!(|a, b| a == 0 && b == 0 && sum(text, [])))
    });
    let list = || format!("text({:?}).\n", sentence(2000));
    let goal = "A = 0, B = 0, text(Text), sum(Text, Rest), Rest = []";
    table.row(
        "grammar, list of tokens",
        [over_a_list, prolog(settings, goal, list)],
    );

    let tokens = || {
        (0u32..)
            .zip(sentence(100_000))
            .map(|(at, token)| (at, token, at + 1))
    };
    let over_positions = Side::ours(move |timer| {
        let tokens = Facts::new("token", tokens());
        measure(
            &timer,
            &query!(|a, b| a == 0 && sum_at(|a, t, b| tokens.call((a, t, b)), a, b)),
        )
    });
    let facts = move || tokens().map(|token| format!("token{token:?}.\n")).collect();
    table.row(
        "grammar, positions",
        [
            over_positions,
            prolog(settings, "A = 0, sum_at(A, B)", facts),
        ],
    );
    table
}

/// Each run starts with empty tables. The facts keep their indexes, as Prolog's do.
fn measure(timer: &Timer, query: &Query<Pair>) -> Result {
    timer.measure(|| Ok(query.restarted().values()?), digest)
}

/// The order of a table's answers is not defined, so only their number and a sum are compared.
fn digest(answers: Vec<Pair>) -> Result<Vec<String>> {
    let sum: u64 = answers
        .iter()
        .map(|&(a, b)| 31 * u64::from(a) + u64::from(b))
        .sum();
    Ok(vec![format!("{} {sum}", answers.len())])
}

fn prolog(settings: &Settings, goal: &'static str, facts: impl Fn() -> String + 'static) -> Side {
    let Some(command) = settings.command(SWI_PROLOG) else {
        return Side::absent();
    };
    Side::peer(move |runs| {
        let (programs, facts) = (include_str!("programs.pl"), facts());
        let source = format!("{programs}\nruns({runs}).\nquery(A, B) :- {goal}.\n{facts}");
        let mut command = command();
        command.args(["-O", "-g", "main", "-t", "halt"]);
        command.arg(scratch_file("tabling.pl", &source)?);
        Ok(command)
    })
}

fn random_graph() -> Vec<Pair> {
    let mut rng = Rng::with_seed(1);
    (0..3000)
        .map(|_| (rng.u32(..1000), rng.u32(..1000)))
        .collect()
}

fn ring() -> Vec<Pair> {
    (0..700).map(|node| (node, (node + 1) % 700)).collect()
}

fn chain(length: u32) -> Vec<Pair> {
    (0..length).map(|node| (node, node + 1)).collect()
}

/// 40 rings of 100 nodes, each node with two children in the next ring.
fn cylinder() -> Vec<Pair> {
    let child = |node: u32, turn| (node, node / 100 * 100 + 100 + (node + turn) % 100);
    (0..3900)
        .flat_map(|node| [child(node, 0), child(node, 1)])
        .collect()
}

/// An arithmetic expression of about this many tokens.
fn sentence(length: usize) -> Vec<char> {
    let (mut rng, mut text) = (Rng::with_seed(2), String::from("n"));
    while text.len() < length {
        text += ["+n", "*n", "+(n+n)", "*(n*(n+n)+n)"][rng.usize(..4)];
    }
    text.chars().collect()
}

fn look_ups() -> Table {
    const KEYS: u32 = 100_000;
    fn sides(run: fn(&Facts<Pair>, &[u32]) -> Result<Vec<Pair>>) -> [Side; 2] {
        [1_000, 1_000_000].map(|rows| {
            let side = Side::ours(move |timer| {
                let mut rng = Rng::with_seed(3);
                let table = Facts::new("row", (0..rows).map(|key| (key, key % 1000)));
                let keys = Vec::from_iter((0..KEYS).map(|_| rng.u32(..rows)));
                timer.measure(|| run(&table, &keys), digest)
            });
            side.repeating(KEYS)
        })
    }
    let mut table = Table::new(
        "A look-up of a random key",
        &["1,000 rows", "1,000,000 rows"],
    );
    table.row(
        "in a join",
        sides(|rows, keys| {
            let keys = Facts::from_refs("key", keys);
            Ok(query!(|key, value| keys.call(key) && rows.call((key, value))).values()?)
        }),
    );
    table.row(
        "as a query of its own",
        sides(|rows, keys| {
            let row = |&key: &u32| Ok((key, query!(|value| rows.call((key, value))).values()?[0]));
            keys.iter().map(row).collect()
        }),
    );
    table.with_different_answers()
}
