//! Fact tables, against the `Any` that they stand for.

use fastrand::Rng;
use kanrel_codegen::export::Export;
use kanrel_core::Search;
use kanrel_ir::FactsBuilder;
use kanrel_ir::term::{Atom, Terms, Value, Var};

use crate::support::{STRATEGIES, notation, options, run, seeds};

fn term(rng: &mut Rng, leaves: &[&str], depth: usize) -> String {
    match rng.usize(..if depth == 0 { 1 } else { 9 }) {
        6 => format!(
            "(cons {} {})",
            term(rng, leaves, depth - 1),
            term(rng, leaves, 0)
        ),
        7 => format!("(Some {})", term(rng, leaves, depth - 1)),
        8 if rng.bool() => format!("(Span {})", term(rng, leaves, 0)),
        _ => leaves[rng.usize(..leaves.len())].to_owned(),
    }
}

#[test]
fn look_ups_give_what_a_choice_of_rows_gives_in_the_same_order() {
    let mut answers = 0;
    for seed in seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let mut row = |leaves: &[&str]| [(); 3].map(|()| term(rng, leaves, 2)).join(" ");
        let rows: Vec<_> = (0..seed % 40).map(|_| row(&["1", "'a"])).collect();
        let calls =
            [(); 3].map(|()| format!("(row {})", row(&["x", "y", "z", "x", "y", "z", "1"])));
        let [first, second, third] = calls;
        let query = format!(
            "(rel query (q) (fresh (x y z) (== q (list x y z)) (=/= x 'a)
               (any (all {first} (member z (list 1 y)) {second}) {third})))"
        );
        let each =
            |form: &str| -> String { rows.iter().map(|row| form.replace('@', row)).collect() };
        let table = format!(
            "(rel row (a b c) (facts (list {}) a b c))",
            each("(list @)")
        );
        let choice = format!(
            "(rel row (a b c) (any {}))",
            each("(== (list a b c) (list @))")
        );
        for strategy in STRATEGIES {
            let options = options(|options| {
                (options.strategy, options.collect_always) = (strategy, seed % 7 == 0);
            });
            let [found, expected] = [&table, &choice].map(|row| {
                run(
                    &notation::query(&format!("{row} {query}")),
                    options.clone(),
                    200,
                )
            });
            assert_eq!(
                found, expected,
                "seed {seed}, {strategy:?}: {table} {query}"
            );
            answers += found.answers.len();
        }
    }
    assert!(answers > seeds(400).count(), "the queries are too hard");
}

fn squares(count: i128) -> Value {
    Value::build(|terms| {
        let row = |n| {
            let row = [n, n * n, n % 2].map(|n| terms.atom(Atom::int(n)));
            terms.list(&row, None)
        };
        let rows: Vec<_> = (0..count).map(row).collect();
        terms.list(&rows, None)
    })
}

#[test]
fn a_look_up_neither_scans_nor_copies_the_table() {
    let source = "(rel row (a b c) (facts $0 a b c))
                  (rel query (q) (fresh (a c) (row a 49 c) (row a q c)))";
    let [small, large] = [1_000, 50_000].map(|count| {
        let query = notation::query_with(source, &[squares(count)]);
        let mut search = Search::new(query, options(|_| {}));
        assert_eq!(search.by_ref().map(Result::unwrap).count(), 1);
        let stats = search.stats();
        (stats.steps, stats.unifications, stats.peak_memory)
    });
    assert_eq!(small, large);
}

#[test]
fn a_wide_table_answers_in_every_direction() {
    // Seven columns have more sets of known arguments than a table has indexes.
    let bits = |n: usize| (0..7).map(move |bit| (bit, n >> bit & 1));
    let row = |n| {
        bits(n)
            .map(|(_, bit)| format!(" {bit}"))
            .collect::<String>()
    };
    let rows: String = (0..128).map(|n| format!("(list {})", row(n))).collect();
    let call = |known| {
        let argument = |(column, bit)| {
            if bit == 1 {
                " 1".into()
            } else {
                format!(" x{column}")
            }
        };
        format!("(row {})", bits(known).map(argument).collect::<String>())
    };
    let query = notation::query(&format!(
        "(rel row (a b c d e f g) (facts (list {rows}) a b c d e f g))
         (rel query (q) (fresh (x0 x1 x2 x3 x4 x5 x6) (any {})))",
        (0..128).map(call).collect::<String>()
    ));
    assert_eq!(
        Search::new(query, options(|_| {}))
            .map(Result::unwrap)
            .count(),
        3usize.pow(7)
    );
}

#[test]
fn bad_rows_are_refused() {
    let (mut facts, mut terms) = (FactsBuilder::new("ages", 2), Terms::default());
    let row = [terms.atom(Atom::NIL), terms.var(Var(0))];
    let message = |result: Result<(), kanrel_ir::Error>| result.unwrap_err().to_string();
    assert_eq!(
        message(facts.push(&terms, &row)),
        "the table `ages` cannot hold a variable"
    );
    assert_eq!(
        message(facts.push_atoms(&[Atom::NIL])),
        "the table `ages` has 2 columns, but a row has 1"
    );
    assert!(facts.finish().is_empty());
}

#[test]
fn a_table_is_exported_as_a_conde() {
    let query =
        notation::query("(rel query (q) (facts (list (list 1 (list 'a)) (list 2 nil)) 1 q))");
    let export = Export::new(&query).unwrap();
    let text = export
        .definitions()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    assert_eq!(
        text,
        "(defrel (queryo q) (conde ((== 1 1) (== q '(a))) ((== 1 2) (== q '()))))"
    );
}
