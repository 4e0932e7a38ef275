//! Terms without parts.

use std::any::Any;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::Constructor;
use super::interner::{self, Interned};
use super::word::{AtomKind, Word};

/// A term without parts. Cloning, comparing and hashing one cost the same whatever it holds.
#[derive(Clone)]
pub struct Atom(Repr);

#[derive(Clone)]
enum Repr {
    Immediate(Word),
    Interned(Arc<Interned>),
    Holding(Arc<(Arc<Interned>, Box<dyn Any + Send + Sync>)>),
}

/// What an [`Atom`] holds.
#[derive(Clone, Copy, Debug)]
pub enum AtomView<'a> {
    /// A constructor without fields, such as `None`, `true` or the empty list.
    Constructor(Constructor),
    /// An integer.
    Int(i128),
    /// A character.
    Char(char),
    /// A symbol.
    Symbol(&'a str),
    /// A string.
    Text(&'a str),
    /// A value that only its front end understands.
    Opaque(&'a dyn Opaque),
}

/// The disjoint, infinite sets of atoms that a variable can be confined to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Class {
    /// Integers, and opaque numbers.
    Number,
    /// Strings.
    Text,
    /// Symbols.
    Symbol,
}

/// A value that can be an atom. Every thread-safe `Eq + Hash + Debug` type is one.
pub trait Opaque: Any + Send + Sync + fmt::Debug {
    /// Whether `other` is an equal value of the same type.
    fn equals(&self, other: &dyn Opaque) -> bool;
    /// Feeds the value to a hasher.
    fn hash_into(&self, state: &mut dyn Hasher);
}

impl<T: Any + Send + Sync + fmt::Debug + Eq + Hash> Opaque for T {
    fn equals(&self, other: &dyn Opaque) -> bool {
        (other as &dyn Any).downcast_ref() == Some(self)
    }

    fn hash_into(&self, mut state: &mut dyn Hasher) {
        self.hash(&mut state);
    }
}

pub(super) struct Boxed(Box<dyn Opaque>);

impl PartialEq for Boxed {
    fn eq(&self, other: &Self) -> bool {
        Opaque::equals(&*self.0, &*other.0)
    }
}

impl Hash for Boxed {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Opaque::hash_into(&*self.0, state);
    }
}

#[derive(PartialEq, Hash)]
pub(super) enum Data {
    Int(i128),
    Symbol(Box<str>),
    Text(Box<str>),
    Number(Boxed),
    Other(Boxed),
}

impl Data {
    pub(super) fn kind(&self) -> AtomKind {
        match self {
            Self::Int(_) | Self::Number(_) => AtomKind::Number,
            Self::Symbol(_) => AtomKind::Symbol,
            Self::Text(_) => AtomKind::Text,
            Self::Other(_) => AtomKind::Other,
        }
    }
}

impl Atom {
    /// The empty list.
    pub const NIL: Self = Self::nullary(Constructor::NIL);

    /// An integer. Those of more than 29 bits are slower to make.
    #[inline]
    pub fn int(value: i128) -> Self {
        Word::try_int(value).map_or_else(|| Self::intern(Data::Int(value)), Self::from_word)
    }

    /// A boolean.
    pub const fn bool(value: bool) -> Self {
        Self::nullary(if value {
            Constructor::TRUE
        } else {
            Constructor::FALSE
        })
    }

    /// A character.
    pub const fn char(value: char) -> Self {
        Self(Repr::Immediate(Word::atom(AtomKind::Char, value as u32)))
    }

    /// A symbol.
    pub fn symbol(name: &str) -> Self {
        Self::intern(Data::Symbol(name.into()))
    }

    /// A string.
    pub fn text(text: &str) -> Self {
        Self::intern(Data::Text(text.into()))
    }

    /// Any other value.
    pub fn opaque(value: impl Opaque) -> Self {
        Self::intern(Data::Other(Boxed(Box::new(value))))
    }

