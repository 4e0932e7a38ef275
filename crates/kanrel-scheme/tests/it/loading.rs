//! Files, modules and encodings.

use std::fs;

use kanrel_ir::Error;
use kanrel_scheme::Source;

use crate::session;

/// Writes the files to a new folder, and loads the first.
fn load(files: &[(&str, &str)]) -> Result<String, Error> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let (session, output) = session();
    session.load(&Source::read(&folder.path().join(files[0].0))?)?;
    Ok(output.text())
}

#[test]
fn the_customary_files_are_built_in() {
    let main = r#"(load "../faster-miniKanren/mk-vicare.scm") (load "mk.scm") (include "test-check.scm")
        (require "mk.rkt" minikanren) (run* (q) (== q 1))"#;
    assert_eq!(
        load(&[("main.scm", main), ("mk.scm", "(error \"loaded\")")]).unwrap(),
        "1\n"
    );
}

#[test]
fn files_are_found_beside_the_one_that_names_them() {
    let files = [
        (
            "main.scm",
            r#"(load "lib/a.scm") (define (f) (include "lib/b.scm") b) (run* (q) (== q (list a (f))))"#,
        ),
        ("lib/a.scm", r#"(load "b.scm") (define a (+ b 1))"#),
        ("lib/b.scm", "(define b 1)"),
    ];
    assert_eq!(load(&files).unwrap(), "(2 1)\n");
}

#[test]
fn a_module_keeps_its_own_names_and_loads_once() {
    let files = [
        (
            "main.rkt",
            r#"#lang racket
            (require "a.rkt" (prefix-in a: "a.rkt") (rename-in "a.rkt" [showo otro]))
            (define secret 2)
            (run* (x y z) (showo x) (a:showo y) (otro z) (== secret 2))"#,
        ),
        (
            "a.rkt",
            r#"(provide (except-out (all-defined-out) secret))
            (display "once ") (define secret 1) (defrel (showo q) (== q secret))"#,
        ),
    ];
    assert_eq!(load(&files).unwrap(), "once (1 1 1)\n");
}

#[test]
fn cycles_are_errors() {
    let message = |text| load(&[("a.scm", text)]).unwrap_err().message().to_owned();
    assert!(message(r#"(load "a.scm")"#).contains("loads itself"));
    assert!(message(r#"(include "a.scm")"#).contains("loads itself"));
    assert!(message(r#"(require "a.scm")"#).contains("requires itself"));
}

#[test]
fn a_programs_own_test_macro_counts() {
    let (session, _) = session();
    session.adopt_test_macros();
    let program =
        "(define-syntax test (syntax-rules () ((_ t a b) (unless (equal? a b) (error t \"no\")))))
        (test 1 'a 'a) (test 2 'a 'b)";
    session.load(&Source::new("test.scm", program)).unwrap();
    assert_eq!((session.tally().passed, session.tally().failed), (1, 1));
}

#[test]
fn a_test_macro_with_another_meaning_is_kept() {
    for comparison in [
        "(equal? (length a) (length b))",
        "(let ((x a) (y 'b)) (equal? x y))",
    ] {
        let (session, output) = session();
        session.adopt_test_macros();
        let program = format!(
            "(define-syntax-rule (test t a b) (write (not {comparison}))) (test 1 '(1) '(2))"
        );
        session.load(&Source::new("test.scm", &program)).unwrap();
        assert_eq!((output.text().len(), session.tally().failed), (2, 0));
    }
}

#[test]
fn saved_forms_of_a_file_read_alike() {
    let text = "; café\n(run* [q]\n  (== q '(λ \"a\nb\")))\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let marked = format!("\u{feff}{text}");
    let variants = [
        marked.clone().into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        [b"; caf\xe9\n#| \xe9 |#", text.as_bytes()].concat(),
    ];
    for bytes in variants {
        let (session, output) = session();
        session
            .load(&Source::from_bytes("test.scm", &bytes).unwrap())
            .unwrap();
        assert_eq!(output.text(), "(λ \"a\\nb\")\n");
    }
    let latin1 = Source::from_bytes("test.scm", b"'caf\xe9").unwrap();
    assert!(
        session()
            .0
            .load(&latin1)
            .unwrap_err()
            .message()
            .contains("Latin-1")
    );
}
