//! The patterns of `match` arms.

use std::marker::PhantomData;

use kanrel_core::term::{Atom, AtomView, Equality, TermId, Terms, Type, View};

use super::Field;
use super::construct::{IGNORED_IS_CLOSED, find_variant};
use super::region::{Head, MAX_REGIONS, Region};
use crate::frame::{Frame, with_frame};
use crate::logic::type_of;
use crate::term::AnyTerm;
use crate::{Logic, Term};

/// The most values that a range pattern can span.
const MAX_RANGE: i128 = 256;

/// The values of type `T` that an [`Arm`](super::Arm) takes, and the variables that it binds.
#[must_use]
pub struct Pattern<T> {
    /// One region for each way through its or-patterns, first to last.
    pub(super) alternatives: Vec<Region>,
    ty: PhantomData<fn() -> T>,
}

impl<T> Pattern<T> {
    fn new(alternatives: Vec<Region>) -> Self {
        Self {
            alternatives,
            ty: PhantomData,
        }
    }

    /// `_`
    pub fn wildcard() -> Self {
        Self::new(vec![Region::default()])
    }

    /// `self | other`
    pub fn or(mut self, other: Self) -> Self {
        self.alternatives.extend(other.alternatives);
        self
    }
}

impl<T: Logic> Pattern<T> {
    /// `variable`
    #[track_caller]
    pub fn variable(variable: Term<T>) -> Self {
        Self::wildcard().bound_to(variable)
    }

    /// `variable @ self`
    #[track_caller]
    pub fn bound_to(self, variable: Term<T>) -> Self {
        Self::new(bind(self.alternatives, variable.erase()))
    }

    /// A literal or constant, which must be ground.
    #[track_caller]
    pub fn constant(value: Term<T>) -> Self {
        Self::new(constant(value.erase()))
    }

    /// `start..=end`, or `start..end`, of at most 256 integers or characters.
    #[track_caller]
    pub fn range(start: Term<T>, end: Term<T>, inclusive: bool) -> Self {
        Self::new(range(start.erase(), end.erase(), inclusive))
    }
}

impl<T> Pattern<Vec<T>> {
    /// `[]`
    pub fn empty() -> Self {
        Self::new(vec![Region::atom(Atom::NIL)])
    }

    /// `[head, tail @ ..]`
    #[track_caller]
    pub fn cons(head: Pattern<T>, tail: Self) -> Self {
        Self::new(product(
            &Head::Pair,
            vec![head.alternatives, tail.alternatives],
        ))
    }
}

/// The pattern of a variant, struct or tuple, given field by field. Its parameters are those of
/// [`Construct`](super::Construct).
#[must_use]
pub struct Destructure<T, const VARIANT: u64> {
    name: &'static str,
    fields: Vec<(usize, Vec<Region>)>,
    ty: PhantomData<fn() -> T>,
}

impl<T, const VARIANT: u64> Destructure<T, VARIANT> {
    /// Starts the variant of that name.
    pub fn new(name: &'static str) -> Self {
        Self {
            name,
            fields: Vec::new(),
            ty: PhantomData,
        }
    }

    /// Gives the pattern of a field.
    pub fn with<const NAME: u64, F>(mut self, pattern: Pattern<F>) -> Self
    where
        T: Field<VARIANT, NAME, F>,
    {
        self.fields.push((T::POSITION, pattern.alternatives));
        self
    }

    /// The pattern, with `_` for each field that was not given.
    #[track_caller]
    pub fn finish(self) -> Pattern<T>
    where
        T: Logic,
    {
        Pattern::new(structure(type_of::<T>(), self.name, self.fields))
    }
}

#[track_caller]
fn bind(mut alternatives: Vec<Region>, variable: AnyTerm) -> Vec<Region> {
    let variable = with_frame(|frame| frame.any_term(variable));
    alternatives
        .iter_mut()
        .for_each(|region| region.names.extend(variable));
    alternatives
}

