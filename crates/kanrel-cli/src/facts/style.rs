//! How a column writes its numbers, which no single field can tell.

use super::numbers::{Decimal, Numeral};

/// Which of a column's fields are numbers.
#[derive(Clone, Copy)]
pub enum Style {
    /// Only bare integers. What has a separator is a list, an address or a version.
    Integers,
    /// Only those with no separator but a decimal point, for most of the column is text.
    Ungrouped,
    /// All that can be.
    Grouped(Decimal),
}

/// Why a column's style is not certain, with the positions of the fields that show it.
pub enum Doubt {
    /// It is one number with a point, and another with a comma.
    Ambiguous(usize),
    /// The first needs a point, and the second a comma.
    Mixed(usize, usize),
    /// It could be a number, but nothing in the column shows that it is.
    Unclear(usize),
}

impl Style {
    pub fn number(self, field: &str) -> Option<Numeral> {
        match self {
            Self::Integers if field.contains(is_separator) => None,
            Self::Ungrouped if field.contains(|c| is_separator(c) && c != '.') => None,
            Self::Integers | Self::Ungrouped => Numeral::parse(field, Decimal::Point),
            Self::Grouped(mark) => Numeral::parse(field, mark),
        }
    }
}

fn is_separator(c: char) -> bool {
    matches!(c, '.' | ',') || Numeral::GROUP_SEPARATORS.contains(&c)
}

/// What a column's fields show. Each position is that of the first such field.
#[derive(Default)]
pub struct Survey {
    numbers: usize,
    others: usize,
    /// How many of the numbers have a separator, and of those, how many could be addresses or lists.
    separated: usize,
    addresses: usize,
    lists: usize,
    /// How many of the others are digits with separators, such as `1.2.3`.
    codes: usize,
    first_separated: Option<usize>,
    point: Option<usize>,
    comma: Option<usize>,
    /// Numbers with either mark, such as `1.234` and `1,234`.
    ambiguous_point: Option<usize>,
    ambiguous_comma: Option<usize>,
}

impl Survey {
    pub fn add(&mut self, position: usize, field: &str) {
        let readings = [Decimal::Point, Decimal::Comma].map(|mark| Numeral::parse(field, mark));
        let is_separated = field.contains(is_separator);
        match &readings {
            _ if field.is_empty() => return,
            [None, None] => {
                self.others += 1;
                self.codes += usize::from(is_separated && is_code(field));
                return;
            }
            [Some(_), None] => _ = self.point.get_or_insert(position),
            [None, Some(_)] => _ = self.comma.get_or_insert(position),
            [one, other] if one == other => {}
            _ if field.contains(',') => _ = self.ambiguous_comma.get_or_insert(position),
            _ => _ = self.ambiguous_point.get_or_insert(position),
        }
        self.numbers += 1;
        if is_separated {
            self.first_separated.get_or_insert(position);
            self.separated += 1;
            self.addresses += usize::from(may_be_address(field));
            self.lists += usize::from(may_be_list(field));
        }
    }

    /// `given` is the mark that the user named, and `usual` that of the file's kind, if it has one.
    pub fn style(&self, given: Option<Decimal>, usual: Option<Decimal>) -> Result<Style, Doubt> {
        match self.first_separated {
            _ if 2 * self.addresses > self.separated => Ok(Style::Integers),
            // One stray field does not spoil a long column.
            Some(position) if 10 * self.codes > self.numbers => Err(Doubt::Unclear(position)),
            _ if self.numbers <= self.others && given.is_none() => Ok(Style::Ungrouped),
            Some(position) if self.lists == self.separated && self.is_one_reading() => {
                Err(Doubt::Unclear(position))
            }
            _ => (given.map_or_else(|| self.decimal(usual), Ok)).map(Style::Grouped),
        }
    }

    /// The decimal mark, if the fields are numbers.
    pub fn decimal(&self, usual: Option<Decimal>) -> Result<Decimal, Doubt> {
        let ambiguous = (self.ambiguous_comma).or(self.ambiguous_point.filter(|_| usual.is_none()));
        match (self.point, self.comma, ambiguous) {
            (Some(point), Some(comma), _) => Err(Doubt::Mixed(point, comma)),
            (None, Some(_), _) => Ok(Decimal::Comma),
            (None, None, Some(position)) => Err(Doubt::Ambiguous(position)),
            _ => Ok(Decimal::Point),
        }
    }

    /// Whether the question is not just that of the decimal mark, as it is for `123.456`.
    fn is_one_reading(&self) -> bool {
        self.point.or(self.comma).is_some()
            || self.ambiguous_point.or(self.ambiguous_comma).is_none()
    }
}

fn is_code(field: &str) -> bool {
    field.starts_with(|c: char| c.is_ascii_digit())
        && field.chars().all(|c| c.is_ascii_digit() || is_separator(c))
}

/// `10.100.100.200`, but not a round number such as `1.200.000.000`.
fn may_be_address(number: &str) -> bool {
    let parts = || number.split('.');
    parts().count() == 4 && parts().all(|part| part.parse::<u8>().is_ok()) && !is_round(number)
}

/// Whether a number has no sign of being one: `101,102,103` and `612 045 678` have none.
fn may_be_list(number: &str) -> bool {
    const SPREADSHEET_DIGITS: usize = 15;
    let Some(separator) = number.chars().find(|c| matches!(c, ',' | '.' | ' ')) else {
        return false;
    };
    let groups = || number.split(separator);
    let is_digits = groups().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
    // Items have no zeros in front, but the groups of a telephone number can.
    let is_item = |group: &str| group.len() == 3 && (separator == ' ' || !group.starts_with('0'));
    let is_too_long = groups().count() > SPREADSHEET_DIGITS / 3;
    let is_telephone = separator == ' ' && number.starts_with('+');
    is_telephone || is_digits && !is_round(number) && (groups().all(is_item) || is_too_long)
}

fn is_round(number: &str) -> bool {
    number.ends_with("000")
}
