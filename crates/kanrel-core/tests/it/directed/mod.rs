//! Mode analysis and the directed run, against the search.

mod generated;
mod programs;

use std::collections::BTreeSet;

use kanrel_core::directed::DirectedSearch;
use kanrel_core::{Answer, Contender, Options, Search};
use kanrel_ir::term::{Atom, Value};
use kanrel_ir::{BodyBuilder, Error, ErrorKind, Limit, Relation, Signature};
use kanrel_passes::modes::{Generators, Scheduled};

use crate::support::notation::{build, query, query_with};
use crate::support::sexp::Sexp;
use crate::support::{PROGRAM, options, seeds, shown};

const MOST_ANSWERS: usize = 200;

/// Without a head start, even a small query has its schedule run.
fn limited(steps: u64) -> Options {
    options(|options| (options.budget.max_steps, options.head_start) = (Some(steps), 0))
}

/// A query's schedule, with no written order beside it.
fn schedule_alone(query: &Relation, steps: u64) -> Search {
    let scheduled = Scheduled::new(query, &Generators::default()).unwrap();
    let mut options = limited(steps);
    options.contender = Some(Contender::Scheduled);
    Search::new(scheduled.query, options)
}

/// The first answers, and whether they are all.
fn take(answers: impl Iterator<Item = Result<Answer, Error>>) -> (Vec<Value>, bool) {
    let mut found = vec![];
    for answer in answers {
        match answer {
            Ok(answer) if found.len() < MOST_ANSWERS && answer.value.terms().len() < 64 => {
                found.push(answer.value);
            }
            _ => return (found, false),
        }
    }
    (found, true)
}

fn distinct(values: &[Value]) -> BTreeSet<String> {
    values.iter().map(shown).collect()
}

fn directed(query: &Relation, generators: &Generators, options: Options) -> DirectedSearch {
    let run = DirectedSearch::new(query.clone(), generators, options);
    assert!(run.fallback().is_none(), "{:?}", run.fallback());
    run
}

fn answers_of(source: &str) -> impl Iterator<Item = String> + use<> {
    let run = directed(&query(source), &Generators::default(), limited(5_000_000));
    run.map(|answer| shown(&answer.unwrap().value))
}

/// Whether the search, run to its end, finds that `value` is no answer.
fn is_refuted(query: &Relation, value: &Value) -> bool {
    let mut body = BodyBuilder::default();
    let (unused, _) = body.var(Default::default());
    let given = (body.terms).import(value.terms(), value.root(), |_, _| panic!("a hole"));
    let call = body.call(query, vec![given]);
    let root = body.add(call, None);
    let check = PROGRAM.define(
        Signature::new("check", 1, None),
        body.finish(vec![unused], root),
    );
    Search::new(check, limited(3000)).next().is_none()
}

#[test]
fn random_programs_have_the_answers_of_the_search() {
    compare_with_the_search(1500, programs::program);
}

#[test]
fn so_do_those_with_facts_tables_and_negation() {
    compare_with_the_search(1000, programs::engine_program);
}

fn compare_with_the_search(count: u64, program: fn(u64) -> Sexp) {
    let (mut compared, range) = (0, seeds(count));
    for seed in range.clone() {
        let program = program(seed);
        let query = build(&program, &[]).unwrap();
        let mut options = limited(3000);
        options.collect_always = seed % 3 == 0;
        let run = DirectedSearch::new(query.clone(), &Generators::default(), options);
        if run.fallback().is_some() {
            continue;
        }
        let (expected, expected_all) = take(Search::new(query.clone(), limited(3000)));
        let expected = distinct(&expected);
        for (found, found_all) in [take(run), take(schedule_alone(&query, 3000))] {
            let wrong = found
                .iter()
                .take(10)
                .find(|value| is_refuted(&query, value));
            assert!(wrong.is_none(), "seed {seed}: {wrong:?} from {program}");
            assert!(
                found
                    .iter()
                    .all(|value| value.terms().is_ground(value.root())),
                "seed {seed}: {program}"
            );
            let found = distinct(&found);
            assert!(
                !found_all || expected.is_subset(&found),
                "seed {seed}: {program}"
            );
            assert!(
                !expected_all || found.is_subset(&expected),
                "seed {seed}: {program}"
            );
            compared += usize::from(!found.is_empty());
        }
    }
    assert!(compared > range.count() / 10, "only {compared} had answers");
}

