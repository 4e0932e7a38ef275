//! What can stand where a term is expected.

use std::rc::Rc;
use std::sync::Arc;

use kanrel_ir::term::{Atom, TermId, Terms};

use crate::logic::encode::encode;
use crate::{Logic, Numeral, Term, stage};

/// Something that can stand for a term of type `T`.
///
/// That is a `Term<T>`, a `T`, a reference or pointer to one, a `str` for a `String` (also in a
/// pair or triple), an array, slice or `Vec` of values or terms for a `Vec`, and a relation for a
/// [`Rel`](crate::Rel). Only this crate implements it.
#[diagnostic::on_unimplemented(
    message = "expected a term or a value of type `{T}`, found `{Self}`",
    label = "this cannot stand for a `Term<{T}>`",
    note = "the two sides of `==` and `!=` must have the same type, and it must implement `Logic`"
)]
pub trait ToTerm<T> {
    /// Tells a term, which needs no conversion, from everything else.
    #[doc(hidden)]
    type Kind;

    /// Adds the term to the relation or query that is being built.
    #[track_caller]
    fn to_term(&self) -> Term<T>;
}

impl<T> Term<T> {
    /// The term for a Rust value.
    #[track_caller]
    pub fn of<V: ToTerm<T> + ?Sized>(value: &V) -> Self {
        value.to_term()
    }
}

/// The kind of everything but a term.
pub struct Converted;

impl<T> ToTerm<T> for Term<T> {
    type Kind = ();

    fn to_term(&self) -> Self {
        *self
    }
}

macro_rules! conversions {
    ($([$($generics:tt)*] $from:ty => $to:ty, |$value:ident| $convert:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> ToTerm<$to> for $from {
            type Kind = Converted;

            fn to_term(&self) -> Term<$to> {
                let $value = self;
                $convert
            }
        }
    )*};
}

conversions! {
    [T: Logic] T => T, |value| of_value(value);
    [T: Logic] &T => T, |value| of_value(*value);
    [T: Logic] Box<T> => T, |value| of_value(&**value);
    [T: Logic] Rc<T> => T, |value| of_value(&**value);
    [T: Logic] Arc<T> => T, |value| of_value(&**value);
    [T] &Term<T> => T, |term| **term;
    [] str => String, |text| of_text(text);
    [] &str => String, |text| of_text(text);
    [] Box<str> => String, |text| of_text(text);
    [] Rc<str> => String, |text| of_text(text);
    [] Arc<str> => String, |text| of_text(text);
    [] &&str => String, |text| of_text(text);
    [T: Logic, V: ToTerm<T>] [V] => Vec<T>, |items| of_items(items);
    [T: Logic, V: ToTerm<T>] &[V] => Vec<T>, |items| of_items(items);
    [T: Logic, V: ToTerm<T>, const N: usize] [V; N] => Vec<T>, |items| of_items(items);
    [T: Logic, V: ToTerm<T>, const N: usize] &[V; N] => Vec<T>, |items| of_items(*items);
    [T: Logic] Vec<Term<T>> => Vec<T>, |items| Term::list(items);
    [T: Logic] &Vec<Term<T>> => Vec<T>, |items| Term::list(items);
    // An integer literal takes this rare type when nothing else fits, so others infer as ever.
    [T: Numeral] u128 => T, |literal| of_value(&T::from_literal(*literal));
    [] Vec<&str> => Vec<String>, |items| of_items(items);
}

/// Pairs and triples with string slices in them, as tables of facts are often written.
macro_rules! rows {
    ($([$($T:ident)*] $from:ty => ($($to:ty),*), at [$($index:tt)*];)*) => {$(
        conversions! {
            [$($T: Logic),*] $from => ($($to),*), |row| crate::Terms::join(($(Term::<$to>::of(&row.$index),)*));
            [$($T: Logic),*] &$from => ($($to),*), |row| Term::of(*row);
            [$($T: Logic),*] Vec<$from> => Vec<($($to),*)>, |rows| of_items(rows);
        }
    )*};
}

rows! {
    [] (&str, &str) => (String, String), at [0 1];
    [A] (A, &str) => (A, String), at [0 1];
    [B] (&str, B) => (String, B), at [0 1];
    [] (&str, &str, &str) => (String, String, String), at [0 1 2];
    [A] (A, &str, &str) => (A, String, String), at [0 1 2];
    [B] (&str, B, &str) => (String, B, String), at [0 1 2];
    [C] (&str, &str, C) => (String, String, C), at [0 1 2];
    [A B] (A, B, &str) => (A, B, String), at [0 1 2];
    [A C] (A, &str, C) => (A, String, C), at [0 1 2];
    [B C] (&str, B, C) => (String, B, C), at [0 1 2];
}

#[track_caller]
fn of_value<T: Logic>(value: &T) -> Term<T> {
    Term::from_handle(of_encoded(&|terms| encode(terms, value)))
}

#[track_caller]
fn of_encoded(add: &dyn Fn(&mut Terms) -> TermId) -> stage::TermHandle {
    stage::term(|stager| add(&mut stager.body.terms))
}

#[track_caller]
fn of_text(text: &str) -> Term<String> {
    Term::from_handle(of_encoded(&|terms| terms.atom(Atom::text(text))))
}

#[track_caller]
fn of_items<T: Logic, V: ToTerm<T>>(items: &[V]) -> Term<Vec<T>> {
    Term::list(&items.iter().map(V::to_term).collect::<Vec<_>>())
}
