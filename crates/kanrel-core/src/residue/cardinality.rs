//! How many distinguishable values a type has, and a numbering of those of a finite one.

use std::sync::{LazyLock, PoisonError, RwLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::pool::ignores_fields;
use crate::modes::typing::pointee;
use crate::term::{Atom, AtomView, Constructor, Shape, TermId, Terms, Type, Var, Variant, View};

/// The size of a type with more values than any search could exclude.
pub(super) const INFINITE: u64 = u64::MAX;

/// The most integers that count as finitely many.
const MAX_INTEGERS: u128 = 1 << 16;

type Sizes = FxHashMap<Type, u64>;
type Cache<T> = LazyLock<RwLock<FxHashMap<Type, T>>>;

/// Whether the type, or the type of any part of its values, is finite.
pub(crate) fn can_run_out(ty: Type) -> bool {
    static CACHE: Cache<bool> = LazyLock::new(RwLock::default);
    cached(&CACHE, ty, || {
        vec![(
            ty,
            reachable(ty).into_iter().any(|part| size(part) != INFINITE),
        )]
    })
}

/// The number of values that unification can tell apart.
pub(super) fn size(ty: Type) -> u64 {
    static CACHE: Cache<u64> = LazyLock::new(RwLock::default);
    cached(&CACHE, ty, || sizes(ty))
}

fn cached<T: Copy>(cache: &Cache<T>, ty: Type, compute: impl FnOnce() -> Vec<(Type, T)>) -> T {
    if let Some(&known) = cache
        .read()
        .unwrap_or_else(PoisonError::into_inner)
        .get(&ty)
    {
        return known;
    }
    let computed = compute();
    let mut cache = cache.write().unwrap_or_else(PoisonError::into_inner);
    cache.extend(computed);
    cache[&ty]
}

/// The shape behind any pointers.
fn shape(ty: Type) -> &'static Shape {
    &pointee(ty).info().shape
}

fn variants(shape: &Shape) -> &[Variant] {
    match shape {
        Shape::Enum(variants) => variants,
        Shape::Struct(variant) => std::slice::from_ref(variant),
        _ => &[],
    }
}

/// The fields that unification compares one by one.
fn compared(variant: &Variant) -> &[Type] {
    if variant.constructor.is_structural() {
        &variant.fields
    } else {
        &[]
    }
}

/// The types of the compared parts of `term`, which has type `ty`.
pub(super) fn typed_parts(terms: &Terms, term: TermId, ty: Type) -> Vec<(TermId, Type)> {
    match (terms.view(term), shape(ty)) {
        (View::Pair(head, tail), Shape::List(item)) => vec![(head, *item), (tail, ty)],
        (View::Struct(constructor, parts), shape) => {
            let variant =
                (variants(shape).iter()).find(|variant| variant.constructor == constructor);
            let fields = variant.map_or(&[][..], compared);
            parts.iter().copied().zip(fields.iter().copied()).collect()
        }
        _ => Vec::new(),
    }
}

/// A type and the types of its parts, the innermost first.
fn reachable(root: Type) -> Vec<Type> {
    let (mut types, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![root]);
    while let Some(ty) = pending.pop() {
        if seen.insert(ty) {
            types.push(ty);
            match shape(ty) {
                Shape::List(item) => pending.push(*item),
                shape => pending.extend(variants(shape).iter().flat_map(compared)),
            }
        }
    }
    types.reverse();
    types
}

