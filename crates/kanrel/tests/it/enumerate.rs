//! Enumerating the values of a type.

use std::collections::BTreeSet;

use kanrel::ErrorKind;
use kanrel::prelude::*;

use crate::support::{Colour, Peano, STRATEGIES, error, peano, sorted};

fn first<T: Logic>(count: usize) -> Vec<T> {
    query!(|x| enumerate(x)).first_n(count).unwrap()
}

#[derive(Logic, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Tree {
    Node(Box<Tree>, Box<Tree>),
    Leaf,
}

impl Tree {
    fn nodes(&self) -> usize {
        match self {
            Self::Node(left, right) => 1 + left.nodes() + right.nodes(),
            Self::Leaf => 0,
        }
    }
}

#[test]
fn trees_come_by_size_in_catalan_numbers() {
    let sizes: Vec<usize> = [1, 1, 2, 5, 14, 42, 132]
        .into_iter()
        .enumerate()
        .flat_map(|(size, count)| vec![size; count])
        .collect();
    for strategy in STRATEGIES {
        let trees = query!(|tree: Tree| enumerate(tree))
            .strategy(strategy)
            .first_n(sizes.len())
            .unwrap();
        assert_eq!(trees.iter().map(Tree::nodes).collect::<Vec<_>>(), sizes);
        assert_eq!(BTreeSet::from_iter(trees).len(), sizes.len());
    }
}

#[test]
fn a_finite_type_gives_each_value_once_and_ends() {
    assert_eq!(
        sorted(query!(|x: i8| enumerate(x))),
        Vec::from_iter(i8::MIN..=i8::MAX)
    );
    assert_eq!(
        sorted(query!(|x: u8| enumerate(x))),
        Vec::from_iter(0..=u8::MAX)
    );
    let mut values = sorted(query!(|x: Result<(Colour, bool), Option<()>>| enumerate(x)));
    assert_eq!(values.len(), 8);
    values.dedup();
    assert_eq!(values.len(), 8);
}

#[test]
fn small_values_come_first() {
    assert_eq!(first::<i128>(7), [0, 1, -1, 2, -2, 3, -3]);
    assert_eq!(first::<char>(3), ['a', 'b', 'c']);
    assert_eq!(first::<String>(4), ["", "a", "aa", "b"]);
    assert_eq!(first::<Peano>(300).last(), Some(&peano(299)));
    assert!(first::<(u64, Vec<bool>)>(200).contains(&(5, vec![true, false])));
}

#[derive(Logic, Debug, PartialEq)]
struct Endless(Box<Endless>);

#[derive(Logic, Debug, PartialEq)]
enum Mostly {
    Not(Endless, Box<Mostly>),
    Only(#[logic(ignore)] Vec<u8>),
}

#[test]
fn uninhabited_and_ignored_parts_add_nothing() {
    assert_eq!(first::<Endless>(5), []);
    assert_eq!(first::<Vec<Endless>>(5), [vec![]]);
    assert_eq!(first::<Mostly>(5), [Mostly::Only(vec![])]);
}

#[test]
fn only_the_holes_are_enumerated() {
    let query = query!(|list| {
        let (a, b): (bool, _);
        list == [a, b, a] && a != b && enumerate((list, "known", Opaque(1)))
    });
    assert_eq!(sorted(query), [[false, true, false], [true, false, true]]);
    let long = Query::new(|list: Term<Vec<u8>>| {
        kanrel::build::eq(
            list,
            Vec::from_iter((0..2000).map(|_| kanrel::build::var())),
        ) & enumerate(list)
    });
    assert_eq!(
        long.take(3)
            .map(|list| list.unwrap().ground().unwrap().iter().sum())
            .collect::<Vec<u8>>(),
        [0, 1, 1]
    );
}

#[test]
fn an_opaque_value_is_not_invented() {
    assert!(
        error(query!(|x: Opaque<u8>| enumerate(x)), ErrorKind::Program)
            .message()
            .contains("Opaque<u8>")
    );
}
