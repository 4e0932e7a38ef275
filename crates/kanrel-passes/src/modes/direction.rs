//! Which arguments are known, and how many answers follow.

use std::fmt;
use std::str::FromStr;

use kanrel_ir::Error;

/// Whether an argument is given or asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// Known before the call.
    In,
    /// Known after it.
    Out,
}

/// A [`Mode`] for each argument of a relation, written `iio` or `in,in,out`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Direction(Vec<Mode>);

impl Direction {
    /// The mode of each argument.
    pub fn modes(&self) -> &[Mode] {
        &self.0
    }

    /// Those of `arguments` that have this mode.
    pub(crate) fn select<T>(
        &self,
        mode: Mode,
        arguments: impl IntoIterator<Item = T>,
    ) -> impl Iterator<Item = T> {
        let paired = self.0.iter().zip(arguments);
        paired.filter_map(move |(&own, argument)| (own == mode).then_some(argument))
    }
}

impl FromIterator<Mode> for Direction {
    fn from_iter<I: IntoIterator<Item = Mode>>(modes: I) -> Self {
        Self(modes.into_iter().collect())
    }
}

impl FromStr for Direction {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let letters = text.to_lowercase().replace("out", "o").replace("in", "i");
        let letters = letters.chars().filter(|c| !matches!(c, ',' | ' '));
        letters
            .map(|letter| match letter {
                'i' => Ok(Mode::In),
                'o' => Ok(Mode::Out),
                _ => Err(Error::program(format!(
                    "`{text}` is not a mode: write `i` for each known argument and `o` for each \
                     unknown one, as in `iio`"
                ))),
            })
            .collect()
    }
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|mode| match mode {
            Mode::In => f.write_str("i"),
            Mode::Out => f.write_str("o"),
        })
    }
}

/// How many answers a call that ends can have. The analysis errs towards `Many`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Determinism {
    /// Exactly one.
    One,
    /// None or one.
    AtMostOne,
    /// Any number.
    Many,
}

impl fmt::Display for Determinism {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::One => "exactly one answer",
            Self::AtMostOne => "at most one answer",
            Self::Many => "many answers",
        })
    }
}
