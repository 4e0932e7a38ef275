//! What the engine promises whatever the program: bounded memory, terms of any size, limits that
//! always work, and queries that cannot harm each other.

use std::time::Duration;

use kanrel_core::term::{Atom, TermId, Terms, Value, Var, View};
use kanrel_core::{Answer, Constraint, ErrorKind, Limit, Options, Search, Strategy};

use crate::reference::show;
use crate::support::callbacks::int;
use crate::support::notation::{constructor, query, query_with};
use crate::support::{STRATEGIES, answers, next_error, options, with_strategy};

const MILLION: usize = 1_000_000;
const BOTH: [Strategy; 2] = [Strategy::Interleaving, Strategy::DepthFirst];

fn numbers(count: usize) -> Value {
    Value::build(|terms| {
        let items: Vec<_> = (0..count)
            .map(|n| terms.atom(Atom::int(n as i128)))
            .collect();
        terms.list(&items, None)
    })
}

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

/// How many times the first part can be taken, and what is left then.
fn depth(value: &Value) -> (usize, View<'_>) {
    let terms = value.terms();
    let spine = std::iter::successors(Some(value.root()), |&term| {
        terms.parts(term).first().copied()
    });
    spine
        .enumerate()
        .last()
        .map(|(depth, leaf)| (depth, terms.view(leaf)))
        .unwrap()
}

/// The peak memory of an endless search after some steps, and after eight times as many.
fn peaks(source: &str, mut options: Options) -> (usize, usize) {
    options.max_steps = Some(1_000_000);
    let mut search = Search::new(query(source), options);
    let mut peak_after = |rounds| {
        for _ in 0..rounds {
            assert!(matches!(
                next_error(&mut search).kind(),
                ErrorKind::Limit(Limit::Steps(_))
            ));
        }
        search.stats().peak_memory
    };
    (peak_after(1), peak_after(7))
}

#[test]
fn an_endless_search_with_little_alive_needs_little_memory() {
    for body in [
        "(fresh (y z) (== y (list 1 2 z x)) (spin z))",
        "(any (== 1 2) (fresh (y) (== x (F y)) (fresh (z) (spin z))))",
        "(fresh (y z) (any (== y 1) (== y (F z))) (== y (F 2)) (spin z))",
        "(fresh (y z) (=/= y (F z)) (absent 1 y) (symbol z) (fresh (w) (spin w)))",
        "(fresh (y z) (differ Bool y z) (== y #t) (== z #f) (spin y))",
        "(fresh (y z) (delay ((bound y)) (== z 1)) (== y 2) (spin z))",
        "(fresh (y) (if-first (member y (list 1 2)) ((spin y)) fail))",
    ] {
        for strategy in BOTH {
            let source = format!("(rel spin (x) {body}) (rel query (q) (fresh (x) (spin x)))");
            let (early, late) = peaks(&source, with_strategy(strategy));
            assert!(
                late <= early + early / 2 && late < 64 << 20,
                "{strategy:?} {body}: {early}, {late}"
            );
        }
    }
}

