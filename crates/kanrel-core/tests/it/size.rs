//! Terms, programs and search trees of any size, on a thread with the default stack.

use kanrel_core::{Answer, Residual, Search, Strategy};
use kanrel_ir::term::{Atom, TermId, Terms, Value, Var, View};
use kanrel_ir::{BodyBuilder, Goal, GoalId, Relation, Signature, VarInfo};
use kanrel_ir::{ErrorKind, Limit};

use crate::reference::show;
use crate::support::notation::{constructor, query, query_with};
use crate::support::{PROGRAM, shown};
use crate::support::{depth, every_search, next_error, numbers, with_strategy};

const MILLION: usize = 1_000_000;
const BOTH: [Strategy; 2] = [Strategy::Interleaving, Strategy::DepthFirst];

fn wrapped(depth: usize, wrap: impl Fn(&mut Terms, TermId) -> TermId) -> Value {
    Value::build(|terms| {
        let leaf = terms.atom(Atom::int(0));
        (0..depth).fold(leaf, |inner, _| wrap(terms, inner))
    })
}

fn only_answer(source: &str, values: &[Value], strategy: Strategy) -> Answer {
    let search = Search::new(query_with(source, values), with_strategy(strategy));
    let mut answers: Vec<_> = search.map(Result::unwrap).collect();
    assert_eq!(answers.len(), 1, "{strategy:?}: {source}");
    answers.remove(0)
}

#[test]
fn a_million_elements_are_appended_compared_and_printed() {
    let source = "(rel query (q) (fresh (x copy)
        (append $0 (list x) q) (append $0 (list x) copy) (== q copy) (=/= q $0) (absent 'a q)))";
    for strategy in BOTH {
        let answer = only_answer(source, &[numbers(MILLION)], strategy);
        assert!(shown(&answer.value).ends_with("999998, 999999, _0]"));
        let [
            Residual {
                predicate: kanrel_ir::Predicate::ABSENT,
                terms,
                ..
            },
        ] = &answer.constraints[..]
        else {
            panic!("one absence is left")
        };
        assert!(matches!(
            answer.value.terms().view(terms[1]),
            View::Var(Var(0))
        ));
    }
}

#[test]
fn a_million_pending_conjuncts_are_ordinary() {
    let source = "
        (rel count (xs n)
          (any (all (== xs nil) (== n 0))
               (fresh (x rest m) (== xs (cons x rest)) (count rest m) (== n (S m)))))
        (rel query (q) (count $0 q))";
    for strategy in BOTH {
        assert_eq!(
            depth(&only_answer(source, &[numbers(MILLION)], strategy).value).0,
            MILLION
        );
    }
}

/// `(nest n leaf out)` wraps `leaf` once for each level of `n`.
fn nest(wrapper: &str) -> String {
    format!(
        "(rel nest (n leaf out)
           (any (all (== n 0) (== out leaf))
                (fresh (m inner) (== n (S m)) (== out {wrapper}) (nest m leaf inner))))"
    )
}

fn peano(n: usize) -> Value {
    wrapped(n, |terms, inner| {
        terms.structure(constructor("S", 1), &[inner])
    })
}

/// Unifies, checks and constrains two copies of a term with a hole at the bottom.
fn check_nested(wrapper: &str, levels: usize) {
    let query = "(rel query (q) (fresh (x y z a b hidden)
        (nest $0 x a) (nest $0 y b) (=/= a b) (if-first (== x a) (fail) succeed)
        (if-first (== a b) (fail) succeed) (nest $0 z hidden) (== a hidden) (absent 'a b)
        (delay ((ground b)) succeed) (host echo a hidden) (=/= q b) (=/= y a) (== q (Both a y))))";
    for strategy in BOTH {
        let answer = only_answer(&(nest(wrapper) + query), &[peano(levels)], strategy);
        assert!(matches!(depth(&answer.value), (depth, View::Var(Var(0))) if depth == levels + 1));
        // The two disequalities on `y`, and the absence.
        assert_eq!(answer.constraints.len(), 3);
    }
}

#[test]
fn a_term_can_be_a_million_deep() {
    check_nested("(Node inner 1)", MILLION);
}

