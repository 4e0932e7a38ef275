//! Rows of sides, printed as Markdown.

use super::side::{Measurement, Side};
use super::{Result, Settings};

/// Each row's time on each side, and its ratio to the first side's.
///
/// A row fails unless its sides give the same answers in the same order.
pub struct Table {
    title: String,
    columns: Vec<String>,
    rows: Vec<(String, Vec<Side>)>,
    compares_answers: bool,
    counts_steps: bool,
}

impl Table {
    pub fn new(title: &str, columns: &[&str]) -> Self {
        Self {
            title: title.into(),
            columns: columns.iter().map(|&column| column.into()).collect(),
            rows: Vec::new(),
            compares_answers: true,
            counts_steps: false,
        }
    }

    /// For sides that do different work on purpose.
    pub fn with_different_answers(self) -> Self {
        Self {
            compares_answers: false,
            ..self
        }
    }

    /// Adds the ratio of the last side's steps to the first's: how much larger its search is.
    pub fn counting_steps(self) -> Self {
        Self {
            counts_steps: true,
            ..self
        }
    }

    /// Adds a row, with a side for each column.
    pub fn row(&mut self, name: &str, sides: impl IntoIterator<Item = Side>) {
        let sides = Vec::from_iter(sides);
        assert_eq!(sides.len(), self.columns.len(), "the sides of {name}");
        self.rows.push((name.into(), sides));
    }

    pub(super) fn side(&self, name: &str) -> Option<&Side> {
        self.rows.iter().find_map(|(row, sides)| {
            let is_named = |&column: &usize| self.name_of(row, column) == name;
            Some(&sides[(0..sides.len()).find(is_named)?])
        })
    }

    fn name_of(&self, row: &str, column: usize) -> String {
        format!("{}: {row}: {}", self.title, self.columns[column])
    }

    /// Whether every row ran, or `None` if the caller chose none of them.
    pub(super) fn print(&self, settings: &Settings) -> Option<bool> {
        let is_chosen =
            |(name, _): &&(String, _)| settings.selects(&format!("{} {name}", self.title));
        let rows: Vec<_> = self.rows.iter().filter(is_chosen).collect();
        let is_present = |&column: &usize| rows.iter().any(|(_, sides)| !sides[column].is_absent());
        let columns: Vec<usize> = (0..self.columns.len()).filter(is_present).collect();
        let others = columns.len().checked_sub(1)?;
        self.print_header(&columns);

        let (mut ratios, mut all_ran) = (vec![Vec::new(); others], true);
        for (name, sides) in rows {
            match self.measure(name, sides, &columns, settings) {
                Ok(measured) => {
                    let mut cells = cells(&measured, &mut ratios);
                    cells.extend(
                        self.counts_steps
                            .then(|| ratio_of_steps(&measured).unwrap_or_default()),
                    );
                    print_line(name, &cells);
                }
                Err(error) => {
                    print_line(name, &["failed".into()]);
                    eprintln!("error: {error}");
                    all_ran = false;
                }
            }
        }
        if all_ran && ratios.iter().any(|ratios| ratios.len() > 1) {
            let means = ratios
                .iter()
                .flat_map(|ratios| [String::new(), geometric_mean(ratios)]);
            let cells = [String::new()].into_iter().chain(means);
            let blanks = vec![String::new(); columns.len() + usize::from(self.counts_steps)];
            print_line("Geometric mean", &Vec::from_iter(cells.chain(blanks)));
        }
        println!();
        Some(all_ran)
    }

    fn print_header(&self, columns: &[usize]) {
        let names = || columns.iter().map(|&column| &self.columns[column]);
        let mut cells = Vec::from_iter(names().take(1).cloned());
        cells.extend(
            names()
                .skip(1)
                .flat_map(|name| [name.clone(), "Ratio".into()]),
        );
        cells.extend(names().map(|name| format!("Memory, {name}")));
        cells.extend(self.counts_steps.then(|| "Ratio of steps".into()));
        println!("### {}\n", self.title);
        print_line("", &cells);
        print_line("---", &vec!["---:".into(); cells.len()]);
    }

