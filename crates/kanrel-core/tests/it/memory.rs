//! An endless search with a bounded live set runs in bounded memory.

use kanrel_core::{Options, Search, Strategy};
use kanrel_ir::{ErrorKind, Limit};

use crate::reference::show;
use crate::support::notation::{query, query_with};
use crate::support::{every_search, next_error, numbers, with_strategy};

/// Checks that `(spin x)` needs about as much memory for many steps as for an eighth of them.
fn assert_bounded(body: &str, mut options: Options) {
    (options.budget.max_steps, options.nursery) = (Some(40_000), 16 << 10);
    let source = format!("(rel spin (x) {body}) (rel query (q) (fresh (x) (spin x)))");
    let mut search = Search::new(query(&source), options.clone());
    let mut peak_after = |rounds| {
        for _ in 0..rounds {
            assert_eq!(
                next_error(&mut search).kind(),
                ErrorKind::Limit(Limit::Steps(40_000))
            );
        }
        search.stats().peak_memory
    };
    let (early, late) = (peak_after(1), peak_after(7));
    // The old generations may not have filled up at first, and the threads' heaps come and go.
    let heaps = if options.jobs > 1 {
        4 * options.jobs
    } else {
        1
    };
    assert!(
        late <= (early + early / 2).max(10 * heaps * options.nursery) && late < 4 << 20,
        "{body}: {early}, {late} with {options:?}"
    );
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
        "(fresh (y z) (collect y (member y (list 1 2)) z) (spin z))",
        "(fresh (y) (scope (all (member y (list 1 2)) cut)) (spin y))",
        "(fresh (y) (apply (closure spin) y))",
        "(fresh (n) (host naturals x n) fail)",
        // Each turn makes a new atom or a new relation, which the heap alone keeps alive.
        "(fresh (text) (host new-text nil text) (spin text))",
        "(fresh (y) (host new-relation y nil) (spin y))",
    ] {
        let is_one_round = |options: &Options| options.strategy != Strategy::IterativeDeepening;
        every_search()
            .filter(is_one_round)
            .for_each(|options| assert_bounded(body, options));
    }
}

#[test]
fn a_loop_that_cuts_leaves_nothing_behind() {
    for body in [
        "(scope (any (fresh (y) (== x (F y)) cut (fresh (z) (spin z))) (== x 1)))",
        "(fresh (y) (if (any (== y 1) (== y 2)) () fail) (== y 2) (spin y))",
    ] {
        assert_bounded(body, with_strategy(Strategy::DepthFirst));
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
