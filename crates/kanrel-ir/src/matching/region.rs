//! Sets of values that one unification and a few disequalities describe, and their differences.

use std::ops::{Deref, DerefMut};

use crate::enumeration::{Functor, functors};
use crate::program::Program;
use crate::stack::with_room;
use crate::term::{Atom, AtomView, Shape, TermId, Type};

/// The most regions that one arm can fall into.
pub(super) const MAX_REGIONS: usize = 4096;

/// The values with this head and these parts or, without a head, all of its span but the excluded literals.
///
/// Invariant: `parts` is empty without a head, and `excluded` and `span` with one.
#[derive(Clone, Default)]
pub(super) struct Region {
    pub head: Option<Functor>,
    pub parts: Parts,
    pub excluded: Vec<Atom>,
    /// The least and the greatest integer or code point, unless it may be any.
    pub span: Option<Span>,
    /// The variables that are bound to the value.
    pub names: Vec<TermId>,
}

pub(super) type Span = (i128, i128);

/// An integer, or a character's code point.
pub(super) fn ordinal(atom: &Atom) -> Option<i128> {
    match atom.view() {
        AtomView::Int(value) => Some(value),
        AtomView::Char(value) => Some(u32::from(value).into()),
        _ => None,
    }
}

fn spans(span: Option<Span>, atom: &Atom) -> bool {
    span.is_none_or(|(min, max)| ordinal(atom).is_some_and(|it| min <= it && it <= max))
}

/// What two spans share, which may be nothing.
fn meet(one: Option<Span>, other: Option<Span>) -> Option<Span> {
    let both = one
        .zip(other)
        .map(|(one, other)| (one.0.max(other.0), one.1.min(other.1)));
    both.or(one).or(other)
}

/// A list of regions that can be cloned and dropped however deeply they nest.
#[derive(Default)]
pub(super) struct Parts(Vec<Region>);

impl Region {
    pub fn node(head: Functor, parts: Vec<Self>) -> Self {
        Self {
            head: Some(head),
            parts: Parts(parts),
            ..Self::default()
        }
    }

    pub fn atom(atom: Atom) -> Self {
        Self::node(Functor::Atom(atom), vec![])
    }

    pub fn is_wildcard(&self) -> bool {
        !self.looks_inside() && self.names.is_empty() && self.excluded.is_empty()
    }

    pub fn looks_inside(&self) -> bool {
        self.head.is_some() || self.span.is_some()
    }

    /// Whether it has a variable or a wildcard anywhere.
    pub fn is_open(&self) -> bool {
        self.head.is_none()
            || !self.names.is_empty()
            || with_room(|| self.parts.iter().any(Self::is_open))
    }

    /// Whether it shares a value with a pattern, which is a region that excludes nothing.
    pub fn overlaps(&self, pattern: &Self) -> bool {
        match (&self.head, &pattern.head) {
            (None, Some(Functor::Atom(literal))) => {
                spans(self.span, literal) && !self.excluded.contains(literal)
            }
            (Some(Functor::Atom(literal)), None) => spans(pattern.span, literal),
            (None, None) => meet(self.span, pattern.span).is_none_or(|(min, max)| min <= max),
            (None, _) | (_, None) => true,
            (own, other) => {
                let mut parts = self.parts.iter().zip(&*pattern.parts);
                own == other && with_room(|| parts.all(|(own, part)| own.overlaps(part)))
            }
        }
    }

    /// Adds to `out` disjoint regions that cover what this one has and the pattern lacks.
    pub fn subtract(self, program: &Program, pattern: &Self, ty: Type, out: &mut Vec<Self>) {
        if !self.overlaps(pattern) {
            return out.push(self);
        }
        match (&self.head, &pattern.head) {
            (None, None) if let Some((first, last)) = pattern.span => {
                let (min, max) = self.span.unwrap_or(match *program.shape(ty) {
                    Shape::Int { min, max } => (min, max),
                    _ => (0, u32::from(char::MAX).into()),
                });
                let below = (min < first).then(|| (min, first - 1));
                let above = (last < max).then(|| (last + 1, max));
                for span in [below, above].into_iter().filter(Option::is_some) {
                    let mut rest = Self {
                        span,
                        ..self.clone()
                    };
                    rest.excluded.retain(|literal| spans(span, literal));
                    out.push(rest);
                }
            }
            (_, None) => {}
            (None, Some(head @ Functor::Atom(literal))) if head.constructor().is_none() => {
                let mut rest = self;
                rest.excluded.push(literal.clone());
                out.push(rest);
            }
            (None, Some(_)) => {
                for (head, parts) in functors(program, ty).unwrap_or_default() {
                    let mut case = Self::node(head, vec![Self::default(); parts.len()]);
                    case.names.clone_from(&self.names);
                    case.subtract(program, pattern, ty, out);
                }
            }
            (Some(head), Some(_)) => {
                // A value escapes the pattern at one first part, and fits it in those before.
                let (types, mut fitting) = (head.part_types(program, ty), self);
                for (position, (part, ty)) in pattern.parts.iter().zip(types).enumerate() {
                    let mut escapes = Vec::new();
                    let own = fitting.parts[position].clone();
                    with_room(|| own.subtract(program, part, ty, &mut escapes));
                    for escape in escapes {
                        let mut region = fitting.clone();
                        region.parts[position] = escape;
                        out.push(region);
                    }
                    fitting.parts[position].narrow(part);
                }
            }
        }
    }

    /// Keeps what it shares with a pattern that it overlaps.
    fn narrow(&mut self, pattern: &Self) {
        if self.head.is_none() && pattern.head.is_some() {
            self.head.clone_from(&pattern.head);
            self.parts = Parts(vec![Self::default(); pattern.parts.len()]);
            (self.excluded, self.span) = (Vec::new(), None);
        } else if self.head.is_none() {
            self.span = meet(self.span, pattern.span);
        }
        let parts = self.parts.iter_mut().zip(&*pattern.parts);
        with_room(|| parts.for_each(|(own, part)| own.narrow(part)));
    }
}

impl Deref for Parts {
    type Target = [Region];

    fn deref(&self) -> &[Region] {
        &self.0
    }
}

impl DerefMut for Parts {
    fn deref_mut(&mut self) -> &mut [Region] {
        &mut self.0
    }
}

impl Clone for Parts {
    fn clone(&self) -> Self {
        Self(with_room(|| self.0.clone()))
    }
}

impl Drop for Parts {
    fn drop(&mut self) {
        while let Some(mut region) = self.0.pop() {
            self.0.append(&mut region.parts.0);
        }
    }
}