    fn measure(
        &self,
        row: &str,
        sides: &[Side],
        columns: &[usize],
        settings: &Settings,
    ) -> Result<Vec<Option<Measurement>>> {
        let mut all: Vec<Option<Measurement>> = Vec::new();
        for &column in columns {
            let name = self.name_of(row, column);
            let measured = sides[column].measure(&name, settings).and_then(|measured| {
                match (all.iter().flatten().find(|it| !it.is_over), &measured) {
                    (_, Some(this)) if this.is_over => Ok(measured),
                    (_, Some(this)) if this.answers.is_empty() => Err("it gave no answer".into()),
                    (Some(first), Some(this)) if self.compares_answers => {
                        compare(&first.answers, &this.answers).map(|()| measured)
                    }
                    _ => Ok(measured),
                }
            });
            all.push(measured.map_err(|error| format!("{name}: {error}"))?);
        }
        Ok(all)
    }
}

fn compare(expected: &[String], found: &[String]) -> Result {
    let differs = |&place: &usize| expected.get(place) != found.get(place);
    let Some(place) = (0..expected.len().max(found.len())).find(differs) else {
        return Ok(());
    };
    let [expected, found] =
        [expected, found].map(|answers| answers.get(place).map_or("missing", String::as_str));
    Err(format!(
        "answer {} differs\n  first side: {expected:.2000}\n  this side:  {found:.2000}",
        place + 1
    )
    .into())
}

/// The cells of a row. Its ratios are added to those of their columns.
fn cells(row: &[Option<Measurement>], ratios: &mut [Vec<f64>]) -> Vec<String> {
    let seconds = |side: &Option<Measurement>| {
        side.as_ref()
            .filter(|side| !side.is_over)
            .map(|side| side.seconds)
    };
    let time = |side: &Option<Measurement>| {
        side.as_ref().map(|side| {
            format!(
                "{}{}",
                if side.is_over { "over " } else { "" },
                duration(side.seconds)
            )
        })
    };
    let mut cells = vec![time(&row[0])];
    for (side, ratios) in row[1..].iter().zip(ratios) {
        let ratio = seconds(side)
            .zip(seconds(&row[0]))
            .map(|(this, first)| this / first);
        ratios.extend(ratio);
        cells.extend([time(side), ratio.map(rounded)]);
    }
    let memory = |side: &Option<Measurement>| Some(format!("{:.0} MB", side.as_ref()?.megabytes?));
    cells.extend(row.iter().map(memory));
    cells.into_iter().map(Option::unwrap_or_default).collect()
}

fn ratio_of_steps(row: &[Option<Measurement>]) -> Option<String> {
    Some(rounded(
        row.last()?.as_ref()?.steps? / row[0].as_ref()?.steps?,
    ))
}

fn geometric_mean(ratios: &[f64]) -> String {
    if ratios.is_empty() {
        return String::new();
    }
    let logarithms: f64 = ratios.iter().map(|ratio| ratio.ln()).sum();
    format!("**{}**", rounded((logarithms / ratios.len() as f64).exp()))
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..1e-3 => format!("{} µs", rounded(seconds * 1e6)),
        ..1.0 => format!("{} ms", rounded(seconds * 1e3)),
        _ => format!("{} s", rounded(seconds)),
    }
}

/// About three significant digits.
fn rounded(number: f64) -> String {
    let decimals = usize::from(number < 100.0) + usize::from(number < 10.0);
    format!("{number:.decimals$}")
}

fn print_line(name: &str, cells: &[String]) {
    let cells: String = cells.iter().map(|cell| format!(" {cell:>9} |")).collect();
    println!("| {name:<28} |{cells}");
}
