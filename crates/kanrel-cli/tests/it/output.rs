//! What goes to which stream, and in what order.

use std::io::Read;

use serde_json::{Deserializer, Value};

use crate::{command, kanrel};

const QUERY: &str = "(run* (q) (conde ((== q 1)) ((== q 2))))";

/// Standard output and standard error, as they come when they share a pipe.
fn merged(arguments: &[&str]) -> String {
    let (mut reader, writer) = std::io::pipe().unwrap();
    let mut child = (command(arguments).stdout(writer.try_clone().unwrap()))
        .stderr(writer)
        .spawn()
        .unwrap();
    drop(child.stdin.take());
    let mut text = String::new();
    reader.read_to_string(&mut text).unwrap();
    assert!(child.wait().unwrap().success(), "{text}");
    text
}

#[test]
fn what_a_program_prints_stays_out_of_formats_for_machines() {
    let program = r#"(display "<before>") (test "<failed>" 1 2)
        (run* (q) (project (q) (begin (printf "<during>") (== q 1))))
        (define-syntax run* (syntax-rules () ((_ . any) '(<own>))))
        (run* (q))"#;
    for [name, format] in [
        ["run", "json"],
        ["trace", "json"],
        ["explain", "json"],
        ["profile", "json"],
        ["profile", "folded"],
    ] {
        let outcome = kanrel(&[name, "-", "--format", format], program);
        let mut values = Deserializer::from_str(&outcome.stdout).into_iter::<Value>();
        let is_stack = |line: &str| !line.contains('<') && line.ends_with(char::is_numeric);
        let is_well_formed = match format {
            "json" => values.all(|value| value.is_ok_and(|value| value.is_object())),
            _ => outcome.stdout.lines().all(is_stack),
        };
        assert!(is_well_formed && !outcome.stdout.is_empty(), "{outcome:?}");
        for printed in ["<before>", "<failed>", "<during>", "<own>"] {
            assert_eq!(outcome.stderr.matches(printed).count(), 1, "{outcome:?}");
        }
    }
    let outcome = kanrel(&["run", "-"], "(display 0) (newline) (run* (q) (== q 1))");
    assert_eq!(outcome.stdout, "0\n1\n");
}

#[test]
fn json_has_every_digit_of_an_integer() {
    let query = "(run* (q) (== q '(9007199254740993 9223372036854775808)))";
    let line = kanrel(&["run", "-", "--format", "json"], query).stdout;
    let value = r#""value":[9007199254740993,{"number":"9223372036854775808"}]"#;
    assert!(line.contains(value), "{line}");
}

#[test]
fn figures_follow_what_they_count() {
    for name in ["run", "repl", "trace", "explain", "profile"] {
        let text = merged(&[name, "--stats", "-e", QUERY]);
        let (before, figures) = text.trim_end().rsplit_once('\n').unwrap();
        assert!(
            figures.starts_with("-e:1:1: ") && figures.contains("peak memory"),
            "{text}"
        );
        assert!(!before.contains("peak memory"), "{text}");
    }
    let text = merged(&["run", "--stats", "-e", QUERY, "-e", QUERY]);
    let starts: Vec<_> = text.lines().map(|line| &line[..1]).collect();
    assert_eq!(starts, ["1", "2", "-", "1", "2", "-"]);
}

#[test]
fn the_note_on_partial_stacks_follows_them() {
    let program = "(defrel (r) (conde (succeed) ((r)))) (run* (q) (r))";
    let arguments = [
        "profile",
        "--format=folded",
        "--max-steps=50",
        "-e",
        program,
    ];
    let outcome = kanrel(&arguments, "");
    assert!(!outcome.stdout.is_empty() && !outcome.stderr.is_empty());
    assert_eq!(merged(&arguments), outcome.stdout + &outcome.stderr);
}
