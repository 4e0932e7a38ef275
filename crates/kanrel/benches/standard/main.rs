//! The five benchmarks of the miniKanren papers, written with the typed API, beside
//! faster-miniKanren running their exported source. Then how costs grow, and what threads save.
//!
//! `cargo bench -p kanrel --bench standard -- --scheme COMMAND --faster-minikanren DIRECTORY`

#[allow(dead_code)]
#[path = "../../examples/eager_map.rs"]
mod eager_map;
#[path = "../../examples/quines/interpreter.rs"]
mod interpreter;
mod observing;
#[path = "../side_by_side/mod.rs"]
mod side_by_side;

use kanrel::Export;
use kanrel::binary::{self, Binary};
use kanrel::prelude::*;
use kanrel_core::Residual;
use kanrel_ir::Predicate;

use self::interpreter::{Expr, Value, eval};
use self::side_by_side::{
    FASTER_MINIKANREN, Result, SCHEME, Scheme, SchemeProgram, Settings, Side, Table,
};

fn main() -> std::process::ExitCode {
    side_by_side::main(&[SCHEME, FASTER_MINIKANREN], tables)
}

fn tables(settings: &Settings) -> Result<Vec<Table>> {
    Ok(vec![
        standard(&Scheme::new(settings)?),
        growth(),
        small_queries(),
        laziness(),
        threads(),
        observing::table(),
    ])
}

fn standard(scheme: &Scheme) -> Table {
    let mut table = Table::new("Standard benchmarks", &["kanrel", "faster-miniKanren"]);
    table.row("3^5", beside(scheme, 1, || power(3, 5)));
    table.row(
        "log3 243",
        beside(scheme, 1, || query!(|n| binary::logarithm(243, 3, n, 0))),
    );
    table.row("100 quines", beside(scheme, 100, quines));
    table.row("15 twines", beside(scheme, 15, twines));
    table.row("2 thrines", beside(scheme, 2, thrines));
    table
}

fn growth() -> Table {
    let append = |length: u32| {
        Side::ours(move |timer| {
            let front = Vec::from_iter(0..length);
            timer.measure(
                || Ok(query!(|whole| list::append(front, [length], whole)).values()?),
                |found| {
                    let is_right = found == [Vec::from_iter(0..=length)];
                    Ok(Vec::from_iter(is_right.then(|| format!("0 to {length}"))))
                },
            )
        })
    };
    let mut table = Table::new("Growth", &["100,000", "1,000,000"]).with_different_answers();
    table.row(
        "append, from Vec to Vec",
        [append(100_000), append(1_000_000)],
    );
    table
}

fn small_queries() -> Table {
    const REPEATS: u32 = 10_000;
    fn splits() -> Query<(Vec<i32>, Vec<i32>)> {
        query!(|front, back| list::append(front, back, [1, 2, 3]))
    }
    let repeated = |again: fn(&Query<_>) -> Query<_>| {
        let side = Side::ours(move |timer| {
            let query = splits();
            timer.measure(
                || Ok((0..REPEATS).try_fold(Vec::new(), |_, _| again(&query).values())?),
                |found| Ok(found.iter().map(|split| format!("{split:?}")).collect()),
            )
        });
        side.repeating(REPEATS)
    };
    let mut table = Table::new("A small query", &["restarted", "written anew"]);
    table.row(
        "the 4 splits of [1, 2, 3]",
        [repeated(Query::restarted), repeated(|_| splits())],
    );
    table
}

/// The eager search would not reach the paper's nine numbers, so both get fewer first.
fn laziness() -> Table {
    let first = |query: fn(u32) -> Query<_>, count| {
        Side::ours(move |timer| {
            let query = query(count);
            timer.measure(|| answers(&query, 1), shown)
        })
    };
    let mut table = Table::new("Laziness", &["lazy", "eager"]);
    for count in [3, 4, 9] {
        let eager = if count < 9 {
            first(eager_map::eager, count)
        } else {
            Side::absent()
        };
        table.row(
            &format!("eagerMap, {count} numbers"),
            [first(eager_map::lazy, count), eager],
        );
    }
    table
}

