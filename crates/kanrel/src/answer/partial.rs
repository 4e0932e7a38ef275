//! Parts of an answer, with their types.

use std::any::{Any, TypeId};
use std::fmt;
use std::marker::PhantomData;

use kanrel_ir::Error;
use kanrel_ir::term::{TermId, Value, Var, View};

use crate::Logic;

use crate::build::Field;
use crate::logic::constructors::variant_named;
use crate::logic::decode::{Filler, constructor_of, decode, decode_filling};
use crate::logic::type_of;
use crate::program::shown;

/// A value of `T` that may have holes: an [`Answer`](super::Answer)'s, or a part of it.
///
/// [`match_partial!`](crate::match_partial) takes one apart with Rust's patterns, and
/// [`fill`](Self::fill) makes a plain value of it. It is cheap to clone.
///
/// ```
/// use kanrel::prelude::*;
///
/// let answer = query!(|list: Vec<Option<u8>>| list == [Some(1), _, ..]).next().unwrap()?;
/// let (items, tail) = answer.partial().items();
/// assert_eq!(items[0].ground()?, Some(1));
/// assert_eq!(items[1].hole().unwrap().to_string(), "_0");
/// assert_eq!(tail.unwrap().to_string(), "_1");
/// # Ok::<(), kanrel::Error>(())
/// ```
pub struct Partial<T> {
    value: Value,
    ty: PhantomData<fn() -> T>,
}

/// An unknown part of an answer. Holes are numbered from zero, left to right, and display as `_0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Hole(Var);

/// A [`Partial`] value, and what stands in for its holes so far.
#[must_use]
pub struct Filling<'a, T> {
    partial: Partial<T>,
    fillers: Vec<Filler<'a>>,
}

impl Hole {
    /// Its number. The same hole has the same number throughout an answer.
    pub fn index(self) -> usize {
        self.0.0 as usize
    }
}

impl<T> Partial<T> {
    pub(crate) fn new(value: Value) -> Self {
        Self {
            value,
            ty: PhantomData,
        }
    }

    /// The hole that it is, if nothing at all is known of it.
    pub fn hole(&self) -> Option<Hole> {
        match self.value.view() {
            View::Var(hole) => Some(Hole(hole)),
            _ => None,
        }
    }

    /// The holes in it, left to right, each once.
    pub fn holes(&self) -> Vec<Hole> {
        self.value
            .terms()
            .vars(self.value.root())
            .into_iter()
            .map(Hole)
            .collect()
    }

    /// Whether it has no hole.
    pub fn is_ground(&self) -> bool {
        self.value.terms().is_ground(self.value.root())
    }

    fn at<U>(&self, part: TermId) -> Partial<U> {
        Partial::new(self.value.at(part))
    }
}

impl<T: Logic> Partial<T> {
    /// The plain Rust value, or an error that names a hole.
    pub fn ground(&self) -> Result<T, Error> {
        decode(self.value.terms(), self.value.root())
    }

    /// Starts a plain value in which something stands in for each hole. That is how an answer with
    /// holes is printed through your own `Display`.
    ///
    /// ```
    /// use kanrel::prelude::*;
    ///
    /// let answer = query!(|words: Vec<String>| { let x; words == [x, "or", "not", x] }).next().unwrap()?;
    /// let words = answer.partial().fill().with(|hole| format!("<{}>", hole.index())).finish()?;
    /// assert_eq!(words.join(" "), "<0> or not <0>");
    /// # Ok::<(), kanrel::Error>(())
    /// ```
    pub fn fill<'a>(&self) -> Filling<'a, T> {
        Filling {
            partial: self.clone(),
            fillers: Vec::new(),
        }
    }
}

impl<T> Partial<Vec<T>> {
    /// The known items of a list, and the hole that stands for the rest if its length is unknown.
    pub fn items(&self) -> (Vec<Partial<T>>, Option<Hole>) {
        let (items, tail) = self.value.terms().items(self.value.root());
        (
            items.into_iter().map(|item| self.at(item)).collect(),
            self.at::<Vec<T>>(tail).hole(),
        )
    }
}

impl<'a, T: Logic> Filling<'a, T> {
    /// Says what stands in for the holes of type `U`. The answer's constraints are not checked.
    pub fn with<U: Logic>(mut self, mut fill: impl FnMut(Hole) -> U + 'a) -> Self {
        self.fillers.push((
            TypeId::of::<U>(),
            Box::new(move |hole| Box::new(fill(Hole(hole))) as Box<dyn Any>),
        ));
        self
    }

    /// The value, or an error that names a hole of a type that nothing stands in for.
    pub fn finish(mut self) -> Result<T, Error> {
        let value = &self.partial.value;
        decode_filling(value.terms(), value.root(), &mut self.fillers)
    }
}

/// The steps of `match_partial!`.
impl<T: Logic> Partial<T> {
    #[doc(hidden)]
    pub fn as_term(&self) -> crate::Term<T> {
        crate::Term::from_handle(None)
    }

    /// `Some` if it is known to be the variant or struct of that name.
    #[doc(hidden)]
    pub fn is_variant(&self, name: &str) -> Option<()> {
        let expected = variant_named(type_of::<T>(), name)?.constructor;
        (constructor_of(self.value.terms(), self.value.root())? == expected).then_some(())
    }

    #[doc(hidden)]
    pub fn part<const VARIANT: u64, const NAME: u64, F>(&self) -> Option<Partial<F>>
    where
        T: Field<VARIANT, NAME, F>,
    {
        Some(
            self.at(*self
                .value
                .terms()
                .parts(self.value.root())
                .get(T::POSITION)?),
        )
    }

    /// Its value, if it is ground and, unless a compound is expected, has no parts.
    #[doc(hidden)]
    pub fn constant(&self, may_have_parts: bool) -> Option<T> {
        let fits =
            self.is_ground() && (may_have_parts || matches!(self.value.view(), View::Atom(_)));
        fits.then(|| self.ground().ok())?
    }
}

impl<T> Partial<Vec<T>> {
    #[doc(hidden)]
    pub fn split_first(&self) -> Option<(Partial<T>, Self)> {
        match self.value.view() {
            View::Pair(head, tail) => Some((self.at(head), self.at(tail))),
            _ => None,
        }
    }

    #[doc(hidden)]
    pub fn is_nil(&self) -> Option<()> {
        matches!(self.value.view(), View::Atom(_)).then_some(())
    }
}

impl<T> Clone for Partial<T> {
    fn clone(&self) -> Self {
        Self::new(self.value.clone())
    }
}

impl<T> fmt::Display for Partial<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", shown(self.value.terms(), self.value.root()))
    }
}

impl<T> fmt::Debug for Partial<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<T> fmt::Debug for Filling<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Filling").field(&self.partial).finish()
    }
}

impl fmt::Display for Hole {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "_{}", self.index())
    }
}
