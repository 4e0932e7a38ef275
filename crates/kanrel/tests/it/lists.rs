//! The list relations against Rust's own operations, in each direction that ends.

use kanrel::peano::Peano;
use kanrel::prelude::*;

/// Every list of up to three of the numbers 0, 1 and 2.
fn lists() -> Vec<Vec<i32>> {
    let spell = |length, code: i32| {
        (0..length)
            .map(|place| code / 3_i32.pow(place) % 3)
            .collect()
    };
    let of_length = |length| (0..3_i32.pow(length)).map(move |code| spell(length, code));
    (0..=3).flat_map(of_length).collect()
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort();
    items
}

fn answers<T: Logic + Ord>(query: Query<T>) -> Vec<T> {
    sorted(query.max_steps(100_000).values().unwrap())
}

fn holds(query: Query<()>) -> bool {
    !answers(query).is_empty()
}

#[test]
fn append_joins_and_splits() {
    for xs in lists() {
        let splits = (0..=xs.len()).map(|at| (xs[..at].to_vec(), xs[at..].to_vec()));
        assert_eq!(
            answers(query!(|a, b| list::append(a, b, xs))),
            Vec::from_iter(splits)
        );
        assert_eq!(
            answers(query!(|all| list::append(xs, [7], all))),
            [[&xs[..], &[7]].concat()]
        );
    }
}

#[test]
fn membership_and_its_opposite_split_the_values() {
    for xs in lists() {
        assert_eq!(answers(query!(|x| list::member(x, xs))), sorted(xs.clone()));
        // The value comes last, so the disequalities have to wait for it.
        let absent = answers(query!(
            |x| list::not_member(x, xs) && list::member(x, [0, 1, 2])
        ));
        assert_eq!(absent, Vec::from_iter((0..3).filter(|x| !xs.contains(x))));
        let is_distinct = (0..xs.len()).all(|at| !xs[..at].contains(&xs[at]));
        assert_eq!(holds(query!(|| list::distinct(xs))), is_distinct);
    }
}

#[test]
fn length_counts_and_generates() {
    for xs in lists() {
        assert_eq!(
            answers(query!(|n| list::length(xs, n))),
            [Peano::from(xs.len())]
        );
    }
    let pairs = query!(|xs| list::length(xs, 2) && list::all(|x| list::member(x, [0, 1, 2]), xs));
    assert_eq!(
        answers(pairs),
        sorted(lists().into_iter().filter(|xs| xs.len() == 2).collect())
    );
}

#[test]
fn reverse_and_map_run_both_ways() {
    for xs in lists() {
        let backwards = Vec::from_iter(xs.iter().copied().rev());
        assert_eq!(
            answers(query!(|ys| list::reverse(xs, ys))),
            [&backwards[..]]
        );
        assert_eq!(answers(query!(|ys| list::reverse(ys, xs))), [backwards]);
        let wrapped = Vec::from_iter(xs.iter().copied().map(Some));
        assert_eq!(
            answers(query!(|ys| list::map(|x, y| y == Some(x), xs, ys))),
            [&wrapped[..]]
        );
        assert_eq!(
            answers(query!(|ys| list::map(|x, y| y == Some(x), ys, wrapped))),
            [xs]
        );
    }
}

#[test]
fn select_removes_and_inserts() {
    for xs in lists() {
        let removed = (0..xs.len()).map(|at| (xs[at], [&xs[..at], &xs[at + 1..]].concat()));
        assert_eq!(
            answers(query!(|x, rest| list::select(x, xs, rest))),
            sorted(removed.collect())
        );
        let inserted = (0..=xs.len()).map(|at| [&xs[..at], &[7], &xs[at..]].concat());
        assert_eq!(
            answers(query!(|ys| list::select(7, ys, xs))),
            sorted(inserted.collect())
        );
    }
}

#[test]
fn permutation_gives_every_order_both_ways() {
    for xs in lists() {
        let mut found = answers(query!(|ys| list::permutation(xs, ys)));
        assert_eq!(found, answers(query!(|ys| list::permutation(ys, xs))));
        assert_eq!(found.len(), (1..=xs.len()).product());
        found.dedup();
        let is_shuffled = |ys: &Vec<i32>| sorted(ys.clone()) == sorted(xs.clone());
        assert_eq!(
            found,
            sorted(lists().into_iter().filter(is_shuffled).collect())
        );
    }
}

#[test]
fn lookup_sees_only_the_first_entry_of_a_key() {
    for keys in lists() {
        let entries: Vec<(i32, usize)> = keys.iter().copied().zip(0..).collect();
        let first = |key| Some((key, keys.iter().position(|&other| other == key)?));
        let found = answers(query!(|key, value| list::lookup(key, entries, value)));
        assert_eq!(found, Vec::from_iter((0..3).filter_map(first)));
    }
}

#[test]
fn sorted_by_agrees_with_is_sorted() {
    for xs in lists() {
        let found = answers(query!(|| list::sorted_by(|a, b| a <= b, xs)));
        assert_eq!(found.len(), usize::from(xs.is_sorted()));
    }
}
