//! Types with an equality of their own.

use std::any::type_name;
use std::panic::Location;

use kanrel_ir::{Callee, Equality, Signature};

use crate::build::{all, eq, var};
use crate::program::PROGRAM;
use crate::stage::body_of;
use crate::term::parameters;
use crate::{Goal, Logic, Term};

/// Says when two values of a type are equal, in place of comparing them part by part.
///
/// The type is a struct of one field, marked `#[logic(unify)]`. Whenever the search meets two of
/// its values, at any depth of any term, `==` runs [`equal`](Self::equal) on their fields and `!=`
/// runs [`differ`](Self::differ). On ground values exactly one of the two must hold, and `equal`
/// must be an equivalence. If not, answers are wrong, but nothing worse happens.
///
/// ```
/// use kanrel::prelude::*;
///
/// /// Two ends in no particular order.
/// #[derive(Logic)]
/// #[logic(unify)]
/// struct Edge((char, char));
///
/// impl kanrel::Unify for Edge {
///     type Field = (char, char);
///
///     #[relation]
///     fn equal(a: Term<(char, char)>, b: Term<(char, char)>) -> Goal {
///         a == b || (a != b && a == (b.1, b.0))
///     }
///
///     #[relation]
///     fn differ(a: Term<(char, char)>, b: Term<(char, char)>) -> Goal {
///         a != b && a != (b.1, b.0)
///     }
/// }
///
/// assert_eq!(query!(|x| [Edge(('a', 'b'))] == [Edge((x, 'a'))]).values()?, ['b']);
/// # Ok::<(), kanrel::Error>(())
/// ```
pub trait Unify: 'static {
    /// The type of the struct's field.
    type Field: Logic;

    /// Holds when the values with these fields are equal. The fields may have holes.
    fn equal(a: Term<Self::Field>, b: Term<Self::Field>) -> Goal;

    /// Holds when they are not.
    fn differ(a: Term<Self::Field>, b: Term<Self::Field>) -> Goal;
}

/// The equality that `T` defines.
pub fn equality_of<T: Unify<Field = F>, F: Logic>() -> Equality {
    Equality::Custom {
        equal: on_field_lists(format!("{} ==", type_name::<T>()), T::equal),
        differ: on_field_lists(format!("{} !=", type_name::<T>()), T::differ),
    }
}

fn on_field_lists<F: Logic>(name: String, compare: fn(Term<F>, Term<F>) -> Goal) -> Callee {
    let relation = PROGRAM.lazy(Signature::new(name, 2, None), move || {
        body_of(Location::caller(), &mut || {
            let (left, right): (Term<Vec<F>>, Term<Vec<F>>) = parameters(&["left", "right"]);
            let (a, b) = (var(), var());
            all([eq(left, [a]), eq(right, [b]), compare(a, b)])
        })
    });
    relation.keep()
}
