//! The tagged 32-bit word that stands for a term in the machine.

// The tags and their tests are explained with the type.
#![allow(missing_docs)]
// Every method is `#[inline]`, since a profile may optimise the engine and not this crate.

/// A term, or a pointer to one of the machine's own records.
///
/// The low three bits are the tag. A pointer's other bits are a byte offset into the heap, so
/// every object is aligned to eight bytes. Bit 2 is set exactly when the word is known to hold no
/// variable, which lets the occurs check skip it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Word(pub u32);

/// The kinds of atom that are not small integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AtomKind {
    Constructor,
    Char,
    Symbol,
    Text,
    Number,
    Other,
    /// The first word of one of the machine's records. Never a term.
    Header,
}

impl Word {
    pub const VAR: u32 = 0;
    pub const PAIR: u32 = 1;
    pub const STRUCT: u32 = 2;
    pub const RECORD: u32 = 3;
    pub const INT: u32 = 4;
    pub const ATOM: u32 = 7;
    pub const GROUND: u32 = 4;

    /// Fills an object up to a whole number of granules.
    pub const PADDING: Self = Self::int(0);
    /// The empty list.
    pub const NIL: Self = Self::atom(AtomKind::Constructor, 0);
    /// No record. In a variable's cell: unbound and unconstrained.
    pub const NULL: Self = Self(Self::RECORD);

    /// The most atoms of one kind that can exist at a time.
    pub const MAX_ATOMS: u32 = 1 << 26;

    #[inline]
    pub const fn tag(self) -> u32 {
        self.0 & 7
    }

    #[inline]
    pub const fn is_ground(self) -> bool {
        self.0 & Self::GROUND != 0
    }

    #[inline]
    pub const fn int(value: i32) -> Self {
        Self((value << 3) as u32 | Self::INT)
    }

    #[inline]
    pub fn try_int(value: i128) -> Option<Self> {
        (-(1 << 28)..1 << 28)
            .contains(&value)
            .then(|| Self::int(value as i32))
    }

    #[inline]
    pub const fn as_int(self) -> i32 {
        self.0 as i32 >> 3
    }

    #[inline]
    pub const fn atom(kind: AtomKind, index: u32) -> Self {
        Self(index << 6 | (kind as u32) << 3 | Self::ATOM)
    }

    #[inline]
    pub const fn is_atom_of(self, kind: AtomKind) -> bool {
        self.0 & 63 == Self::atom(kind, 0).0
    }

    #[inline]
    pub const fn atom_index(self) -> u32 {
        self.0 >> 6
    }

    /// Whether the word names an entry of the interner, which someone must keep alive.
    #[inline]
    pub const fn is_interned(self) -> bool {
        let kind = self.0 >> 3 & 7;
        self.tag() == Self::ATOM
            && kind >= AtomKind::Symbol as u32
            && kind <= AtomKind::Other as u32
    }

    #[inline]
    pub const fn is_var(self) -> bool {
        self.tag() == Self::VAR
    }

    #[inline]
    pub const fn is_pair(self) -> bool {
        self.0 & 3 == Self::PAIR
    }

    #[inline]
    pub const fn is_struct(self) -> bool {
        self.0 & 3 == Self::STRUCT
    }

    /// Whether the word is a pair or structure that may hold a variable.
    #[inline]
    pub const fn is_open(self) -> bool {
        self.0.wrapping_sub(Self::PAIR) & 7 <= Self::STRUCT - Self::PAIR
    }

    #[inline]
    pub const fn is_record(self) -> bool {
        self.tag() == Self::RECORD
    }

    /// Whether the word is an integer or another atom, and so points nowhere.
    #[inline]
    pub const fn is_immediate(self) -> bool {
        (1 << Self::INT | 1 << Self::ATOM) >> self.tag() & 1 != 0
    }

    /// Where a pointer points.
    #[inline]
    pub const fn address(self) -> u32 {
        self.0 & !7
    }
}
