//! Relations as values.

use std::fmt;
use std::marker::PhantomData;
use std::panic::Location;

use kanrel_core::ir::{self, Signature};
use kanrel_core::term::{Atom, Shape, TermId, TypeInfo, Value, View};

use super::goals::once;
use super::relation::parameters;
use crate::frame::{self, Built, Kind, location, with_frame};
use crate::logic::decode::{Decoded, Decoder, Obstacle};
use crate::logic::encode::Encoder;
use crate::to_term::Converted;
use crate::{Goal, Logic, Term, Terms, ToTerm};

/// A relation as an argument of another. `P` is the tuple of the types that it relates.
///
/// A `#[relation]` (the term that it returns, if any, comes last), or a closure such as
/// `|x, y| y == [x, x]`, can stand for one. It is called like any relation, and must be known by
/// then: the search does not invent relations.
///
/// ```
/// use kanrel::prelude::*;
///
/// #[relation]
/// fn twice<T: Logic>(step: Rel<(T, T)>, from: Term<T>, to: Term<T>) -> Goal {
///     let between;
///     step(from, between) && step(between, to)
/// }
///
/// let mut found = query!(|item| twice(|xs, ys| ys == [item, ..xs], [], [7, 7]));
/// assert_eq!(found.values()?, [7]);
/// # Ok::<(), kanrel::Error>(())
/// ```
pub type Rel<P> = Term<Closure<P>>;

/// The value of a [`Rel`]: a relation, and the terms that it captured.
pub struct Closure<P> {
    value: Value,
    parameters: PhantomData<fn(P)>,
}

impl<P: 'static> Logic for Closure<P> {
    fn describe() -> TypeInfo {
        TypeInfo::new("kanrel::Closure", vec![], Shape::Opaque)
    }

    fn encode<'a>(&'a self, encoder: &mut Encoder<'a>) {
        encoder.term(&self.value);
    }

    fn decode(decoder: &mut Decoder<'_>, term: TermId) -> Decoded {
        let from = decoder.terms();
        if let Some(&hole) = from.vars(term).first() {
            return Err(if matches!(from.view(term), View::Var(_)) {
                Obstacle::Hole(hole)
            } else {
                Obstacle::Foreign
            });
        }
        let value = Value::build(|terms| terms.import(from, term, kanrel_core::term::Terms::var));
        decoder.done(Self {
            value,
            parameters: PhantomData,
        });
        Ok(())
    }
}

impl<P> Clone for Closure<P> {
    fn clone(&self) -> Self {
        Self {
            value: self.value.clone(),
            parameters: PhantomData,
        }
    }
}

impl<P> fmt::Debug for Closure<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)
    }
}

/// `|x, y| goal`: a relation as a term. Its body can use the terms around it.
#[track_caller]
pub fn closure<P: Terms>(body: impl FnOnce(P) -> Goal) -> Rel<P::Values> {
    named_closure(&[], body)
}

/// [`closure`], with names for its parameters.
#[track_caller]
pub fn named_closure<P: Terms>(names: &[&str], body: impl FnOnce(P) -> Goal) -> Rel<P::Values> {
    any_closure(&mut once(|| body(parameters(names)))).cast()
}

#[track_caller]
fn any_closure(body: &mut dyn FnMut() -> Goal) -> Term<()> {
    let place = Some(location(Location::caller()));
    let mut forwarded = None;
    let built = frame::build(Kind::Closure, &mut || {
        let goal = body();
        forwarded = with_frame(|frame| frame.forwarded_to(goal)).flatten();
        goal
    });
    frame::term(|frame| match (built, forwarded) {
        (Ok(_), Some(relation)) => frame.body.terms.closure(&relation, &[]),
        (Ok(Built { body, captured }), None) => {
            let signature = Signature::new("closure", body.parameters().len(), place);
            let captured = frame.any_terms(&captured);
            frame
                .body
                .terms
                .closure(&ir::Relation::new(signature, body), &captured)
        }
        (Err(error), _) => {
            frame.report(error);
            frame.body.terms.atom(Atom::NIL)
        }
    })
}

/// `relation(a, b)`: calls a relation that is a term.
#[track_caller]
pub fn apply<P: Terms>(relation: Rel<P::Values>, arguments: P) -> Goal {
    let (relation, arguments) = (relation.erase(), arguments.erase_each());
    frame::leaf(|frame| ir::Goal::Apply(frame.any_term(relation), frame.any_terms(&arguments)))
}

impl<V: Logic> Rel<V> {
    /// Calls the relation. Where the macros know the name as a term, `relation(a, b)` does too.
    #[track_caller]
    pub fn call<P: Terms<Values = V>>(self, arguments: P) -> Goal {
        apply(self, arguments)
    }
}

macro_rules! function {
    ($($T:ident $name:ident)*) => {
        #[diagnostic::do_not_recommend]
        impl<F: Fn($(Term<$T>),*) -> Goal, $($T: Logic),*> ToTerm<Closure<($($T,)*)>> for F {
            type Kind = Converted;

            fn to_term(&self) -> Rel<($($T,)*)> {
                closure(|($($name,)*): ($(Term<$T>,)*)| self($($name),*))
            }
        }
    };
}
function!();
function!(A a);
function!(A a B b);
function!(A a B b C c);
function!(A a B b C c D d);
function!(A a B b C c D d E e);
function!(A a B b C c D d E e G g);
