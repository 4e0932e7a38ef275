//! Finite sets, which unify whatever the order of their items.
//!
//! ```
//! use std::collections::BTreeSet;
//!
//! use kanrel::prelude::*;
//! use kanrel::set;
//!
//! let known = BTreeSet::from([1, 2]);
//! let mut pairs = query!(|x, y| set::of([x, y]) == known).values()?;
//! pairs.sort();
//! assert_eq!(pairs, [(1, 2), (2, 1)]);
//!
//! let rest = query!(|rest| set::select(1, known, rest)).first()?.unwrap();
//! assert_eq!(BTreeSet::from(rest), BTreeSet::from([2]));
//! # Ok::<(), kanrel::Error>(())
//! ```
//!
//! Each relation [waits](crate::lazy) until it knows enough of its sets to end, and then gives each
//! solution once. If it never does, it tries ever larger sets with holes: those answers may
//! overlap, and need not end.
//!
//! Items are only compared for equality, so an operation takes quadratic time. To `!=`, the sets of
//! a finite type are infinitely many: bound an unknown one with [`subset`].

use std::collections::BTreeSet;
use std::fmt;

use crate::impure::{if_then_else, is_bound};
use crate::lazy::{bound, when, when_bound};
use crate::peano::Peano;
use crate::to_term::Converted;
use crate::{Goal, Logic, Term, ToTerm, Unify, list, matche, relation, term};

/// A finite set. In a relation, [`of`] makes one, and a `BTreeSet` can stand for one.
// Invariant: the list's length is known. It may repeat an item.
#[derive(Logic, Clone)]
#[logic(unify)]
pub struct Set<T: Logic>(Vec<T>);

impl<T: Logic> Unify for Set<T> {
    type Field = Vec<T>;

    #[relation]
    fn equal(a: Term<Vec<T>>, b: Term<Vec<T>>) -> Goal {
        // An unknown list is this module asking for the items, and any one order will do.
        if_then_else(is_bound(a) && is_bound(b), same_items(a, b), a == b)
    }

    #[relation]
    fn differ(a: Term<Vec<T>>, b: Term<Vec<T>>) -> Goal {
        other_items(a, b)
    }
}

/// The set of a list's items.
#[relation]
pub fn of<T: Logic>(items: Term<Vec<T>>) -> Term<Set<T>> {
    list::same_length(items, items);
    Set(items)
}

/// `item` is in `set`.
#[relation]
pub fn contains<T: Logic>(set: Term<Set<T>>, item: Term<T>) -> Goal {
    when_bound(set, among(item, items_of(set)))
}

/// `item` is not in `set`.
#[relation]
pub fn lacks<T: Logic>(set: Term<Set<T>>, item: Term<T>) -> Goal {
    when_bound(set, list::not_member(item, items_of(set)))
}

/// `set` has `count` items. If the set stays unknown, it gets that many different holes.
#[relation]
pub fn size<T: Logic>(set: Term<Set<T>>, count: Term<Peano>) -> Goal {
    when_bound(set, {
        let items;
        if_then_else(
            is_bound(set),
            list::length(items_of(set), count),
            list::length(items, count) && list::distinct(items) && set == Set(items),
        )
    })
}

/// `set` is `rest` and one more item, which `rest` lacks. Waits for either set.
#[relation]
pub fn select<T: Logic>(item: Term<T>, set: Term<Set<T>>, rest: Term<Set<T>>) -> Goal {
    when(bound(set).or(bound(rest)), {
        let others;
        if_then_else(
            is_bound(set),
            list::select(item, items_of(set), others) && rest == Set(others),
            others == items_of(rest)
                && list::not_member(item, others)
                && set == Set([item, ..others]),
        )
    })
}

/// `larger` is `set` with `item`, which `set` may have already. Waits for either set.
#[relation]
pub fn insert<T: Logic>(set: Term<Set<T>>, item: Term<T>, larger: Term<Set<T>>) -> Goal {
    select(item, larger, set) || (set == larger && contains(set, item))
}

/// Every item of `part` is in `whole`. Waits for `whole`.
#[relation]
pub fn subset<T: Logic>(part: Term<Set<T>>, whole: Term<Set<T>>) -> Goal {
    when_bound(whole, {
        let all = items_of(whole);
        let some;
        if_then_else(
            is_bound(part),
            all_among(items_of(part), all),
            sublist(some, all) && part == Set(some),
        )
    })
}

/// `either` has the items of both sets. Waits for both, or for `either`.
#[relation]
pub fn union<T: Logic>(left: Term<Set<T>>, right: Term<Set<T>>, either: Term<Set<T>>) -> Goal {
    when(
        bound(left).or(bound(either)),
        when(bound(right).or(bound(either)), {
            let added;
            if_then_else(
                is_bound(either),
                subset(left, either) && subset(right, either),
                crate::build::succeed(),
            );
            let known = items_of(left);
            partition(items_of(right), known, _, added);
            let all;
            list::append(known, added, all) && either == Set(all)
        }),
    )
}

/// `both` has the items that the two sets share. Waits for the two.
#[relation]
pub fn intersection<T: Logic>(left: Term<Set<T>>, right: Term<Set<T>>, both: Term<Set<T>>) -> Goal {
    split_by(left, right, both, _)
}

