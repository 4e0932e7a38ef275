//! Patterns, as unions of regions.

use super::region::{MAX_REGIONS, Region, ordinal};
use crate::enumeration::Functor;
use crate::error::Error;
use crate::program::{Equality, Program};
use crate::term::{Atom, AtomView, Constructor, TermId, Terms, View};

/// A range pattern of at most this many values stands for each of them, which an index can tell apart.
const SHORT_RANGE: i128 = 256;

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
            Equality::Custom { .. } if parts.any(Region::looks_inside) => OWN_EQUALITY,
            _ => return product(&Functor::of(constructor), fields),
        };
        Err(Error::program(refusal))
    }

    /// Takes the values that equal a ground term.
    pub fn constant(program: &Program, terms: &Terms, term: TermId) -> Result<Self, Error> {
        let region = region_of(program, terms, term, 0).map_err(Error::program)?;
        Ok(Self(vec![region]))
    }

    /// Takes the integers or characters from one atom up to another.
    pub fn range(terms: &Terms, ends: [TermId; 2], inclusive: bool) -> Result<Self, Error> {
        let end = |term| match terms.view(term) {
            View::Atom(atom) => Some((ordinal(atom)?, matches!(atom.view(), AtomView::Char(_)))),
            _ => None,
        };
        let Some(((first, is_char), (end, _))) = end(ends[0]).zip(end(ends[1])) else {
            return Err(Error::program(
                "the ends of a range pattern are characters, or integers that fit `i128`; use a guard such as `n if n >= 10`",
            ));
        };
        let Some(last) = end.checked_sub((!inclusive).into()) else {
            return Ok(Self::never());
        };
        if last.saturating_sub(first) >= SHORT_RANGE {
            let span = Some((first, last));
            return Ok(Self(vec![Region {
                span,
                ..Region::default()
            }]));
        }
        let atom = |value| match is_char {
            true => char::from_u32(value as u32).map(Atom::char),
            false => Some(Atom::int(value)),
        };
        Ok(Self(
            (first..=last).filter_map(atom).map(Region::atom).collect(),
        ))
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
