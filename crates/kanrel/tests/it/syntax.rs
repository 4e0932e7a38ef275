//! What a relation's body can hold. This file must raise no warning of any lint group.

#![deny(
    warnings,
    unused,
    unused_qualifications,
    unused_results,
    trivial_casts,
    clippy::pedantic,
    clippy::nursery
)]

use kanrel::build::{Relation, eq, var};
use kanrel::prelude::*;

use crate::support::{Peano, peano, shown, sorted};

#[relation]
fn even(n: Term<Peano>) -> Goal {
    n == 0 || {
        let Peano::Next(less) = n;
        odd(less)
    }
}

#[relation]
fn odd(Peano::Next(less): Term<Peano>) -> Goal {
    even(less)
}

#[test]
fn relations_call_each_other() {
    assert_eq!(query!(|n| odd(n)).first_n(3).unwrap(), [1, 3, 5].map(peano));
    assert!(!query!(even(7)).is_satisfiable().unwrap());
}

#[relation]
fn plus(a: Term<Peano>, b: Term<Peano>) -> Term<Peano> {
    match a {
        Peano::Zero => b,
        Peano::Next(less) => Peano::Next(plus(less, b)),
    }
}

#[relation]
fn times(a: Term<Peano>, b: Term<Peano>) -> Term<Peano> {
    if let Peano::Next(less) = a {
        plus(b, times(less, b))
    } else {
        0
    }
}

#[relation]
fn square(n: Term<Peano>) -> Term<Peano> {
    times(n, n)
}

#[test]
fn functions_nest_and_run_backwards() {
    assert_eq!(
        sorted(query!(|n| n == plus(square(3), square(plus(1, 1))))),
        [peano(13)]
    );
    assert_eq!(query!(|n| square(n) == 16).first().unwrap(), Some(peano(4)));
    let splits = sorted(query!(|a, b| plus(a, b) == 2));
    assert_eq!(
        splits,
        [(0, 2), (1, 1), (2, 0)].map(|(a, b)| (peano(a), peano(b)))
    );
}

#[relation]
fn coin() -> Term<bool> {
    let side;
    side == true || side == false;
    side
}

#[test]
fn a_named_call_runs_once_and_a_repeated_one_twice() {
    assert_eq!(
        sorted(query!(|pair| {
            let side = coin();
            pair == (side, side)
        })),
        [(false, false), (true, true)]
    );
    assert_eq!(sorted(query!(|pair| pair == (coin(), coin()))).len(), 4);
}

#[relation]
fn mapped<A: Logic, B: Logic>(each: Rel<(A, B)>, xs: Term<Vec<A>>, ys: Term<Vec<B>>) -> Goal {
    matche!((xs, ys) {
        ([], []) => true,
        ([x, xs @ ..], [y, ys @ ..]) => each(x, y) && mapped(each, xs, ys),
    })
}

#[relation]
fn wrapped<T: Logic>(x: Term<T>, y: Term<Option<T>>) -> Goal {
    y == Some(x)
}

#[relation]
fn tagged(tag: Term<char>, rows: Term<Vec<Vec<u8>>>, out: Term<Vec<Vec<(char, u8)>>>) -> Goal {
    mapped(|row, out| mapped(|x, y| y == (tag, x), row, out), rows, out)
}

#[test]
fn relations_and_closures_are_arguments() {
    assert_eq!(
        sorted(query!(|xs| mapped(wrapped, xs, [Some(1), Some(2)]))),
        [[1, 2]]
    );
    assert_eq!(
        sorted(query!(|xs| mapped(wrapped, ['a'], xs))),
        [[Some('a')]]
    );
    assert_eq!(
        sorted(query!(|tag, rows| tagged(
            tag,
            rows,
            [[('t', 1)], [('t', 2)]]
        ))),
        [('t', vec![vec![1], vec![2]])]
    );
    assert_eq!(
        sorted(query!(|tag, rows| tagged(
            tag,
            rows,
            [[('t', 1)], [('u', 2)]]
        ))),
        []
    );
}

#[test]
fn a_function_is_a_relation_of_one_more_argument() {
    assert_eq!(
        query!(|roots| mapped(square, roots, [4, 1]))
            .first()
            .unwrap(),
        Some(vec![peano(2), peano(1)])
    );
}

#[test]
fn rows_can_hold_string_slices() {
    let (ages, names) = ([("Ada", 36), ("Alan", 41)], vec![(41, 'T', "Turing")]);
    let found = query!(|first, last| {
        let age;
        list::member((first, age), ages) && list::member((age, _, last), names)
    });
    assert_eq!(sorted(found), [("Alan".to_owned(), "Turing".to_owned())]);
}

