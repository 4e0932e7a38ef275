//! Sets of values that one unification and a few disequalities describe, and their differences.
//!
//! This is what keeps `match` pure with no negative constraint: an arm takes its pattern minus
//! those of the arms before it, as a union of disjoint regions.

use kanrel_core::ir;
use kanrel_core::term::{Atom, AtomView, Constructor, Shape, TermId, Type, View};

use crate::frame::{DraftId, Frame};
use crate::logic::constructors::{fields_of, shape_of, variants_of};

/// The most regions that one arm can fall into.
pub(super) const MAX_REGIONS: usize = 4096;

/// The top of a value.
#[derive(Clone, PartialEq)]
pub(super) enum Head {
    Constructor(Constructor),
    Pair,
    /// One of a type's too many to list: an integer, character, string or opaque value.
    Literal(Atom),
}

/// The values with this head and these parts or, without a head, all but the excluded literals.
///
/// Invariant: `parts` is empty without a head, and `excluded` with one.
#[derive(Clone, Default)]
pub(super) struct Region {
    pub head: Option<Head>,
    parts: Vec<Region>,
    excluded: Vec<Atom>,
    /// The variables that are bound to the value.
    pub names: Vec<TermId>,
}

impl Region {
    pub fn node(head: Head, parts: Vec<Self>) -> Self {
        Self {
            head: Some(head),
            parts,
            ..Self::default()
        }
    }

    pub fn atom(atom: Atom) -> Self {
        match atom.view() {
            AtomView::Constructor(constructor) => {
                Self::node(Head::Constructor(constructor), vec![])
            }
            _ => Self::node(Head::Literal(atom), vec![]),
        }
    }

    pub fn is_wildcard(&self) -> bool {
        self.head.is_none() && self.names.is_empty() && self.excluded.is_empty()
    }

    /// Whether it has a variable or a wildcard anywhere.
    pub fn is_open(&self) -> bool {
        self.head.is_none() || !self.names.is_empty() || self.parts.iter().any(Self::is_open)
    }

    /// Whether it shares a value with a pattern, which is a region that excludes nothing.
    pub fn overlaps(&self, pattern: &Self) -> bool {
        match (&self.head, &pattern.head) {
            (None, Some(Head::Literal(literal))) => !self.excluded.contains(literal),
            (None, _) | (_, None) => true,
            (own, other) => {
                own == other
                    && self
                        .parts
                        .iter()
                        .zip(&pattern.parts)
                        .all(|(a, b)| a.overlaps(b))
            }
        }
    }

    /// Adds to `out` disjoint regions that cover what this one has and the pattern lacks.
    pub fn subtract(self, pattern: &Self, ty: Type, out: &mut Vec<Self>) {
        if !self.overlaps(pattern) {
            return out.push(self);
        }
        match (&self.head, &pattern.head) {
            (_, None) => {}
            (None, Some(Head::Literal(literal))) => {
                let mut rest = self;
                rest.excluded.push(literal.clone());
                out.push(rest);
            }
            (None, Some(_)) => {
                for (head, arity) in heads(ty) {
                    let mut case = Self::node(head, vec![Self::default(); arity]);
                    case.names.clone_from(&self.names);
                    case.subtract(pattern, ty, out);
                }
            }
            (Some(head), Some(_)) => {
                // A value escapes the pattern at one first part, and fits it in those before.
                let (types, mut fitting) = (part_types(head, ty), self);
                for (position, (part, ty)) in pattern.parts.iter().zip(types).enumerate() {
                    let mut escapes = Vec::new();
                    fitting.parts[position]
                        .clone()
                        .subtract(part, ty, &mut escapes);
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
            self.parts = vec![Self::default(); pattern.parts.len()];
            self.excluded.clear();
        }
        self.parts
            .iter_mut()
            .zip(&pattern.parts)
            .for_each(|(own, part)| own.narrow(part));
    }

    /// Adds to `goals` those that confine `term` to this region.
    pub fn confine(self, term: TermId, ty: Type, frame: &mut Frame, goals: &mut Vec<DraftId>) {
        for &name in &self.names {
            goals.push(frame.leaf(ir::Goal::Unify(term, name)));
        }
        for literal in self.excluded {
            let right = frame.body.terms.atom(literal);
            goals.push(frame.leaf(ir::Goal::Differ {
                left: term,
                right,
                ty: Some(ty),
            }));
        }
        let Some(head) = self.head else { return };
        if let View::Struct(known, fields) = frame.body.terms.view(term)
            && head == Head::Constructor(known)
            && known.is_structural()
        {
            // `match (a, b)` needs no tuple.
            let fields: Vec<_> = fields.iter().copied().zip(part_types(&head, ty)).collect();
            for (part, (field, ty)) in self.parts.into_iter().zip(fields) {
                part.confine(field, ty, frame, goals);
            }
            return;
        }
        let mut later = Vec::new();
        let shape = Self::node(head, self.parts).into_term(ty, frame, &mut later);
        goals.push(frame.leaf(ir::Goal::Unify(term, shape)));
        for (region, term, ty) in later {
            region.confine(term, ty, frame, goals);
        }
    }

    /// The region's shape as a term. What is still required of its variables goes to `later`.
    fn into_term(
        mut self,
        ty: Type,
        frame: &mut Frame,
        later: &mut Vec<(Self, TermId, Type)>,
    ) -> TermId {
        let Some(head) = self.head.as_ref().filter(|_| self.names.is_empty()) else {
            let variable = self.names.pop().unwrap_or_else(|| frame.var(None, ty).1);
            later.push((self, variable, ty));
            return variable;
        };
        let parts = self.parts.into_iter().zip(part_types(head, ty));
        let parts: Vec<_> = parts
            .map(|(part, ty)| part.into_term(ty, frame, later))
            .collect();
        match head {
            Head::Constructor(constructor) => frame.body.terms.structure(*constructor, &parts),
            Head::Pair => frame.body.terms.pair(parts[0], parts[1]),
            Head::Literal(literal) => frame.body.terms.atom(literal.clone()),
        }
    }
}

/// Every head that a type's values can have, with its number of parts.
fn heads(ty: Type) -> Vec<(Head, usize)> {
    if let Shape::List(_) = shape_of(ty) {
        return vec![(Head::Constructor(Constructor::NIL), 0), (Head::Pair, 2)];
    }
    let variants = variants_of(ty).iter();
    variants
        .map(|variant| (Head::Constructor(variant.constructor), variant.fields.len()))
        .collect()
}

fn part_types(head: &Head, ty: Type) -> Vec<Type> {
    match (head, shape_of(ty)) {
        (Head::Pair, Shape::List(item)) => vec![*item, ty],
        (Head::Constructor(constructor), _) => fields_of(ty, *constructor).to_vec(),
        _ => Vec::new(),
    }
}
