//! Faults are errors of their own query, and queries share nothing but their relations.

use kanrel_core::{Options, Search};
use kanrel_ir::ErrorKind;
use kanrel_ir::{BodyBuilder, Goal, Location, Signature, VarInfo};

use crate::reference::show;
use crate::support::PROGRAM;
use crate::support::callbacks::int;
use crate::support::notation::{query, query_with};
use crate::support::{
    STRATEGIES, answers, every_search, next_error, numbers, options, with_strategy,
};

#[test]
fn a_panic_in_a_callback_spoils_only_its_own_query() {
    let risky = query("(rel query (q) (any (== q 1) (any (host panic q q))))");
    for jobs in [1, 3, 1] {
        let mut search = Search::new(risky.clone(), options(|options| options.jobs = jobs));
        assert_eq!(show(&search.next().unwrap().unwrap()), "1");
        let error = next_error(&mut search);
        assert_eq!(error.kind(), ErrorKind::Callback);
        assert!(
            error.message().contains("on purpose") && error.location().is_some(),
            "{error}"
        );
        assert!(search.next().is_none());
    }
    assert_eq!(answers("(rel query (q) (host pred 3 q))"), ["2"]);
}

#[test]
fn misuse_is_a_located_error() {
    for (goal, kind) in [
        ("(apply q 1)", ErrorKind::Program),
        ("(apply 7 1)", ErrorKind::Program),
        ("(apply (closure append 1) 2)", ErrorKind::Program),
        ("(demand ((bound q)) succeed)", ErrorKind::Stuck),
    ] {
        for strategy in STRATEGIES {
            let mut search = Search::new(
                query(&format!("(rel query (q) {goal})")),
                with_strategy(strategy),
            );
            let error = next_error(&mut search);
            assert!(
                error.kind() == kind && error.location().is_some(),
                "{goal}: {error}"
            );
        }
    }
}

#[test]
fn threads_share_relations_and_nothing_else() {
    let source =
        "(rel query (q) (fresh (x y) (== q (list x y $1)) (append x y $0) (=/= x (list 0))))";
    let build = || query_with(source, &[numbers(60), int(1 << 70)]);
    let all = |query| {
        Search::new(query, Options::default())
            .map(|answer| show(&answer.unwrap()))
            .collect::<Vec<_>>()
    };
    let (expected, shared) = (all(build()), build());
    assert_eq!(expected.len(), 60);
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| (0..10).for_each(|_| assert_eq!(all(shared.clone()), expected)));
        }
    });
}

#[test]
fn a_search_can_move_between_threads() {
    let mut search = Search::new(
        query("(rel query (q) (member q (list 1 2)))"),
        Options::default(),
    );
    assert_eq!(show(&search.next().unwrap().unwrap()), "1");
    let rest = std::thread::spawn(move || {
        search
            .map(|answer| show(&answer.unwrap()))
            .collect::<Vec<_>>()
    });
    assert_eq!(rest.join().unwrap(), ["2"]);
}

#[test]
fn a_panic_in_an_iterator_comes_after_its_values() {
    for options in every_search() {
        let search = Search::new(query("(rel query (q) (host panic-at-two nil q))"), options);
        let results: Vec<_> = search
            .map(|result| {
                result
                    .map(|answer| show(&answer))
                    .map_err(|error| error.kind())
            })
            .collect();
        assert_eq!(
            results,
            [
                Ok("0".to_owned()),
                Ok("1".to_owned()),
                Err(ErrorKind::Callback)
            ]
        );
    }
}

#[test]
fn a_malformed_relation_is_a_located_error() {
    let goals: [fn(&mut BodyBuilder) -> Goal; 5] = [
        |_| Goal::Cut,
        |body| {
            let (_, stray) = body.var(VarInfo::default());
            Goal::Unify(stray, stray)
        },
        |body| {
            let ((var, _), goal) = (body.var(VarInfo::default()), body.add(Goal::Succeed, None));
            Goal::Fresh(vec![var, var], goal)
        },
        |body| body.call(&query("(rel one (x) succeed)"), vec![]),
        |_| kanrel_ir::Predicate::DIFFER.of([], None).into(),
    ];
    for goal in goals {
        let (mut body, location) = (BodyBuilder::default(), Location::new("test", 3, 5));
        let ((q, _), goal) = (body.var(VarInfo::default()), goal(&mut body));
        let root = body.add(goal, Some(location.clone()));
        let relation = PROGRAM.define(
            Signature::new("malformed", 1, None),
            body.finish(vec![q], root),
        );
        for options in every_search() {
            let error = next_error(&mut Search::new(relation.clone(), options));
            assert_eq!(
                (error.kind(), error.location()),
                (ErrorKind::Program, Some(&location))
            );
        }
    }
}
