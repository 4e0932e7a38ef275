//! Observed searches, against plain ones.

use std::sync::Arc;

use kanrel_core::{Answer, Options, Search, Strategy};
use kanrel_ir::term::{Atom, Terms, Value, Var};
use kanrel_ir::{BodyBuilder, Error, ErrorKind, Goal, Limit, Piece, Relation, Signature, VarInfo};
use kanrel_observe::{CauseKind, Node, NodeKind, PathStep, Recorder, RustStyle};

use crate::support::random::{self, EVERYTHING, PURE};
use crate::support::sexp::Sexp;
use crate::support::{PROGRAM, STRATEGIES, notation, seeds, with_strategy};

const STEPS: u64 = 500;
const ANSWERS: usize = 12;

/// The first answers and the error after them, if any, and whether steps ran out before that.
fn outcome(search: impl Iterator<Item = Result<Answer, Error>>) -> (Vec<String>, bool) {
    let mut shown = Vec::new();
    for item in search.take(ANSWERS) {
        shown.push(match item {
            Ok(answer) => crate::reference::show(&answer),
            Err(error) if matches!(error.kind(), ErrorKind::Limit(Limit::Steps(_))) => {
                return (shown, true);
            }
            Err(error) => error.to_string(),
        });
    }
    (shown, false)
}

fn limited(mut options: Options) -> Options {
    options.budget.max_steps = Some(STEPS);
    options
}

#[test]
fn observing_changes_no_answer_and_no_order() {
    let mut answers = 0;
    for seed in seeds(200) {
        let program = random::program(seed, &[], if seed % 4 == 0 { PURE } else { EVERYTHING });
        let query = notation::build(&program, &[]).unwrap();
        let mut options = limited(with_strategy(STRATEGIES[seed as usize % 3]));
        options.collect_always = seed % 11 == 0;
        let max_bytes = if seed % 5 == 0 { 300 } else { 1 << 24 };
        let (mut plain, plain_stopped) = outcome(Search::new(query.clone(), options.clone()));
        let (mut observed, stopped) = outcome(Recorder::new(
            query,
            options,
            Arc::new(RustStyle),
            max_bytes,
        ));
        if stopped || plain_stopped {
            let common = plain.len().min(observed.len());
            plain.truncate(common);
            observed.truncate(common);
        }
        assert_eq!(plain, observed, "seed {seed}: {program}");
        answers += plain.len();
    }
    assert!(answers > 100);
}

fn record(query: Relation, options: Options, max_bytes: usize) -> Recorder {
    let mut recorder = Recorder::new(query, options, Arc::new(RustStyle), max_bytes);
    recorder.run(usize::MAX);
    recorder
}

/// A value's text, with its holes numbered from left to right.
fn renumbered(value: &Value) -> String {
    let (holes, mut terms) = (value.terms().vars(value.root()), Terms::default());
    let number = |hole| holes.iter().position(|&known| known == hole).unwrap() as u32;
    let root = terms.import(value.terms(), value.root(), |terms, hole| {
        terms.var(Var(number(hole)))
    });
    terms.display(&PROGRAM, root).to_string()
}

/// Replay works the values out by itself, so the machine's answers are an oracle for it.
#[test]
fn replay_reaches_each_answer_with_its_value_and_each_failure_with_a_cause() {
    let (mut answers, mut failures) = (0, 0);
    for seed in seeds(320) {
        let is_pure = seed % 2 == 0;
        let program = random::program(seed, &[], if is_pure { PURE } else { EVERYTHING });
        let query = noted(notation::build(&program, &[]).unwrap());
        let strategy = *STRATEGIES
            .get(seed as usize / 2 % 4)
            .unwrap_or(&Strategy::Auto);
        let mut options = with_strategy(strategy);
        options.budget.max_steps = Some(300);
        let recorder = record(query, options, 1 << 26);
        let (trace, context) = (recorder.trace(), format!("seed {seed}: {program}"));
        let summary = trace.summary();
        // The machine can fill holes in ways that replay does not follow.
        let hidden = ["(differ ", "Unordered", "(within ", "(integer "];
        let is_exact = !hidden.iter().any(|word| context.contains(word));
        let mut reached = 0;
        let mut previous = trace.root();
        for node in trace.nodes() {
            let value = |node: Node| renumbered(&node.statement().unwrap().operands()[0].value());
            match node.kind() {
                NodeKind::Answer(_) => {
                    reached += 1;
                    // A goal that still waits runs after the note.
                    if is_exact
                        && previous.kind() == NodeKind::Note
                        && !node.to_string().contains('…')
                    {
                        assert_eq!(value(previous), value(node), "{context}\n{trace}");
                    }
                }
                NodeKind::Failure => {
                    failures += 1;
                    assert!(
                        !is_pure || node.cause().unwrap().kind != CauseKind::Indirect,
                        "{context}"
                    );
                }
                NodeKind::Open => assert!(!summary.is_exhausted, "{context}"),
                NodeKind::Pruned => assert!(!is_pure, "{context}\n{trace}"),
                _ => {}
            }
            previous = node;
        }
        if summary.is_exhausted || strategy != Strategy::IterativeDeepening {
            assert_eq!(reached, summary.answers, "{context}\n{trace}");
        }
        let profile = recorder.profile();
        let failed = |node: &Node| node.kind() == NodeKind::Failure;
        let counted: u64 = profile
            .relations
            .iter()
            .map(|relation| relation.counts.failures)
            .sum();
        assert_eq!(
            counted as usize,
            trace.nodes().filter(failed).count(),
            "{context}"
        );
        let explanation = recorder.explain();
        if is_pure && summary.is_exhausted {
            assert_eq!(
                explanation.failures.is_empty(),
                summary.answers > 0,
                "{context}\n{trace}"
            );
        }
        assert!(explanation.to_string().lines().count() < 50, "{context}");
        answers += reached;
    }
    assert!(answers > 100 && failures > 100);
}

