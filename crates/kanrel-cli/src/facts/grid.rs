//! The fields of a delimited file, in rows of one width.

use kanrel_ir::Error;

use super::File;
use super::columns::MAX_COLUMNS;
use super::records::{MAX_FIELDS, Record, Records};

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

impl Grid {
    pub fn new(file: &File, records: Records) -> Result<Self, Error> {
        let mut grid = Self {
            bounds: vec![0],
            ..Self::default()
        };
        for record in records {
            if record.is_misquoted {
                let option = file.option("quotes=no");
                let problem = format!(
                    "a field opens with a quote that is not closed at its end: mend it, or give {option}"
                );
                return Err(file.error(record.line, problem));
            }
            if record.fields.len() > MAX_FIELDS {
                let problem = format!("a row can have up to {MAX_COLUMNS} columns");
                return Err(file.error(record.line, problem));
            }
            grid.push(&record);
            file.check_wanted()?;
        }
        grid.rows
            .truncate(grid.len().saturating_sub(file.reading.footer.unwrap_or(0)));
        grid.square(file)?;
        Ok(grid)
    }

    fn push(&mut self, record: &Record) {
        let filled = record.filled();
        if filled == 0 {
            return;
        }
        self.rows.push(Row {
            line: record.line as u32,
            first_field: self.bounds.len() as u32 - 1,
            width: record.fields.len() as u32,
            filled: filled as u32,
        });
        for field in &record.fields[..filled] {
            field.push_onto(&mut self.text);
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

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn line(&self, row: usize) -> usize {
        self.rows[row].line as usize
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = &str> {
        (0..self.width()).map(move |column| self.field(row, column))
    }

    /// A column's fields, from a row on.
    pub fn column(&self, column: usize, from: usize) -> impl Iterator<Item = &str> {
        (from..self.len()).map(move |row| self.field(row, column))
    }

    pub fn field(&self, row: usize, column: usize) -> &str {
        let (row, position) = (self.rows[row], self.columns.start + column);
        if position >= row.filled as usize {
            return "";
        }
        let bounds = &self.bounds[row.first_field as usize + position..];
        &self.text[bounds[0] as usize..bounds[1] as usize]
    }
}