    /// A number that is no `i128`, such as a float or a bigger integer.
    pub fn opaque_number(value: impl Opaque) -> Self {
        Self::intern(Data::Number(Boxed(Box::new(value))))
    }

    /// What the atom holds.
    #[inline]
    pub fn view(&self) -> AtomView<'_> {
        let interned = match &self.0 {
            Repr::Interned(interned) => interned,
            Repr::Holding(holding) => &holding.0,
            Repr::Immediate(word) if word.tag() == Word::INT => {
                return AtomView::Int(word.as_int().into());
            }
            Repr::Immediate(word) if word.is_atom_of(AtomKind::Char) => {
                return AtomView::Char(char::from_u32(word.atom_index()).unwrap_or_default());
            }
            Repr::Immediate(word) => return AtomView::Constructor(Constructor::from_atom(*word)),
        };
        match &interned.data {
            Data::Int(value) => AtomView::Int(*value),
            Data::Symbol(name) => AtomView::Symbol(name),
            Data::Text(text) => AtomView::Text(text),
            Data::Number(value) | Data::Other(value) => AtomView::Opaque(&*value.0),
        }
    }

    /// The same opaque atom, which keeps `held` alive for as long as it or a clone lasts.
    pub(crate) fn holding(self, held: impl Any + Send + Sync) -> Self {
        match self.0 {
            Repr::Interned(interned) => Self(Repr::Holding(Arc::new((interned, Box::new(held))))),
            _ => self,
        }
    }

    /// The opaque value in the atom, if it is a `T`.
    pub fn downcast<T: Any>(&self) -> Option<&T> {
        match self.view() {
            AtomView::Opaque(value) => (value as &dyn Any).downcast_ref(),
            _ => None,
        }
    }

    /// The class that the atom belongs to, if any.
    #[inline]
    pub fn class(&self) -> Option<Class> {
        Class::of(self.word())
    }

    #[inline]
    pub(crate) const fn nullary(constructor: Constructor) -> Self {
        Self(Repr::Immediate(constructor.atom()))
    }

    fn intern(data: Data) -> Self {
        Self(Repr::Interned(interner::intern(data)))
    }

    /// Its word, which names it for as long as some clone of it lasts.
    #[inline]
    pub fn word(&self) -> Word {
        match &self.0 {
            Repr::Immediate(word) => *word,
            Repr::Interned(interned) => interned.word,
            Repr::Holding(holding) => holding.0.word,
        }
    }

    /// The atom that a word names.
    ///
    /// # Panics
    /// If it was interned, and no clone of it is left.
    #[inline]
    pub fn from_word(word: Word) -> Self {
        Self(if word.is_interned() {
            Repr::Interned(interner::find(word))
        } else {
            Repr::Immediate(word)
        })
    }
}

impl Class {
    /// Every class, in order.
    pub const ALL: [Self; 3] = [Self::Number, Self::Text, Self::Symbol];

    /// The class of the atom that a word names.
    #[inline]
    pub fn of(word: Word) -> Option<Self> {
        if word.is_atom_of(AtomKind::Symbol) {
            Some(Self::Symbol)
        } else if word.tag() == Word::INT || word.is_atom_of(AtomKind::Number) {
            Some(Self::Number)
        } else {
            word.is_atom_of(AtomKind::Text).then_some(Self::Text)
        }
    }
}

impl PartialEq for Atom {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.word() == other.word()
    }
}

impl Eq for Atom {}

impl Hash for Atom {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.word().hash(state);
    }
}

impl fmt::Debug for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.view() {
            AtomView::Constructor(constructor) => constructor.fmt(f),
            AtomView::Int(value) => write!(f, "{value}"),
            AtomView::Char(value) => write!(f, "{value:?}"),
            AtomView::Symbol(name) => f.write_str(name),
            AtomView::Text(text) => write!(f, "{text:?}"),
            AtomView::Opaque(value) => write!(f, "{value:?}"),
        }
    }
}
