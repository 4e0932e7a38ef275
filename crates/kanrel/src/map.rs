//! Finite maps, which unify whatever the order of their entries.
//!
//! ```
//! use std::collections::BTreeMap;
//!
//! use kanrel::map;
//! use kanrel::prelude::*;
//!
//! let ages = BTreeMap::from([('a', 30), ('b', 40)]);
//! let mut found = query!(|name, age| map::of([(name, 40), ('a', age)]) == ages);
//! assert_eq!(found.values()?, [('b', 30)]);
//!
//! let older = query!(|older| map::insert(ages, 'a', 31, older)).first()?.unwrap();
//! assert_eq!(BTreeMap::from(older), BTreeMap::from([('a', 31), ('b', 40)]));
//! # Ok::<(), kanrel::Error>(())
//! ```
//!
//! These relations wait, and cost, as those on [sets](crate::set) do.

use std::collections::BTreeMap;
use std::fmt;

use crate::impure::{if_then_else, is_bound};
use crate::lazy::{bound, when, when_bound};
use crate::set::{self, Set, among, other_items, same_items};
use crate::to_term::Converted;
use crate::{Goal, Logic, Term, ToTerm, Unify, list, matche, relation, term};

/// A finite map. In a relation, [`of`] makes one, and a `BTreeMap` can stand for one.
// Invariant: the list's length is known. Of the entries with one key, the last counts.
#[derive(Logic, Clone)]
#[logic(unify)]
pub struct Map<K: Logic, V: Logic>(Vec<(K, V)>);

type Entries<K, V> = Term<Vec<(K, V)>>;

impl<K: Logic, V: Logic> Unify for Map<K, V> {
    type Field = Vec<(K, V)>;

    #[relation]
    fn equal(a: Entries<K, V>, b: Entries<K, V>) -> Goal {
        // An unknown list is this module asking for the entries, and any one order will do.
        if_then_else(
            is_bound(a) && is_bound(b),
            same_items(latest(a), latest(b)),
            a == b,
        )
    }

    #[relation]
    fn differ(a: Entries<K, V>, b: Entries<K, V>) -> Goal {
        other_items(latest(a), latest(b))
    }
}

/// The map of a list's entries. As in `BTreeMap::from`, a later entry replaces one with its key.
#[relation]
pub fn of<K: Logic, V: Logic>(entries: Term<Vec<(K, V)>>) -> Term<Map<K, V>> {
    list::same_length(entries, entries);
    Map(entries)
}

/// `map` gives `value` for `key`.
#[relation]
pub fn get<K: Logic, V: Logic>(map: Term<Map<K, V>>, key: Term<K>, value: Term<V>) -> Goal {
    when_bound(map, list::member((key, value), entries_of(map)))
}

/// `map` has no entry for `key`.
#[relation]
pub fn lacks<K: Logic, V: Logic>(map: Term<Map<K, V>>, key: Term<K>) -> Goal {
    when_bound(map, list::not_member(key, keys_of(entries_of(map))))
}

/// `keys` has the keys of `map`. Waits for the map.
#[relation]
pub fn keys<K: Logic, V: Logic>(map: Term<Map<K, V>>, keys: Term<Set<K>>) -> Goal {
    when_bound(map, keys == set::of(keys_of(entries_of(map))))
}

/// `map` is `rest` and one more entry, whose key `rest` lacks. Waits for either map.
#[relation]
pub fn select<K: Logic, V: Logic>(
    key: Term<K>,
    value: Term<V>,
    map: Term<Map<K, V>>,
    rest: Term<Map<K, V>>,
) -> Goal {
    when(bound(map).or(bound(rest)), {
        let others;
        if_then_else(
            is_bound(map),
            list::select((key, value), entries_of(map), others) && rest == Map(others),
            {
                others == entries_of(rest) && list::not_member(key, keys_of(others));
                map == Map([(key, value), ..others])
            },
        )
    })
}

