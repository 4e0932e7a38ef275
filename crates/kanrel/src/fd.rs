//! Finite domains: give integers a set of values, and the operators search it.
//!
//! There is no second arithmetic. `+ - * / % < <= == !=` on an integer with a domain narrow the
//! domains of the others. Before an answer is given, the variables in it are labelled, the
//! smallest domain first. The rest are only shown to have values, so they repeat no answer.
//!
//! ```
//! use kanrel::{fd, prelude::*};
//!
//! #[relation]
//! fn money(digits: Term<Vec<u32>>) -> Goal {
//!     let (s, e, n, d, m, o, r, y);
//!     digits == [s, e, n, d, m, o, r, y];
//!     fd::all_within(digits, 0..=9) && fd::distinct(digits) && s != 0 && m != 0;
//!     let send = 1000 * s + 100 * e + 10 * n + d;
//!     let more = 1000 * m + 100 * o + 10 * r + e;
//!     send + more == 10000 * m + 1000 * o + 100 * n + 10 * e + y
//! }
//!
//! assert_eq!(query!(|digits| money(digits)).values()?, [[9, 5, 6, 7, 1, 0, 8, 2]]);
//! # Ok::<(), kanrel::Error>(())
//! ```
//!
//! Bounds make a domain too, so `0 <= x && x < n` works where `n` is a term. An integer that is
//! constrained but has neither a value nor a finite domain when an answer is ready is an error of
//! kind `Stuck`. Under [`solve!`](crate::solve), its type is its domain.

use std::ops::{Bound, RangeBounds};

use kanrel_ir::Predicate;
use kanrel_ir::term::Atom;

use crate::{Goal, Integer, Logic, Term, relation, stage};

/// `x` lies in a range. An open end is that of the type.
///
/// ```
/// use kanrel::{fd, prelude::*};
///
/// assert_eq!(query!(|x| fd::within(x, 1..10) && x % 4 == 0).values()?, [4, 8]);
/// # Ok::<(), kanrel::Error>(())
/// ```
#[track_caller]
pub fn within<T: Integer>(x: Term<T>, range: impl RangeBounds<T>) -> Goal {
    confined(x, domain(&range))
}

/// Every item of a list lies in a range.
#[track_caller]
pub fn all_within<T: Integer>(items: Term<Vec<T>>, range: impl RangeBounds<T>) -> Goal {
    all_confined(items, domain(&range))
}

/// `x` is one of `values`. Waits until they are known.
///
/// Unlike membership of a list, this does not branch, and a repeated value counts once.
#[track_caller]
pub fn among<T: Integer>(x: Term<T>, values: Term<Vec<T>>) -> Goal {
    stage::once_ground("among", &[values.erase()], confined(x, values))
}

/// No two items of a list are equal. Waits until the list's length is known.
#[track_caller]
pub fn distinct<T: Integer>(items: Term<Vec<T>>) -> Goal {
    stage::constrain(Predicate::DISTINCT, &[items.erase()], None)
}

/// The sum of a list.
#[relation]
pub fn sum<T: Integer>(items: Term<Vec<T>>) -> Term<T> {
    match items {
        [] => T::default(),
        [first, rest @ ..] => first + sum(rest),
    }
}

/// Labels now the variables of a term that have a finite domain, the smallest domain first.
///
/// Answers are labelled anyway. This is for choosing which variables go first, and for goals
/// that look at what is known so far.
#[track_caller]
pub fn label<T: Logic>(term: Term<T>) -> Goal {
    stage::constrain(Predicate::LABEL, &[term.erase()], None)
}

#[relation]
fn all_confined<T: Integer>(items: Term<Vec<T>>, domain: Term<Vec<T>>) -> Goal {
    match items {
        [] => true,
        [first, rest @ ..] => confined(first, domain) && all_confined(rest, domain),
    }
}

#[track_caller]
fn confined<T: Integer>(x: Term<T>, domain: Term<Vec<T>>) -> Goal {
    stage::constrain(Predicate::WITHIN, &[x.erase(), domain.erase()], None)
}

/// A range as the engine takes it: a list with one pair of ends.
#[track_caller]
fn domain<T: Integer>(range: &impl RangeBounds<T>) -> Term<Vec<T>> {
    let end = |bound: Bound<&T>, open: T, inwards: i128| match bound {
        Bound::Included(end) => end.widened(),
        Bound::Excluded(end) => end.widened().saturating_add(inwards),
        Bound::Unbounded => open.widened(),
    };
    let ends = [
        end(range.start_bound(), T::RANGE.0, 1),
        end(range.end_bound(), T::RANGE.1, -1),
    ];
    Term::from_handle(stage::term(|stager| {
        let terms = &mut stager.body.terms;
        let [min, max] = ends.map(|end| terms.atom(Atom::int(end)));
        let range = terms.pair(min, max);
        terms.list(&[range], None)
    }))
}