#[track_caller]
fn structure(ty: Type, name: &str, given: Vec<(usize, Vec<Region>)>) -> Vec<Region> {
    let Some(variant) = with_frame(|frame| find_variant(frame, ty, name)).flatten() else {
        return Vec::new();
    };
    let mut fields = vec![vec![Region::default()]; variant.fields.len()];
    for (position, alternatives) in given {
        fields[position] = alternatives;
    }
    let mut parts = fields.iter().flatten();
    let refusal = match variant.constructor.info().equality {
        Equality::Structural => None,
        Equality::Always => parts
            .any(|part| !part.is_wildcard())
            .then_some(IGNORED_IS_CLOSED),
        _ => parts
            .any(|part| part.head.is_some())
            .then_some(OWN_EQUALITY),
    };
    with_frame(|frame| refusal.map(|message| frame.refuse(message)));
    product(&Head::Constructor(variant.constructor), fields)
}

const OWN_EQUALITY: &str =
    "a pattern cannot look into a type with its own equality; compare with `==`";

/// Every way to choose an alternative for each field.
#[track_caller]
fn product(head: &Head, fields: Vec<Vec<Region>>) -> Vec<Region> {
    let count = fields
        .iter()
        .fold(1, |count: usize, field| count.saturating_mul(field.len()));
    if count > MAX_REGIONS {
        with_frame(|frame| {
            frame.refuse(format!("this pattern has over {MAX_REGIONS} alternatives"))
        });
        return Vec::new();
    }
    let choose = |mut choice: usize| {
        let mut parts = Vec::with_capacity(fields.len());
        for field in fields.iter().rev() {
            parts.push(field[choice % field.len()].clone());
            choice /= field.len();
        }
        parts.reverse();
        Region::node(head.clone(), parts)
    };
    (0..count).map(choose).collect()
}

#[track_caller]
fn constant(value: AnyTerm) -> Vec<Region> {
    let convert = |frame: &mut Frame| {
        let value = frame.any_term(value);
        region_of(&frame.body.terms, value, 0)
            .map_err(|message| frame.refuse(message))
            .ok()
    };
    Vec::from_iter(with_frame(convert).flatten())
}

fn region_of(terms: &Terms, term: TermId, depth: usize) -> Result<Region, &'static str> {
    let head = match terms.view(term) {
        _ if depth > 256 => {
            return Err("a constant in a pattern is over 256 deep; compare with `==`");
        }
        View::Var(_) => return Err("a constant in a pattern must be ground"),
        View::Atom(atom) => return Ok(Region::atom(atom.clone())),
        View::Pair(..) => Head::Pair,
        View::Struct(constructor, _) => match constructor.info().equality {
            Equality::Structural => Head::Constructor(constructor),
            Equality::Always => return Ok(Region::default()),
            _ => return Err(OWN_EQUALITY),
        },
    };
    let parts = terms
        .parts(term)
        .iter()
        .map(|&part| region_of(terms, part, depth + 1));
    Ok(Region::node(head, parts.collect::<Result<_, _>>()?))
}

#[track_caller]
fn range(start: AnyTerm, end: AnyTerm, inclusive: bool) -> Vec<Region> {
    let bound = |frame: &mut Frame, term| {
        let term = frame.any_term(term);
        let View::Atom(atom) = frame.body.terms.view(term) else {
            return None;
        };
        match atom.view() {
            AtomView::Int(value) => Some((value, false)),
            AtomView::Char(value) => Some((u32::from(value).into(), true)),
            _ => None,
        }
    };
    let atoms = |frame: &mut Frame| {
        let ((start, is_char), (end, _)) = (bound(frame, start)?, bound(frame, end)?);
        let last = end.checked_sub((!inclusive).into())?;
        let atom = |value| match is_char {
            true => char::from_u32(value as u32).map(Atom::char),
            false => Some(Atom::int(value)),
        };
        (last.checked_sub(start)? < MAX_RANGE)
            .then(|| (start..=last).filter_map(atom).map(Region::atom).collect())
    };
    let regions = with_frame(|frame| {
        atoms(frame).unwrap_or_else(|| {
            frame.refuse(format!(
                "a range pattern spans at most {MAX_RANGE} integers or characters; use a guard such as `n if n >= 10`"
            ));
            Vec::new()
        })
    });
    regions.unwrap_or_default()
}
