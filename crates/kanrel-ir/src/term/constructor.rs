//! The constructors of structured terms.

use std::fmt;

use super::word::{AtomKind, Word};

/// A variant or struct of a type of one [`Program`](crate::Program), which knows its name.
///
/// It is also the header word of a structure in the heap: an index, a bit that says whether its
/// equality is structural, and the arity, under an integer's tag so that the collector skips it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constructor(Word);

/// How a constructor's fields are printed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Spelling {
    /// `Name(a, b)`, or a bare `Name` without fields.
    Positional,
    /// `Name { x: a, y: b }`.
    Named(Vec<String>),
    /// As its one field alone.
    Transparent,
    /// By a function, which gets the whole term and may decline it (a number with holes, say).
    Custom(fn(&super::Terms, super::TermId) -> Option<String>),
}

impl Constructor {
    /// The empty list.
    pub const NIL: Self = Self::encode(0, 0, false);
    /// Boolean false.
    pub const FALSE: Self = Self::encode(1, 0, false);
    /// Boolean true.
    pub const TRUE: Self = Self::encode(2, 0, false);
    /// A relation as a value: the relation as an opaque atom, and a list of its first arguments.
    pub const CLOSURE: Self = Self::encode(3, 2, false);

    pub(crate) const BUILT_IN: [(&str, Self); 4] = [
        ("[]", Self::NIL),
        ("false", Self::FALSE),
        ("true", Self::TRUE),
        ("closure", Self::CLOSURE),
    ];

    /// The most fields that a constructor can have.
    pub const MAX_ARITY: usize = (1 << 10) - 1;
    const MAX_COUNT: usize = 1 << 18;
    const SPECIAL: u32 = 1 << 13;

    /// The one with this place in its program, unless there are too many.
    pub(crate) fn new(index: usize, arity: usize, is_structural: bool) -> Option<Self> {
        (index < Self::MAX_COUNT).then(|| Self::encode(index as u32, arity as u32, !is_structural))
    }

    /// Its place in its program.
    pub const fn index(self) -> usize {
        (self.0.0 >> 14) as usize
    }

    /// The number of its fields.
    #[inline]
    pub const fn arity(self) -> usize {
        (self.0.0 >> 3) as usize & Self::MAX_ARITY
    }

    /// Whether two of its terms are equal exactly when their fields are.
    #[inline]
    pub const fn is_structural(self) -> bool {
        self.0.0 & Self::SPECIAL == 0
    }

    const fn encode(index: u32, arity: u32, special: bool) -> Self {
        Self(Word(
            index << 14 | if special { Self::SPECIAL } else { 0 } | arity << 3 | Word::INT,
        ))
    }

    /// The first word of its structures.
    #[inline]
    pub const fn header(self) -> Word {
        self.0
    }

    /// The constructor of a structure with this first word.
    #[inline]
    pub const fn from_header(header: Word) -> Self {
        Self(header)
    }

    pub(super) const fn atom(self) -> Word {
        Word::atom(AtomKind::Constructor, self.0.0 >> 13)
    }

    #[inline]
    pub(super) const fn from_atom(atom: Word) -> Self {
        Self(Word(atom.atom_index() << 13 | Word::INT))
    }
}

/// Only its program knows the name of one that is not built in.
impl fmt::Debug for Constructor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Self::BUILT_IN.get(self.index()) {
            Some((name, _)) => f.write_str(name),
            None => write!(f, "#{}", self.index()),
        }
    }
}