/// The same program with a table for each relation.
fn tabled(program: &Sexp) -> Sexp {
    let mut forms = program.items().unwrap().to_vec();
    forms.push(Sexp::parse("rel outer (q) (query q)"));
    for form in forms.iter_mut().rev().skip(1) {
        let mut parts = form.items().unwrap().to_vec();
        parts[3] = Sexp::List(vec![Sexp::Word("tabled".into()), parts[3].clone()]);
        *form = Sexp::List(parts);
    }
    Sexp::List(forms)
}

#[test]
fn an_explanation_sees_into_tables() {
    let mut explained = 0;
    for seed in seeds(240) {
        let is_pure = seed % 2 == 0;
        let program = random::program(seed, &[], if is_pure { PURE } else { EVERYTHING });
        let query = notation::build(&tabled(&program), &[]).unwrap();
        let mut options = limited(with_strategy(STRATEGIES[seed as usize % 3]));
        options.collect_always = seed % 5 == 0;
        let mut recorder = Recorder::new(query, options, Arc::new(RustStyle), 1 << 24);
        let explanation = recorder.run(1).explain();
        if is_pure && explanation.summary.is_exhausted && explanation.summary.answers == 0 {
            let context = format!("seed {seed}: {program}\n{explanation}");
            let cause = &explanation.failures.first().expect(&context).cause;
            assert!(!cause.to_string().starts_with("query("), "{context}");
            explained += 1;
        }
    }
    assert!(explained > 20);
}

/// The log remembers terms by their addresses, which collections and backtracking give to others.
#[test]
fn the_copies_in_a_log_are_right_however_the_heap_changes() {
    let query = notation::query(
        "(rel same (a b) (tabled (== a b)))
         (rel query (q) (fresh (x y z)
           (append x y (list 1 2 3 4 5 6)) (member z (list 7 8)) (same (list z y x) q)))",
    );
    for (strategy, collect_always) in STRATEGIES
        .into_iter()
        .flat_map(|it| [(it, false), (it, true)])
    {
        let mut options = with_strategy(strategy);
        options.collect_always = collect_always;
        let trace = record(noted(query.clone()), options, 1 << 24).trace();
        let values = |is_kind: fn(NodeKind) -> bool| -> Vec<_> {
            let nodes = trace.nodes().filter(|node| is_kind(node.kind()));
            nodes
                .map(|node| node.statement().unwrap().operands()[0].to_string())
                .collect()
        };
        let answers = values(|kind| matches!(kind, NodeKind::Answer(_)));
        assert_eq!(answers.len(), 14);
        assert_eq!(
            values(|kind| kind == NodeKind::Note),
            answers,
            "{strategy:?}"
        );
    }
}

/// A query that ends with a note of its variable.
fn noted(query: Relation) -> Relation {
    let mut body = BodyBuilder::default();
    let (var, term) = body.var(VarInfo::default());
    let call = body.call(&query, vec![term]);
    let goals = vec![
        body.add(call, None),
        body.note(vec![Piece::Term(term)], None),
    ];
    let root = body.add(Goal::All(goals), None);
    PROGRAM.define(
        Signature::new("noted", 1, None),
        body.finish(vec![var], root),
    )
}

#[test]
fn a_cap_keeps_the_earliest_part_and_says_so() {
    let query = notation::query("(rel query (q) (fresh (a b) (append a b q)))");
    for (max_bytes, is_log_full) in [(20_000, true), (3_000_000, false)] {
        let mut options = Options::default();
        options.budget.max_steps = Some(600);
        let recorder = record(query.clone(), options, max_bytes);
        let trace = recorder.trace();
        assert!(trace.summary().answers > 100);
        assert!(trace.nodes().len() * 100 < max_bytes);
        assert!(trace.nodes().any(|node| node.kind() == NodeKind::Answer(1)));
        if is_log_full {
            assert!(trace.summary().omission.unwrap().is_log_full);
            assert!(trace.nodes().any(|node| node.kind() == NodeKind::LeftOut));
            assert!(
                trace
                    .to_string()
                    .contains("The cap of 20000 bytes was reached")
            );
        }
    }
}

#[test]
fn long_lists_need_no_stack_and_linear_time() {
    let list = |last| {
        Value::build(|terms| {
            let items: Vec<_> = (0..20_000)
                .chain([last])
                .map(|item| terms.atom(Atom::int(item)))
                .collect();
            terms.list(&items, None)
        })
    };
    let query = notation::query_with("(rel query (q) (append $0 nil $1))", &[list(-1), list(-2)]);
    let recorder = record(query, Options::default(), 1 << 28);
    let failure = &recorder.explain().failures[0];
    assert_eq!(failure.cause.to_string(), "-2 clashes with -1");
    assert_eq!(
        failure.operands[0].place.as_ref().unwrap().path,
        [PathStep::Item(20_000)]
    );
    assert_eq!(
        recorder.profile().relation("append").unwrap().counts.calls,
        20_001
    );
}
