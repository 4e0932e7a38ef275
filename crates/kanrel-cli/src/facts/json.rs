//! JSON Lines: an array or an object for each row.

use std::collections::HashMap;
use std::fmt;

use kanrel_ir::term::{Atom, TermId, Terms};
use kanrel_ir::{Error, Facts, FactsBuilder};
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};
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
    fn of(file: &File, value: &'a RawValue) -> Result<Self, String> {
        if !value.get().starts_with(['[', '{']) {
            return Ok(Self::Scalar(value));
        }
        let json = serde_json::Deserializer::from_str(value.get()).deserialize_any(Parts(file));
        let json = json.map_err(|error| cause(&error))?;
        if let Self::Object(fields) = &json {
            let mut keys: Vec<&str> = fields.iter().map(|(key, _)| &**key).collect();
            keys.sort_unstable();
            if let Some([key, _]) = keys.array_windows().find(|[key, next]| key == next) {
                let key = excerpt(key);
                return Err(format!(
                    "the key {key} comes twice in one object: remove one"
                ));
            }
        }
        Ok(json)
    }

    fn describe(&self) -> String {
        match self {
            Self::Array(items) => format!("an array of {}", items.len()),
            Self::Object(_) => "an object".into(),
            Self::Scalar(_) => "a single value".into(),
        }
    }
}

/// Gathers the parts of an array or an object of a file, repeated keys too.
struct Parts<'f>(&'f File<'f>);

impl Parts<'_> {
    fn gather<T, E: de::Error>(
        self,
        mut next: impl FnMut() -> Result<Option<T>, E>,
    ) -> Result<Vec<T>, E> {
        let mut parts = Vec::new();
        while let Some(part) = next()? {
            self.0.check_wanted().map_err(E::custom)?;
            parts.push(part);
        }
        Ok(parts)
    }
}

impl<'a> Visitor<'a> for Parts<'_> {
    type Value = Json<'a>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an array or an object")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut items: A) -> Result<Json<'a>, A::Error> {
        self.gather(|| items.next_element()).map(Json::Array)
    }

    fn visit_map<A: MapAccess<'a>>(self, mut fields: A) -> Result<Json<'a>, A::Error> {
        self.gather(|| fields.next_entry()).map(Json::Object)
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
        file.check_wanted()?;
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
        && let Ok(Json::Array(items)) = Json::of(file, only)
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
    let refuse = |row| move |problem| file.error(line(row), problem);
    let mut layout = Layout::of(file, first).map_err(refuse(first))?;
    if let Json::Object(_) = layout.first {
        for &row in &rows {
            file.check_wanted()?;
            layout.add_keys(file, row).map_err(refuse(row))?;
        }
    }
    let names: Vec<&str> = layout.names.iter().map(String::as_str).collect();
    let columns = Column::select(file, line(first), layout.width, &names)?;
    let mut facts = FactsBuilder::new(file.name, columns.len());
    for &row in &rows[usize::from(layout.has_header)..] {
        file.check_wanted()?;
        let (values, mut terms) = (
            layout.values(file, row).map_err(refuse(row))?,
            Terms::default(),
        );
        let term =
            |&column: &Column| match values.binary_search_by_key(&column.source, |value| value.0) {
                Ok(found) => term(file, values[found].1, column, &mut terms, MAX_DEPTH),
                Err(_) => Ok(terms.atom(Atom::NIL)),
            };
        let converted = columns.iter().map(term).collect::<Result<Vec<_>, _>>();
        facts.push(&terms, &converted.map_err(refuse(row))?)?;
    }
    Ok(facts.finish())
}

/// The columns: those of the first row, or the keys of all objects as they first come.
struct Layout<'a> {
    first: Json<'a>,
    width: usize,
    names: Vec<String>,
    /// The column of each key.
    keys: HashMap<String, usize>,
    has_header: bool,
}

impl<'a> Layout<'a> {
    fn of(file: &File, first: &'a RawValue) -> Result<Self, String> {
        let first = Json::of(file, first)?;
        let has_header = matches!(first, Json::Array(_)) && file.reading.header == Some(true);
        let name = |item: &&RawValue| serde_json::from_str(item.get()).unwrap_or_default();
        let (width, names) = match &first {
            Json::Array(items) if has_header => (items.len(), items.iter().map(name).collect()),
            Json::Array(items) => (items.len(), Vec::new()),
            Json::Object(_) => (0, Vec::new()),
            Json::Scalar(_) => (1, Vec::new()),
        };
        Ok(Self {
            first,
            width,
            names,
            keys: HashMap::new(),
            has_header,
        })
    }

    fn add_keys(&mut self, file: &File, row: &RawValue) -> Result<(), String> {
        if let Json::Object(fields) = Json::of(file, row)? {
            for (key, _) in fields {
                self.keys.entry(key).or_insert_with_key(|key| {
                    self.names.push(key.clone());
                    self.names.len() - 1
                });
            }
            self.width = self.names.len();
        }
        Ok(())
    }

    /// A row's values with their columns, in the order of those. An object may lack some.
    fn values(&self, file: &File, row: &'a RawValue) -> Result<Vec<(usize, &'a RawValue)>, String> {
        match (&self.first, Json::of(file, row)?) {
            (Json::Scalar(_), Json::Scalar(value)) => Ok(vec![(0, value)]),
            (Json::Array(_), Json::Array(items)) if items.len() == self.width => {
                Ok(items.into_iter().enumerate().collect())
            }
            (Json::Object(_), Json::Object(fields)) => {
                let place = |(key, value)| (self.keys[&key], value);
                let mut values: Vec<_> = fields.into_iter().map(place).collect();
                values.sort_unstable_by_key(|value| value.0);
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
    file: &File,
    value: &RawValue,
    column: Column,
    terms: &mut Terms,
    depth: usize,
) -> Result<TermId, String> {
    let too_deep = || format!("a value can be nested up to {MAX_DEPTH} deep");
    let mut part = |value| {
        file.check_wanted().map_err(|error| error.to_string())?;
        term(
            file,
            value,
            column,
            terms,
            depth.checked_sub(1).ok_or_else(too_deep)?,
        )
    };
    match Json::of(file, value)? {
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
