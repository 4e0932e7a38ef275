//! Sets and maps against `BTreeSet` and `BTreeMap`, by brute force over small universes.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;

use fastrand::Rng;
use kanrel::build::{all, eq, ne, var};
use kanrel::map::{self, Map};
use kanrel::peano::Peano;
use kanrel::prelude::*;
use kanrel::set::{self, Set};

use crate::support::STRATEGIES;

type Items = BTreeSet<u32>;
type Entries = BTreeMap<u32, bool>;
type Ternary<C> = fn([Term<C>; 3]) -> Goal;

/// The answers as plain values, sorted, with their repeats.
fn found<T: Logic, U: Ord>(query: Query<T>, plain: impl Fn(T) -> U) -> Vec<U> {
    let values = query.max_steps(1_000_000).values().unwrap();
    sorted(values.into_iter().map(plain))
}

fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort();
    items
}

fn sets() -> Vec<Items> {
    let members = |bits: u32| (0..3).filter(|item| bits >> item & 1 == 1).collect();
    (0..8).map(members).collect()
}

fn maps() -> Vec<Entries> {
    let entry = |code: u32, key| {
        Some((
            key,
            [None, Some(false), Some(true)][(code / 3_u32.pow(key) % 3) as usize]?,
        ))
    };
    (0..9)
        .map(|code| (0..2).filter_map(|key| entry(code, key)).collect())
        .collect()
}

/// Two random lists of numbers below 3 and of three unknowns. Whether the unknowns get their
/// values before or after the comparison, it must agree with `is_equal`.
fn check_equality<C: Logic>(
    collection: fn(&[Term<u32>]) -> Term<C>,
    is_equal: fn(&[u32], &[u32]) -> bool,
    stride: usize,
) {
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let mut list = || Vec::from_iter((0..rng.usize(..4) * stride).map(|_| rng.usize(..6)));
        let (left, right) = (list(), list());
        for wanted in [true, false] {
            let query = Query::new(|(x, y, z)| {
                let [zero, one, two] = [0, 1, 2].map(|n| Term::of(&n));
                let terms = [zero, one, two, x, y, z];
                let [a, b] = [&left, &right].map(|codes| {
                    collection(&Vec::from_iter(codes.iter().map(|&code| terms[code])))
                });
                let mut goals = vec![if wanted { eq(a, b) } else { ne(a, b) }];
                goals.extend([x, y, z].map(|unknown| goal!(list::member(unknown, [0, 1, 2]))));
                rng.shuffle(&mut goals);
                all(goals)
            });
            let expected = (0..27)
                .map(|n| (n / 9, n / 3 % 3, n % 3))
                .filter(|&(x, y, z)| {
                    let [a, b] = [&left, &right].map(|codes| {
                        Vec::from_iter(codes.iter().map(|&code| [0, 1, 2, x, y, z][code]))
                    });
                    is_equal(&a, &b) == wanted
                });
            let query = query.strategy(STRATEGIES[seed as usize % 3]);
            assert_eq!(
                found(query, |row| row),
                sorted(expected),
                "seed {seed}, {wanted}"
            );
        }
    }
}

#[test]
fn sets_are_equal_when_their_items_are() {
    check_equality(
        |items| set::of(Term::list(items)),
        |a, b| BTreeSet::from_iter(a) == BTreeSet::from_iter(b),
        1,
    );
}

#[test]
fn sets_of_sets_are_equal_when_their_items_are() {
    fn nested(items: &[u32]) -> BTreeSet<BTreeSet<&u32>> {
        items.chunks(2).map(BTreeSet::from_iter).collect()
    }
    check_equality(
        |items| {
            let inner = items.chunks(2).map(|pair| set::of(Term::list(pair)));
            set::of(Term::list(&Vec::from_iter(inner)))
        },
        |a, b| nested(a) == nested(b),
        2,
    );
}

#[test]
fn maps_are_equal_when_their_entries_are() {
    fn entries(items: &[u32]) -> BTreeMap<u32, u32> {
        items.chunks(2).map(|pair| (pair[0], pair[1])).collect()
    }
    check_equality::<Map<u32, u32>>(
        |items| {
            let entries = items.chunks(2).map(|pair| term!((pair[0], pair[1])));
            map::of(Term::list(&Vec::from_iter(entries)))
        },
        |a, b| entries(a) == entries(b),
        2,
    );
}

