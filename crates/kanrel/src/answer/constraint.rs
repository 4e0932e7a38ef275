//! What an answer still requires of its holes.

use std::fmt;

use kanrel_core::Constraint as Inner;
use kanrel_core::term::{TermId, Value};

/// Something that an [`Answer`](super::Answer) still requires of its holes. It displays as a goal.
#[derive(Clone)]
pub struct Constraint {
    inner: Inner,
    /// The answer's value, in whose arena the constraint's terms live.
    value: Value,
}

impl Constraint {
    /// The constraints of an answer, in an order that depends only on what they say.
    pub(super) fn of(answer: &kanrel_core::Answer) -> Vec<Self> {
        let wrap = |inner: &Inner| Self {
            inner: inner.clone(),
            value: answer.value.clone(),
        };
        let mut constraints: Vec<Self> = answer.constraints.iter().map(wrap).collect();
        constraints.sort_by_cached_key(Self::to_string);
        constraints
    }

    /// Whether it is a goal that was never woken. See [`Waiting::Report`](crate::Waiting::Report).
    pub fn is_waiting(&self) -> bool {
        matches!(self.inner, Inner::Waiting { .. })
    }

    /// One term, or the tuple of several.
    fn tuple(&self, parts: Vec<TermId>) -> String {
        let parts: Vec<_> = parts
            .into_iter()
            .map(|part| self.value.terms().display(part).to_string())
            .collect();
        match &parts[..] {
            [only] => only.clone(),
            _ => format!("({})", parts.join(", ")),
        }
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.inner {
            Inner::Differ(pairs) => {
                let (left, right) = pairs.iter().copied().unzip();
                write!(f, "{} != {}", self.tuple(left), self.tuple(right))
            }
            Inner::Waiting { name, location, on } => {
                write!(f, "`{name}` waits for {}", self.tuple(on.clone()))?;
                location
                    .iter()
                    .try_for_each(|location| write!(f, " at {location}"))
            }
            other => write!(f, "{other:?}"),
        }
    }
}

impl fmt::Debug for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
