//! CSV and TSV.

use kanrel_ir::term::Atom;
use kanrel_ir::{Error, Facts, FactsBuilder};

use super::columns::{Column, MAX_COLUMNS};
use super::numbers::{Decimal, Doubt, Numeral, decimal_of};
use super::reading::Type;
use super::text::trimmed;
use super::{File, excerpt, header};

const DELIMITERS: [u8; 4] = *b"\t;,|";
/// The rows that a delimiter is recognised by.
const SAMPLE_ROWS: usize = 200;

/// The trimmed fields of the rows that are not empty.
#[derive(Default)]
pub struct Grid {
    text: String,
    /// Where each field starts in `text`, and where the last ends.
    bounds: Vec<u32>,
    rows: Vec<Row>,
    /// The positions in a row that are columns: all but the empty ones at either side.
    columns: std::ops::Range<usize>,
}

#[derive(Clone, Copy)]
struct Row {
    line: u32,
    first_field: u32,
    width: u32,
    /// Its width without the empty fields at its end.
    filled: u32,
}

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
    let grid = Grid::parse(file, text, delimiter)?;
    let has_header = match file.reading.header {
        Some(has_header) => has_header,
        None => header::is_present(file, &grid)?,
    };
    header::check_footer(file, &grid)?;
    let names: Vec<&str> = grid.row(0).filter(|_| has_header).collect();
    let columns = Column::select(file, grid.line(0), grid.columns.len(), &names)?;
    let first = usize::from(has_header);
    let decimal = |&column: &Column| decimal(file, &grid, first, column, delimiter);
    let decimals: Vec<_> = columns.iter().map(decimal).collect::<Result<_, _>>()?;

    let (mut facts, mut atoms) = (FactsBuilder::new(file.name, columns.len()), Vec::new());
    for row in first..grid.len() {
        let refuse = |problem: String| file.error(grid.line(row), problem);
        if has_header && grid.row(row).eq(grid.row(0)) {
            return Err(refuse(
                "the header comes again here: remove this row".into(),
            ));
        }
        atoms.clear();
        for (&column, &decimal) in columns.iter().zip(&decimals) {
            atoms.push(atom(grid.field(row, column.source), column, decimal).map_err(refuse)?);
        }
        facts.push_atoms(&atoms)?;
    }
    Ok(facts.finish())
}

/// Without a decimal mark the column is mostly text, and only plain numbers in it count.
fn atom(field: &str, column: Column, decimal: Option<Decimal>) -> Result<Atom, String> {
    let number = match (column.ty, decimal) {
        _ if field.is_empty() => return Ok(Atom::NIL),
        (Type::Symbol | Type::String, _) => None,
        (Type::Number, _) => Numeral::parse_padded(field, decimal.unwrap_or(Decimal::Point)),
        (Type::Auto, Some(decimal)) => Numeral::parse(field, decimal),
        (Type::Auto, None) if field.contains([',', ' ', '\'']) => None,
        (Type::Auto, None) => Numeral::parse(field, Decimal::Point),
    };
    number.map_or_else(|| column.text(field), |number| Ok(number.atom()))
}

fn decimal(
    file: &File,
    grid: &Grid,
    first: usize,
    column: Column,
    delimiter: u8,
) -> Result<Option<Decimal>, Error> {
    if file.reading.decimal.is_some() || !column.may_hold_numbers() {
        return Ok(file.reading.decimal);
    }
    // Spreadsheets use semicolons where the comma is the decimal mark.
    let usual = (delimiter != b';').then_some(Decimal::Point);
    decimal_of(grid.column(column.source, first), usual).map_err(|doubt| {
        let field = |position| excerpt(grid.field(first + position, column.source));
        let (position, problem) = match doubt {
            Doubt::Ambiguous(position) => (
                position,
                format!(
                    "{} may have a decimal mark or a thousands separator",
                    field(position)
                ),
            ),
            Doubt::Mixed(point, comma) => {
                let (earlier, later) = (point.min(comma), point.max(comma));
                let line = grid.line(first + earlier);
                (
                    later,
                    format!(
                        "{} has another decimal mark than {} on line {line}",
                        field(later),
                        field(earlier)
                    ),
                )
            }
        };
        let [point, comma, text] =
            ["decimal=point", "decimal=comma", "types=..."].map(|way| file.option(way));
        let problem = format!("{problem}: give {point} or {comma}, or {text} to keep it as text");
        file.error(grid.line(first + position), problem)
    })
}

fn reader<'a>(file: &File, text: &'a str, delimiter: u8) -> csv::Reader<&'a [u8]> {
    let mut reader = csv::ReaderBuilder::new();
    reader
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter);
    (reader.quoting(file.reading.quotes != Some(false))).from_reader(text.as_bytes())
}

