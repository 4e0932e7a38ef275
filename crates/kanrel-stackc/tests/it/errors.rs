//! Bad input is refused at its place. In these texts, `^` marks the place that is expected.

use kanrel_stackc::Error;

use crate::{compile, decompile, generate, solve};

fn position(marked: &str) -> (usize, usize) {
    let before = marked.split_once('^').unwrap().0;
    let line = before.rsplit('\n').next().unwrap();
    (before.matches('\n').count() + 1, line.chars().count() + 1)
}

fn check<T>(attempt: fn(&str) -> Result<T, Error>, cases: &[(&str, &str)]) {
    let complain = |&(marked, message): &(&str, &str)| {
        let error = attempt(&marked.replace('^', "")).err().expect(marked);
        let is_right = error.message() == message && error.positions() == [position(marked)];
        (!is_right).then(|| format!("{marked:.200}\nexpected: {message}\nfound: {error}\n\n"))
    };
    let complaints = String::from_iter(cases.iter().filter_map(complain));
    assert!(complaints.is_empty(), "{complaints}");
}

#[test]
fn ill_typed_sources() {
    check(
        compile,
        &[
            ("var x: int; x = ^true;", "expected int, but this is bool"),
            (
                "var x: int; x = 1 + (^x < 2) * 3;",
                "expected int, but this is bool",
            ),
            (
                "var x: int; while ^x { x = 1; }",
                "expected bool, but this is int",
            ),
            (
                "var x: int; if true {} else { x = ^!true; } x = 2;",
                "expected int, but this is bool",
            ),
            (
                "var p: bool; p = ^1 == true;",
                "expected bool, but this is int",
            ),
            (
                "var p: bool; p = p && ^-(3);",
                "expected bool, but this is int",
            ),
            ("var x: int;\r\n\tx = x + ^y;", "`y` is not declared"),
            ("^y = 1;", "`y` is not declared"),
            (
                "var x: int; var y: int; var ^x: bool;",
                "`x` is declared twice",
            ),
        ],
    );
}

#[test]
fn code_that_no_source_gives() {
    let statement = "expected the last instruction of a statement";
    let expression = "expected the last instruction of an expression";
    check(
        decompile,
        &[
            ("^push 1 push 2 store x var x", statement),
            ("push 1 store x ^add var x", statement),
            ("push 1 ^store x push 2 add store x var x", expression),
            ("^push 2 add store x var x", expression),
            ("push 1 store ^y var x", "`y` is not declared"),
            ("var x var ^x", "`x` is declared twice"),
            (
                "push 1 push 2 ^lt push 1 add store x var x",
                "expected int, but this is bool",
            ),
            ("jump b a: b: push ^5 jump_if a", "5 is used as a bool"),
            (
                "push 1 store x  push ^5 store x  load x not store x var x",
                "5 is used as a bool",
            ),
            (
                "load x ^not store x  push 5 store x  var x",
                "5 is used as a bool",
            ),
            ("^jump a a: b: push 1 jump_if a", "expected `jump b`"),
            ("push 1 jump_unless a ^jump a a: b:", "expected `jump b`"),
            (
                "push 1 ^jump_unless b jump b a: b:",
                "expected a statement, or `jump_unless a`",
            ),
        ],
    );
}

#[test]
fn malformed_texts() {
    check(
        compile,
        &[
            ("var x: ^float;", "expected `int` or `bool`"),
            ("var x: int; x = 1 ^x = 2;", "expected `;`"),
            ("if true { ^", "expected a statement, but the text ends"),
            (
                "var é: int; é = ^9223372036854775808;",
                "expected an integer of at most 64 bits",
            ),
            ("x = ^#;", "expected an expression"),
            ("x = 1; ^var y: int;", "expected a statement"),
        ],
    );
    check(
        decompile,
        &[
            ("push 1\n^pop", "expected an instruction"),
            ("a: ^a:", "the code defines `a` twice"),
            ("load ^3", "expected a name"),
        ],
    );
}

#[test]
fn a_disagreement_is_shown_on_both_sides() {
    let source = "var x: int; x = x + 2;";
    for (code, column, message) in [
        (
            "load x push ^3 add",
            21,
            "the source has `2`, but the code has `3`",
        ),
        (
            "load ^y push 2 add",
            17,
            "the source has `x`, but the code has `y`",
        ),
        (
            "load x push 2 ^mul",
            17,
            "the source and the code have different operators",
        ),
    ] {
        let whole = code.replace('^', "") + " store x var x";
        let error = solve(Some(source), Some(&whole), 1).unwrap_err();
        assert_eq!(error.message(), message);
        assert_eq!(error.positions(), [(1, column), position(code)], "{error}");
    }
}

#[test]
fn a_planted_fault_is_found_in_generated_programs() {
    for seed in 0..10 {
        let source = generate::program(seed, 40).to_string();
        let code = compile(&source).unwrap().code.to_string();
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut plant = |text: &str, after: &str, fault: &str| {
            let places = Vec::from_iter(text.match_indices(after));
            let line = places[rng.usize(..places.len())].0;
            let (before, after) = text.split_at(line + text[line..].find('\n').unwrap() + 1);
            format!("{before}{fault}\n{after}")
        };
        let source = plant(&source, " = ", "a = b * (^p || q);");
        check(compile, &[(&source, "expected int, but this is bool")]);
        let code = plant(&code, "store", "push 1 ^not neg store a");
        let error = decompile(&code.replace('^', "")).unwrap_err();
        assert_eq!(error.positions()[0].0, position(&code).0, "{error}");
    }
}
