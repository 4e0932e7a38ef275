//! An answer, copied out of the machine.

use std::sync::Arc;

use kanrel_ir::term::{TermId, Type, Value, Var};
use kanrel_ir::{Location, Predicate};
use smallvec::SmallVec;

/// One value of the query's variable, and what is still required of its holes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The value. Its holes are numbered from zero, left to right.
    pub value: Value,
    /// The constraints that can still fail and that no other implies, in no particular order.
    /// Their terms live in `value`'s arena.
    pub constraints: Vec<Residual>,
    /// The types that constraints give its holes, the hidden ones too, in order.
    pub(crate) types: Vec<(Var, Type)>,
}

/// What is left of a constraint in an [`Answer`], in one form for every theory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Residual {
    /// What is required.
    pub predicate: Predicate,
    /// What it is required of, as the predicate says. A waiting goal's terms may have holes that
    /// the value lacks.
    pub terms: SmallVec<[TermId; 4]>,
    /// What it is called, if that is not the name of its predicate.
    pub name: Option<Arc<str>>,
    /// Where it was stated, if its theory keeps that.
    pub location: Option<Location>,
}

impl Answer {
    /// About the work of copying it out and handing it over.
    pub(crate) fn effort(&self) -> u64 {
        4 * self.value.terms().len() as u64 + 64 * self.constraints.len() as u64
    }

    /// About the memory that it holds.
    pub(crate) fn bytes(&self) -> usize {
        128 + 20 * self.value.terms().len()
    }
}

impl Residual {
    pub(crate) fn new(predicate: Predicate, terms: impl IntoIterator<Item = TermId>) -> Self {
        Self {
            predicate,
            terms: terms.into_iter().collect(),
            name: None,
            location: None,
        }
    }

    /// Its terms, two at a time: those of a disequality.
    pub fn pairs(&self) -> impl ExactSizeIterator<Item = (TermId, TermId)> + Clone {
        (self.terms.as_chunks().0.iter()).map(|&[left, right]| (left, right))
    }
}
