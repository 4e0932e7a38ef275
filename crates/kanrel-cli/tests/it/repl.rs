//! The prompt, fed through a pipe.

use crate::kanrel;

#[test]
fn an_error_keeps_the_definitions() {
    let outcome = kanrel(
        &["repl"],
        "(defrel (r q)\n  (conde ((== q 1))\n((== q 2))))\n(car 1)\n:what\n(run* (q) (r q))\n(+ 1 2)\n:quit\n4\n",
    );
    assert_eq!((outcome.status, &*outcome.stdout), (0, "1\n2\n3\n"));
    assert!(
        outcome.stderr.contains("`car` expected a pair")
            && outcome.stderr.contains("no command `:what`")
    );
}

#[test]
fn files_can_be_loaded_again() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.scm");
    std::fs::write(&file, "(define a 1)").unwrap();
    let input = format!(":load {}\n(define a 2)\na\n:reload\na\n", file.display());
    assert_eq!(kanrel(&["repl"], &input).stdout, "2\n1\n");
}

#[test]
fn an_input_that_ends_inside_a_form_is_an_error() {
    for (rest, cause) in [
        ("(run* (q) (== q 1)\n(+ 3 4)\n", "unclosed bracket"),
        ("(+ 3 4", "unclosed bracket"),
        ("\"text\n(+ 3 4)\n", "unclosed string"),
        ("#| comment\n(+ 3 4)\n", "unclosed comment"),
        ("'\n\n", "a datum must follow"),
    ] {
        let outcome = kanrel(&["repl"], &format!("(+ 1 2)\n{rest}"));
        assert_eq!((outcome.status, &*outcome.stdout), (2, "3\n"));
        assert!(
            outcome.stderr.contains(&format!("<repl 2>:1:1: {cause}")),
            "{outcome:?}"
        );
    }
}

#[test]
fn an_entry_ends_with_its_last_form() {
    let input = "(list \"a(\r\n\nb\" #\\( ; )\n #| )\n ) |# 1)\n'\n#;\n(a)\nb\n((a]\n)\n7";
    let outcome = kanrel(&["repl"], input);
    assert_eq!(
        (outcome.status, &*outcome.stdout),
        (0, "(\"a(\\n\\nb\" #\\( 1)\nb\n7\n")
    );
    assert!(
        outcome.stderr.contains("<repl 3>:1:2: mismatched")
            && outcome.stderr.contains("<repl 4>:1:1: unexpected"),
        "{outcome:?}"
    );
}

#[test]
fn an_entry_can_have_very_many_lines() {
    let lines = "a\n".repeat(100_000);
    let input = format!("(length '({lines}))\n(string-length \"{lines}\")\n");
    assert_eq!(kanrel(&["repl"], &input).stdout, "100000\n200000\n");
}