/// `only_left` has the items of `left` that `right` lacks. Waits for the two.
#[relation]
pub fn difference<T: Logic>(
    left: Term<Set<T>>,
    right: Term<Set<T>>,
    only_left: Term<Set<T>>,
) -> Goal {
    split_by(left, right, _, only_left)
}

#[relation]
fn split_by<T: Logic>(
    set: Term<Set<T>>,
    other: Term<Set<T>>,
    inside: Term<Set<T>>,
    outside: Term<Set<T>>,
) -> Goal {
    when_bound(
        set,
        when_bound(other, {
            let (shared, own);
            partition(items_of(set), items_of(other), shared, own);
            inside == Set(shared) && outside == Set(own)
        }),
    )
}

/// A set's items in one order, each once. An unknown set takes each size in turn.
#[relation]
fn items_of<T: Logic>(set: Term<Set<T>>) -> Term<Vec<T>> {
    let (stored, items);
    if_then_else(
        is_bound(set),
        set == Set(stored) && without_repeats(stored, items),
        list::distinct(items) && set == Set(items),
    );
    items
}

#[relation]
fn without_repeats<T: Logic>(items: Term<Vec<T>>, unique: Term<Vec<T>>) -> Goal {
    match items {
        [] => unique == [],
        [head, tail @ ..] => {
            let rest;
            (among(head, tail) && unique == rest)
                || (list::not_member(head, tail) && unique == [head, ..rest]);
            without_repeats(tail, rest)
        }
    }
}

/// Membership that holds only once, for the first equal item.
#[relation]
pub(crate) fn among<T: Logic>(item: Term<T>, items: Term<Vec<T>>) -> Goal {
    let [head, tail @ ..] = items;
    if head != item {
        among(item, tail)
    }
}

#[relation]
fn all_among<T: Logic>(items: Term<Vec<T>>, pool: Term<Vec<T>>) -> Goal {
    list::all(|item| among(item, pool), items)
}

#[relation]
fn one_missing<T: Logic>(items: Term<Vec<T>>, pool: Term<Vec<T>>) -> Goal {
    let [head, tail @ ..] = items;
    list::not_member(head, pool) || (among(head, pool) && one_missing(tail, pool))
}

#[relation]
pub(crate) fn same_items<T: Logic>(a: Term<Vec<T>>, b: Term<Vec<T>>) -> Goal {
    all_among(a, b) && all_among(b, a)
}

#[relation]
pub(crate) fn other_items<T: Logic>(a: Term<Vec<T>>, b: Term<Vec<T>>) -> Goal {
    one_missing(a, b) || (all_among(a, b) && one_missing(b, a))
}

#[relation]
fn sublist<T: Logic>(some: Term<Vec<T>>, all: Term<Vec<T>>) -> Goal {
    matche!((some, all) {
        ([], []) => true,
        (_, [_, all @ ..]) => sublist(some, all),
        ([kept, some @ ..], [kept, all @ ..]) => sublist(some, all),
    })
}

#[relation]
fn partition<T: Logic>(
    items: Term<Vec<T>>,
    pool: Term<Vec<T>>,
    inside: Term<Vec<T>>,
    outside: Term<Vec<T>>,
) -> Goal {
    matche!((items, inside, outside) {
        ([], [], []) => true,
        ([item, items @ ..], [item, inside @ ..], _) => {
            among(item, pool) && partition(items, pool, inside, outside)
        }
        ([item, items @ ..], _, [item, outside @ ..]) => {
            list::not_member(item, pool) && partition(items, pool, inside, outside)
        }
    })
}

impl<T: Logic + PartialEq> Set<T> {
    /// Each item once, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        let is_first = |(place, item): &(usize, &T)| !self.0[..*place].contains(item);
        self.0
            .iter()
            .enumerate()
            .filter(is_first)
            .map(|(_, item)| item)
    }
}

impl<T: Logic + PartialEq> PartialEq for Set<T> {
    fn eq(&self, other: &Self) -> bool {
        let covers = |a: &Self, b: &Self| b.0.iter().all(|item| a.0.contains(item));
        covers(self, other) && covers(other, self)
    }
}

impl<T: Logic + Eq> Eq for Set<T> {}

impl<T: Logic> Default for Set<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Logic + fmt::Debug> fmt::Debug for Set<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(&self.0).finish()
    }
}

impl<T: Logic> FromIterator<T> for Set<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self(Vec::from_iter(items))
    }
}

impl<T: Logic> From<BTreeSet<T>> for Set<T> {
    fn from(items: BTreeSet<T>) -> Self {
        Self::from_iter(items)
    }
}

impl<T: Logic + Ord> From<Set<T>> for BTreeSet<T> {
    fn from(set: Set<T>) -> Self {
        Self::from_iter(set.0)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Logic> ToTerm<Set<T>> for BTreeSet<T> {
    type Kind = Converted;

    fn to_term(&self) -> Term<Set<T>> {
        let items: Vec<Term<T>> = self.iter().map(Term::of).collect();
        term!(Set(items))
    }
}

#[diagnostic::do_not_recommend]
impl<T: Logic> ToTerm<Set<T>> for &BTreeSet<T> {
    type Kind = Converted;

    fn to_term(&self) -> Term<Set<T>> {
        BTreeSet::to_term(self)
    }
}