#[test]
fn shared_parts_are_visited_once() {
    check_nested("(Node inner inner)", 200);
    let tree = || wrapped(200, |terms, inner| terms.pair(inner, inner));
    let source = "(rel query (q) (all (== q $0) (== q $1) (absent 1 q) (if-first (=/= $0 $1) (fail) succeed)))";
    assert_eq!(
        depth(&only_answer(source, &[tree(), tree()], Strategy::Interleaving).value).0,
        200
    );
}

#[test]
fn a_search_tree_can_be_deep_and_dropped_unfinished() {
    let source = "(rel grow (xs) (any (fresh (x rest) (== xs (cons x rest)) (grow rest)) (all (== xs nil) (never))))
        (rel never () (any (never)))
        (rel query (q) (grow $0))";
    for mut options in every_search() {
        options.budget.max_steps = Some(2_000_000);
        let mut search = Search::new(query_with(source, &[numbers(200_000)]), options);
        assert_eq!(
            next_error(&mut search).kind(),
            ErrorKind::Limit(Limit::Steps(2_000_000))
        );
    }
}

fn assert_answers(query: &Relation, expected: &[String]) {
    for options in every_search() {
        let search = Search::new(query.clone(), options.clone());
        let actual: Vec<_> = search.map(|answer| show(&answer.unwrap())).collect();
        assert!(actual == expected, "{options:?}");
    }
}

#[test]
fn a_relation_can_be_wide() {
    let each = |write: fn(usize) -> String| (0..2000).map(write).collect::<String>();
    let clauses = each(|n| format!("(== q {n})"));
    let all = Vec::from_iter((0..2000).map(|n| n.to_string()));
    assert_answers(&query(&format!("(rel query (q) (any {clauses}))")), &all);

    let (names, links) = (
        each(|n| format!(" x{n}")),
        each(|n| format!("(member x{} (list x{n}))", n + 1)),
    );
    let source = format!(
        "(rel chain ({names} x2000) (all {links}))
         (rel query (q) (fresh ({names}) (chain {names} q) (== x0 7)))"
    );
    assert_answers(&query(&source), &["7".to_owned()]);
}

#[test]
fn any_argument_can_decide_a_choice_that_is_parked() {
    for last in [6, 7, 8, 14, 15, 16, 253, 254, 255, 256, 300] {
        let names: String = (0..last).map(|n| format!(" x{n}")).collect();
        let numbers: String = (0..last).map(|n| format!(" {n}")).collect();
        let source = format!(
            "(rel pick ({names} key q)
               (any (all (== key 1) (== q (list {names})))
                    (all (== key 2) (== q 0))
                    (all (== key 1) (== q (list 0 (list {names}))))))
             (rel query (q)
               (fresh (found)
                 (pick {numbers} 1 found)
                 (any (all (== found (list {numbers})) (== q 1))
                      (all (== found (list 0 (list {numbers}))) (== q 2)))))"
        );
        for options in every_search() {
            let search = Search::new(query(&source), options);
            let mut found = Vec::from_iter(search.map(|answer| show(&answer.unwrap())));
            found.sort();
            assert_eq!(found, ["1", "2"], "{last}");
        }
    }
}

#[test]
fn goals_can_nest_deeply() {
    let wrappers: [fn(GoalId, GoalId) -> Goal; 4] = [
        |inner, _| Goal::Fresh(vec![], inner),
        |inner, fail| Goal::Any(vec![fail, inner]),
        |inner, fail| Goal::Any(vec![inner, fail]),
        |inner, _| Goal::Scope(inner),
    ];
    for wrap in wrappers {
        let mut body = BodyBuilder::default();
        let ((var, q), one) = (body.var(VarInfo::default()), body.terms.atom(Atom::int(1)));
        let [leaf, fail] = [Goal::Unify(q, one), Goal::Fail].map(|goal| body.add(goal, None));
        let root = (0..20_000).fold(leaf, |inner, _| body.add(wrap(inner, fail), None));
        let nested = PROGRAM.define(
            Signature::new("nested", 1, None),
            body.finish(vec![var], root),
        );
        assert_answers(&nested, &["1".to_owned()]);
    }
}
