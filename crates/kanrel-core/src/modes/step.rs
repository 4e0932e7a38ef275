//! The flat operations that goals become once it is known which variables have values.

use super::ProcedureId;
use crate::ir::Relation;
use crate::term::{Atom, Class, Constructor, TermId, Terms, Type, View};

/// A variable of a clause or a procedure. It gets its value once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub usize);

/// The top of a term, without its parts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Functor {
    Atom(Atom),
    Pair,
    Struct(Constructor),
}

impl Functor {
    pub fn of(constructor: Constructor) -> Self {
        if constructor.arity() > 0 {
            return Self::Struct(constructor);
        }
        let mut terms = Terms::default();
        let atom = terms.structure(constructor, &[]);
        Self::at(&terms, atom).expect("a constructor is not a variable")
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

    pub fn constructor(&self) -> Option<Constructor> {
        match self {
            Self::Struct(constructor) => Some(*constructor),
            Self::Atom(atom) => match atom.view() {
                crate::term::AtomView::Constructor(constructor) => Some(constructor),
                _ => None,
            },
            Self::Pair => None,
        }
    }

    pub fn class(&self) -> Option<Class> {
        match self {
            Self::Atom(atom) => atom.class(),
            _ => None,
        }
    }
}

/// A large ground term, left where it is in a relation's body.
///
/// Invariant: the relation's body is built.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constant {
    pub relation: Relation,
    pub root: TermId,
}

impl Constant {
    pub fn terms(&self) -> &Terms {
        &self.relation.body().expect("the body is built").terms
    }
}

/// A question about known values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    Equal(Slot, Slot),
    /// Only ever required to be false: the other case is a [`Step::Match`]. In a plan, both are
    /// cases of a switch.
    Is(Slot, Functor),
    /// Of integers.
    Less(Slot, Slot),
    HasClass(Slot, Class),
    Absent {
        needle: Slot,
        haystack: Slot,
    },
}

impl Test {
    pub fn operands(&self) -> Vec<Slot> {
        match *self {
            Self::Equal(first, second) | Self::Less(first, second) => vec![first, second],
            Self::Absent { needle, haystack } => vec![needle, haystack],
            Self::Is(slot, _) | Self::HasClass(slot, _) => vec![slot],
        }
    }

    pub fn renamed(&self, rename: impl Fn(Slot) -> Slot) -> Self {
        match *self {
            Self::Equal(first, second) => {
                let (first, second) = (rename(first), rename(second));
                Self::Equal(first.min(second), first.max(second))
            }
            Self::Is(slot, ref functor) => Self::Is(rename(slot), functor.clone()),
            Self::Less(first, second) => Self::Less(rename(first), rename(second)),
            Self::HasClass(slot, class) => Self::HasClass(rename(slot), class),
            Self::Absent { needle, haystack } => Self::Absent {
                needle: rename(needle),
                haystack: rename(haystack),
            },
        }
    }
}

/// What gives values to new slots.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Build(Functor, Vec<Slot>),
    Constant(Constant),
    Call(ProcedureId, Vec<Slot>),
    /// Each value of a type of plain atoms.
    Enumerate(Type),
}

impl Operation {
    pub fn operands(&self) -> &[Slot] {
        match self {
            Self::Build(_, operands) | Self::Call(_, operands) => operands,
            Self::Constant(_) | Self::Enumerate(_) => &[],
        }
    }

    pub fn renamed(&self, rename: impl Fn(Slot) -> Slot) -> Self {
        let mut renamed = self.clone();
        if let Self::Build(_, operands) | Self::Call(_, operands) = &mut renamed {
            operands.iter_mut().for_each(|slot| *slot = rename(*slot));
        }
        renamed
    }
}

/// One step of a clause. It reads only slots that earlier steps, or the caller, have set.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// Goes on if the test has this outcome.
    Guard(Test, bool),
    /// Goes on if the slot has this functor, with its fields in new slots.
    Match(Slot, Functor, Vec<Slot>),
    Let(Vec<Slot>, Operation),
}
