//! What a type's descriptor says about the terms of the normal form.

use super::enumeration::{nth_char, nth_int, nth_text};
use super::step::Functor;
use crate::term::{Atom, Shape, Type, Variant};

/// The type under any pointers, which leave no trace in terms.
pub fn pointee(mut ty: Type) -> Type {
    // A pointer's descriptor is finite: recursion passes through a struct or an enum.
    while let Shape::Pointer(_, inner) = ty.info().shape {
        ty = inner;
    }
    ty
}

/// The variants of an enum, or the only one of a struct.
pub fn variants(ty: Type) -> Option<&'static [Variant]> {
    match &ty.info().shape {
        Shape::Enum(variants) => Some(variants),
        Shape::Struct(variant) => Some(std::slice::from_ref(variant)),
        _ => None,
    }
}

/// Every way to build a value of the type, with the types of the fields, pointers included.
/// `None` for a type of plain atoms.
pub fn functors(ty: Type) -> Option<Vec<(Functor, Vec<Type>)>> {
    if let Shape::List(item) = ty.info().shape {
        let empty = (Functor::Atom(Atom::NIL), vec![]);
        return Some(vec![empty, (Functor::Pair, vec![item, ty])]);
    }
    let functor = |variant: &Variant| (Functor::of(variant.constructor), variant.fields.clone());
    Some(variants(ty)?.iter().map(functor).collect())
}

/// The types of a functor's fields, pointers included. Empty if it is not one of the type's.
pub fn fields(ty: Type, functor: &Functor) -> Vec<Type> {
    let found = functors(ty).into_iter().flatten().find(|f| f.0 == *functor);
    found.map(|(_, fields)| fields).unwrap_or_default()
}

/// Whether every value of the type is a constructor without fields.
pub fn is_fieldless(ty: Type) -> bool {
    variants(ty).is_some_and(|variants| variants.iter().all(|v| v.fields.is_empty()))
}

/// The value at a position in the fair order of a type of plain atoms.
pub fn nth_atom(ty: Type, position: u64) -> Option<Atom> {
    match ty.info().shape {
        Shape::Int { min, max } => nth_int(min, max, position).map(Atom::int),
        Shape::Char => nth_char(position).map(Atom::char),
        Shape::Text => Some(Atom::text(&nth_text(position))),
        _ => None,
    }
}
