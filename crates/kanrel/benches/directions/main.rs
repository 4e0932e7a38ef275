//! The experiments of the functional conversion paper: generated Rust, the directed run and the
//! search, beside faster-miniKanren running the exported source.
//!
//! `cargo bench -p kanrel --bench directions -- --scheme COMMAND --faster-minikanren DIRECTORY`
//!
//! Our three sides are timed up to the plain Rust values, and the directed run's time includes any
//! analysis. The orders differ, so each side's answers are checked on their own.

#[path = "../side_by_side/mod.rs"]
mod side_by_side;

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/it/directions"]
mod directions {
    pub mod generated;
    pub mod relations;
    pub mod shapes;
}

use std::collections::BTreeSet;
use std::hint::black_box;

use kanrel::prelude::*;

use self::directions::generated::*;
use self::directions::relations::{Formula, Nat, add, eval, mul};
use self::side_by_side::{
    FASTER_MINIKANREN, Result, SCHEME, Scheme, SchemeProgram, Settings, Side, Table,
};

const COLUMNS: [&str; 4] = ["generated", "directed", "search", "faster-miniKanren"];
const STATE: [bool; 3] = [true, false, true];

fn main() -> std::process::ExitCode {
    side_by_side::main(&[SCHEME, FASTER_MINIKANREN], tables)
}

fn tables(settings: &Settings) -> Result<Vec<Table>> {
    let scheme = Scheme::new(settings)?;
    Ok(vec![the_papers(&scheme), others(&scheme)])
}

fn the_papers(scheme: &Scheme) -> Table {
    let mut table = Table::new("The paper's experiments", &COLUMNS).with_different_answers();
    let formulas = Experiment {
        known: || STATE,
        count: 10_000,
        query: |state| query!(|formula| eval(state, formula, true)),
        generated: |state, count| eval_ioi(state, true).take(count).collect(),
        is_right: |formula: &Formula| formula.value(&STATE) == Some(true),
    };
    table.row("10,000 formulas", formulas.sides(scheme));
    let product = Experiment {
        known: || [1000, 10].map(Nat::of),
        count: 1,
        query: |[x, y]| query!(|z| mul(x, y, z)),
        generated: |[x, y], _| vec![mul_iio(x, y)],
        is_right: |z| z.count() == 10_000,
    };
    table.row("1000 · 10 = q", product.sides(scheme));
    let by_first = Experiment {
        known: || [100, 1000].map(Nat::of),
        count: 1,
        query: |[x, z]| query!(|y| mul(x, y, z)),
        generated: |[x, z], count| mul_ioi(x, z).take(count).collect(),
        is_right: |y| y.count() == 10,
    };
    table.row("100 · q = 1000", by_first.sides(scheme));
    let by_second = Experiment {
        known: || [10, 1000].map(Nat::of),
        count: 1,
        query: |[y, z]| query!(|x| mul(x, y, z)),
        generated: |[y, z], count| mul_oii(y, z).take(count).collect(),
        is_right: |x| x.count() == 100,
    };
    table.row("q · 10 = 1000", by_second.sides(scheme));
    let factors = Experiment {
        known: || Nat::of(1000),
        count: 16,
        query: |z| query!(|x, y| mul(x, y, z)),
        generated: |z, count| mul_ooi(z).take(count).collect(),
        is_right: |(x, y)| x.count() * y.count() == 1000,
    };
    table.row("q · r = 1000, all 16", factors.sides(scheme));
    for count in [7, 100] {
        let multiples = Experiment {
            known: || Nat::of(10),
            count,
            query: |x| query!(|y, z| mul(x, y, z)),
            generated: |x, count| mul_ioo(x).take(count).collect(),
            is_right: |(y, z)| 10 * y.count() == z.count(),
        };
        table.row(
            &format!("10 · q = r, first {count}"),
            multiples.sides(scheme),
        );
    }
    table
}

/// The other directions in which the search has ground answers too.
fn others(scheme: &Scheme) -> Table {
    let mut table = Table::new("Other directions", &COLUMNS).with_different_answers();
    let sum = Experiment {
        known: || Nat::of(5000),
        count: 1,
        query: |x| query!(|z| add(x, x, z)),
        generated: |x, _| vec![add_iio(x, x)],
        is_right: |z| z.count() == 10_000,
    };
    table.row("5000 + 5000 = q", sum.sides(scheme));
    let less_first = Experiment {
        known: || [4000, 5000].map(Nat::of),
        count: 1,
        query: |[x, z]| query!(|y| add(x, y, z)),
        generated: |[x, z], _| Vec::from_iter(add_ioi(x, z)),
        is_right: |y| y.count() == 1000,
    };
    table.row("4000 + q = 5000", less_first.sides(scheme));
    let less_second = Experiment {
        known: || [1000, 5000].map(Nat::of),
        count: 1,
        query: |[y, z]| query!(|x| add(x, y, z)),
        generated: |[y, z], count| add_oii(y, z).take(count).collect(),
        is_right: |x| x.count() == 4000,
    };
    table.row("q + 1000 = 5000", less_second.sides(scheme));
    let splits = Experiment {
        known: || Nat::of(1000),
        count: 1001,
        query: |z| query!(|x, y| add(x, y, z)),
        generated: |z, _| add_ooi(z).collect(),
        is_right: |(x, y)| x.count() + y.count() == 1000,
    };
    table.row("q + r = 1000, all", splits.sides(scheme));
    let multiples = Experiment {
        known: || Nat::of(10),
        count: 100,
        query: |y| query!(|x, z| mul(x, y, z)),
        generated: |y, count| mul_oio(y).take(count).collect(),
        is_right: |(x, z)| x.count() * 10 == z.count(),
    };
    table.row("q · 10 = r, first 100", multiples.sides(scheme));
    table
}

/// The first `count` answers of a query about some known values.
struct Experiment<K, T> {
    known: fn() -> K,
    count: usize,
    query: fn(&K) -> Query<T>,
    generated: fn(&K, usize) -> Vec<T>,
    is_right: fn(&T) -> bool,
}

impl<K: 'static, T: Logic + Ord> Experiment<K, T> {
    fn sides(self, scheme: &Scheme) -> [Side; 4] {
        let Self {
            known,
            count,
            query,
            generated,
            is_right,
        } = self;
        let checked = move |found: Vec<T>| {
            let right: BTreeSet<_> = found.iter().filter(|answer| is_right(answer)).collect();
            match right.len() {
                all if all == count => Ok(vec![format!("{all} different answers")]),
                some => {
                    Err(format!("only {some} of {count} answers are right and different").into())
                }
            }
        };
        let generated = Side::ours(move |timer| {
            let known = known();
            timer.measure(|| Ok(generated(black_box(&known), count)), checked)
        });
        let directed = Side::ours(move |timer| {
            let query = query(&known());
            if let Some(reason) = query.restarted().directed().fallback() {
                return Err(reason.clone().into());
            }
            timer.measure(|| Ok(query.restarted().directed().first_n(count)?), checked)
        });
        let search = Side::ours(move |timer| {
            let query = query(&known());
            timer.measure(|| Ok(query.restarted().first_n(count)?), checked)
        });
        let peer = scheme.side(move || {
            let export = query(&known()).export()?;
            Ok(SchemeProgram {
                definitions: export.definitions().into(),
                query: export.run(Some(count)),
                show: "write",
            })
        });
        [generated, directed, search, peer]
    }
}
