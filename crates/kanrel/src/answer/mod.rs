//! Answers: values that may have holes, and what is still required of those.

mod constraint;
mod partial;

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use kanrel_ir::Error;

pub use self::constraint::Constraint;
pub use self::partial::{Filling, Hole, Partial};
use crate::Logic;
use crate::logic::decode::decode;
use crate::program::shown;

/// One answer of a [`Query`](crate::Query): a value of `T` that may have holes.
///
/// It displays with its holes as `_0`, `_1` and so on, and what is still required of them.
///
/// ```
/// use kanrel::prelude::*;
///
/// let answer = query!(|list: Vec<i32>| { let x; list == [1, x] && x != 1 }).next().unwrap()?;
/// assert_eq!(answer.to_string(), "[1, _0] where _0 != 1");
/// assert!(answer.ground().is_err());
/// # Ok::<(), kanrel::Error>(())
/// ```
pub struct Answer<T> {
    pub(crate) inner: kanrel_core::Answer,
    /// The names of the query's variables.
    names: Arc<[Box<str>]>,
    ty: PhantomData<fn() -> T>,
}

impl<T> Answer<T> {
    pub(crate) fn new(inner: kanrel_core::Answer, names: Arc<[Box<str>]>) -> Self {
        Self {
            inner,
            names,
            ty: PhantomData,
        }
    }

    /// Whether the value has no hole.
    pub fn is_ground(&self) -> bool {
        self.inner.value.terms().is_ground(self.inner.value.root())
    }

    /// The value, to be taken apart with its holes and its types.
    pub fn partial(&self) -> Partial<T> {
        Partial::new(self.inner.value.clone())
    }

    /// What is still required of the holes.
    pub fn constraints(&self) -> Vec<Constraint> {
        Constraint::of(&self.inner)
    }

    /// Displays each variable of the query by name: `x = 4, y = _0 where _0 != 1`.
    pub fn bindings(&self) -> impl fmt::Display + '_ {
        fmt::from_fn(|f| {
            let (terms, root) = (self.inner.value.terms(), self.inner.value.root());
            let values = match self.names.len() {
                0 if std::any::type_name::<T>() == "()" => return f.write_str("true"),
                0 => return fmt::Display::fmt(self, f),
                1 => &[root],
                _ => terms.parts(root),
            };
            for (position, (name, &value)) in self.names.iter().zip(values).enumerate() {
                let separator = if position == 0 { "" } else { ", " };
                write!(f, "{separator}{name} = {}", shown(terms, value))?;
            }
            self.write_constraints(f)
        })
    }

    /// The engine's answer, for the project's own tests and benchmarks.
    #[doc(hidden)]
    pub fn as_core(&self) -> &kanrel_core::Answer {
        &self.inner
    }

    fn write_constraints(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, constraint) in self.constraints().iter().enumerate() {
            write!(
                f,
                "{}{constraint}",
                if position == 0 { " where " } else { ", " }
            )?;
        }
        Ok(())
    }
}

impl<T: Logic> Answer<T> {
    /// The plain Rust value, or an error that names a hole.
    ///
    /// A value of over 2^28 parts, which a small answer can stand for by sharing, is an error too.
    pub fn ground(&self) -> Result<T, Error> {
        decode(self.inner.value.terms(), self.inner.value.root())
    }
}

impl<T> Clone for Answer<T> {
    fn clone(&self) -> Self {
        Self::new(self.inner.clone(), self.names.clone())
    }
}

impl<T> fmt::Display for Answer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.partial())?;
        self.write_constraints(f)
    }
}

impl<T> fmt::Debug for Answer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
