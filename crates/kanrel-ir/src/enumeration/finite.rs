//! How many values of a type unification can tell apart, and a numbering of finitely many.
//!
//! The numbering is positional, and not by size, so that a term's rank is linear in its variables'.

use std::ops::Range;
use std::sync::{PoisonError, RwLock};

use rustc_hash::FxHashMap;

use super::functor::Functor;
use super::grammar::Grammar;
use crate::program::{Program, SideTable};
use crate::stack::with_room;
use crate::term::{Atom, AtomView, Shape, TermId, Terms, Type, Var, Variant, View};

#[derive(Default)]
struct Census(RwLock<FxHashMap<Type, (u64, bool)>>);

impl SideTable for Census {}

fn census(program: &Program, ty: Type) -> (u64, bool) {
    let Census(known) = program.side_table();
    if let Some(&it) = (known.read().unwrap_or_else(PoisonError::into_inner)).get(&ty) {
        return it;
    }
    let found = Grammar::new(program, &[(ty, false)], true).0.census();
    let mut known = known.write().unwrap_or_else(PoisonError::into_inner);
    known.extend(found);
    known[&ty]
}

/// The number of a type's values that unification can tell apart, or [`INFINITE`](super::INFINITE).
pub fn cardinality(program: &Program, ty: Type) -> u64 {
    census(program, ty).0
}

/// Whether a type, or the type of any compared part of its values, is finite.
pub fn can_run_out(program: &Program, ty: Type) -> bool {
    census(program, ty).1
}

/// The fields that unification compares one by one.
fn compared(variant: &Variant) -> &[Type] {
    match variant.constructor.is_structural() {
        true => &variant.fields,
        false => &[],
    }
}

/// The variants of a finite type, each with the ranks of its values.
fn ranked(program: &Program, ty: Type) -> impl Iterator<Item = (&Variant, Range<u64>)> {
    program.variants(ty).iter().scan(0u64, |next, variant| {
        let counts = compared(variant).iter().map(|&it| cardinality(program, it));
        let first = *next;
        *next = first.saturating_add(counts.fold(1, u64::saturating_mul));
        Some((variant, first..*next))
    })
}

/// The rank of a term's value in its finite type, as a constant plus a multiple of the rank of each
/// of its variables' values. `None` if the term is not of the type.
pub fn rank(
    program: &Program,
    terms: &Terms,
    root: TermId,
    ty: Type,
) -> Option<(u64, Vec<(Var, u64)>)> {
    let (mut constant, mut weights, mut pending) = (0, Vec::new(), vec![(root, ty, 1)]);
    while let Some((term, ty, mut weight)) = pending.pop() {
        match (terms.view(term), program.shape(ty)) {
            _ if cardinality(program, ty) == 1 => {}
            (View::Var(var), _) => weights.push((var, weight)),
            (View::Atom(atom), &Shape::Int { min, max }) => match atom.view() {
                AtomView::Int(value) if (min..=max).contains(&value) => {
                    constant += weight * value.abs_diff(min) as u64;
                }
                _ => return None,
            },
            _ => {
                let constructor = Functor::at(terms, term)?.constructor()?;
                let (variant, ranks) =
                    ranked(program, ty).find(|(it, _)| it.constructor == constructor)?;
                constant += weight * ranks.start;
                for (&part, &field) in terms.parts(term).iter().zip(compared(variant)) {
                    pending.push((part, field, weight));
                    weight *= cardinality(program, field);
                }
            }
        }
    }
    Some((constant, weights))
}

/// Adds the value of a finite type that has this rank. Ignored fields are filled by `new_hole`.
pub fn nth_value(
    program: &Program,
    terms: &mut Terms,
    ty: Type,
    rank: u64,
    new_hole: &mut dyn FnMut() -> Var,
) -> TermId {
    if let Shape::Int { min, .. } = program.shape(ty) {
        return terms.atom(Atom::int(min + i128::from(rank)));
    }
    let Some((variant, ranks)) = ranked(program, ty).find(|(_, ranks)| ranks.contains(&rank))
    else {
        // The only finite lists are those of an empty type.
        return terms.atom(Atom::NIL);
    };
    let (mut rest, mut fields) = (rank - ranks.start, Vec::new());
    for &field in compared(variant) {
        let count = cardinality(program, field);
        fields.push(with_room(|| {
            nth_value(program, terms, field, rest % count, new_hole)
        }));
        rest /= count;
    }
    fields.resize_with(variant.constructor.arity(), || terms.var(new_hole()));
    terms.structure(variant.constructor, &fields)
}
