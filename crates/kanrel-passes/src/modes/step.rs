//! The flat operations that goals become once it is known which variables have values.

use kanrel_ir::enumeration::Functor;
use kanrel_ir::term::{Class, TermId, Terms, Type};
use kanrel_ir::{Relation, VarInfo};

/// A procedure of one analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ProcedureId(pub(super) usize);

/// A variable of a clause or a procedure. It gets its value once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub usize);

/// A large ground term, left where it is in a relation's body.
///
/// Invariant: the relation's body is built.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constant {
    /// The relation.
    pub relation: Relation,
    /// The term.
    pub root: TermId,
}

impl Constant {
    /// The arena of the term.
    pub fn terms(&self) -> &Terms {
        &self.relation.body().expect("the body is built").terms
    }
}

/// A question about known values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// They are equal.
    Equal(Slot, Slot),
    /// It has this functor. In a plan, both outcomes are cases of a switch instead.
    Is(Slot, Functor),
    /// The first integer is less than the second.
    Less(Slot, Slot),
    /// It is an atom of this class.
    HasClass(Slot, Class),
    /// The first is not the second, or any part of it.
    Absent(Slot, Slot),
}

impl Test {
    /// The slots that it reads.
    pub fn operands(&self) -> Vec<Slot> {
        match *self {
            Self::Equal(first, second)
            | Self::Less(first, second)
            | Self::Absent(first, second) => vec![first, second],
            Self::Is(slot, _) | Self::HasClass(slot, _) => vec![slot],
        }
    }

    pub(super) fn renamed(&self, rename: impl Fn(Slot) -> Slot) -> Self {
        match *self {
            Self::Equal(first, second) => {
                let (first, second) = (rename(first), rename(second));
                Self::Equal(first.min(second), first.max(second))
            }
            Self::Is(slot, ref functor) => Self::Is(rename(slot), functor.clone()),
            Self::Less(first, second) => Self::Less(rename(first), rename(second)),
            Self::HasClass(slot, class) => Self::HasClass(rename(slot), class),
            Self::Absent(needle, haystack) => Self::Absent(rename(needle), rename(haystack)),
        }
    }
}

/// What gives values to new slots.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// A term of these fields.
    Build(Functor, Vec<Slot>),
    /// A large ground term.
    Constant(Constant),
    /// The outputs of a procedure for these inputs.
    Call(ProcedureId, Vec<Slot>),
    /// Each value of a type of plain atoms.
    Enumerate(Type),
}

impl Operation {
    /// The slots that it reads.
    pub fn operands(&self) -> &[Slot] {
        match self {
            Self::Build(_, operands) | Self::Call(_, operands) => operands,
            Self::Constant(_) | Self::Enumerate(_) => &[],
        }
    }

    pub(super) fn renamed(&self, rename: impl Fn(Slot) -> Slot) -> Self {
        let mut renamed = self.clone();
        if let Self::Build(_, operands) | Self::Call(_, operands) = &mut renamed {
            operands.iter_mut().for_each(|slot| *slot = rename(*slot));
        }
        renamed
    }
}

/// One step of a clause. It reads only slots that earlier steps, or the caller, have set.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    /// Goes on if the test has this outcome.
    Guard(Test, bool),
    /// Goes on if the slot has this functor, with its fields in new slots.
    Match(Slot, Functor, Vec<Slot>),
    Let(Vec<Slot>, Operation),
}

/// A clause as steps.
///
/// Invariant: the inputs are distinct, and every other slot is set by exactly one step.
#[derive(Clone, Default)]
pub(super) struct Schedule {
    pub vars: Vec<VarInfo>,
    pub inputs: Vec<Slot>,
    pub steps: Vec<Step>,
    pub outputs: Vec<Slot>,
    /// The positions of the steps that are generators.
    pub generated: Vec<usize>,
    /// For each of its other calls, the position among the clause's conjuncts.
    pub calls: Vec<usize>,
}
