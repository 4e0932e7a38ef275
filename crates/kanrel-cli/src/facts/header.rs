//! Whether a file's first row names its columns, and whether its last sums them up.

use kanrel_ir::Error;

use super::delimited::Grid;
use super::numbers::looks_numeric;
use super::{File, excerpt};

/// Words that often name a column, and are seldom a value.
const NAMES: &[&str] = &[
    "age",
    "amount",
    "author",
    "capital",
    "category",
    "child",
    "city",
    "class",
    "code",
    "col",
    "color",
    "colour",
    "column",
    "cost",
    "count",
    "country",
    "date",
    "department",
    "description",
    "dest",
    "destination",
    "distance",
    "dst",
    "email",
    "employee",
    "father",
    "field",
    "from",
    "group",
    "id",
    "item",
    "key",
    "kind",
    "label",
    "manager",
    "mother",
    "name",
    "node",
    "number",
    "object",
    "origin",
    "owner",
    "parent",
    "person",
    "predicate",
    "price",
    "product",
    "quantity",
    "role",
    "score",
    "source",
    "src",
    "status",
    "subject",
    "tag",
    "target",
    "title",
    "to",
    "type",
    "user",
    "value",
    "weight",
    "year",
];

fn is_usual_name(field: &str) -> bool {
    let mut words = field.split(|c: char| !c.is_alphabetic());
    words.any(|word| NAMES.iter().any(|name| name.eq_ignore_ascii_case(word)))
}

/// Weighs the signs of a header against those of data. It takes one kind, and none of the other.
pub fn is_present(file: &File, grid: &Grid) -> Result<bool, Error> {
    let first: Vec<&str> = grid.row(0).collect();
    let filled = || first.iter().copied().filter(|field| !field.is_empty());
    let doubt = |problem: &str, ways: [&str; 2]| {
        let (row, [one, other]) = (excerpt(&first.join(", ")), ways.map(|way| file.option(way)));
        Err(file.error(
            grid.line(0),
            format!("{row} {problem}: give {one} or {other}"),
        ))
    };
    let is_full = |row| grid.row(row).all(|field| !field.is_empty());
    if first.len() > 1
        && filled().count() == 1
        && grid.len() > 1
        && is_full(1)
        && !first[0].is_empty()
    {
        let skip = format!("skip={}", grid.line(0));
        return doubt("may be a title or a fact", [&skip, "header=no"]);
    }

    let heads_numbers = |(column, field): (usize, &&str)| {
        let mut below = grid
            .column(column, 1)
            .filter(|below| !below.is_empty() && below != field)
            .peekable();
        !field.is_empty()
            && !looks_numeric(field)
            && below.peek().is_some()
            && below.all(looks_numeric)
    };
    let has_numbers = filled().any(looks_numeric);
    if !has_numbers && first.iter().enumerate().any(heads_numbers) {
        return Ok(true);
    }
    let names: std::collections::HashSet<&str> = filled().collect();
    let recurs = (1..grid.len())
        .flat_map(|row| grid.row(row))
        .any(|field| names.contains(field));
    let usual_names = filled().filter(|field| is_usual_name(field)).count();
    let is_header = 2 * usual_names >= names.len()
        || has_numbers
            && first
                .first()
                .is_some_and(|first| NAMES.contains(&&*first.to_lowercase()));
    let is_repeated = (1..grid.len()).any(|row| grid.row(row).eq(grid.row(0)));
    let is_data = has_numbers || recurs && !(is_header && is_repeated);
    match (is_header, is_data) {
        (true, false) => Ok(true),
        (false, true) => Ok(false),
        (false, false) if grid.len() == 1 => Ok(false),
        _ => doubt("may be a header or a fact", ["header=yes", "header=no"]),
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
