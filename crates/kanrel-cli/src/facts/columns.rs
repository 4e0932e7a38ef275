//! Which columns of a file are kept, and what their values become.

use kanrel_ir::Error;
use kanrel_ir::term::Atom;

use super::reading::{Text, Type, name_of};
use super::{File, excerpt};

/// The most columns that a table can have.
pub const MAX_COLUMNS: usize = 1 << 12;

#[derive(Clone, Copy)]
pub struct Column {
    /// Its position in the file's rows.
    pub source: usize,
    pub ty: Type,
    text: Text,
}

impl Column {
    /// The columns to keep, of a file whose first row is on `line` and has `width` of them.
    pub fn select(
        file: &File,
        line: usize,
        width: usize,
        names: &[&str],
    ) -> Result<Vec<Self>, Error> {
        let position = |wanted: &String| {
            let named = names.iter().position(|name| name == wanted);
            let alike = || {
                names
                    .iter()
                    .position(|name| name.eq_ignore_ascii_case(wanted))
            };
            let numbered = || {
                wanted
                    .parse::<usize>()
                    .ok()?
                    .checked_sub(1)
                    .filter(|&at| at < width)
            };
            named.or_else(alike).or_else(numbered).ok_or_else(|| {
                let known = match names {
                    [] => format!("they have no names, and are numbered from 1 to {width}"),
                    _ => format!("they are {}", excerpt(&names.join(", "))),
                };
                file.error(line, format!("`{wanted}` is none of the columns: {known}"))
            })
        };
        let sources: Vec<usize> = match &file.reading.columns {
            Some(wanted) => wanted.iter().map(position).collect::<Result<_, _>>()?,
            None => (0..width).collect(),
        };
        if sources.len() > MAX_COLUMNS {
            return Err(file.error(
                line,
                format!("a table can have up to {MAX_COLUMNS} columns"),
            ));
        }
        let types = file.reading.types.as_deref().unwrap_or(&[Type::Auto]);
        if types.len() != 1 && types.len() != sources.len() {
            let (types, columns) = (types.len(), sources.len());
            return Err(file.error(
                line,
                format!("{types} types are given for {columns} columns"),
            ));
        }
        let column = |(source, &ty)| Self {
            source,
            ty,
            text: match ty {
                Type::Symbol => Text::Symbol,
                Type::String => Text::String,
                Type::Auto | Type::Number => file.reading.text,
            },
        };
        Ok(sources
            .into_iter()
            .zip(types.iter().cycle())
            .map(column)
            .collect())
    }

    /// The setting that gives it another type, and leaves the rest of the `columns` as they are.
    pub fn retyped(self, ty: Type, columns: &[Self]) -> String {
        const MOST_SHOWN: usize = 24;
        if columns.len() > MOST_SHOWN {
            return format!("types=...,{},...", name_of(&ty));
        }
        let own = |other: &Self| {
            name_of(if other.source == self.source {
                &ty
            } else {
                &other.ty
            })
        };
        format!(
            "types={}",
            columns.iter().map(own).collect::<Vec<_>>().join(",")
        )
    }

    pub fn may_hold_numbers(self) -> bool {
        matches!(self.ty, Type::Auto | Type::Number)
    }

    /// The atom for a value that is not read as a number, or else why there is none.
    pub fn text(self, text: &str) -> Result<Atom, String> {
        match self.text {
            _ if self.ty == Type::Number => Err(format!(
                "{} in column {} is not a number",
                excerpt(text),
                self.source + 1
            )),
            Text::Symbol => Ok(Atom::symbol(text)),
            Text::String => Ok(Atom::text(text)),
        }
    }
}