#[test]
fn an_exact_schedule_gives_each_answer_as_often() {
    let (mut compared, range) = (0, seeds(1500));
    for seed in range.clone() {
        let program = [programs::program, programs::engine_program][seed as usize % 3 / 2](seed);
        let query = build(&program, &[]).unwrap();
        let Ok(scheduled) = Scheduled::exactly(&query, 256) else {
            continue;
        };
        let [(expected, true), (found, true)] =
            [query, scheduled.query].map(|it| take(Search::new(it, limited(3000))))
        else {
            continue;
        };
        let [expected, found] = [expected, found].map(|values| {
            let mut texts = Vec::from_iter(values.iter().map(shown));
            texts.sort();
            texts
        });
        assert_eq!(found, expected, "seed {seed}: {program}");
        compared += usize::from(!found.is_empty());
    }
    assert!(compared > range.count() / 30, "only {compared} had answers");
}

#[test]
fn generated_values_make_only_true_answers() {
    let mut generators = Generators::default();
    generators.set_fallback(query(
        "(rel small (q) (member q (list nil 'a 1 (cons 1 nil))))",
    ));
    for seed in seeds(600) {
        let program = programs::program(seed);
        let query = build(&program, &[]).unwrap();
        let run = DirectedSearch::new(query.clone(), &generators, limited(3000));
        if run.fallback().is_none() {
            let (found, _) = take(run);
            let wrong = found.iter().step_by(20).find(|v| is_refuted(&query, v));
            assert!(wrong.is_none(), "seed {seed}: {wrong:?} from {program}");
        }
    }
}

#[test]
fn an_endless_branch_hides_no_answer() {
    let source = "(rel spin (x y) (spin (cons x x) y))
                  (rel left (x) (any (all (left x) (=/= x 1)) (== x 2)))
                  (rel query (q) (any (spin 0 q) (left q) (fresh (x) (left x) (== q (cons x x)))))";
    let found: BTreeSet<_> = answers_of(source).take(10).collect();
    assert_eq!(Vec::from_iter(found), ["2", "[2, 2 @ ..]"]);
}

#[test]
fn a_generator_of_trees_reaches_the_small_ones_in_linear_time() {
    let source = "(rel tree (t) (any (== t 0) (fresh (l r) (== t (Node l r)) (tree l) (tree r))))
                  (rel query (q) (tree q))";

    let mut run = directed(&query(source), &Generators::default(), limited(100_000));
    let trees = run.by_ref().take(6918).map(|a| shown(&a.unwrap().value));
    let trees: BTreeSet<_> = trees.collect();
    assert_eq!(trees.len(), 6918);
    // The Catalan numbers up to four nodes add up to 23.
    let small = trees
        .iter()
        .filter(|tree| tree.matches("Node").count() <= 4);
    assert_eq!(small.count(), 23);
}

