//! Whether a file's first row names its columns, and whether its last sums them up.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use kanrel_ir::Error;

use super::grid::Grid;
use super::names::{is_name, is_placeholder, is_simple_name};
use super::numbers::looks_numeric;
use super::{File, excerpt};

const YEARS: RangeInclusive<i64> = 1800..=2200;
/// The rows that show what is usual in a column.
const SAMPLE_ROWS: usize = 50;

/// What the first row is taken for.
enum Guess {
    Header,
    Fact,
    /// A fact, though a header could look the same.
    DoubtfulFact,
    HeaderOrFact,
    TitleOrFact,
}

/// Guesses whether the first row is a header, and says so unless it is plainly a fact.
pub fn is_present(file: &File, grid: &Grid) -> Result<bool, Error> {
    let (line, first) = (grid.line(0), grid.row(0).collect::<Vec<_>>());
    let row = excerpt(&first.join(", "));
    let [yes, no, skip] =
        ["header=yes", "header=no", &format!("skip={line}")].map(|way| file.option(way));
    let guess = guess(grid, &first);
    match guess {
        Guess::Fact => {}
        Guess::Header => file.note(
            line,
            format!(
                "{row} is taken for a header, and left out: give {yes}, or {no} if it is a fact"
            ),
        ),
        Guess::DoubtfulFact => file.note(
            line,
            format!("{row} is taken for a fact: give {no}, or {yes} if it is a header"),
        ),
        Guess::HeaderOrFact => {
            return Err(file.error(
                line,
                format!("{row} may be a header or a fact: give {yes} or {no}"),
            ));
        }
        Guess::TitleOrFact => {
            return Err(file.error(
                line,
                format!("{row} may be a title or a fact: give {skip} or {no}"),
            ));
        }
    }
    Ok(matches!(guess, Guess::Header))
}

/// Weighs the signs of a header against those of data. It takes one kind, and none of the other.
fn guess(grid: &Grid, first: &[&str]) -> Guess {
    let filled = || (0..first.len()).filter(|&column| !first[column].is_empty());
    let is_full = |row| grid.row(row).all(|field| !field.is_empty());
    if first.len() > 1 && filled().eq([0]) && grid.len() > 1 && is_full(1) {
        return Guess::TitleOrFact;
    }

    let below = |column: usize| {
        (grid.column(column, 1)).filter(move |&field| !field.is_empty() && field != first[column])
    };
    let is_above =
        |column, kind: fn(&str) -> bool| below(column).next().is_some() && below(column).all(kind);
    let is_mostly = |column, kind: fn(&str) -> bool| {
        let sample = || below(column).take(SAMPLE_ROWS);
        2 * sample().filter(|field| kind(field)).count() > sample().count()
    };
    let has_numbers = first.iter().copied().any(looks_numeric);
    let (placeholders, headings): (Vec<_>, Vec<_>) = filled()
        .filter(|&column| !looks_numeric(first[column]) && is_above(column, looks_numeric))
        .partition(|&column| is_placeholder(first[column]));
    if !has_numbers && !headings.is_empty() {
        return Guess::Header;
    }

    let values: HashSet<&str> = filled().map(|column| first[column]).collect();
    let recurs = (1..grid.len())
        .flat_map(|row| grid.row(row))
        .any(|field| values.contains(field));
    // `user1` above `user2` names no column.
    let names = filled().filter(|&column| is_name(first[column]) && !is_mostly(column, is_name));
    let is_header = 2 * names.count() >= values.len() || has_numbers && is_simple_name(first[0]);
    let is_repeated = (1..grid.len()).any(|row| grid.row(row).eq(grid.row(0)));
    let is_data = has_numbers || recurs && !(is_header && is_repeated);
    let heads_by_year = |column: usize| is_year(first[column]) && !is_mostly(column, is_year);
    match (is_header, is_data) {
        (true, false) => Guess::Header,
        (true, true) => Guess::HeaderOrFact,
        (false, _) if grid.len() == 1 => Guess::Fact,
        (false, true)
            if !headings.is_empty()
                || filled().any(heads_by_year)
                || is_series(grid.row(0)) && !is_series(grid.row(1)) =>
        {
            Guess::DoubtfulFact
        }
        (false, true) => Guess::Fact,
        (false, false) if !placeholders.is_empty() => Guess::DoubtfulFact,
        (false, false) => match filled().find(|&column| is_above(column, is_figure)) {
            Some(column) if is_figure(first[column]) => Guess::Fact,
            Some(column) if !is_placeholder(first[column]) => Guess::Header,
            _ => Guess::HeaderOrFact,
        },
    }
}

fn is_year(field: &str) -> bool {
    field.parse().is_ok_and(|year| YEARS.contains(&year))
}

/// Digits and punctuation, such as a date or an address.
fn is_figure(field: &str) -> bool {
    field.contains(|c: char| c.is_ascii_digit()) && !field.contains(char::is_alphabetic)
}

/// Whether a row's integers go up or down in even steps, as the labels of columns do.
fn is_series<'a>(row: impl Iterator<Item = &'a str>) -> bool {
    let numbers: Vec<i32> = row.filter_map(|field| field.parse().ok()).collect();
    let step = |&[one, next]: &[i32; 2]| i64::from(next) - i64::from(one);
    match numbers.array_windows().map(step).collect::<Vec<_>>()[..] {
        [] | [0, ..] => false,
        [only] => only.abs() == 1 && YEARS.contains(&numbers[0].into()),
        [first, ref rest @ ..] => rest.iter().all(|&step| step == first),
    }
}

/// Refuses a last row that may be a spreadsheet's sums.
pub fn check_footer(file: &File, grid: &Grid) -> Result<(), Error> {
    let last = grid.len() - 1;
    let label = grid
        .row(last)
        .find(|field| !field.is_empty())
        .unwrap_or_default();
    let is_total = ["total", "totals", "grand total", "sum"]
        .contains(&label.to_lowercase().trim_end_matches(':'));
    if file.reading.footer.is_none() && last > 1 && is_total && grid.row(last).any(looks_numeric) {
        let [drop, keep] = ["footer=1", "footer=0"].map(|way| file.option(way));
        return Err(file.error(
            grid.line(last),
            format!("this row may be a total or a fact: give {drop} or {keep}"),
        ));
    }
    Ok(())
}