#[test]
fn a_closure_survives_a_trip_through_an_answer() {
    let closure = query!(|f: Rel<(u8,)>| {
        let n = 7;
        f == |x| x == n
    })
    .first()
    .unwrap()
    .unwrap();
    assert_eq!(
        sorted(query!(|x| {
            let f: Rel<(u8,)> = closure;
            f(x)
        })),
        [7]
    );
}

#[test]
fn a_query_borrows_the_values_around_it() {
    struct Settings {
        names: Vec<String>,
        limit: usize,
    }
    let settings = Settings {
        names: vec!["a".into(), "b".into()],
        limit: 1,
    };
    let (slice, text) = (&settings.names[..], String::from("c"));
    let found = sorted(query!(|all, n| list::append(
        settings.names,
        [text, "d", slice[settings.limit - 1]],
        all
    ) && n == settings.limit + 1));
    assert_eq!(
        found,
        [(["a", "b", "c", "d", "a"].map(String::from).to_vec(), 2)]
    );
    assert_eq!((settings.names.len(), text.len()), (2, 1));
}

fn one_of(x: Term<u8>, values: &[u8], offset: u8) -> Goal {
    kanrel::build::any(values.iter().map(|value| eq(x, value + offset)))
}

#[test]
fn ordinary_functions_take_plain_values() {
    let (values, offset) = (vec![1, 2, 3], 10);
    assert_eq!(
        sorted(query!(|x| one_of(x, &values, offset * 2)
            && for banned in [21, 23] {
                x != banned
            })),
        [22]
    );
}

#[relation]
fn sign(flag: Term<bool>, n: Term<i8>) -> Term<char> {
    if flag && n != 0 {
        '+'
    } else if n == 0 || n == -1 {
        '0'
    } else {
        '-'
    }
}

#[test]
fn a_condition_splits_what_is_unknown() {
    let answers = shown(query!(|flag, n, out| out == sign(flag, n)));
    assert_eq!(
        answers,
        [
            "(false, -1, '0')",
            "(false, 0, '0')",
            "(false, _0, '-') where _0 != -1, _0 != 0",
            "(true, 0, '0')",
            "(true, _0, '+') where _0 != 0"
        ]
    );
    assert_eq!(
        sorted(query!(|x: u8, same| same == (x == 1) && (x == 1 || x == 2))),
        [(1, true), (2, false)]
    );
}

#[test]
fn a_condition_on_rust_values_builds_one_branch() {
    fn countdown(n: u8, list: Term<Vec<u8>>) -> Goal {
        goal!(if n == 0 {
            list == []
        } else {
            let rest;
            list == [n, ..rest] && countdown(n - 1, rest)
        })
    }
    assert_eq!(sorted(query!(|list| countdown(3, list))), [[3, 2, 1]]);
}

#[test]
#[allow(clippy::many_single_char_names)]
fn variables_take_annotations_and_any_number_fits() {
    let query = query!(|out| {
        let (a, b): (u8, Term<Option<u8>>);
        let (c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t);
        [c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t]
            == [a, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s];
        b == Some(t) && a == 5;
        out == b
    });
    assert_eq!(sorted(query), [Some(5)]);
}

#[test]
fn a_relation_built_at_run_time_is_called_from_the_macros() {
    let edges = [('a', 'b'), ('b', 'c'), ('c', 'd')];
    let edge = Relation::new("edge", |_, (from, to)| {
        kanrel::build::any(edges.map(|(a, b)| eq(from, a) & eq(to, b)))
    });
    let path = Relation::new("path", |path, (from, to): (Term<char>, Term<char>)| {
        goal!(
            edge.call((from, to)) || {
                let next;
                edge.call((from, next)) && path.call((next, to))
            }
        )
    });
    assert_eq!(sorted(query!(|to| path.call(('b', to)))), ['c', 'd']);
    assert_eq!(
        sorted(Query::new(|from| edge.call((from, var())))),
        ['a', 'b', 'c']
    );
}

trait Shape: Logic {
    fn is_unit(this: Term<Self>) -> Goal;
}

#[derive(Logic, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Square(u8);

impl Shape for Square {
    #[relation]
    fn is_unit(this: Term<Self>) -> Goal {
        match this {
            Self(side) => Self(side) == Self(1),
        }
    }
}

#[test]
fn a_relation_can_be_a_trait_method() {
    assert_eq!(sorted(query!(|shape| Square::is_unit(shape))), [Square(1)]);
}

#[test]
fn exported_source_has_the_shape_of_the_rust() {
    let export = query!(|n| even(n)).export().unwrap();
    let source = export
        .definitions()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    assert!(source.contains("(defrel (eveno n) (conde ((== n 'Zero)) ((fresh (less) (== n `(Next ,less)) (oddo less)))))"), "{source}");
}
