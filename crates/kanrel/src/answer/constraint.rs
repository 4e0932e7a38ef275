//! What an answer still requires of its holes.

use std::fmt;

use kanrel_core::Residual;
use kanrel_ir::Predicate;
use kanrel_ir::term::{TermId, Value};

use crate::program::{PROGRAM, shown};

/// Something that an [`Answer`](super::Answer) still requires of its holes. It displays as a goal.
#[derive(Clone)]
pub struct Constraint {
    inner: Residual,
    /// The answer's value, in whose arena the constraint's terms live.
    value: Value,
}

impl Constraint {
    /// The constraints of an answer, in an order that depends only on what they say.
    pub(super) fn of(answer: &kanrel_core::Answer) -> Vec<Self> {
        let wrap = |inner: &Residual| Self {
            inner: inner.clone(),
            value: answer.value.clone(),
        };
        let mut constraints: Vec<Self> = answer.constraints.iter().map(wrap).collect();
        constraints.sort_by_cached_key(Self::to_string);
        constraints
    }

    /// Whether it is a goal that was never woken. See [`Waiting::Report`](crate::Waiting::Report).
    pub fn is_waiting(&self) -> bool {
        self.inner.predicate == Predicate::WAITING
    }

    fn list(&self, terms: &[TermId]) -> String {
        let show = |&term| shown(self.value.terms(), term).to_string();
        Vec::from_iter(terms.iter().map(show)).join(", ")
    }

    /// One term, or the tuple of several.
    fn tuple(&self, terms: &[TermId]) -> String {
        match terms {
            [_] => self.list(terms),
            _ => format!("({})", self.list(terms)),
        }
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Residual {
            predicate,
            terms,
            name,
            location,
            ..
        } = &self.inner;
        let name = name.as_deref().unwrap_or(PROGRAM[*predicate].name);
        match *predicate {
            Predicate::DIFFER => {
                let (left, right): (Vec<_>, Vec<_>) = self.inner.pairs().unzip();
                write!(f, "{} != {}", self.tuple(&left), self.tuple(&right))
            }
            Predicate::WAITING => {
                write!(f, "`{name}` waits for {}", self.tuple(terms))?;
                location
                    .iter()
                    .try_for_each(|place| write!(f, " at {place}"))
            }
            _ => write!(f, "{name}({})", self.list(terms)),
        }
    }
}

impl fmt::Debug for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
