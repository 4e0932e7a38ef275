//! The ways to build a value of a type.

use smallvec::{SmallVec, smallvec};

use crate::program::Program;
use crate::term::{Atom, AtomView, Class, Constructor, Shape, TermId, Terms, Type, Variant, View};

type PartTypes = SmallVec<[Type; 4]>;

/// The top of a term, without its parts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Functor {
    /// An atom, or a constructor without fields.
    Atom(Atom),
    /// A list cell.
    Pair,
    /// A constructor with fields.
    Struct(Constructor),
}

impl Functor {
    /// The functor of a constructor's terms.
    pub fn of(constructor: Constructor) -> Self {
        match constructor.arity() {
            0 => Self::Atom(Atom::nullary(constructor)),
            _ => Self::Struct(constructor),
        }
    }

    /// The functor of a term, unless that is a variable.
    pub fn at(terms: &Terms, term: TermId) -> Option<Self> {
        match terms.view(term) {
            View::Var(_) => None,
            View::Atom(atom) => Some(Self::Atom(atom.clone())),
            View::Pair(..) => Some(Self::Pair),
            View::Struct(constructor, _) => Some(Self::Struct(constructor)),
        }
    }

    /// Adds its term with these parts, which must be as many as it takes.
    pub fn build(&self, terms: &mut Terms, parts: &[TermId]) -> TermId {
        match self {
            Self::Atom(atom) => terms.atom(atom.clone()),
            Self::Pair => terms.pair(parts[0], parts[1]),
            Self::Struct(constructor) => terms.structure(*constructor, parts),
        }
    }

    /// Its constructor, with or without fields.
    pub fn constructor(&self) -> Option<Constructor> {
        match self {
            Self::Struct(constructor) => Some(*constructor),
            Self::Atom(atom) if let AtomView::Constructor(it) = atom.view() => Some(it),
            _ => None,
        }
    }

    /// Whether two of its terms are equal exactly when their parts are.
    pub fn is_structural(&self) -> bool {
        self.constructor().is_none_or(Constructor::is_structural)
    }

    /// Its class, if it is an atom of one.
    pub fn class(&self) -> Option<Class> {
        match self {
            Self::Atom(atom) => atom.class(),
            _ => None,
        }
    }

    /// What it is called in messages.
    pub fn name(&self, program: &Program) -> String {
        match (self, self.constructor()) {
            (_, Some(constructor)) => program[constructor].name.clone(),
            (Self::Atom(atom), None) => format!("{atom:?}"),
            _ => "cons".into(),
        }
    }

    /// The types of its parts in a value of type `ty`. Empty if it is not one of the type's.
    pub fn part_types(&self, program: &Program, ty: Type) -> PartTypes {
        match (self, program.shape(ty)) {
            (Self::Pair, &Shape::List(item)) => smallvec![item, ty],
            (&Self::Struct(constructor), shape) => shape.fields_of(constructor).into(),
            _ => smallvec![],
        }
    }
}

/// Every functor of a type, in the order declared, with the types of its parts. `None` for a type
/// of plain atoms.
pub fn functors(program: &Program, ty: Type) -> Option<Vec<(Functor, PartTypes)>> {
    let functor = |it: &Variant| (Functor::of(it.constructor), it.fields[..].into());
    match program.shape(ty) {
        &Shape::List(item) => Some(vec![
            (Functor::Atom(Atom::NIL), smallvec![]),
            (Functor::Pair, smallvec![item, ty]),
        ]),
        shape @ (Shape::Enum(_) | Shape::Struct(_)) => {
            Some(shape.variants().iter().map(functor).collect())
        }
        _ => None,
    }
}

/// The types of the parts of a term of type `ty`. Empty if it is not of that type.
pub fn part_types(program: &Program, terms: &Terms, term: TermId, ty: Type) -> PartTypes {
    Functor::at(terms, term).map_or(smallvec![], |functor| functor.part_types(program, ty))
}

/// Whether every value of a type is a constructor without fields.
pub fn is_fieldless(program: &Program, ty: Type) -> bool {
    functors(program, ty).is_some_and(|all| all.iter().all(|(_, parts)| parts.is_empty()))
}