/// Asks with each subset of the three arguments known, and the others chosen afterwards.
fn check_directions<C: Logic, P: Ord + Debug + Clone + From<C> + kanrel::ToTerm<C>>(
    universe: &[P],
    relation: impl Fn([Term<C>; 3]) -> Goal,
    holds: impl Fn([&P; 3]) -> bool,
) {
    let count = universe.len();
    let row =
        |n: usize| [n % count, n / count % count, n / count / count].map(|place| &universe[place]);
    let facts = Vec::from_iter((0..count.pow(3)).map(row).filter(|&row| holds(row)));
    let mut rng = Rng::with_seed(count as u64);
    for mask in (1..8).cycle().take(14) {
        let given = [
            facts[rng.usize(..facts.len())],
            row(rng.usize(..count.pow(3))),
        ][rng.usize(..2)];
        let is_known = |place: usize| mask >> place & 1 == 1;
        let query = Query::new(|whole: Term<Vec<C>>| {
            let terms = [0, 1, 2].map(|place| {
                if is_known(place) {
                    Term::of(given[place])
                } else {
                    var()
                }
            });
            let choices = terms.map(|term| list::member(term, Term::of(universe)));
            all([eq(whole, terms), relation(terms), all(choices)])
        });
        let fits =
            |fact: &&[&P; 3]| (0..3).all(|place| !is_known(place) || fact[place] == given[place]);
        let expected = facts
            .iter()
            .filter(fits)
            .map(|fact| fact.map(P::clone).to_vec());
        let found = found(query, |row| Vec::from_iter(row.into_iter().map(P::from)));
        assert_eq!(found, sorted(expected), "{given:?}, mask {mask}");
    }
}

#[test]
fn set_relations_agree_with_btree_set() {
    let check = |relation: Ternary<Set<u32>>, holds: fn([&Items; 3]) -> bool| {
        check_directions(&sets(), relation, holds);
    };
    check(|[a, b, c]| set::union(a, b, c), |[a, b, c]| a | b == *c);
    check(
        |[a, b, c]| set::intersection(a, b, c),
        |[a, b, c]| a & b == *c,
    );
    check(
        |[a, b, c]| set::difference(a, b, c),
        |[a, b, c]| a - b == *c,
    );
    check(
        |[a, b, c]| goal!(set::subset(a, b) && set::size(c, 2)),
        |[a, b, c]| a.is_subset(b) && c.len() == 2,
    );
    check(
        |[a, b, c]| goal!(set::insert(a, 1, b) && set::contains(c, 2)),
        |[a, b, c]| a | &[1].into() == *b && c.contains(&2),
    );
    check(
        |[a, b, c]| goal!(set::select(_, a, b) && set::lacks(c, 0)),
        |[a, b, c]| b.is_subset(a) && a.len() == b.len() + 1 && !c.contains(&0),
    );
}

#[test]
fn map_relations_agree_with_btree_map() {
    fn with(map: &Entries, key: u32, value: bool) -> Entries {
        let mut map = map.clone();
        map.insert(key, value);
        map
    }
    let check = |relation: Ternary<Map<u32, bool>>, holds: fn([&Entries; 3]) -> bool| {
        check_directions(&maps(), relation, holds);
    };
    check(
        |[a, b, c]| goal!(map::insert(a, 1, true, b) && map::get(c, 0, false)),
        |[a, b, c]| with(a, 1, true) == *b && c.get(&0) == Some(&false),
    );
    check(
        |[a, b, c]| goal!(map::select(0, true, a, b) && map::lacks(c, 1)),
        |[a, b, c]| !b.contains_key(&0) && with(b, 0, true) == *a && !c.contains_key(&1),
    );
    check(
        |[a, b, c]| goal! { let keys; map::keys(a, keys) && map::keys(b, keys) && a != c },
        |[a, b, c]| a.keys().eq(b.keys()) && a != c,
    );
}

#[test]
fn a_known_whole_generates_its_parts_once_each() {
    let whole = Items::from([0, 1, 2]);
    assert_eq!(
        found(query!(|part| set::subset(part, whole)), Items::from),
        sorted(sets())
    );
    assert_eq!(
        query!(|a, b| set::union(a, b, whole))
            .values()
            .unwrap()
            .len(),
        27
    );
    let repeats = Set::from_iter([4, 5, 4]);
    assert_eq!(found(query!(|x| set::contains(repeats, x)), |x| x), [4, 5]);
    assert_eq!(
        found(query!(|n| set::size(repeats, n)), |n| n),
        [Peano::from(2_u8)]
    );
}

#[test]
fn a_set_that_stays_unknown_grows_from_the_smallest() {
    let answer = query!(|s| set::contains(s, 'a')).next().unwrap().unwrap();
    assert_eq!(answer.ground().unwrap(), Set::from_iter(['a']));
}

#[test]
fn plain_values_ignore_order_and_repeats() {
    assert_eq!(Set::from_iter([1, 2, 1]), Set::from_iter([2, 1]));
    assert_ne!(Set::from_iter([1]), Set::from_iter([2, 1]));
    assert_eq!(Set::from_iter([1, 2, 1]).iter().count(), 2);
    let replaced = Map::from_iter([(0, false), (1, true), (0, true)]);
    assert_eq!(replaced, Map::from(Entries::from([(0, true), (1, true)])));
    assert_ne!(replaced, Map::from_iter([(0, false), (1, true)]));
}
