//! Fills a hole in a function from examples, with a plain interpreter, or shows that nothing fits.

use std::time::{Duration, Instant};

use kanrel_core::Strategy;
use kanrel_ir::ErrorKind;

use crate::job::Job;
use crate::options;
use crate::side_by_side::{Result, Side, Table};

const INTERPRETER: &str = include_str!("../wider/programs/interpreter.scm");
/// A search is given up after this long.
const PATIENCE: Duration = Duration::from_secs(30);

/// The values of a function of `l` and `s` on the four examples, and on a call that is held out.
type Values = [&'static str; 2];

/// With shorter lists, a function that only spells out each example would be the smaller one.
const CALLS: Values = [
    "(f '() '(a)) (f '(b) '()) (f '(c d e) '(g)) (f '(h i j k m n) '(o p))",
    "(f '(1 2 3 4 5) '(6 7 8))",
];
const APPEND: Values = ["(a) (b) (c d e g) (h i j k m n o p)", "(1 2 3 4 5 6 7 8)"];
const REVERSE: Values = ["(a) (b) (e d c g) (n m k j i h o p)", "(5 4 3 2 1 6 7 8)"];
const STUTTER: Values = [
    "(a) (b b) (c c d d e e g) (h h i i j j k k m m n n o p)",
    "(1 1 2 2 3 3 4 4 5 5 6 7 8)",
];

const TASKS: &[(&str, Values, &str)] = &[
    (
        "append: the base case",
        APPEND,
        "(if (null? l) ,q (cons (car l) (f (cdr l) s)))",
    ),
    (
        "append: an argument",
        APPEND,
        "(if (null? l) s (cons (car l) (f ,q s)))",
    ),
    (
        "append: the test",
        APPEND,
        "(if ,q s (cons (car l) (f (cdr l) s)))",
    ),
    (
        "append: the recursive call",
        APPEND,
        "(if (null? l) s (cons (car l) ,q))",
    ),
    ("append: the step", APPEND, "(if (null? l) s ,q)"),
    ("append: the test and both arms", APPEND, "(if . ,q)"),
    ("append: all of it", APPEND, ",q"),
    (
        "reverse: the accumulator",
        REVERSE,
        "(if (null? l) s (f (cdr l) ,q))",
    ),
    ("reverse: the step", REVERSE, "(if (null? l) s ,q)"),
    ("stutter: the step", STUTTER, "(if (null? l) s ,q)"),
    (
        "impossible: a wrong head",
        APPEND,
        "(if (null? l) ,q (cons l (f (cdr l) s)))",
    ),
    (
        "impossible: a wrong step",
        APPEND,
        "(if (null? l) ,q (cdr l))",
    ),
    ("impossible: always a truth value", APPEND, "(null? . ,q)"),
    (
        "impossible: a wrong item",
        APPEND,
        "(if (null? l) s (cons s ,q))",
    ),
];

pub fn table() -> Table {
    let mut table = Table::new("Synthesis", &["auto", "default"]);
    for &(name, values, body) in TASKS {
        table.row(
            name,
            [Strategy::Auto, Strategy::Interleaving].map(|it| side(body, values, it)),
        );
    }
    table
}

fn evaluation(body: &str, calls: &str, values: &str) -> String {
    format!("(evalo `(letrec ((f (lambda (l s) {body}))) (list {calls})) '() '({values}))")
}

fn side(body: &'static str, values: Values, strategy: Strategy) -> Side {
    Side::ours(move |timer| {
        let unquoted: String = "abcdeghijkmnop"
            .chars()
            .map(|item| format!("(absento '{item} q) "))
            .collect();
        let examples = evaluation(body, CALLS[0], values[0]);
        let job = Job {
            definitions: INTERPRETER.into(),
            query: format!(
                "(run 1 (answer) (fresh (q) (== answer `(found ,q)) {unquoted} {examples}))"
            ),
        };
        let (mut limited, start) = (options(strategy), Instant::now());
        limited.budget.max_time = Some(PATIENCE);
        if job
            .stage(limited)?
            .answers()
            .is_err_and(|error| matches!(error.kind(), ErrorKind::Limit(_)))
        {
            timer.report_over(start.elapsed().min(PATIENCE));
            return Ok(());
        }
        let staged = job.stage(options(strategy))?;
        timer.measure(
            || Ok(staged.answers()?),
            |answers| match staged.show(&answers)?.first() {
                Some(answer) if !generalises(answer, body, values)? => {
                    Err(format!("{answer} fits only the examples").into())
                }
                answer => Ok(vec![
                    if answer.is_some() { "found" } else { "refuted" }.into(),
                ]),
            },
        )
    })
}

/// Whether an answer is right on the call that was held out. Its holes are read as names.
fn generalises(answer: &str, body: &str, values: Values) -> Result<bool> {
    let job = Job {
        definitions: format!(
            "{INTERPRETER} (define answer '{answer}) \
             (define q (cadr (if (pair? (car answer)) (car answer) answer)))"
        ),
        query: format!("(run 1 (unused) {})", evaluation(body, CALLS[1], values[1])),
    };
    Ok(!job
        .stage(options(Strategy::Interleaving))?
        .answers()?
        .is_empty())
}
