//! The constructors of structured terms.

use std::fmt;
use std::sync::{LazyLock, PoisonError, RwLock};

use super::word::{AtomKind, Word};
use crate::Error;
use crate::ir::Relation;

/// A variant or struct of a front end's type. Two are equal only if they were registered as one.
///
/// It is also the header word of a structure in the heap: an index, a bit that says whether its
/// equality is structural, and the arity, under an integer's tag so that the collector skips it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constructor(Word);

/// What a [`Constructor`] is called and how it behaves.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ConstructorInfo {
    /// Its name as printed: `Leaf`. Empty for a tuple.
    pub name: String,
    /// The number of its fields.
    pub arity: usize,
    /// How its fields are printed.
    pub notation: Notation,
    /// When two of its terms are equal.
    pub equality: Equality,
}

/// How a constructor's fields are printed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Notation {
    /// `Name(a, b)`, or a bare `Name` without fields.
    Positional,
    /// `Name { x: a, y: b }`.
    Named(Vec<String>),
    /// As its one field alone.
    Transparent,
    /// By a function, which gets the whole term and may decline it (a number with holes, say).
    Custom(fn(&super::Terms, super::TermId) -> Option<String>),
}

/// When two terms of one constructor are equal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Equality {
    /// When their fields are.
    Structural,
    /// Always: the fields are carried along and never compared.
    Always,
    /// When a relation says so. Both relations get two lists: the fields of each term.
    Custom {
        /// Holds when the two are equal.
        equal: Relation,
        /// Holds exactly when `equal` does not.
        differ: Relation,
    },
}

impl ConstructorInfo {
    /// A positional constructor with structural equality.
    pub fn new(name: impl Into<String>, arity: usize) -> Self {
        let (notation, equality) = (Notation::Positional, Equality::Structural);
        Self {
            name: name.into(),
            arity,
            notation,
            equality,
        }
    }
}

static REGISTRY: LazyLock<RwLock<Vec<&'static ConstructorInfo>>> = LazyLock::new(|| {
    let built_in = [("[]", 0), ("false", 0), ("true", 0), ("closure", 2)];
    let leak = |(name, arity)| &*Box::leak(Box::new(ConstructorInfo::new(name, arity)));
    RwLock::new(built_in.map(leak).to_vec())
});

impl Constructor {
    /// The empty list.
    pub const NIL: Self = Self::encode(0, 0, false);
    /// Boolean false.
    pub const FALSE: Self = Self::encode(1, 0, false);
    /// Boolean true.
    pub const TRUE: Self = Self::encode(2, 0, false);
    /// A relation as a value: the relation as an opaque atom, and a list of its first arguments.
    pub const CLOSURE: Self = Self::encode(3, 2, false);

    /// The most fields that a constructor can have.
    pub const MAX_ARITY: usize = (1 << 10) - 1;
    const MAX_COUNT: usize = 1 << 18;
    const SPECIAL: u32 = 1 << 13;

    /// Registers a new constructor, which lasts as long as the process.
    pub fn register(info: ConstructorInfo) -> Result<Self, Error> {
        let mut registry = REGISTRY.write().unwrap_or_else(PoisonError::into_inner);
        if info.arity > Self::MAX_ARITY {
            let (name, most) = (&info.name, Self::MAX_ARITY);
            return Err(Error::program(format!(
                "`{name}` has more than {most} fields"
            )));
        }
        if registry.len() == Self::MAX_COUNT {
            return Err(Error::program("more than 2^18 constructors are in use"));
        }
        let special = !matches!(info.equality, Equality::Structural);
        let constructor = Self::encode(registry.len() as u32, info.arity as u32, special);
        registry.push(Box::leak(Box::new(info)));
        Ok(constructor)
    }

    /// What it was registered with.
    pub fn info(self) -> &'static ConstructorInfo {
        REGISTRY.read().unwrap_or_else(PoisonError::into_inner)[(self.0.0 >> 14) as usize]
    }

    /// The number of its fields.
    pub const fn arity(self) -> usize {
        (self.0.0 >> 3) as usize & Self::MAX_ARITY
    }

    /// Whether two of its terms are equal exactly when their fields are.
    pub const fn is_structural(self) -> bool {
        self.0.0 & Self::SPECIAL == 0
    }

    const fn encode(index: u32, arity: u32, special: bool) -> Self {
        Self(Word(
            index << 14 | if special { Self::SPECIAL } else { 0 } | arity << 3 | Word::INT,
        ))
    }

    pub(crate) const fn header(self) -> Word {
        self.0
    }

    pub(crate) const fn from_header(header: Word) -> Self {
        Self(header)
    }

    pub(super) const fn atom(self) -> Word {
        Word::atom(AtomKind::Constructor, self.0.0 >> 13)
    }

    pub(super) const fn from_atom(atom: Word) -> Self {
        Self(Word(atom.atom_index() << 13 | Word::INT))
    }
}

impl fmt::Debug for Constructor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.info().name, self.arity())
    }
}
