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
    let is_grouped = (separator == mark || " \u{a0}\u{202f}'’".contains(separator))
        && is_digits(first)
        && groups.all(|group| group.len() == 3 && is_digits(group));
    is_grouped.then(|| whole.replace(separator, ""))
}

/// Why a column's decimal mark is unknown, with the positions of the fields that show it.
pub enum Doubt {
    /// It is one number with a point, and another with a comma.
    Ambiguous(usize),
    /// The first needs a point, and the second a comma.
    Mixed(usize, usize),
}

/// The decimal mark of a column in which most fields are numbers, or nothing if it is not one.
/// `usual` is the mark of the file's kind, if it has one.
pub fn decimal_of<'a>(
    fields: impl Iterator<Item = &'a str>,
    usual: Option<Decimal>,
) -> Result<Option<Decimal>, Doubt> {
    let (mut numbers, mut others) = (0, 0);
    let (mut point, mut comma, mut ambiguous) = (None, None, None);
    for (position, field) in fields.enumerate().filter(|(_, field)| !field.is_empty()) {
        let readings = [Decimal::Point, Decimal::Comma].map(|mark| Numeral::parse(field, mark));
        *(if readings == [None, None] {
            &mut others
        } else {
            &mut numbers
        }) += 1usize;
        match readings {
            [Some(_), None] => point = point.or(Some(position)),
            [None, Some(_)] => comma = comma.or(Some(position)),
            [one, other] if one != other && (usual.is_none() || field.contains(',')) => {
                ambiguous = ambiguous.or(Some(position));
            }
            _ => {}
        }
    }
    match (point, comma, ambiguous) {
        _ if numbers <= others => Ok(None),
        (Some(point), Some(comma), _) => Err(Doubt::Mixed(point, comma)),
        (None, Some(_), _) => Ok(Some(Decimal::Comma)),
        (None, None, Some(position)) => Err(Doubt::Ambiguous(position)),
        _ => Ok(Some(Decimal::Point)),
    }
}