#[test]
fn a_schedule_ends_on_arithmetic_negation_facts_and_tables() {
    let library = "
        (rel edge (a b) (facts (list (list 1 2) (list 2 3) (list 3 1) (list 4 1)) a b))
        (rel path (a b) (tabled (any (edge a b) (fresh (c) (path a c) (edge c b)))))
        (rel double (xs ys)
          (any (all (== xs nil) (== ys nil))
               (fresh (x xt y yt) (double xt yt) (+ x 1 y) (== xs (cons x xt)) (== ys (cons y (cons y yt))))))";
    for (goal, expected) in [
        ("(double q (list 2 2 5 5))", &["[1, 4]"][..]),
        (
            "(fresh (xs) (double xs q) (append xs (list 7) (list 1 7)))",
            &["[2, 2]"],
        ),
        (
            "(fresh (x) (double (list x) q) (path 4 x) (demand ((ground x)) (if-first (edge x 1) (fail) succeed)))",
            &["[2, 2]", "[3, 3]"],
        ),
    ] {
        let source = format!("{library} (rel query (q) {goal})");
        let (found, is_all) = take(schedule_alone(&query(&source), 10_000));
        assert_eq!(
            (Vec::from_iter(distinct(&found)), is_all),
            (expected.iter().map(|it| it.to_string()).collect(), true)
        );
        assert_eq!(answers_of(&source).count(), expected.len());
    }
}

#[test]
fn a_schedule_that_generates_and_tests_costs_little_beside_the_written_order() {
    // Written, `alike` ties the items together first. A schedule has to pick all of them, then test.
    let source = "
        (rel alike (xs) (fresh (x t) (any (== xs (list x)) (all (== xs (cons x (cons x t))) (alike (cons x t))))))
        (rel digits (xs n)
          (any (all (== n nil) (== xs nil))
               (fresh (x xt h t) (== n (cons h t)) (== xs (cons x xt)) (member x (list 1 2 3 4)) (digits xt t))))
        (rel as-long (xs n)
          (any (all (== n nil) (== xs nil)) (fresh (x xt h t) (== n (cons h t)) (== xs (cons x xt)) (as-long xt t))))
        (rel query (q)
          (fresh (n) (== n (list 0 0 0 0 0 0 0 0 0 0 0 0)) (as-long q n) (alike q) (digits q n)))";
    assert!(!take(schedule_alone(&query(source), 100_000)).1);
    let (found, is_all) = take(directed(
        &query(source),
        &Generators::default(),
        limited(20_000),
    ));
    assert_eq!((found.len(), is_all), (4, true));
}

#[test]
fn long_lists_take_no_stack() {
    let long = Value::build(|terms| {
        let items: Vec<_> = (0..300_000).map(|n| terms.atom(Atom::int(n))).collect();
        terms.list(&items, None)
    });
    let source = "(rel query (q) (fresh (both) (append $0 $0 both) (append $0 q both)))";
    let query = query_with(source, &[long]);
    let answers: Vec<_> = directed(&query, &Generators::default(), Options::default()).collect();
    let [Ok(Answer { value, .. })] = &answers[..] else {
        panic!("{} answers", answers.len());
    };
    assert_eq!(value.terms().items(value.root()).0.len(), 300_000);
}

#[test]
fn limits_stop_a_run_and_a_step_limit_lets_it_go_on() {
    let growing = query("(rel grow (x y) (grow (cons x x) y)) (rel query (q) (grow 0 q))");
    let options = options(|options| options.budget.max_memory = Some(1 << 20));
    let error = directed(&growing, &Generators::default(), options).next();
    let kind = error.unwrap().unwrap_err().kind();
    assert_eq!(kind, ErrorKind::Limit(Limit::Memory(1 << 20)));

    let members = query("(rel query (q) (member q (list 1 2 3 4 5 6)))");
    let outcomes = directed(&members, &Generators::default(), limited(2));
    let (answers, stops): (Vec<_>, Vec<_>) = outcomes.partition(Result::is_ok);
    assert_eq!(answers.len(), 6);
    assert!(!stops.is_empty());
}

#[test]
fn a_query_without_a_direction_says_why_and_is_searched() {
    let open = query("(rel query (q) (fresh (x) (== q (cons 1 x)) (=/= x 2)))");
    let run = DirectedSearch::new(open, &Generators::default(), Options::default());
    let reason = run.fallback().unwrap().clone();
    assert_eq!(reason.kind(), ErrorKind::Mode);
    assert!(
        reason.message().contains("`x` in `(== q (1 . x))`"),
        "{reason}"
    );
    assert_eq!(run.count(), 1);
}
