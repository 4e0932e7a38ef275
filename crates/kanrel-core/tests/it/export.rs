//! Programs written out as miniKanren source.

use kanrel_codegen::export::Export;
use kanrel_core::{Answer, Options, Search};
use kanrel_ir::term::{Atom, TermId, Terms, Value, Var};
use kanrel_ir::{BodyBuilder, ErrorKind, Goal, Predicate, Relation, Signature, VarInfo};

use crate::reference::{End, Order, evaluate};
use crate::support::notation::{self, constructor, query, query_with};
use crate::support::random::{self, Feature::*};
use crate::support::{PROGRAM, output_of, seeds};

fn definitions(source: &str) -> String {
    Export::new(&query(source))
        .unwrap()
        .definitions()
        .to_owned()
}

/// The definitions on one line.
fn flat(source: &str) -> String {
    definitions(source)
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

fn written(build: impl FnOnce(&mut Terms) -> TermId) -> String {
    let export = Export::new(&query("(rel query (q) succeed)")).unwrap();
    export.value(&Value::build(build)).unwrap()
}

#[test]
fn reads_like_ordinary_minikanren() {
    let query =
        query("(rel splits (q) (fresh (x y) (== q (Tuple x y)) (append x y (list 1 Leaf))))");
    let export = Export::new(&query).unwrap();
    let expected = "\
(defrel (splitso q)
  (fresh (x y)
    (== q `(,x ,y))
    (appendo x y '(1 Leaf))))

(defrel (appendo xs ys zs)
  (conde
    ((== xs '())
     (== ys zs))
    ((fresh (x xt zt)
       (== xs `(,x . ,xt))
       (== zs `(,x . ,zt))
       (appendo xt ys zt)))))
";
    assert_eq!(export.definitions(), expected);
    assert_eq!(export.run(Some(3)), "(run 3 (q) (splitso q))");
    assert_eq!(export.run(None), "(run* (q) (splitso q))");
}

#[test]
fn a_conjunction_is_flattened_only_where_the_order_stays() {
    let kept = flat("(rel p (q) (fresh () (p q) (all (p q) (== q 1))))");
    assert!(
        kept.ends_with("(fresh () (po q) (conj (po q) (== q 1))))"),
        "{kept}"
    );
    let flattened = flat("(rel p (q) (fresh () (all (p q) (p q)) (all (== q 1) (p q))))");
    assert_eq!(
        flattened,
        "(defrel (po q) (fresh () (po q) (po q) (== q 1) (po q)))"
    );
}

#[test]
fn names_never_collide() {
    let source = "(rel absent- (fresh) succeed) (rel absento (conde) succeed) (rel 1;# () succeed)
        (rel d (absento-2) (any (absent- absento-2) (absento 1) (1;#)))";
    let expected = "(defrel (do-2 absento-2-2) \
        (conde ((absento-2 absento-2-2)) ((absento-3 1)) ((relation1o)))) \
        (defrel (absento-2 fresh-2) succeed) (defrel (absento-3 conde-2) succeed) \
        (defrel (relation1o) succeed)";
    assert_eq!(flat(source), expected);
}

#[test]
fn text_stays_text() {
    assert_eq!(
        written(|t| t.atom(Atom::text("\") (exit) \\\n\0"))),
        r#""\") (exit) \\\n\x0;""#
    );
    assert_eq!(
        written(|t| t.atom(Atom::symbol("1 a)|"))),
        r"\x31;\x20;a\x29;\x7C;"
    );
    assert_eq!(written(|t| t.atom(Atom::char(' '))), r"#\space");
    assert!(flat("(rel p (q) (== q (list 'unquote q)))").contains("`(,'unquote ,q)"));
}

#[test]
fn values_use_the_same_encoding() {
    let value = written(|terms| {
        let (hole, yes) = (terms.var(Var(0)), terms.atom(Atom::bool(true)));
        let shapes = [
            ("Node", vec![hole, yes]),
            ("Tuple", vec![yes]),
            ("Tuple", vec![]),
            ("Span", vec![yes]),
        ];
        let items =
            shapes.map(|(name, fields)| terms.structure(constructor(name, fields.len()), &fields));
        terms.list(&items, Some(hole))
    });
    assert_eq!(value, "((Node _.0 #t) (#t) () Span . _.0)");
}

#[test]
fn distinct_opaque_values_get_distinct_symbols() {
    let values = [Atom::opaque(7u8), Atom::opaque(7u16)].map(|atom| Value::build(|t| t.atom(atom)));
    let export = Export::new(&query_with("(rel p (q) (== q (list $0 $1 $0)))", &values)).unwrap();
    assert!(
        export
            .definitions()
            .contains("'(%value7 %value7-2 %value7)")
    );
    assert_eq!(export.value(&values[1]).unwrap(), "%value7-2");
}

#[test]
fn what_has_no_counterpart_is_a_located_error() {
    for (goal, culprit) in [
        ("(host echo q q)", "the callback `echo`"),
        ("(delay ((bound q)) succeed)", "the delayed goal `delay`"),
        ("(scope cut)", "a cut"),
        ("(collect q succeed q)", "collecting"),
        (
            "(absent Leaf q)",
            "`absento` in a program with constructors",
        ),
    ] {
        let error = Export::new(&query(&format!("(rel p (q) (any {goal}))"))).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Program);
        assert!(
            error.message().contains(culprit) && error.location().is_some(),
            "{error}"
        );
    }
}

fn nested(depth: usize, wrap: impl Fn(kanrel_ir::GoalId) -> Goal) -> Relation {
    let mut body = BodyBuilder::default();
    let (q, _) = body.var(VarInfo::default());
    let leaf = body.add(Goal::Succeed, None);
    let root = (0..depth).fold(leaf, |goal, _| body.add(wrap(goal), None));
    PROGRAM.define(
        Signature::new("nested", 1, None),
        body.finish(vec![q], root),
    )
}

#[test]
fn deep_programs_are_written_and_exponential_ones_refused() {
    let deep = Export::new(&nested(50_000, |goal| Goal::Any(vec![goal]))).unwrap();
    assert_eq!(deep.definitions().matches("conde").count(), 50_000);
    let error = Export::new(&nested(100, |goal| Goal::Any(vec![goal, goal]))).unwrap_err();
    assert!(error.message().contains("64 MiB"), "{error}");
}

/// An answer as `(value constraint ...)`, with each constraint as faster-miniKanren holds it.
fn with_constraints(export: &Export, answer: &Answer) -> String {
    let term = |id| export.value(&answer.value.at(id)).unwrap();
    let constraints = answer
        .constraints
        .iter()
        .map(|it| match (it.predicate, &it.terms[..]) {
            (Predicate::DIFFER, _) => {
                let pair = |(left, right)| format!("({} . {})", term(left), term(right));
                format!("(differ {})", it.pairs().map(pair).collect::<String>())
            }
            (Predicate::ABSENT, &[needle, haystack]) => {
                format!("(absent {} . {})", term(needle), term(haystack))
            }
            (predicate, &[hole]) if let Some(class) = predicate.class() => {
                format!("({class:?} {})", term(hole))
            }
            _ => panic!("unexpected {it:?}"),
        });
    format!(
        "({} {})",
        term(answer.value.root()),
        constraints.collect::<String>()
    )
}

/// Sorts our answers with the peer's own formatter, and prints each that differs from its own.
const COMPARE: &str = "
; A relation that only calls itself would never finish being built.
(define-syntax defrel
  (syntax-rules ()
    ((_ head goal) (define head (lambda (state) (goal state))))
    ((_ head goal ...) (define head (fresh () goal ...)))))
(define (compare seed theirs ours)
  (define (format-answer answer)
    (define (only tag) (map cdr (filter (lambda (c) (eq? (car c) tag)) (cdr answer))))
    (define (class name tag) (cons name (map car (only tag))))
    (form (car answer) (only 'differ)
          (list (class 'num 'Number) (class 'str 'Text) (class 'sym 'Symbol)) (only 'absent)))
  (let ((ours (map format-answer ours)))
    (unless (equal? theirs ours) (write (list seed theirs ours)) (newline))))
";

/// `KANREL_SCHEME` must run a file with faster-miniKanren loaded, such as
/// `chezscheme -q mk-vicare.scm mk.scm`.
#[test]
#[ignore = "needs a Scheme with faster-miniKanren, given as KANREL_SCHEME"]
fn faster_minikanren_gives_the_same_answers_and_constraints() {
    let command = std::env::var("KANREL_SCHEME").expect("KANREL_SCHEME is set");
    let mut script = COMPARE.to_owned();
    for seed in seeds(3000) {
        // Lists and constructors look alike in Scheme, so an untyped program gets only one of them.
        let program = match seed % 4 {
            0 => random::program(seed, &[Structures], &[Differ, Closures, If]),
            _ => random::program(seed, &[Lists], &[Differ, Classes, Closures, If]),
        };
        let query = notation::build(&program, &[]).unwrap();
        let expected = evaluate(&query, Order::Interleaving);
        let export = Export::new(&query).unwrap();
        let answers = Search::new(query, Options::default()).take(expected.extent());
        let answers: Vec<Answer> = answers.map(Result::unwrap).collect();
        let shown: Vec<_> = answers.iter().map(crate::reference::show).collect();
        assert_eq!(shown, expected.answers, "seed {seed}");
        let ours: String = answers
            .iter()
            .map(|answer| with_constraints(&export, answer))
            .collect();
        let run = export.run((expected.end == End::More).then_some(answers.len()));
        script += &format!("{}(compare {seed} {run} '({ours}))\n", export.definitions());
    }
    script += "(display \"compared\")\n(exit)\n";
    assert_eq!(output_of(&command, "exported.scm", &script), "compared");
}