fn threads() -> Table {
    fn sides<T: 'static>(count: usize, query: fn() -> Query<T>) -> [Side; 2] {
        [2, 1].map(|jobs| {
            Side::ours(move |timer| {
                let query = query().jobs(jobs);
                timer.wall_clock().measure(|| answers(&query, count), shown)
            })
        })
    }
    let mut table = Table::new("Threads, by the wall clock", &["2 jobs", "1 job"]);
    table.row("3^7", sides(1, || power(3, 7)));
    table.row("3000 quines", sides(3000, quines));
    table.row("1000 twines", sides(1000, twines));
    table.row("60 thrines", sides(60, thrines));
    table
}

fn power(base: u32, exponent: u32) -> Query<Binary> {
    query!(|n| binary::power(Binary::from(base), Binary::from(exponent), n))
}

#[relation]
fn prints(program: Term<Expr>, output: Term<Expr>) -> Goal {
    eval(program, [], Value::Data(output))
}

/// Programs that evaluate to themselves.
fn quines() -> Query<Expr> {
    query!(|p| prints(p, p))
}

/// Two programs that evaluate to each other. They may be one quine twice.
fn twines() -> Query<(Expr, Expr)> {
    query!(|p, q| prints(p, q) && prints(q, p))
}

/// Three programs, each of which evaluates to the next.
fn thrines() -> Query<(Expr, Expr, Expr)> {
    query!(|p, q, r| prints(p, q) && prints(q, r) && prints(r, p))
}

/// The first `count` answers of a query, here and from its exported source.
fn beside<T: 'static>(scheme: &Scheme, count: usize, query: fn() -> Query<T>) -> [Side; 2] {
    let ours = Side::ours(move |timer| {
        let query = query();
        timer.measure(
            || answers(&query, count),
            |found| {
                let export = query.export()?;
                found
                    .iter()
                    .map(|answer| in_scheme(answer, &export))
                    .collect()
            },
        )
    });
    let peer = scheme.side(move || {
        let export = query().export()?;
        Ok(SchemeProgram {
            definitions: export.definitions().into(),
            query: export.run(Some(count)),
            show: include_str!("answer.scm"),
        })
    });
    [ours, peer]
}

fn answers<T>(query: &Query<T>, count: usize) -> Result<Vec<Answer<T>>> {
    Ok(query
        .restarted()
        .take(count)
        .collect::<std::result::Result<_, _>>()?)
}

fn shown<T>(answers: Vec<Answer<T>>) -> Result<Vec<String>> {
    Ok(answers.iter().map(Answer::to_string).collect())
}

/// An answer's value and disequalities in Scheme's notation, sorted as answer.scm sorts the peer's.
fn in_scheme<T>(answer: &Answer<T>, export: &Export) -> Result<String> {
    fn joined(separator: &str, texts: impl Iterator<Item = Result<String>>) -> Result<String> {
        let mut texts = texts.collect::<Result<Vec<_>>>()?;
        texts.sort();
        Ok(texts.join(separator))
    }
    let answer = answer.as_core();
    let term = |term| Ok(export.value(&answer.value.at(term))?);
    let pair = |(left, right)| joined(" != ", [left, right].into_iter().map(term));
    let disequality = |residual: &Residual| match residual.predicate {
        Predicate::DIFFER => joined(" or ", residual.pairs().map(pair)),
        other => Err(format!("an unexpected constraint: {other:?}").into()),
    };
    let value = export.value(&answer.value)?;
    if answer.constraints.is_empty() {
        return Ok(value);
    }
    Ok(format!(
        "{value}; {}",
        joined("; ", answer.constraints.iter().map(disequality))?
    ))
}