#[test]
fn ten_million_deterministic_calls_take_constant_memory() {
    // An odometer of seven digits. Only indexing shows that one clause matches, as it is not last.
    let source = "
        (rel turn (digits wheels)
          (any (fresh (digit rest) (== digits (cons digit rest)) (spin wheels) (turn rest wheels))
               (== digits nil)))
        (rel spin (wheels)
          (any (fresh (first rest) (== wheels (cons first rest)) (turn $0 rest)) (== wheels nil)))
        (rel query (q) (all (spin $1) (== q 'done)))";
    let peak = |wheels| {
        let query = query_with(source, &[numbers(10), numbers(wheels)]);
        let mut search = Search::new(query, with_strategy(Strategy::DepthFirst));
        assert_eq!(show(&search.next().unwrap().unwrap()), "done");
        assert!(search.stats().steps >= 10u64.pow(wheels as u32));
        search.stats().peak_memory
    };
    let (million, ten_million) = (peak(6), peak(7));
    assert!(
        ten_million <= million + million / 2 && ten_million < 32 << 20,
        "{million}, {ten_million}"
    );
}

#[test]
fn a_million_elements_are_appended_compared_and_printed() {
    let source = "(rel query (q) (fresh (x copy)
        (append $0 (list x) q) (append $0 (list x) copy) (== q copy) (=/= q $0) (absent 'a q)))";
    for strategy in BOTH {
        let answer = only_answer(source, &[numbers(MILLION)], strategy);
        assert!(format!("{:?}", answer.value).ends_with("999998, 999999, _0]"));
        assert!(matches!(
            answer.constraints[..],
            [Constraint::Absent {
                haystack: Var(0),
                ..
            }]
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
    for strategy in STRATEGIES {
        let mut options = with_strategy(strategy);
        options.max_steps = Some(2_000_000);
        let mut search = Search::new(query_with(source, &[numbers(200_000)]), options);
        assert_eq!(
            next_error(&mut search).kind(),
            ErrorKind::Limit(Limit::Steps(2_000_000))
        );
    }
}

/// Programs with the one answer 1, which then run for ever. Most never suspend.
fn endless() -> impl Iterator<Item = (Strategy, String)> {
    let bodies = [
        "(stuck x)",
        "(stuck (F x))",
        "(all (stuck x) (stuck x))",
        "(any (stuck x))",
        "(if (stuck x) () succeed)",
        "(scope (stuck x))",
        "(collect x (stuck x) x)",
        "(apply (closure stuck) x)",
        "(delay ((bound 1)) (stuck x))",
        "(fresh (n) (host naturals x n) fail)",
    ];
    let source =
        |body| format!("(rel stuck (x) {body}) (rel query (q) (any (== q 1) (any (stuck q))))");
    STRATEGIES
        .into_iter()
        .flat_map(move |strategy| bodies.map(|body| (strategy, source(body))))
}

fn after_first_answer(
    strategy: Strategy,
    source: &str,
    change: impl FnOnce(&mut Options),
) -> Search {
    let mut options = with_strategy(strategy);
    change(&mut options);
    let mut search = Search::new(query(source), options);
    assert_eq!(
        search
            .next()
            .unwrap()
            .map(|answer| show(&answer))
            .ok()
            .as_deref(),
        Some("1"),
        "{strategy:?} {source}"
    );
    search
}

#[test]
fn a_step_limit_stops_any_loop() {
    for (strategy, source) in endless() {
        let mut search = after_first_answer(strategy, &source, |options| {
            options.max_steps = Some(50_000)
        });
        for _ in 0..2 {
            assert_eq!(
                next_error(&mut search).kind(),
                ErrorKind::Limit(Limit::Steps(50_000)),
                "{source}"
            );
        }
        assert!(
            (100_000..200_000).contains(&search.stats().steps),
            "{source}: {:?}",
            search.stats()
        );
    }
}

#[test]
fn a_time_limit_stops_any_loop() {
    let limit = Duration::from_millis(5);
    for (strategy, source) in endless() {
        let mut search = after_first_answer(strategy, &source, |_| {});
        search.options_mut().max_time = Some(limit);
        for _ in 0..2 {
            assert_eq!(
                next_error(&mut search).kind(),
                ErrorKind::Limit(Limit::Time(limit)),
                "{source}"
            );
        }
        assert!(search.stats().elapsed >= 2 * limit);
    }
}

#[test]
fn another_thread_can_cancel_any_loop() {
    for (strategy, source) in endless() {
        let mut search = after_first_answer(strategy, &source, |_| {});
        let handle = search.options_mut().cancel.clone();
        let canceller = std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(3));
            handle.cancel();
        });
        assert_eq!(
            next_error(&mut search).kind(),
            ErrorKind::Cancelled,
            "{source}"
        );
        assert!(search.next().is_none());
        canceller.join().unwrap();
    }
}

#[test]
fn a_memory_limit_ends_the_search() {
    const LIMIT: usize = 16 << 20;
    for body in [
        "(grow (F x x))",
        "(all (grow x) (grow x))",
        "(if (grow x) () succeed)",
        "(collect x (grow x) x)",
    ] {
        for strategy in STRATEGIES {
            let source =
                format!("(rel grow (x) {body}) (rel query (q) (any (== q 1) (any (grow q))))");
            let mut search = after_first_answer(strategy, &source, |options| {
                options.max_memory = Some(LIMIT)
            });
            assert_eq!(
                next_error(&mut search).kind(),
                ErrorKind::Limit(Limit::Memory(LIMIT)),
                "{body}"
            );
            assert!(search.next().is_none());
            assert!(
                search.stats().peak_memory <= 3 * LIMIT,
                "{strategy:?} {body}: {:?}",
                search.stats()
            );
        }
    }
}

#[test]
fn iterative_deepening_is_complete_and_shallowest_first() {
    let source = "(rel nat (n) (any (fresh (m) (== n (S m)) (nat m)) (== n Z)))";
    let search = Search::new(query(source), with_strategy(Strategy::IterativeDeepening));
    let depths: Vec<_> = search
        .take(40)
        .map(|answer| depth(&answer.unwrap().value).0)
        .collect();
    assert_eq!(depths, Vec::from_iter(0..40));
}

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
