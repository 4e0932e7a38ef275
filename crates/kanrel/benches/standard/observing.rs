//! What it costs to record the five searches, and then to replay all that was recorded.

use kanrel::binary;
use kanrel::debug::{Observed, Summary};
use kanrel::prelude::*;

use crate::side_by_side::{Side, Table};
use crate::{answers, power, quines, shown, thrines, twines};

/// Enough that nothing is left out.
const MAX_BYTES: usize = 8 << 30;

pub fn table() -> Table {
    let columns = ["plain", "recorded", "and profiled", "and made a tree"];
    let mut table = Table::new("Observing", &columns);
    table.row("observing 3^5", sides(1, || power(3, 5)));
    table.row(
        "observing log3 243",
        sides(1, || query!(|n| binary::logarithm(243, 3, n, 0))),
    );
    table.row("observing 100 quines", sides(100, quines));
    table.row("observing 15 twines", sides(15, twines));
    table.row("observing 2 thrines", sides(2, thrines));
    table
}

fn sides<T: 'static>(count: usize, query: fn() -> Query<T>) -> [Side; 4] {
    let plain = Side::ours(move |timer| {
        let query = query();
        timer.measure(|| answers(&query, count), shown)
    });
    let observed = |report: fn(&Observed<T>) -> Option<Summary>| {
        Side::ours(move |timer| {
            let query = query();
            let run = || {
                let mut observed = query.observed(MAX_BYTES);
                let answers = observed.by_ref().take(count).collect::<Result<_, _>>()?;
                match report(&observed).and_then(|summary| summary.omission) {
                    Some(omission) => Err(omission.to_string().into()),
                    None => Ok(answers),
                }
            };
            timer.measure(run, shown)
        })
    };
    [
        plain,
        observed(|_| None),
        observed(|observed| Some(observed.profile().summary)),
        observed(|observed| Some(observed.trace().summary().clone())),
    ]
}
