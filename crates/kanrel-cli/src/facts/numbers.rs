//! Numbers as spreadsheets write them.

use clap::ValueEnum;
use kanrel_ir::term::Atom;

/// Longer runs of digits are text.
const MAX_LENGTH: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Decimal {
    Point,
    Comma,
}

/// A number as Scheme spells it.
#[derive(PartialEq, Eq)]
pub enum Numeral {
    Small(i64),
    Other(String),
}

impl Numeral {
    /// What can separate groups of digits, whatever the decimal mark is.
    pub const GROUP_SEPARATORS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

    /// The number that a field spells, with this decimal mark and perhaps with groups of digits.
    /// Zeros in front make it a code, not a number.
    pub fn parse(field: &str, decimal: Decimal) -> Option<Self> {
        let unsigned = field.strip_prefix(['+', '-', '−']).unwrap_or(field);
        let is_code = matches!(unsigned.as_bytes(), [b'0', b'0'..=b'9', ..]);
        (!is_code).then(|| Self::parse_padded(field, decimal))?
    }

    /// The same, allowing zeros in front.
    pub fn parse_padded(field: &str, decimal: Decimal) -> Option<Self> {
        if let Ok(small) = field.parse() {
            return Some(Self::Small(small));
        }
        let (mark, other) = if decimal == Decimal::Point {
            ('.', ',')
        } else {
            (',', '.')
        };
        let unsigned = field.strip_prefix(['+', '-', '−']).unwrap_or(field);
        if field.len() > MAX_LENGTH
            || !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == mark)
        {
            return None;
        }
        let (mantissa, exponent) = split(unsigned, &['e', 'E']);
        let (whole, fraction) = split(mantissa, &[mark]);
        let mut text = String::from(if field.starts_with(['-', '−']) {
            "-"
        } else {
            ""
        });
        match whole {
            "" => text.push('0'),
            _ => text.push_str(&ungrouped(whole, other)?),
        }
        if let Some(fraction) = fraction {
            text = format!(
                "{text}.{}",
                Some(fraction).filter(|digits| is_digits(digits))?
            );
        }
        if let Some(exponent) = exponent {
            // A bare `12e3` is more often a hexadecimal code.
            let digits = exponent
                .strip_prefix(['+', '-'])
                .or(fraction.and(Some(exponent)));
            digits.filter(|digits| is_digits(digits))?;
            text = format!("{text}e{exponent}");
            text.parse().ok().filter(|real: &f64| real.is_finite())?;
        }
        Some(text.parse().map_or(Self::Other(text), Self::Small))
    }

    /// A number of JSON's, unless it is too long or too large.
    pub fn of_json(text: &str) -> Option<Self> {
        let is_integer = is_digits(text.strip_prefix('-').unwrap_or(text));
        let is_held =
            text.len() <= MAX_LENGTH && (is_integer || text.parse().is_ok_and(f64::is_finite));
        is_held.then(|| {
            text.parse()
                .map_or_else(|_| Self::Other(text.into()), Self::Small)
        })
    }

    pub fn atom(&self) -> Atom {
        match self {
            Self::Small(small) => Atom::int((*small).into()),
            Self::Other(text) => kanrel_scheme::number(text).expect("it is spelt as a number"),
        }
    }
}

/// Whether a field is a number with either decimal mark.
pub fn looks_numeric(field: &str) -> bool {
    (Numeral::parse(field, Decimal::Point).or_else(|| Numeral::parse(field, Decimal::Comma)))
        .is_some()
}

fn split<'a>(text: &'a str, marks: &[char]) -> (&'a str, Option<&'a str>) {
    text.split_once(marks)
        .map_or((text, None), |(before, after)| (before, Some(after)))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The digits of a whole number that may be written in groups of three.
fn ungrouped(whole: &str, mark: char) -> Option<String> {
    let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) else {
        return Some(whole.into());
    };
    let mut groups = whole.split(separator);
    let first = groups
        .next()
        .filter(|first| first.len() <= 3 && !first.starts_with('0'))?;
    let is_grouped = (separator == mark || Numeral::GROUP_SEPARATORS.contains(&separator))
        && is_digits(first)
        && groups.all(|group| group.len() == 3 && is_digits(group));
    is_grouped.then(|| whole.replace(separator, ""))
}
