//! What an answer shows of its constraints.

use kanrel_core::{Options, Search};

use crate::support::{answers, notation};

/// The one answer for `[x, y, z]`, less that value. `h` is hidden.
fn shown(goals: &str) -> String {
    let source = format!("(rel query (q) (fresh (x y z h) (== q (list x y z)) {goals}))");
    let [answer] = &answers(&source)[..] else {
        panic!("{goals} has one answer");
    };
    answer
        .trim_start_matches("[_0, _1, _2]")
        .trim_start_matches("; ")
        .to_owned()
}

#[test]
fn what_a_hidden_variable_can_satisfy_is_dropped() {
    assert_eq!(
        shown("(=/= x h) (=/= (list x h) (list 1 2)) (absent h y) (number h)"),
        ""
    );
}

#[test]
fn implied_disequalities_are_dropped() {
    assert_eq!(shown("(=/= x y) (=/= y x) (=/= x y)"), "_1 != _0");
    assert_eq!(shown("(=/= (list x y) (list 5 6)) (=/= x 5)"), "_0 != 5");
    assert_eq!(shown("(=/= (list x y) (list 5 5)) (=/= x y)"), "_1 != _0");
    assert_eq!(
        shown("(=/= (list x y) (list (F 1) 1)) (=/= x (F y))"),
        "_0 != F(_1)"
    );
    assert_eq!(
        shown("(=/= (list x y) (list 5 6)) (absent 5 x)"),
        "5 not in _0"
    );
}

#[test]
fn a_class_decides_disequalities_and_absences() {
    let query = notation::query(
        "(rel query (q) (fresh (x y) (== q (list x y)) (=/= x y) (=/= x 'a) (number x) (symbol y)))",
    );
    let answer = Search::new(query, Options::default())
        .next()
        .unwrap()
        .unwrap();
    assert_eq!(answer.constraints.len(), 2, "{answer:?}");
    assert_eq!(shown("(absent 'a x) (symbol x)"), "_0 != a; _0 is Symbol");
}

#[test]
fn implied_absences_are_dropped() {
    assert_eq!(
        shown("(absent (list 'cat y) x) (absent y x)"),
        "_1 not in _0"
    );
    assert_eq!(shown("(absent (list x y) x)"), "");
}

#[test]
fn a_hidden_variable_in_an_ignored_field_excuses_nothing() {
    assert_eq!(
        shown("(=/= x (Token 1 (Span h)))"),
        "_0 != Token(1, Span(_3))"
    );
}

#[test]
fn tens_of_thousands_of_constraints_are_reduced() {
    let pairs = |i| format!("(=/= (list x y) (list {} {}))", i / 150, i % 150);
    let goals: String = (0..150 * 150).map(pairs).collect();
    let source = format!("(rel query (q) (fresh (x y) (== q (list x y)) {goals} (=/= y 0)))");
    let answer = Search::new(notation::query(&source), Options::default())
        .next()
        .unwrap()
        .unwrap();
    assert_eq!(answer.constraints.len(), 150 * 149 + 1);
}
