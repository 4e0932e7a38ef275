//! Bad input.

use std::time::Duration;

use kanrel_core::Options;
use kanrel_ir::{ErrorKind, Limit};
use kanrel_scheme::Source;

use crate::{error, session, session_with};

#[test]
fn faults_are_named_and_placed() {
    let cases = [
        (
            "(define a 1)\n(define (f x)\n  (g x)\n(define b 2)",
            "2:1",
            "unclosed bracket",
        ),
        ("(list 1]", "1:1", "mismatched brackets"),
        ("(list 1))", "1:9", "unexpected `)`"),
        ("(display \"abc)", "1:10", "unclosed string"),
        (
            "(defrel (parento a b) fail)\n(run* (q) (parneto q q))",
            "2:11",
            "did you mean `parento`?",
        ),
        (
            "(run* (q) (fresh (rest-of) (== q rest-fo)))",
            "1:34",
            "did you mean `rest-of`?",
        ),
        (
            "(run* (q) (frehs (x) (== q x)))",
            "1:11",
            "did you mean `fresh`?",
        ),
        (
            "(run* (q) (pluso q q q))",
            "1:11",
            "(require minikanren/numbers)",
        ),
        (
            "(defrel (r a b) fail)\n(run* (q) (r q))",
            "2:11",
            "`r` takes 2, but is given 1",
        ),
        ("(run* (q)\n  (== q))", "2:3", "`==` takes 2"),
        ("(run* (q) succeed\n  #t)", "2:3", "#t is used as a goal"),
        (
            "(define (r q) 5)\n(run* (q) (r q))",
            "2:11",
            "5 is used as a goal",
        ),
        ("(run* (q) (conde (== q 1)))", "1:18", "is used as a goal"),
        (
            "(run* (q) ((== q 1)))",
            "1:11",
            "a pair of brackets too many",
        ),
        ("(run* (q) (== q (+ q 1)))", "1:17", "only inside `project`"),
        (
            "(run* (q) (== q 'a) (project (q)\n  (== q (+ q 1))))",
            "2:9",
            "`+` expected a number, but found a",
        ),
        ("(run* (q) (lambda (st) st))", "1:11", "internals"),
        ("(run* (q) (lambdag@ (st) st))", "1:11", "internals"),
        ("(run -1 (q) succeed)", "1:1", "a number of answers"),
        (
            "\n(load \"absent.scm\")",
            "2:1",
            "cannot find the file absent.scm",
        ),
        (
            "(require pict)",
            "1:10",
            "the library pict is not supported",
        ),
        ("(set-car! '(1) 2)", "1:1", "mutable pairs"),
        (
            "(define-syntax m (lambda (x) (syntax-case x ())))",
            "1:1",
            "`syntax-case`",
        ),
        (
            "(define k #f) (call/cc (lambda (c) (set! k c)))\n(k 1)",
            "2:1",
            "continuation",
        ),
        (
            "(define (f e)\n(syntax-case e () (_ 1)))",
            "2:1",
            "procedural macros",
        ),
        (
            "(run* (q) (frsh () succeed))",
            "1:11",
            "did you mean `fresh`?",
        ),
        ("(let ((x)) x)", "1:1", "bad syntax"),
        (
            "(map car '(1))",
            "1:1",
            "`car` expected a pair, but found 1",
        ),
        ("(error 'who \"bad ~a\" 1)", "1:1", "who: bad 1"),
        (
            "(define-syntax m (syntax-rules () ((_) (m))))\n(m)",
            "2:1",
            "does not end",
        ),
        (
            "(define-syntax m (syntax-rules () ((_) (list (m)))))\n(m)",
            "2:1",
            "too deep",
        ),
    ];
    for (program, place, words) in cases {
        let text = error(program).to_string();
        assert!(
            text.starts_with(&format!("test.scm:{place}: ")) && text.contains(words),
            "{program}\n{text}"
        );
    }
}

#[test]
fn answers_come_before_an_error_and_the_session_goes_on() {
    let (session, output) = session();
    let program = "(run* (q) (conde ((== q 1)) ((fresh () (fresh () (oops))))))";
    session.load(&Source::new("first", program)).unwrap_err();
    assert_eq!(output.text(), "1\n");
    session
        .load(&Source::new(
            "second",
            &format!("(define (oops) succeed) {program}"),
        ))
        .unwrap();
    assert_eq!(output.text(), "1\n_.0\n");
}

#[test]
fn endless_programs_reach_a_limit() {
    let programs = [
        "(let loop () (loop))",
        "(define (loop) (loop)) (run 1 (q) (loop))",
        "(defrel (loop) (fresh () (loop))) (run 1 (q) (loop))",
        "(run 1 (q) (project (q) (let loop () (loop))))",
        "(define (twice x n) (if (= n 0) x (twice (cons x x) (- n 1)))) (display (twice 1 99))",
    ];
    for program in programs {
        let mut options = Options::default();
        options.budget.max_time = Some(Duration::from_millis(100));
        let error = session_with(options)
            .0
            .load(&Source::new("test.scm", program))
            .unwrap_err();
        assert_eq!(
            error.kind(),
            ErrorKind::Limit(Limit::Time(Duration::from_millis(100))),
            "{program}"
        );
    }
}

#[test]
fn extreme_nesting_is_refused() {
    for (open, close) in [
        ("(list ", ")"),
        ("(fresh () ", ")"),
        ("`(,", ")"),
        ("(begin ", ")"),
    ] {
        let program = open.repeat(11_000) + "succeed" + &close.repeat(11_000);
        assert!(
            error(&program).message().contains("nesting is too deep"),
            "{open}"
        );
    }
}

#[test]
fn pauses_lose_no_answer_and_grant_no_steps() {
    let (session, output) = session();
    session.on_query(|query| {
        let mut options = query.options.clone();
        options.budget.max_steps = Some(50_000);
        let mut search = kanrel_core::Search::new(query.relation.clone(), options);
        let (mut pauses, mut answers) = (0, 0);
        let end = loop {
            let budget = &mut search.options_mut().budget;
            budget.pause_at = (answers >= pauses).then(|| budget.clock.now());
            match search.next().unwrap() {
                Ok(answer) => {
                    assert_eq!(query.show(&answer)?, (answers % 2).to_string());
                    answers += 1;
                }
                Err(error) if error.kind() == ErrorKind::Paused => pauses += 1,
                Err(error) => break error.kind(),
            }
        };
        query.print(&format!("{end:?} {}", answers > 100 && pauses > 100))
    });
    let program = "(defrel (bit q) (conde ((== q 0)) ((== q 1)) ((bit q)))) (run* (q) (bit q))";
    session.load(&Source::new("test.scm", program)).unwrap();
    assert_eq!(output.text(), "Limit(Steps(50000)) true");
}
