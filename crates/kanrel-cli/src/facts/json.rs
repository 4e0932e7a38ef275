//! JSON Lines: an array or an object for each row.

use std::collections::BTreeMap;

use kanrel_ir::term::{Atom, TermId, Terms};
use kanrel_ir::{Error, Facts, FactsBuilder};
use serde_json::value::RawValue;

use super::columns::Column;
use super::numbers::{Decimal, Numeral};
use super::reading::Type;
use super::text::line_at;
use super::{File, excerpt};

const MAX_DEPTH: usize = 64;

/// The top of a value. Its parts are kept as text, so that no number is rounded on the way.
enum Json<'a> {
    Array(Vec<&'a RawValue>),
    /// In the order written.
    Object(Vec<(String, &'a RawValue)>),
    Scalar(&'a RawValue),
}

impl<'a> Json<'a> {
    fn of(value: &'a RawValue) -> Result<Self, String> {
        let text = value.get();
        let json = match text.as_bytes()[0] {
            b'[' => serde_json::from_str(text).map(Self::Array),
            b'{' => serde_json::from_str(text).map(|fields: BTreeMap<String, &RawValue>| {
                let mut fields: Vec<_> = fields.into_iter().collect();
                fields.sort_by_key(|(_, value)| value.get().as_ptr());
                Self::Object(fields)
            }),
            _ => Ok(Self::Scalar(value)),
        };
        json.map_err(|error| cause(&error))
    }

    fn describe(&self) -> String {
        match self {
            Self::Array(items) => format!("an array of {}", items.len()),
            Self::Object(_) => "an object".into(),
            Self::Scalar(_) => "a single value".into(),
        }
    }
}

/// What went wrong, without serde_json's own note of the place.
fn cause(error: &serde_json::Error) -> String {
    let message = error.to_string();
    let cause = message
        .rsplit_once(" at line ")
        .map_or(&*message, |(cause, _)| cause);
    format!("this is not valid JSON: {cause}")
}

fn rows<'a>(file: &File, text: &'a str) -> Result<Vec<&'a RawValue>, Error> {
    let (mut stream, mut rows) = (
        serde_json::Deserializer::from_str(text).into_iter(),
        Vec::new(),
    );
    loop {
        let done = stream.byte_offset();
        match stream.next() {
            Some(Ok(row)) => rows.push(row),
            Some(Err(error)) => {
                // A row that is cut short is only found out on a later line.
                let start = line_at(text, text.len() - text[done..].trim_start().len());
                let line = if rows.is_empty() && !error.is_eof() {
                    error.line()
                } else {
                    start
                };
                return Err(file.error(line, cause(&error)));
            }
            None => break,
        }
    }
    // An ordinary JSON file has all its rows in one array.
    if let [only] = rows[..]
        && let Ok(Json::Array(items)) = Json::of(only)
        && items.iter().all(|item| item.get().starts_with(['[', '{']))
    {
        return Ok(items);
    }
    Ok(rows)
}

pub fn read(file: &File, text: &str) -> Result<Facts, Error> {
    let mut rows = rows(file, text)?;
    rows.truncate(rows.len().saturating_sub(file.reading.footer.unwrap_or(0)));
    let line = |row: &RawValue| line_at(text, row.get().as_ptr().addr() - text.as_ptr().addr());
    let &first = rows.first().ok_or_else(|| file.has_no_rows())?;
    let layout = Layout::of(file, first).map_err(|problem| file.error(line(first), problem))?;
    let names: Vec<&str> = layout.names.iter().map(String::as_str).collect();
    let columns = Column::select(file, line(first), layout.width, &names)?;
    let mut facts = FactsBuilder::new(file.name, columns.len());
    for &row in &rows[usize::from(layout.has_header)..] {
        let mut terms = Terms::default();
        let convert = |values: Vec<Option<&RawValue>>| {
            let term = |&column: &Column| match values[column.source] {
                Some(value) => term(value, column, &mut terms, MAX_DEPTH),
                None => Ok(terms.atom(Atom::NIL)),
            };
            columns.iter().map(term).collect::<Result<Vec<_>, _>>()
        };
        let converted = layout.values(file, row).and_then(convert);
        facts.push(
            &terms,
            &converted.map_err(|problem| file.error(line(row), problem))?,
        )?;
    }
    Ok(facts.finish())
}

/// The columns, as the first row shows them.
struct Layout<'a> {
    first: Json<'a>,
    width: usize,
    names: Vec<String>,
    has_header: bool,
}

