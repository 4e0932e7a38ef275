//! Relations as values.

use std::fmt;
use std::marker::PhantomData;
use std::panic::Location;

use kanrel_ir as ir;
use kanrel_ir::term::{Atom, Shape, TermId, TypeInfo, Value, View};

use crate::logic::decode::{Decoded, Decoder, Obstacle};
use crate::logic::encode::Encoder;
use crate::program::shown;
use crate::stage::{self, Built, Kind, TermHandle, once, with_stager};
use crate::term::parameters;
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
    type Caveat = ();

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
        let value = Value::build(|terms| terms.import(from, term, kanrel_ir::term::Terms::var));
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
        write!(f, "{}", shown(self.value.terms(), self.value.root()))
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
    Term::from_handle(any_closure(&mut once(|| body(parameters(names)))))
}

#[track_caller]
fn any_closure(body: &mut dyn FnMut() -> Goal) -> TermHandle {
    let (site, mut forwarded) = (Location::caller(), None);
    let built = stage::build(site, Kind::Closure, &mut || {
        let goal = body();
        forwarded = with_stager(|stager| stager.forwarded_to(goal)).flatten();
        goal
    });
    stage::term(|stager| match (built, forwarded) {
        (Ok(_), Some(relation)) => stager.body.terms.closure(&relation, &[]),
        (Ok(Built { body, captured }), None) => {
            let (relation, captured) = (
                stage::relation("closure", site, body),
                stager.terms(&captured),
            );
            stager.body.terms.closure(&relation, &captured)
        }
        (Err(error), _) => {
            stager.report(error);
            stager.body.terms.atom(Atom::NIL)
        }
    })
}

/// `relation(a, b)`: calls a relation that is a term.
#[track_caller]
pub fn apply<P: Terms>(relation: Rel<P::Values>, arguments: P) -> Goal {
    let (relation, arguments) = (relation.erase(), arguments.erase_each());
    stage::leaf(|stager| ir::Goal::Apply(stager.term(relation), stager.terms(&arguments)))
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
