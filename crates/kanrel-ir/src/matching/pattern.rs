//! Patterns, as unions of regions.

use super::region::{MAX_REGIONS, Region};
use crate::enumeration::Functor;
use crate::error::Error;
use crate::program::{Equality, Program};
use crate::term::{Atom, AtomView, Constructor, TermId, Terms, View};

/// The most values that a range pattern can span.
const MAX_RANGE: i128 = 256;

/// Why a goal cannot see the fields of a constructor whose terms are [always equal](Equality::Always).
pub const IGNORED_IS_CLOSED: &str =
    "a relation can carry an ignored value, but only a callback or an answer can look into it";
const OWN_EQUALITY: &str =
    "a pattern cannot look into a type with its own equality; compare with `==`";

/// The values that an arm takes, and the variables that it binds: one region for each way through
/// its or-patterns, first to last.
#[derive(Clone)]
#[must_use]
pub struct Pattern(pub(super) Vec<Region>);

impl Pattern {
    /// Takes every value.
    pub fn wildcard() -> Self {
        Self(vec![Region::default()])
    }

    /// Takes no value.
    pub fn never() -> Self {
        Self(Vec::new())
    }

    /// Takes one atom.
    pub fn atom(atom: Atom) -> Self {
        Self(vec![Region::atom(atom)])
    }

    /// Takes what either does. A value that fits both is bound by this one.
    pub fn or(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    /// Binds a variable to the whole value too.
    pub fn bound_to(mut self, variable: TermId) -> Self {
        (self.0.iter_mut()).for_each(|region| region.names.push(variable));
        self
    }

    /// Takes a list cell.
    pub fn pair(head: Self, tail: Self) -> Result<Self, Error> {
        product(&Functor::Pair, &[head, tail])
    }

    /// Takes a constructor's terms, given a pattern for each field.
    pub fn structure(
        program: &Program,
        constructor: Constructor,
        fields: &[Self],
    ) -> Result<Self, Error> {
        let mut parts = fields.iter().flat_map(|field| &field.0);
        let refusal = match program[constructor].equality {
            _ if fields.len() != constructor.arity() => "a pattern has the wrong number of fields",
            Equality::Always if parts.any(|part| !part.is_wildcard()) => IGNORED_IS_CLOSED,
            Equality::Custom { .. } if parts.any(|part| part.head.is_some()) => OWN_EQUALITY,
            _ => return product(&Functor::of(constructor), fields),
        };
        Err(Error::program(refusal))
    }

    /// Takes the values that equal a ground term.
    pub fn constant(program: &Program, terms: &Terms, term: TermId) -> Result<Self, Error> {
        let region = region_of(program, terms, term, 0).map_err(Error::program)?;
        Ok(Self(vec![region]))
    }

    /// Takes the at most 256 integers or characters from one atom up to another.
    pub fn range(terms: &Terms, ends: [TermId; 2], inclusive: bool) -> Result<Self, Error> {
        let bound = |term| match terms.view(term) {
            View::Atom(atom) if let AtomView::Int(value) = atom.view() => Some((value, false)),
            View::Atom(atom) if let AtomView::Char(value) = atom.view() => {
                Some((u32::from(value).into(), true))
            }
            _ => None,
        };
        let regions = || {
            let ((start, is_char), (end, _)) = (bound(ends[0])?, bound(ends[1])?);
            let last = end.checked_sub((!inclusive).into())?;
            let atom = |value| match is_char {
                true => char::from_u32(value as u32).map(Atom::char),
                false => Some(Atom::int(value)),
            };
            (last.checked_sub(start)? < MAX_RANGE)
                .then(|| (start..=last).filter_map(atom).map(Region::atom).collect())
        };
        regions().map(Self).ok_or_else(|| {
            Error::program(format!(
                "a range pattern spans at most {MAX_RANGE} integers or characters; use a guard such as `n if n >= 10`"
            ))
        })
    }
}

/// Every way to choose an alternative for each field.
fn product(head: &Functor, fields: &[Pattern]) -> Result<Pattern, Error> {
    let count = (fields.iter()).fold(1, |count, field| field.0.len().saturating_mul(count));
    if count > MAX_REGIONS {
        let message = format!("this pattern has over {MAX_REGIONS} alternatives");
        return Err(Error::program(message));
    }
    let choose = |mut choice: usize| {
        let mut parts = Vec::with_capacity(fields.len());
        for Pattern(field) in fields.iter().rev() {
            parts.push(field[choice % field.len()].clone());
            choice /= field.len();
        }
        parts.reverse();
        Region::node(head.clone(), parts)
    };
    Ok(Pattern((0..count).map(choose).collect()))
}

fn region_of(
    program: &Program,
    terms: &Terms,
    term: TermId,
    depth: usize,
) -> Result<Region, &'static str> {
    let head = match terms.view(term) {
        _ if depth > 256 => {
            return Err("a constant in a pattern is over 256 deep; compare with `==`");
        }
        View::Var(_) => return Err("a constant in a pattern must be ground"),
        View::Atom(atom) => return Ok(Region::atom(atom.clone())),
        View::Pair(..) => Functor::Pair,
        View::Struct(constructor, _) => match program[constructor].equality {
            Equality::Structural => Functor::of(constructor),
            Equality::Always => return Ok(Region::default()),
            Equality::Custom { .. } => return Err(OWN_EQUALITY),
        },
    };
    let parts = (terms.parts(term).iter()).map(|&part| region_of(program, terms, part, depth + 1));
    Ok(Region::node(head, parts.collect::<Result<_, _>>()?))
}
