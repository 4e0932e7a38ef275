//! Typed handles on the terms of a relation or query.

use std::fmt;
use std::marker::PhantomData;

use kanrel_ir::term::Type;

use crate::logic::decode::decode;
use crate::logic::{Logic, type_of};
use crate::program::PROGRAM;
use crate::stage::{self, AnyTerm, Goal, TermHandle, with_stager};

/// A value of type `T` that may be unknown, wholly or in part.
///
/// A term is a small `Copy` handle into the relation or query that is being built. It means
/// nothing anywhere else: using it there makes that query yield an error.
pub struct Term<T> {
    pub(crate) handle: TermHandle,
    ty: PhantomData<fn() -> T>,
}

impl<T> Term<T> {
    pub(crate) fn from_handle(handle: TermHandle) -> Self {
        Self {
            handle,
            ty: PhantomData,
        }
    }
}

impl<T: Logic> Term<T> {
    pub(crate) fn erase(self) -> AnyTerm {
        AnyTerm {
            handle: self.handle,
            ty: type_of::<T>,
        }
    }

    /// A new variable of the innermost open scope.
    #[track_caller]
    pub(crate) fn var(name: Option<&str>) -> Self {
        Self::from_handle(stage::var(name, type_of::<T>()))
    }

    /// The same variable, which `goal` defines.
    #[track_caller]
    pub(crate) fn defined_by(self, goal: Goal) -> Self {
        stage::define(self.erase(), goal);
        self
    }

    /// Its value, if it is ground while the goal is built.
    pub(crate) fn constant(self) -> Option<T> {
        with_stager(|stager| {
            let term = stager.term(self.erase());
            let terms = &stager.body.terms;
            terms.is_ground(term).then(|| decode(terms, term).ok())?
        })?
    }
}

impl<T: Logic> Term<Vec<T>> {
    /// The list of these items: `[a, b]`.
    #[track_caller]
    pub fn list(items: &[Term<T>]) -> Self {
        Self::from_handle(list(&erased(items), None))
    }

    /// The list of these items, followed by those of `tail`: `[a, b, ..tail]`.
    #[track_caller]
    pub fn list_with_tail(items: &[Term<T>], tail: Self) -> Self {
        Self::from_handle(list(&erased(items), Some(tail.erase())))
    }
}

// Iterator adaptors would be compiled anew for each type in the user's crate.
pub(crate) fn erased<T: Logic>(terms: &[Term<T>]) -> Vec<AnyTerm> {
    let mut erased = Vec::with_capacity(terms.len());
    for term in terms {
        erased.push(term.erase());
    }
    erased
}

#[track_caller]
fn list(items: &[AnyTerm], tail: Option<AnyTerm>) -> TermHandle {
    stage::term(|stager| {
        let (items, tail) = (stager.terms(items), tail.map(|tail| stager.term(tail)));
        stager.body.terms.list(&items, tail)
    })
}

#[track_caller]
fn tuple(ty: Type, fields: &[AnyTerm]) -> TermHandle {
    stage::term(|stager| {
        let (constructor, fields) = (PROGRAM.variants(ty)[0].constructor, stager.terms(fields));
        stager.body.terms.structure(constructor, &fields)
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
    fn generate(make: &mut dyn FnMut(Type) -> TermHandle) -> Self;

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

    fn generate(make: &mut dyn FnMut(Type) -> TermHandle) -> Self {
        Self::from_handle(make(type_of::<T>()))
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

            fn generate(make: &mut dyn FnMut(Type) -> TermHandle) -> Self {
                ($(Term::<$T>::generate(make),)*)
            }

            fn erase_each(self) -> Vec<AnyTerm> {
                vec![$(self.$index.erase()),*]
            }

            fn join(self) -> Term<Self::Values> {
                Term::from_handle(tuple(type_of::<Self::Values>(), &self.erase_each()))
            }
        }
    };
}
for_each_tuple!(tuple);

/// Declares the next parameters. Those beyond `names` have no name.
pub(crate) fn parameters<P: Terms>(names: &[&str]) -> P {
    let mut names = names.iter().copied();
    P::generate(&mut |ty| stage::parameter(names.next(), ty))
}