impl<'a> Layout<'a> {
    fn of(file: &File, first: &'a RawValue) -> Result<Self, String> {
        let first = Json::of(first)?;
        let has_header = matches!(first, Json::Array(_)) && file.reading.header == Some(true);
        let name = |item: &&RawValue| serde_json::from_str(item.get()).unwrap_or_default();
        let (width, names) = match &first {
            Json::Array(items) if has_header => (items.len(), items.iter().map(name).collect()),
            Json::Array(items) => (items.len(), Vec::new()),
            Json::Object(fields) => (
                fields.len(),
                fields.iter().map(|(key, _)| key.clone()).collect(),
            ),
            Json::Scalar(_) => (1, Vec::new()),
        };
        Ok(Self {
            first,
            width,
            names,
            has_header,
        })
    }

    /// A row's value for each column. An object may lack some.
    fn values(&self, file: &File, row: &'a RawValue) -> Result<Vec<Option<&'a RawValue>>, String> {
        match (&self.first, Json::of(row)?) {
            (Json::Scalar(_), Json::Scalar(value)) => Ok(vec![Some(value)]),
            (Json::Array(_), Json::Array(items)) if items.len() == self.width => {
                Ok(items.into_iter().map(Some).collect())
            }
            (Json::Object(_), Json::Object(fields)) => {
                let mut values = vec![None; self.width];
                for (usual, (key, value)) in fields.into_iter().enumerate() {
                    let mut positions = std::iter::once(usual).chain(0..self.width);
                    match positions.find(|&position| self.names.get(position) == Some(&key)) {
                        Some(position) => values[position] = Some(value),
                        None if file.reading.columns.is_some() => {}
                        None => {
                            let (key, option) = (excerpt(&key), file.option("columns=..."));
                            return Err(format!(
                                "the key {key} is not in the first row: add it there, or leave it out with {option}"
                            ));
                        }
                    }
                }
                Ok(values)
            }
            (first, row) => Err(format!(
                "this row is {}, but the first is {}",
                row.describe(),
                first.describe()
            )),
        }
    }
}

fn term(
    value: &RawValue,
    column: Column,
    terms: &mut Terms,
    depth: usize,
) -> Result<TermId, String> {
    let too_deep = || format!("a value can be nested up to {MAX_DEPTH} deep");
    let mut part = |value| {
        term(
            value,
            column,
            terms,
            depth.checked_sub(1).ok_or_else(too_deep)?,
        )
    };
    match Json::of(value)? {
        Json::Scalar(value) => Ok(terms.atom(atom(value.get(), column)?)),
        Json::Array(items) => {
            let items: Vec<_> = items.into_iter().map(part).collect::<Result<_, _>>()?;
            Ok(terms.list(&items, None))
        }
        Json::Object(fields) => {
            let values: Vec<_> = fields
                .iter()
                .map(|&(_, value)| part(value))
                .collect::<Result<_, _>>()?;
            let pair = |((key, _), value): (&(String, _), TermId)| {
                let key = terms.atom(Atom::symbol(key));
                terms.pair(key, value)
            };
            let pairs: Vec<_> = fields.iter().zip(values).map(pair).collect();
            Ok(terms.list(&pairs, None))
        }
    }
}

fn atom(text: &str, column: Column) -> Result<Atom, String> {
    match text {
        "null" => Ok(Atom::NIL),
        "true" | "false" if column.ty == Type::Auto => Ok(Atom::bool(text == "true")),
        "true" | "false" => column.text(text),
        _ if text.starts_with('"') => {
            let text: String = serde_json::from_str(text).map_err(|error| cause(&error))?;
            let number =
                (column.ty == Type::Number).then(|| Numeral::parse_padded(&text, Decimal::Point));
            number
                .flatten()
                .map_or_else(|| column.text(&text), |number| Ok(number.atom()))
        }
        _ if column.may_hold_numbers() => (Numeral::of_json(text).map(|number| number.atom()))
            .ok_or_else(|| format!("the number {} is too large", excerpt(text))),
        _ => column.text(text),
    }
}
