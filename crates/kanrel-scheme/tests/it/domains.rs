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
        ("(<fd q 3)", ErrorKind::Stuck, "_0 < 3"),
        ("(infd q '(1 two))", ErrorKind::Program, "has two"),
        ("(infd q 5)", ErrorKind::Program, "has 5"),
        ("(plusfd q 1.5 2)", ErrorKind::Overflow, "needs integers"),
        ("(plusfd 1 (expt 2 200) q)", ErrorKind::Overflow, "i128"),
    ] {
        let error = error(&format!("(run* (q)\n{goal})"));
        assert_eq!(error.kind(), kind, "{error}");
        assert!(error.message().contains(words), "{error}");
        assert_eq!(error.location().map(|it| it.line()), Some(2), "{error}");
    }
}