fn sizes(root: Type) -> Vec<(Type, u64)> {
    let types = reachable(root);
    let least_fixed_point = |step: &dyn Fn(Type, &Sizes) -> Option<u64>| {
        let (mut known, mut count) = (FxHashMap::default(), None);
        while count.replace(known.len()) != Some(known.len()) {
            for &ty in &types {
                if let Some(size) = step(ty, &known) {
                    known.insert(ty, size);
                }
            }
        }
        known
    };
    let inhabited = least_fixed_point(&|ty, known| match shape(ty) {
        shape @ (Shape::Enum(_) | Shape::Struct(_)) => (variants(shape).iter())
            .any(|variant| {
                compared(variant)
                    .iter()
                    .all(|field| known.contains_key(field))
            })
            .then_some(1),
        _ => Some(1),
    });
    let is_empty = |ty: &Type| !inhabited.contains_key(ty);
    let finite = least_fixed_point(&|ty, known| match shape(ty) {
        Shape::Int { min, max } => {
            (max.abs_diff(*min) < MAX_INTEGERS).then(|| max.abs_diff(*min) as u64 + 1)
        }
        Shape::List(item) => is_empty(item).then_some(1),
        shape @ (Shape::Enum(_) | Shape::Struct(_)) => (variants(shape).iter())
            .filter(|variant| !compared(variant).iter().any(is_empty))
            .try_fold(0u64, |sum, variant| {
                let size = variant_size(variant, |field| known.get(&field).copied())?;
                Some(sum.saturating_add(size))
            }),
        _ => None,
    });
    // What never got a size contains itself, or something infinite.
    let size = |ty| (ty, finite.get(&ty).copied().unwrap_or(INFINITE));
    types.iter().copied().map(size).collect()
}

/// `None` if a field has no size yet, or if only the constructor's own equality could tell.
fn variant_size(variant: &Variant, size: impl Fn(Type) -> Option<u64>) -> Option<u64> {
    let constructor = variant.constructor;
    if !constructor.is_structural() && constructor.arity() > 0 && !ignores_fields(constructor) {
        return None;
    }
    (compared(variant).iter()).try_fold(1u64, |product, &field| {
        Some(product.saturating_mul(size(field)?))
    })
}

/// The variants of a finite type, each with the number of its first value and its size.
fn numbered(shape: &Shape) -> impl Iterator<Item = (&Variant, u64, u64)> {
    variants(shape).iter().scan(0, |next, variant| {
        let count = variant_size(variant, |field| Some(size(field)))?;
        *next += count;
        Some((variant, *next - count, count))
    })
}

/// The number of a term's value within its finite type, as a constant plus a multiple of the
/// number of each of its variables' values. `None` if the term is not of the type.
pub(super) fn rank(terms: &Terms, root: TermId, ty: Type) -> Option<(u64, Vec<(Var, u64)>)> {
    let (mut constant, mut weights, mut pending) = (0, Vec::new(), vec![(root, ty, 1)]);
    while let Some((term, ty, mut weight)) = pending.pop() {
        let constructor: Constructor = match (terms.view(term), shape(ty)) {
            _ if size(ty) == 1 => continue,
            (View::Var(var), _) => {
                weights.push((var, weight));
                continue;
            }
            (View::Struct(constructor, _), _) => constructor,
            (View::Atom(atom), shape) => match (atom.view(), shape) {
                (AtomView::Constructor(constructor), _) => constructor,
                (AtomView::Int(value), &Shape::Int { min, max })
                    if (min..=max).contains(&value) =>
                {
                    constant += weight * value.abs_diff(min) as u64;
                    continue;
                }
                _ => return None,
            },
            (View::Pair(..), _) => return None,
        };
        let (variant, first, _) =
            numbered(shape(ty)).find(|(variant, ..)| variant.constructor == constructor)?;
        constant += weight * first;
        for (&part, &field) in terms.parts(term).iter().zip(compared(variant)) {
            pending.push((part, field, weight));
            weight *= size(field);
        }
    }
    Some((constant, weights))
}

/// The value of a finite type with the given number. Ignored fields are filled by `new_hole`.
///
/// The recursion is over the type, which cannot contain itself.
pub(super) fn value(
    terms: &mut Terms,
    ty: Type,
    rank: u64,
    new_hole: &mut dyn FnMut() -> Var,
) -> TermId {
    if let Shape::Int { min, .. } = shape(ty) {
        return terms.atom(Atom::int(min + i128::from(rank)));
    }
    let Some((variant, first, _)) =
        numbered(shape(ty)).find(|(_, first, count)| rank < first + count)
    else {
        // The only finite lists are those of an empty type.
        return terms.atom(Atom::NIL);
    };
    let (mut rest, mut fields) = (rank - first, Vec::new());
    for &field in compared(variant) {
        fields.push(crate::stack::with_room(|| {
            value(terms, field, rest % size(field), new_hole)
        }));
        rest /= size(field);
    }
    fields.resize_with(variant.constructor.arity(), || terms.var(new_hole()));
    terms.structure(variant.constructor, &fields)
}
