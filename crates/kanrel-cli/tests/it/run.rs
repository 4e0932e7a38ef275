//! `run`, `test`, and the command line itself.

use serde_json::{Value, json};

use crate::kanrel;

const NESTED: &str = "(run* (q) (conde ((conde ((conde ((== q 1)) ((== q 2)))))) ((== q 3))))";

#[test]
fn files_then_forms_share_one_environment() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.scm");
    std::fs::write(&file, "(define a 1)").unwrap();
    let arguments = [
        "run",
        "-e",
        "(run* (q) (== q (list a b)))",
        file.to_str().unwrap(),
        "-",
    ];
    let outcome = kanrel(&arguments, "(define b (+ a 1))");
    assert_eq!(
        (outcome.status, &*outcome.stdout, &*outcome.stderr),
        (0, "(1 2)\n", "")
    );
}

#[test]
fn the_search_can_be_chosen() {
    assert_eq!(kanrel(&["run", "-"], NESTED).stdout, "3\n1\n2\n");
    assert_eq!(
        kanrel(&["run", "-", "--jobs", "3"], NESTED).stdout,
        "3\n1\n2\n"
    );
    assert_eq!(
        kanrel(&["run", "-", "--search", "depth-first"], NESTED).stdout,
        "1\n2\n3\n"
    );
    assert_eq!(
        kanrel(&["run", "-", "--search", "iterative-deepening"], NESTED).stdout,
        "3\n1\n2\n"
    );
}

#[test]
fn statistics_stay_off_standard_output() {
    let outcome = kanrel(&["run", "-", "--stats"], NESTED);
    assert_eq!(outcome.stdout, "3\n1\n2\n");
    assert!(
        outcome.stderr.starts_with("<stdin>:1:1: 3 answers, "),
        "{outcome:?}"
    );
}

#[test]
fn json_has_holes_and_constraints() {
    let query = r#"(run* (q) (fresh (x y) (== q `(a "s\n" 1.5 #t () (,x . ,y))) (symbolo x) (=/= x 'b) (absento 1 y)))"#;
    let answer: Value =
        serde_json::from_str(&kanrel(&["run", "-", "--format", "json"], query).stdout).unwrap();
    let expected = json!({
        "text": r#"((a "s\n" 1.5 #t () (_.0 . _.1)) (=/= ((_.0 b))) (sym _.0) (absento (1 _.1)))"#,
        "value": ["a", {"string": "s\n"}, 1.5, true, [], {"items": [{"hole": 0}], "tail": {"hole": 1}}],
        "holes": [0, 1],
        "constraints": [
            {"kind": "=/=", "pairs": [[{"hole": 0}, "b"]]},
            {"kind": "absento", "term": 1, "hole": 1},
            {"kind": "sym", "hole": 0},
        ],
    });
    assert_eq!(answer, expected);
}

#[test]
fn a_failed_test_is_shown_and_counted() {
    let outcome = kanrel(
        &["test", "-"],
        "(test \"good\" 1 1)\n(test \"bad\" (run* (q) (== q 1)) '(2))",
    );
    let expected = "FAILED <stdin>:2:1: bad
      test: (run* (q) (== q 1))
  expected: (2)
    actual: (1)
1 passed, 1 failed
";
    assert_eq!((outcome.status, &*outcome.stdout), (1, expected));
    assert_eq!(kanrel(&["test", "-"], "(test 1 1 1)").status, 0);
}

#[test]
fn an_error_shows_its_line() {
    let outcome = kanrel(&["run", "-"], "(run* (q) succeed)\n(run* (q) (symbloo q))");
    let expected = "error: <stdin>:2:11: `symbloo` is not defined: did you mean `symbolo`?
 2 | (run* (q) (symbloo q))
   |           ^
";
    assert_eq!(
        (outcome.status, &*outcome.stdout, &*outcome.stderr),
        (2, "_.0\n", expected)
    );
}

#[test]
fn bad_usage() {
    let cases: [&[&str]; 6] = [
        &[],
        &["run"],
        &["run", "absent.scm"],
        &["run", "-", "--max-memory", "lots"],
        &["run", "-", "--timeout=-1"],
        &["run", "-", "--jobs", "0"],
    ];
    for arguments in cases {
        let outcome = kanrel(arguments, "");
        assert!(
            outcome.status == 2 && outcome.stdout.is_empty() && !outcome.stderr.is_empty(),
            "{outcome:?}"
        );
    }
}

#[test]
fn a_program_can_choose_its_status() {
    let outcome = kanrel(&["run", "-"], "(display 1) (exit 7) (display 2)");
    assert_eq!((outcome.status, &*outcome.stdout), (7, "1"));
}

#[test]
fn version_and_completions() {
    assert_eq!(
        kanrel(&["--version"], "").stdout,
        format!("kanrel {}\n", env!("CARGO_PKG_VERSION"))
    );
    for shell in ["bash", "zsh", "fish"] {
        assert!(
            kanrel(&["completions", shell], "")
                .stdout
                .contains("max-memory")
        );
    }
}

#[test]
fn an_answer_of_any_depth_is_written() {
    let program = "(define (nest n x) (if (= n 0) x (nest (- n 1) (list x))))
                   (define deep (nest 200000 1))
                   (run 1 (q) (== q deep))";
    let nested = |open: &str, close: &str| open.repeat(200_000) + "1" + &close.repeat(200_000);
    let (text, value) = (nested("(", ")"), nested("[", "]"));
    let line = format!(r#"{{"text":"{text}","value":{value},"holes":[],"constraints":[]}}"#);
    assert!(kanrel(&["run", "-", "--format", "json"], program).stdout == line + "\n");
}
