//! The Scheme around the relations.

use crate::{check, run};

#[test]
fn scheme() {
    check("scheme.scm", include_str!("../programs/scheme.scm"));
}

#[test]
fn racket() {
    check("racket.rkt", include_str!("../programs/racket.rkt"));
}

#[test]
fn printing() {
    let printed = run(
        r#"(display '("a" #\b c)) (write '("a\n" #\b |c d| 1.5 2/4)) (newline)
        (printf "~a ~s~%" "x" "x") (pretty-print (list (iota 25) (iota 25)))"#,
    );
    let numbers = (0..25).map(|n| n.to_string()).collect::<Vec<_>>().join(" ");
    let first = r#"(a b c)("a\n" #\b |c d| 1.5 1/2)"#;
    assert_eq!(
        printed,
        format!("{first}\nx \"x\"\n(({numbers})\n ({numbers}))\n")
    );
}

#[test]
fn only_top_level_queries_print() {
    let printed = run("(define a (run* (q) (== q 1))) (list (run* (q) (== q 2))) 3
        (begin (run* (q) (== q 4)) (display 'x) (run 2 (a b) (conde ((== a 5)) ((== a b)))))");
    assert_eq!(printed, "4\nx(5 _.0)\n(_.0 _.0)\n");
}

#[test]
fn every_built_in_name_loads() {
    let (session, _) = crate::session();
    for name in session.names() {
        if let Err(error) = session.load(&kanrel_scheme::Source::new("name", &format!("{name} "))) {
            assert!(error.message().contains("syntax"), "{name}: {error}");
        }
    }
}

#[test]
fn long_lists_and_deep_data_are_ordinary() {
    let size = 30_000;
    let (long, deep) = (
        format!("({})", "a ".repeat(size).trim_end()),
        "(".repeat(size) + &")".repeat(size),
    );
    let printed = run(&format!(
        "(run* (q) (== q '{long})) (run* (q) (== q '{deep}))"
    ));
    assert!(printed == format!("{long}\n{deep}\n"));
}

#[test]
fn a_programs_own_run_form_prints_its_answers() {
    assert_eq!(
        run("(define-syntax-rule (run* answer ...) '(answer ...)) (run* a (b))"),
        "a\n(b)\n"
    );
    assert_eq!(run("(define (run) '(a)) (run)"), "");
}
