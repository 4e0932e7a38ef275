//! Finite domains, under cKanren's names.

use kanrel_ir::ErrorKind;

use crate::{check, error};

#[test]
fn programs_give_their_answers() {
    let program = include_str!("../programs/domains.scm");
    assert_eq!(check("domains.scm", program), 12);
}

#[test]
fn mistakes_are_errors_with_a_place() {
    for (goal, kind, words) in [
        ("(<fd q 3)", ErrorKind::Stuck, "(<fd _.0 3)"),
        ("(infd q '(1 two))", ErrorKind::Program, "has two"),
        ("(infd q 5)", ErrorKind::Program, "has 5"),
        ("(plusfd q 1.5 2)", ErrorKind::Overflow, "needs integers"),
        ("(plusfd 1 (expt 2 200) q)", ErrorKind::Overflow, "128 bits"),
    ] {
        let error = error(&format!("(run* (q)\n{goal})"));
        assert_eq!(error.kind(), kind, "{error}");
        assert!(error.message().contains(words), "{error}");
        assert_eq!(error.location().map(|it| it.line()), Some(2), "{error}");
    }
}

#[test]
fn messages_use_schemes_notation() {
    for (goal, expected) in [
        (
            "(infd q (range 0 (expt 2 101)))",
            "has (0 . 2535301200456458802993406410752)",
        ),
        ("(domfd q '((#t #\\a \"b\")))", "has (#t #\\a \"b\")"),
        (
            "(fresh (a b) (plusfd a b q))",
            "waits for (plusfd _.0 _.1 _.2)",
        ),
        (
            "(timesfd (expt 2 64) (expt 2 64) q)",
            "18446744073709551616) overflows 128 bits",
        ),
        ("(distinctfd (cons 1 q))", "waits for _.0"),
    ] {
        let program = kanrel_scheme::Source::new("test.scm", &format!("(run 1 (q) {goal})"));
        let error = crate::session().0.load(&program).unwrap_err();
        assert!(error.message().contains(expected), "{error}");
    }
}
