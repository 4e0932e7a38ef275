//! CSV and TSV.

use kanrel_ir::term::Atom;
use kanrel_ir::{Error, Facts, FactsBuilder};

use super::columns::Column;
use super::grid::Grid;
use super::numbers::{Decimal, Numeral};
use super::reading::Type;
use super::records::{Record, Records};
use super::style::{Doubt, Style, Survey};
use super::{File, excerpt, header};

const DELIMITERS: [u8; 4] = *b"\t;,|";
/// The rows that a delimiter is recognised by.
const SAMPLE_ROWS: usize = 200;

pub fn read(file: &File, text: &str, usual: u8) -> Result<Facts, Error> {
    // Excel's way to name the delimiter. Its line feed stays, so that lines keep their numbers.
    let (named, text) = match text.as_bytes() {
        &[b's', b'e', b'p', b'=', delimiter, b'\n', ..] => (Some(delimiter), &text[5..]),
        _ => (None, text),
    };
    let delimiter = match file.reading.delimiter.or(named) {
        Some(delimiter) => delimiter,
        None => recognise_delimiter(file, text, usual)?,
    };
    let grid = Grid::new(file, records(file, text, delimiter))?;
    let has_header = match file.reading.header {
        Some(has_header) => has_header,
        None => header::is_present(file, &grid)?,
    };
    header::check_footer(file, &grid)?;
    let names: Vec<&str> = grid.row(0).filter(|_| has_header).collect();
    let columns = Column::select(file, grid.line(0), grid.width(), &names)?;
    let first = usize::from(has_header);
    // Spreadsheets use semicolons where the comma is the decimal mark.
    let usual = (delimiter != b';').then_some(Decimal::Point);
    let style = |&column: &Column| style(file, &grid, first, column, &columns, usual);
    let styles: Vec<_> = columns.iter().map(style).collect::<Result<_, _>>()?;

    let (mut facts, mut atoms) = (FactsBuilder::new(file.name, columns.len()), Vec::new());
    for row in first..grid.len() {
        file.check_wanted()?;
        let refuse = |problem: String| file.error(grid.line(row), problem);
        if has_header && grid.row(row).eq(grid.row(0)) {
            return Err(refuse(
                "the header comes again here: remove this row".into(),
            ));
        }
        atoms.clear();
        for (&column, &style) in columns.iter().zip(&styles) {
            atoms.push(atom(grid.field(row, column.source), column, style).map_err(refuse)?);
        }
        facts.push_atoms(&atoms)?;
    }
    Ok(facts.finish())
}

fn atom(field: &str, column: Column, style: Style) -> Result<Atom, String> {
    let number = match (column.ty, style) {
        _ if field.is_empty() => return Ok(Atom::NIL),
        (Type::Symbol | Type::String, _) => None,
        (Type::Number, Style::Grouped(decimal)) => Numeral::parse_padded(field, decimal),
        _ => style.number(field),
    };
    number.map_or_else(|| column.text(field), |number| Ok(number.atom()))
}

/// The style of one of the `columns`, from the row `first` on.
fn style(
    file: &File,
    grid: &Grid,
    first: usize,
    column: Column,
    columns: &[Column],
    usual: Option<Decimal>,
) -> Result<Style, Error> {
    if !column.may_hold_numbers() {
        return Ok(Style::Integers);
    }
    let mut survey = Survey::default();
    for row in first..grid.len() {
        file.check_wanted()?;
        survey.add(row, grid.field(row, column.source));
    }
    let style = match (column.ty, file.reading.decimal) {
        (Type::Number, Some(given)) => Ok(Style::Grouped(given)),
        (Type::Number, None) => survey.decimal(usual).map(Style::Grouped),
        (_, given) => survey.style(given, usual),
    };
    let field = |row| excerpt(grid.field(row, column.source));
    let types = |ty| file.option(&column.retyped(ty, columns));
    let (row, problem) = match style {
        Ok(style) => return Ok(style),
        Err(Doubt::Unclear(row)) => {
            let (field, text, number) = (field(row), types(Type::Symbol), types(Type::Number));
            let remark = format!(
                "{field} is read as text, as its column is not clearly one of numbers: give {text} or {number}"
            );
            file.note(grid.line(row), remark);
            return Ok(Style::Integers);
        }
        Err(Doubt::Ambiguous(row)) => {
            let field = field(row);
            (
                row,
                format!("{field} may have a decimal mark or a thousands separator"),
            )
        }
        Err(Doubt::Mixed(point, comma)) => {
            let (earlier, later) = (point.min(comma), point.max(comma));
            let (own, other, line) = (field(later), field(earlier), grid.line(earlier));
            (
                later,
                format!("{own} has another decimal mark than {other} on line {line}"),
            )
        }
    };
    let [point, comma] = ["decimal=point", "decimal=comma"].map(|way| file.option(way));
    let text = types(Type::Symbol);
    let problem = format!("{problem}: give {point} or {comma}, or {text} to keep it as text");
    Err(file.error(grid.line(row), problem))
}

fn records<'a>(file: &File, text: &'a str, delimiter: u8) -> Records<'a> {
    Records::new(text, delimiter, file.reading.quotes != Some(false))
}

/// The delimiter that splits the most rows into the same number of fields.
fn recognise_delimiter(file: &File, text: &str, usual: u8) -> Result<u8, Error> {
    let sample = |delimiter| {
        let filled = records(file, text, delimiter).filter(|record| record.filled() > 0);
        filled.take(SAMPLE_ROWS)
    };
    let fit = |delimiter| {
        let widths: Vec<usize> = sample(delimiter)
            .map(|record| record.fields.len())
            .collect();
        let agreeing = |width| widths.iter().filter(|&&other| other == width).count();
        let most = widths
            .iter()
            .filter(|&&width| width > 1)
            .map(|&width| agreeing(width))
            .max();
        most.filter(|most| 2 * most >= widths.len()).unwrap_or(0)
    };
    let fits = DELIMITERS.map(fit);
    let best = fits.into_iter().max().filter(|&best| best > 0);
    let fitting: Vec<u8> = (DELIMITERS.into_iter().zip(fits))
        .filter_map(|(delimiter, fit)| (Some(fit) == best).then_some(delimiter))
        .collect();
    let has_only_decimal_commas = || {
        let is_plain =
            |field: &str| !field.contains(',') || Numeral::parse(field, Decimal::Comma).is_some();
        sample(b';').all(|Record { fields, .. }| fields.iter().all(|field| is_plain(field.text)))
    };
    match fitting[..] {
        [] => Ok(usual),
        [only] | [only @ b'\t', ..] | [only, b'|'] => Ok(only),
        [b';', b',', ..] if has_only_decimal_commas() => Ok(b';'),
        _ => {
            let [comma, semicolon] = ["delimiter=,", "delimiter=';'"].map(|way| file.option(way));
            let problem = format!(
                "commas or semicolons may separate the fields: give {comma} or {semicolon}"
            );
            Err(file.error(1, problem))
        }
    }
}
