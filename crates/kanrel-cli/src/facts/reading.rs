//! The settings that `--facts-option` can give a file. What is not set is recognised.

use clap::ValueEnum;
use encoding_rs::Encoding;

use super::numbers::Decimal;

pub const HELP: &str = "\
How to read every file of facts, or just NAME's (can be repeated)

  format=csv|tsv|jsonl    the format, instead of what the extension says
  encoding=LABEL          the encoding of a file without a byte-order mark
  skip=N                  leave out the first N lines
  footer=N                leave out the last N rows
  delimiter=CHAR|tab      what separates the fields
  quotes=yes|no           whether double quotes enclose fields
  header=yes|no           whether the first row names the columns
  decimal=point|comma     the decimal mark
  text=symbol|string      what text becomes
  columns=A,B,..          the columns to keep, by name or by number from 1
  types=T,T,..            auto, number, symbol or string: one for all columns, or one each";

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Csv,
    Tsv,
    #[value(name = "jsonl")]
    JsonLines,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Text {
    #[default]
    Symbol,
    String,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Type {
    Auto,
    Number,
    Symbol,
    String,
}

#[derive(Clone, Default)]
pub struct Reading {
    pub format: Option<Format>,
    pub encoding: Option<&'static Encoding>,
    pub skip: usize,
    pub footer: Option<usize>,
    pub delimiter: Option<u8>,
    pub quotes: Option<bool>,
    pub header: Option<bool>,
    pub decimal: Option<Decimal>,
    pub text: Text,
    pub columns: Option<Vec<String>>,
    pub types: Option<Vec<Type>>,
}

/// One `[NAME.]KEY=VALUE` that is known to be valid.
#[derive(Clone)]
pub struct Setting {
    table: Option<String>,
    key: String,
    value: String,
}

impl Setting {
    pub fn parse(argument: &str) -> Result<Self, String> {
        let (target, value) =
            (argument.split_once('=')).ok_or("expected KEY=VALUE, as in header=yes")?;
        let (table, key) = match target.rsplit_once('.') {
            Some((table, key)) => (Some(table.to_owned()), key),
            None => (None, target),
        };
        Reading::default().set(key, value)?;
        let (key, value) = (key.into(), value.into());
        Ok(Self { table, key, value })
    }

    pub fn table(&self) -> Option<&str> {
        self.table.as_deref()
    }
}

impl Reading {
    /// A table's own settings win over the general ones.
    pub fn of(table: &str, settings: &[Setting]) -> Self {
        let mut reading = Self::default();
        for scope in [None, Some(table)] {
            for Setting { key, value, .. } in settings.iter().filter(|it| it.table() == scope) {
                reading
                    .set(key, value)
                    .expect("a setting is checked when it is parsed");
            }
        }
        reading
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        let items = || value.split(',').map(str::trim);
        match key {
            "format" => self.format = Some(one_of(value)?),
            "encoding" => {
                let encoding = Encoding::for_label_no_replacement(value.as_bytes());
                self.encoding = Some(encoding.ok_or("expected an encoding, such as windows-1252")?);
            }
            "skip" => self.skip = value.parse().map_err(|_| "expected a number of lines")?,
            "footer" => self.footer = Some(value.parse().map_err(|_| "expected a number of rows")?),
            "delimiter" => {
                self.delimiter = Some(match value.as_bytes() {
                    b"tab" | b"\\t" => b'\t',
                    &[byte] if !b"\"\r\n".contains(&byte) => byte,
                    _ => return Err("expected `tab` or one ASCII character, not a quote".into()),
                });
            }
            "quotes" => self.quotes = Some(yes_or_no(value)?),
            "header" => self.header = Some(yes_or_no(value)?),
            "decimal" => self.decimal = Some(one_of(value)?),
            "text" => self.text = one_of(value)?,
            "columns" => self.columns = Some(items().map(String::from).collect()),
            "types" => self.types = Some(items().map(one_of).collect::<Result<_, _>>()?),
            _ => {
                return Err(format!(
                    "there is no key `{key}`: the keys are format, encoding, skip, footer, \
                     delimiter, quotes, header, decimal, text, columns and types"
                ));
            }
        }
        Ok(())
    }
}

fn one_of<T: ValueEnum>(value: &str) -> Result<T, String> {
    T::from_str(value, true).map_err(|_| {
        let names: Vec<_> = T::value_variants().iter().map(name_of).collect();
        format!("expected one of {}", names.join(", "))
    })
}

pub fn name_of(value: &impl ValueEnum) -> String {
    (value.to_possible_value()).map_or_else(String::new, |value| value.get_name().into())
}

fn yes_or_no(value: &str) -> Result<bool, String> {
    match value {
        "yes" | "true" => Ok(true),
        "no" | "false" => Ok(false),
        _ => Err("expected yes or no".into()),
    }
}
