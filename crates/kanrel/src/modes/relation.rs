//! From a Rust function to the relation that it calls.

use std::panic::Location;

use kanrel_ir as ir;
use kanrel_passes::modes::Generators;

use crate::build::goals::unify;
use crate::logic::type_of;
use crate::stage::{self, body_of, once};
use crate::term::parameters;
use crate::{Goal, Logic, Term};

/// A relation of `N` arguments: a `#[relation]`, or a closure over terms that gives a goal.
///
/// One that returns a term has that as its last argument. `Values` is the tuple of the arguments'
/// types, and `Style` is what it returns. Both are inferred. Only this crate implements it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a relation of {N} arguments",
    note = "give one mode for each argument, and one more if the relation returns a term",
    note = "a generic relation needs its types, as in `list::append::<i32>`"
)]
pub trait AsRelation<Values, Style, const N: usize> {
    #[doc(hidden)]
    fn goal(self) -> Goal;
}

macro_rules! as_relation {
    ($count:literal; $($T:ident $name:ident)*; $Last:ident $last:ident) => {
        impl<F, $($T: Logic,)* $Last: Logic> AsRelation<($($T,)* $Last,), Goal, $count> for F
        where
            F: FnOnce($(Term<$T>,)* Term<$Last>) -> Goal,
        {
            fn goal(self) -> Goal {
                let ($($name,)* $last,) = parameters::<($(Term<$T>,)* Term<$Last>,)>(&[]);
                self($($name,)* $last)
            }
        }

        impl<F, $($T: Logic,)* $Last: Logic> AsRelation<($($T,)* $Last,), Term<$Last>, $count> for F
        where
            F: FnOnce($(Term<$T>),*) -> Term<$Last>,
        {
            fn goal(self) -> Goal {
                let ($($name,)* $last,) = parameters::<($(Term<$T>,)* Term<$Last>,)>(&[]);
                unify($last, self($($name),*))
            }
        }
    };
}
as_relation!(1; ; Z z);
as_relation!(2; A a; Z z);
as_relation!(3; A a B b; Z z);
as_relation!(4; A a B b C c; Z z);
as_relation!(5; A a B b C c D d; Z z);
as_relation!(6; A a B b C c D d E e; Z z);
as_relation!(7; A a B b C c D d E e G g; Z z);
as_relation!(8; A a B b C c D d E e G g H h; Z z);

#[track_caller]
pub(super) fn to_core<V, S, const N: usize>(relation: impl AsRelation<V, S, N>) -> ir::Relation {
    let site = Location::caller();
    let core = stage::declare("relation", N, site);
    core.define(body_of(site, &mut once(|| relation.goal())));
    core
}

#[track_caller]
pub(super) fn set_generator<T: Logic, S>(
    generators: &mut Generators,
    generator: impl AsRelation<(T,), S, 1>,
) {
    generators.set_for_type(type_of::<T>(), to_core(generator));
}
