//! Machine integers and finite domains, against Rust's own arithmetic.

use kanrel::prelude::*;
use kanrel::{ErrorKind, fd};

#[path = "../../examples/puzzles.rs"]
#[allow(dead_code)]
mod puzzles;

fn sorted<T: Logic + Ord>(mut query: Query<T>) -> Vec<T> {
    let mut values = query.values().unwrap();
    values.sort();
    values
}

/// Checks a condition on `x`, `y` and `z` as constraints, and as tests of labelled values.
macro_rules! agree {
    ($x:ident, $y:ident, $z:ident: $($condition:expr;)*) => {$({
        let values = || -6..=6;
        let triples = values().flat_map(|x| values().flat_map(move |y| values().map(move |z| (x, y, z))));
        let expected: Vec<(i32, i32, i32)> = triples.filter(|&($x, $y, $z)| $condition).collect();
        assert!(!expected.is_empty());
        let early = query!(|$x, $y, $z| $condition && fd::all_within([$x, $y, $z], -6..=6));
        assert_eq!(sorted(early), expected, stringify!($condition));
        let late = query!(|$x, $y, $z| {
            fd::all_within([$x, $y, $z], -6..7) && fd::label([$x, $y, $z]) && $condition
        });
        assert_eq!(sorted(late), expected, stringify!($condition));
    })*};
}

#[test]
fn operators_mean_what_they_do_in_rust() {
    agree! { x, y, z:
        x + y == z;
        x - 2 * y > z * z;
        x * x + y * y == z * z && x <= y;
        y != 0 && x / y == z;
        y != 0 && x % y == -z;
        x + 1 != y && y >= z - 3 && x * y * z == 12;
    }
}

#[test]
fn known_operands_need_no_domain() {
    assert_eq!(sorted(query!(|x: u8| x + 3 == 10)), [7]);
    assert_eq!(sorted(query!(|x: u8| x + 10 == 3)), []);
    assert_eq!(sorted(query!(|x: i8| x + 10 == 3)), [-7]);
    assert_eq!(sorted(query!(|x: u8| x / 2 == 3)), [6, 7]);
    assert_eq!(sorted(query!(|x: u64| x - 1 == u64::MAX - 1)), [u64::MAX]);
    assert_eq!(sorted(query!(|x: i32| x == 0 && 7 / x == _)), []);
    assert_eq!(sorted(query!(|x: usize| 2 <= x && x < 5)), [2, 3, 4]);
}

#[test]
fn errors_point_at_the_operator() {
    let line = line!() + 1;
    let mut query = query!(|x: u8, y| fd::within(x, 250..) && y == x + 5);
    assert_eq!(query.first().unwrap(), Some((250, 255)));
    let error = query.first().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Overflow);
    assert_eq!(error.message(), "251 + 5 overflows `u8`");
    assert_eq!(error.location().unwrap().line(), line);

    let error = query!(|x: i32| x < 3).first().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Stuck);
    let error = query!(|x: i128| fd::within(x, ..)).first().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Program);
}

#[test]
fn sets_and_sums() {
    let query = query!(|x| {
        let values;
        fd::among(x, values) && values == [5, 1, 5, 9] && x != 9
    });
    assert_eq!(sorted(query), [1, 5]);
    let query = query!(|parts: Vec<u8>| {
        parts == [_, _, _] && fd::all_within(parts, 1..4) && fd::sum(parts) == 8
    });
    assert_eq!(sorted(query), [[2, 3, 3], [3, 2, 3], [3, 3, 2]]);
}

#[test]
fn products_exceed_a_word() {
    let prices = query!(|a: u64, b, c, d| {
        fd::all_within([a, b, c, d], 1..=711) && a <= b && b <= c && c <= d;
        a + b + c + d == 711 && a * b * c * d == 711_000_000
    });
    assert_eq!(sorted(prices), [(120, 125, 150, 316)]);
}

#[test]
fn threads_give_the_same_answers() {
    let query = || {
        query!(|size: i32, x, y| {
            list::member(size, Vec::from_iter(20..40)) && fd::all_within([x, y], 0..1000);
            let z;
            x * x + y * y == z * z && 0 < z && z < 3 * size && x < y && x != size
        })
    };
    assert_eq!(query().jobs(3).values().unwrap(), query().values().unwrap());
}

#[test]
fn the_puzzles_are_solved() {
    assert_eq!(sorted(puzzles::money()), [[9, 5, 6, 7, 1, 0, 8, 2]]);
    assert_eq!(puzzles::queens(8).count(), 92);
    let rows = puzzles::queens(30).first().unwrap().unwrap();
    for diagonal in [-1, 0, 1] {
        let lines = rows
            .iter()
            .zip(0..)
            .map(|(row, column)| row + diagonal * column);
        assert_eq!(lines.collect::<std::collections::HashSet<_>>().len(), 30);
    }
    let [grid] = &sorted(puzzles::sudoku(puzzles::HARD_SUDOKU))[..] else {
        panic!("a Sudoku has one solution");
    };
    let keeps = |(given, digit): (u8, &u8)| given == b'.' || given - b'0' == *digit;
    assert!(puzzles::HARD_SUDOKU.bytes().zip(grid).all(keeps));
    for one in 0..81 {
        let sees = |other: &usize| {
            one / 9 == other / 9
                || one % 9 == other % 9
                || (one / 27, one % 9 / 3) == (other / 27, other % 9 / 3)
        };
        assert!((1..=9).contains(&grid[one]));
        assert!((0..one).filter(sees).all(|other| grid[one] != grid[other]));
    }
}