/// `updated` is `map` with `value` for `key`, in place of any other. Waits for either map.
#[relation]
pub fn insert<K: Logic, V: Logic>(
    map: Term<Map<K, V>>,
    key: Term<K>,
    value: Term<V>,
    updated: Term<Map<K, V>>,
) -> Goal {
    let rest;
    select(key, value, updated, rest) && (map == rest || select(key, _, map, rest))
}

/// A map's entries in one order, each key once. An unknown map takes each size in turn.
#[relation]
fn entries_of<K: Logic, V: Logic>(map: Term<Map<K, V>>) -> Entries<K, V> {
    let (stored, entries);
    if_then_else(
        is_bound(map),
        map == Map(stored) && entries == latest(stored),
        list::distinct(keys_of(entries)) && map == Map(entries),
    );
    entries
}

#[relation]
fn keys_of<K: Logic, V: Logic>(entries: Entries<K, V>) -> Term<Vec<K>> {
    match entries {
        [] => [],
        [(key, _), rest @ ..] => [key, ..keys_of(rest)],
    }
}

/// The entries that no later one replaces.
#[relation]
fn latest<K: Logic, V: Logic>(entries: Entries<K, V>) -> Entries<K, V> {
    matche!(entries {
        [] => [],
        [(key, _), later @ ..] => {
            among(key, keys_of(later));
            latest(later)
        }
        [(key, value), later @ ..] => {
            list::not_member(key, keys_of(later));
            [(key, value), ..latest(later)]
        }
    })
}

impl<K: Logic + PartialEq, V: Logic> Map<K, V> {
    /// Each key once, with its value, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
        let entries = self.0.iter().enumerate();
        entries.filter_map(|(place, (key, value))| {
            let is_replaced = self.0[place + 1..].iter().any(|later| later.0 == *key);
            (!is_replaced).then_some((key, value))
        })
    }
}

impl<K: Logic + PartialEq, V: Logic + PartialEq> PartialEq for Map<K, V> {
    fn eq(&self, other: &Self) -> bool {
        let [own, other] = [self, other].map(|map| Vec::from_iter(map.iter()));
        own.len() == other.len() && own.iter().all(|entry| other.contains(entry))
    }
}

impl<K: Logic + Eq, V: Logic + Eq> Eq for Map<K, V> {}

impl<K: Logic, V: Logic> Default for Map<K, V> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<K: Logic + fmt::Debug, V: Logic + fmt::Debug> fmt::Debug for Map<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map()
            .entries(self.0.iter().map(|(key, value)| (key, value)))
            .finish()
    }
}

impl<K: Logic, V: Logic> FromIterator<(K, V)> for Map<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        Self(Vec::from_iter(entries))
    }
}

impl<K: Logic, V: Logic> From<BTreeMap<K, V>> for Map<K, V> {
    fn from(entries: BTreeMap<K, V>) -> Self {
        Self::from_iter(entries)
    }
}

impl<K: Logic + Ord, V: Logic> From<Map<K, V>> for BTreeMap<K, V> {
    fn from(map: Map<K, V>) -> Self {
        let mut entries = Self::new();
        entries.extend(map.0);
        entries
    }
}

#[diagnostic::do_not_recommend]
impl<K: Logic, V: Logic> ToTerm<Map<K, V>> for BTreeMap<K, V> {
    type Kind = Converted;

    fn to_term(&self) -> Term<Map<K, V>> {
        let entry = |(key, value): (&K, &V)| term!((*key, *value));
        let entries: Vec<Term<(K, V)>> = self.iter().map(entry).collect();
        term!(Map(entries))
    }
}

#[diagnostic::do_not_recommend]
impl<K: Logic, V: Logic> ToTerm<Map<K, V>> for &BTreeMap<K, V> {
    type Kind = Converted;

    fn to_term(&self) -> Term<Map<K, V>> {
        BTreeMap::to_term(self)
    }
}