/// The delimiter that splits the most rows into the same number of fields.
fn recognise_delimiter(file: &File, text: &str, usual: u8) -> Result<u8, Error> {
    let sample = |delimiter| {
        let records = reader(file, text, delimiter).into_records().flatten();
        let is_filled =
            |record: &csv::StringRecord| record.iter().any(|field| !trimmed(field).is_empty());
        records
            .filter(is_filled)
            .take(SAMPLE_ROWS)
            .collect::<Vec<_>>()
    };
    let fit = |delimiter| {
        let widths: Vec<usize> = sample(delimiter)
            .iter()
            .map(csv::StringRecord::len)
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
        let is_plain = |field: &str| {
            !field.contains(',') || Numeral::parse(trimmed(field), Decimal::Comma).is_some()
        };
        sample(b';').iter().flatten().all(is_plain)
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

/// Whether each field that opens with a quote is closed by one, just before its end.
fn is_well_quoted(mut raw: &str, record: &csv::StringRecord, delimiter: u8) -> bool {
    record.iter().all(|field| {
        let rest = match raw.starts_with('"') {
            true => {
                // Blanks after the closing quote are part of the field as it was read.
                let inner = field.trim_end_matches(' ');
                let spellings =
                    [field, inner].map(|text| format!("\"{}\"", text.replace('"', "\"\"")));
                let rest = spellings
                    .iter()
                    .find_map(|spelling| raw.strip_prefix(spelling));
                rest.map(|rest| rest.trim_start_matches(|c| c == ' ' && delimiter != b' '))
            }
            false => raw.get(field.len()..),
        };
        let rest = rest.and_then(|rest| rest.strip_prefix([delimiter as char, '\n']));
        rest.inspect(|rest| raw = rest).is_some()
    })
}

impl Grid {
    fn parse(file: &File, text: &str, delimiter: u8) -> Result<Self, Error> {
        let has_quotes = file.reading.quotes != Some(false);
        let (mut reader, mut record) = (reader(file, text, delimiter), csv::StringRecord::new());
        let mut grid = Self {
            bounds: vec![0],
            ..Self::default()
        };
        let (mut start, mut line) = (0, 1);
        while reader
            .read_record(&mut record)
            .map_err(|error| file.error(line, error.to_string()))?
        {
            let read = &text[start..reader.position().byte() as usize];
            let raw = read.trim_start_matches(['\n', '\u{feff}']);
            let first_line = line + read[..read.len() - raw.len()].matches('\n').count();
            (start, line) = (start + read.len(), first_line + raw.matches('\n').count());
            if has_quotes && raw.contains('"') && !is_well_quoted(raw, &record, delimiter) {
                let option = file.option("quotes=no");
                let problem = format!(
                    "a field opens with a quote that is not closed at its end: mend it, or give {option}"
                );
                return Err(file.error(first_line, problem));
            }
            if record.len() > 16 * MAX_COLUMNS {
                return Err(file.error(
                    first_line,
                    format!("a row can have up to {MAX_COLUMNS} columns"),
                ));
            }
            grid.push(&record, first_line, has_quotes);
        }
        grid.rows
            .truncate(grid.len().saturating_sub(file.reading.footer.unwrap_or(0)));
        grid.square(file)?;
        Ok(grid)
    }

    fn push(&mut self, record: &csv::StringRecord, line: usize, has_quotes: bool) {
        let Some(last) = (0..record.len()).rfind(|&field| !trimmed(&record[field]).is_empty())
        else {
            return;
        };
        self.rows.push(Row {
            line: line as u32,
            first_field: self.bounds.len() as u32 - 1,
            width: record.len() as u32,
            filled: last as u32 + 1,
        });
        for field in record.iter().take(last + 1) {
            // People type a space between a delimiter and a quote.
            let is_spaced = has_quotes && field.starts_with(' ');
            let quoted = trimmed(field)
                .strip_prefix('"')
                .and_then(|rest| rest.strip_suffix('"'));
            match quoted.filter(|_| is_spaced) {
                Some(inner) => self.text.push_str(&trimmed(inner).replace("\"\"", "\"")),
                None => self.text.push_str(trimmed(field)),
            }
            self.bounds.push(self.text.len() as u32);
        }
    }

    /// Finds the columns, and refuses a row that has too few fields or too many.
    fn square(&mut self, file: &File) -> Result<(), Error> {
        let &first = self.rows.first().ok_or_else(|| file.has_no_rows())?;
        let width = self
            .rows
            .iter()
            .map(|row| row.filled)
            .max()
            .unwrap_or(0)
            .min(first.width);
        let ragged = self
            .rows
            .iter()
            .find(|row| row.width < width || row.filled > width);
        if let Some(row) = ragged {
            let count = |count| format!("{count} field{}", if count == 1 { "" } else { "s" });
            let (own, others) = (count(row.width), count(width));
            let mut problem = format!("this row has {own}, but line {} has {others}", first.line);
            if first.filled == 1 && row.width > 1 {
                let option = file.option(&format!("skip={}", row.line - 1));
                problem += &format!(": if the lines above are a title, give {option}");
            }
            return Err(file.error(row.line as usize, problem));
        }
        self.columns = 0..width as usize;
        while self.column(0, 0).all(str::is_empty) {
            self.columns.start += 1;
        }
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn line(&self, row: usize) -> usize {
        self.rows[row].line as usize
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = &str> {
        (0..self.columns.len()).map(move |column| self.field(row, column))
    }

    /// A column's fields, from a row on.
    pub fn column(&self, column: usize, from: usize) -> impl Iterator<Item = &str> {
        (from..self.len()).map(move |row| self.field(row, column))
    }

    fn field(&self, row: usize, column: usize) -> &str {
        let (row, position) = (self.rows[row], self.columns.start + column);
        if position >= row.filled as usize {
            return "";
        }
        let bounds = &self.bounds[row.first_field as usize + position..];
        &self.text[bounds[0] as usize..bounds[1] as usize]
    }
}
