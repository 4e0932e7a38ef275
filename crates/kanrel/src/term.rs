//! Typed handles on the terms of a relation or query.

use std::fmt;
use std::marker::PhantomData;

use kanrel_core::term::{TermId, Type};

use crate::logic::type_of;
use crate::{Logic, ToTerm, frame};

/// Something of one body under construction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Handle<Id> {
    pub frame: u64,
    pub id: Id,
}

/// A value of type `T` that may be unknown, wholly or in part.
///
/// A term is a small `Copy` handle into the relation or query that is being built. It means
/// nothing anywhere else: using it there makes that query yield an error.
pub struct Term<T> {
    /// `None` if no body was being built.
    handle: Option<Handle<TermId>>,
    ty: PhantomData<fn() -> T>,
}

/// A term whose type is known only at run time.
#[derive(Clone, Copy)]
pub struct AnyTerm {
    pub(crate) handle: Option<Handle<TermId>>,
    pub(crate) ty: Type,
}

impl<T> Term<T> {
    /// The term for a Rust value.
    #[track_caller]
    pub fn of<V: ToTerm<T> + ?Sized>(value: &V) -> Self {
        value.to_term()
    }

    pub(crate) fn from_handle(handle: Option<Handle<TermId>>) -> Self {
        Self {
            handle,
            ty: PhantomData,
        }
    }

    pub(crate) fn id(self) -> Option<TermId> {
        Some(self.handle?.id)
    }

    pub(crate) fn with_type(self, ty: Type) -> AnyTerm {
        AnyTerm {
            handle: self.handle,
            ty,
        }
    }

    /// The same term at a type that has the same terms.
    pub(crate) fn cast<U>(self) -> Term<U> {
        Term::from_handle(self.handle)
    }
}

impl<T: Logic> Term<T> {
    pub(crate) fn erase(self) -> AnyTerm {
        self.with_type(type_of::<T>())
    }
}

impl<T: Logic> Term<Vec<T>> {
    /// The list of these items: `[a, b]`.
    #[track_caller]
    pub fn list(items: &[Term<T>]) -> Self {
        list(&erased(items), None).cast()
    }

    /// The list of these items, followed by those of `tail`: `[a, b, ..tail]`.
    #[track_caller]
    pub fn list_with_tail(items: &[Term<T>], tail: Self) -> Self {
        list(&erased(items), Some(tail.erase())).cast()
    }
}

// Iterator adaptors would be compiled anew for each type in the user's crate.
fn erased<T: Logic>(terms: &[Term<T>]) -> Vec<AnyTerm> {
    let mut erased = Vec::with_capacity(terms.len());
    for term in terms {
        erased.push(term.erase());
    }
    erased
}

#[track_caller]
fn list(items: &[AnyTerm], tail: Option<AnyTerm>) -> Term<()> {
    frame::term(|frame| {
        let (items, tail) = (
            frame.any_terms(items),
            tail.map(|tail| frame.any_term(tail)),
        );
        frame.body.terms.list(&items, tail)
    })
}

impl<T> Clone for Term<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Term<T> {}

impl<T> fmt::Debug for Term<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Term<{}>", std::any::type_name::<T>())
    }
}

/// A [`Term`], or a tuple of up to 16. Only this crate implements it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a term or a tuple of terms",
    label = "expected a `Term`, or up to 16 of them"
)]
pub trait Terms: Copy {
    /// The type of the term, or the tuple of their types.
    type Values: Logic;

    #[doc(hidden)]
    const COUNT: usize;

    #[doc(hidden)]
    const IS_TUPLE: bool = true;

    #[doc(hidden)]
    fn generate(make: &mut dyn FnMut(Type) -> AnyTerm) -> Self;

    #[doc(hidden)]
    fn erase_each(self) -> Vec<AnyTerm>;

    /// The term itself, or the term of the tuple.
    #[track_caller]
    fn join(self) -> Term<Self::Values>;
}

impl<T: Logic> Terms for Term<T> {
    type Values = T;
    const COUNT: usize = 1;
    const IS_TUPLE: bool = false;

    fn generate(make: &mut dyn FnMut(Type) -> AnyTerm) -> Self {
        Self::from_handle(make(type_of::<T>()).handle)
    }

    fn erase_each(self) -> Vec<AnyTerm> {
        vec![self.erase()]
    }

    fn join(self) -> Self {
        self
    }
}

macro_rules! tuple {
    ($arity:literal; $($T:ident $index:tt)*) => {
        #[allow(unused_variables, clippy::unused_unit, reason = "the empty tuple has no fields")]
        impl<$($T: Logic),*> Terms for ($(Term<$T>,)*) {
            type Values = ($($T,)*);
            const COUNT: usize = $arity;

            fn generate(make: &mut dyn FnMut(Type) -> AnyTerm) -> Self {
                ($(Term::<$T>::generate(make),)*)
            }

            fn erase_each(self) -> Vec<AnyTerm> {
                vec![$(self.$index.erase()),*]
            }

            fn join(self) -> Term<Self::Values> {
                crate::build::construct::tuple(type_of::<Self::Values>(), self.erase_each()).cast()
            }
        }
    };
}
for_each_tuple!(tuple);
