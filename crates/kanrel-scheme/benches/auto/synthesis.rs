//! Fills a hole in a function from examples, with a plain interpreter, or shows that nothing fits.

use kanrel_core::Strategy;

use crate::job::Job;
use crate::patient;
use crate::side_by_side::Table;

/// A function of `l` and `s`: some calls of it as `f`, and their values.
struct Examples(&'static str, &'static str);

const APPEND: Examples = Examples(
    "(f '() '()) (f '(g1) '(g2)) (f '(g3 g4) '(g5 g6)) (f '(g7 g8 g9) '())",
    "() (g1 g2) (g3 g4 g5 g6) (g7 g8 g9)",
);
const REVERSE: Examples = Examples(
    "(f '() '()) (f '(g1) '(g2)) (f '(g3 g4) '(g5 g6)) (f '(g7 g8 g9) '())",
    "() (g1 g2) (g4 g3 g5 g6) (g9 g8 g7)",
);
const STUTTER: Examples = Examples(
    "(f '() '()) (f '(g1) '()) (f '(g2 g3) '()) (f '(g4 g5 g6) '())",
    "() (g1 g1) (g2 g2 g3 g3) (g4 g4 g5 g5 g6 g6)",
);

const TASKS: &[(&str, Examples, &str)] = &[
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
    ("impossible: always a pair", APPEND, "(cons . ,q)"),
    (
        "impossible: a wrong item",
        APPEND,
        "(if (null? l) s (cons s ,q))",
    ),
];

pub fn table() -> Table {
    let mut table = Table::new("Synthesis", &["auto", "default"]);
    let unquoted: String = (1..10).map(|n| format!("(absento 'g{n} q) ")).collect();
    for (name, Examples(calls, values), body) in TASKS {
        let job = Job {
            definitions: include_str!("../wider/programs/interpreter.scm").into(),
            query: format!(
                "(run 1 (q) {unquoted} (evalo `(letrec ((f (lambda (l s) {body}))) (list {calls})) '() '({values})))"
            ),
        };
        table.row(
            name,
            [Strategy::Auto, Strategy::Interleaving].map(|it| patient(job.clone(), it)),
        );
    }
    table
}
