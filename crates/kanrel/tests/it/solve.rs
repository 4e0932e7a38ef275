//! `solve!`: relations that are written as their functions would be, in every direction.

use std::collections::BTreeSet;

use kanrel::debug::{NodeKind, Reason};
use kanrel::prelude::*;
use kanrel::{ErrorKind, Limit};

#[derive(Logic, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Tree {
    Leaf,
    Node(Box<Tree>, Box<Tree>),
}

#[invertible]
fn size(tree: &Tree) -> u32 {
    match tree {
        Tree::Leaf => 1,
        Tree::Node(left, right) => size(left) + size(right),
    }
}

#[invertible]
fn len(items: &[bool]) -> i64 {
    match items {
        [] => 0,
        [_, rest @ ..] => 1 + len(rest),
    }
}

#[relation]
fn reversed(items: Term<Vec<u8>>, out: Term<Vec<u8>>) -> Goal {
    match items {
        [] => out == [],
        [first, rest @ ..] => {
            let front;
            reversed(rest, front) && list::append(front, [first], out)
        }
    }
}

fn sorted<T: Logic + Ord>(query: Query<T>) -> Vec<T> {
    let mut values = query.max_steps(20_000_000).values().unwrap();
    values.sort();
    values
}

#[test]
fn the_range_of_a_result_ends_a_recursion() {
    let trees = sorted(solve!(|tree| size::relation(tree) == 6));
    assert_eq!(BTreeSet::from_iter(&trees).len(), 42);
    assert!(trees.len() == 42 && trees.iter().all(|tree| size(tree) == 6));

    let lists = sorted(solve!(|items| len::relation(items) == 3 && enumerate(items)));
    assert!(lists.len() == 8 && lists.iter().all(|items| len(items) == 3));
    assert!(sorted(solve!(|items| len::relation(items) == -1)).is_empty());
}

/// Checks a function in each direction against its results on every pair, where a panic is none.
macro_rules! in_every_direction {
    ($($name:ident: |$x:ident, $y:ident: $int:ty| $body:expr, $checked:expr;)*) => {$(
        #[test]
        fn $name() {
            #[invertible]
            fn function($x: $int, $y: $int) -> $int {
                $body
            }
            let all = || <$int>::MIN..=<$int>::MAX;
            let result = |$x: $int, $y: $int| -> Option<$int> { $checked };
            let mut rng = fastrand::Rng::with_seed(1);
            let samples = rng.choose_multiple(all(), 3);
            for known in [<$int>::MIN, 0, 1, <$int>::MAX].into_iter().chain(samples) {
                let pairs = all().flat_map(|x| all().map(move |y| (x, y)));
                let pairs = Vec::from_iter(pairs.filter(|&(x, y)| result(x, y) == Some(known)));
                assert!(pairs.iter().all(|&(x, y)| function(x, y) == known));
                if pairs.len() < 2000 {
                    assert_eq!(sorted(solve!(|x, y| function::relation(x, y) == known)), pairs);
                }
                let by_first = Vec::from_iter(all().filter_map(|y| Some((y, result(known, y)?))));
                assert_eq!(sorted(solve!(|y, z| function::relation(known, y) == z)), by_first);
                let by_second = Vec::from_iter(all().filter_map(|x| Some((x, result(x, known)?))));
                assert_eq!(sorted(solve!(|x, z| function::relation(x, known) == z)), by_second);
            }
        }
    )*};
}

in_every_direction! {
    a_sum_that_overflows_has_no_answer: |x, y: u8| x + y, x.checked_add(y);
    nor_has_a_difference: |x, y: i8| x - y, x.checked_sub(y);
    nor_has_a_product: |x, y: i8| x * y, x.checked_mul(y);
    nor_has_a_quotient: |x, y: i8| x / y, x.checked_div(y);
    nor_has_a_remainder: |x, y: u8| x % y, x.checked_rem(y);
    a_guard_spares_its_arithmetic: |x, y: u8| if x < y { y - x } else { x / 2 },
        Some(y.checked_sub(x).filter(|&it| it > 0).unwrap_or(x / 2));
    an_overflow_on_the_way_counts: |x, y: u8| x * 3 - y, x.checked_mul(3)?.checked_sub(y);
}

#[test]
fn a_constrained_integer_is_labelled_over_its_type() {
    let stuck = query!(|n: i32| n < 2).first().unwrap_err();
    assert_eq!(stuck.kind(), ErrorKind::Stuck);
    let found = solve!(|n: i32| n < 2).first_n(200).unwrap();
    assert!(found[0] == 0 && found.iter().all(|n| (-1000..2).contains(n)));
    assert_eq!(sorted(solve!(|n: i64| n * n == 49)), [-7, 7]);
    assert_eq!(sorted(solve!(|n: u8| n > 252)), [253, 254, 255]);
}

#[test]
fn comparisons_that_go_round_have_no_answer() {
    assert!(sorted(solve!(|x: i64, y| x < y && y < x)).is_empty());
    assert!(sorted(solve!(|x: u64, y, z| x <= y && y + 1 == z && z <= x)).is_empty());
    assert!(sorted(solve!(|x: i32, y, z| y > 0 && x + y == z && z <= x)).is_empty());
    // Here the bounds creep for long too, but come to rest.
    let creeping = solve!(|x: u32, y| x < y && 100 * y <= 99 * x + 200 && x >= 99);
    assert_eq!(sorted(creeping), [(99, 100), (100, 101)]);
}

#[test]
fn equations_are_solved_together() {
    assert!(sorted(solve!(|x: i64, y| x + y == 3 && x + y == 5)).is_empty());
    assert!(sorted(solve!(|x: i64, y| 2 * x + 4 * y == 7)).is_empty());
    assert_eq!(
        sorted(solve!(|x: i64, y| x + y == 7_000_000 && x - y == 1_000_000)),
        [(4_000_000, 3_000_000)]
    );

    // The bounds come last, so that the equations meet while their domains are still vast.
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..60 {
        let [a, b, c, d, x0, y0] = [(); 6].map(|()| rng.i32(-4..5));
        let (first, second) = (
            a * x0 + b * y0 + x0 * y0,
            c * x0 + d * y0 + x0 * y0 + rng.i32(0..2),
        );

        let pairs = (-30..30).flat_map(|x| (-30..30).map(move |y| (x, y)));
        let expected =
            Vec::from_iter(pairs.filter(|(x, y)| {
                a * x + b * y + x * y == first && c * x + d * y + x * y == second
            }));
        let found = sorted(solve!(|x: i32, y: i32| {
            a * x + b * y + x * y == first
                && c * x + d * y + x * y == second
                && -30 <= x
                && x < 30
                && -30 <= y
                && y < 30
        }));
        assert_eq!(found, expected);
    }
}

#[test]
fn constants_are_synthesised_over_their_whole_type() {
    #[derive(Logic, Debug)]
    enum Expr {
        Number(i64),
        X,
        Sum(Box<Expr>, Box<Expr>),
        Product(Box<Expr>, Box<Expr>),
    }
    #[invertible]
    fn value(expr: &Expr, x: i64) -> i64 {
        match expr {
            Expr::Number(n) => *n,
            Expr::X => x,
            Expr::Sum(left, right) => value(left, x) + value(right, x),
            Expr::Product(left, right) => value(left, x) * value(right, x),
        }
    }
    for [one, two, five, ten] in [[3, 5, 11, 21], [4, 7, 28, 103], [1007, 2007, 5007, 10007]] {
        let query = solve!(|expr| value::relation(expr, 1) == one
            && value::relation(expr, 2) == two
            && value::relation(expr, 5) == five);
        let expr = query.max_steps(1_000_000).first().unwrap().unwrap();
        assert_eq!(value(&expr, 10), ten, "{expr:?}");
    }
}

#[test]
fn callbacks_and_negation_wait_for_what_they_need() {
    let found = sorted(solve!(|items, sum| {
        let rest;
        sum == items.compute(|items: Vec<u8>| items.iter().sum::<u8>())
            && !list::member(1, items)
            && {
                let back;
                reversed(items, back) && list::append(back, rest, [3, 2, 1])
            }
    }));
    assert_eq!(found, [(vec![], 0), (vec![2, 3], 5), (vec![3], 3)]);
}

#[test]
fn a_committed_choice_keeps_the_first_answer_of_the_written_order() {
    let found = sorted(solve!(|items, first| {
        reversed(items, [1, 2, 3]) && kanrel::impure::once(list::member(first, items))
    }));
    assert_eq!(found, [(vec![3, 2, 1], 3)]);
}

#[test]
fn threads_change_no_answer_and_no_order() {
    let trees = || solve!(|tree| size::relation(tree) == 9);
    assert_eq!(trees().jobs(2).values().unwrap(), trees().values().unwrap());
}

#[test]
fn a_limit_on_the_default_search_suggests_it() {
    let mut query = query!(|items| reversed(items, [1, 2])).max_steps(10_000);
    let error = query.values().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit(Limit::Steps(10_000)));
    assert!(error.to_string().contains("`solve!`"), "{error}");
    assert_eq!(sorted(solve!(|items| reversed(items, [1, 2]))), [[2, 1]]);

    let mut endless = solve!(|items, out| reversed(items, out)).max_steps(10_000);
    let error = endless.find_map(Result::err).unwrap();
    assert_eq!(error.kind(), ErrorKind::Limit(Limit::Steps(10_000)));
    assert!(!error.to_string().contains("`solve!`"), "{error}");
}

#[test]
fn a_trace_tells_which_goal_was_chosen_and_why() {
    let trace = solve!(|items| reversed(items, [1, 2])).trace(10_000);
    let chosen = trace
        .nodes()
        .filter(|node| node.kind() == NodeKind::Choose(Reason::Bounded));
    let chosen = Vec::from_iter(chosen.map(|node| node.statement().unwrap().to_string()));
    assert!(
        chosen.iter().any(|goal| goal.contains("append(")),
        "{trace}"
    );
    assert!(
        trace.nodes().any(|node| node.kind() == NodeKind::PutOff),
        "{trace}"
    );
    assert_eq!(trace.summary().answers, 1);
}

#[test]
fn an_explanation_and_a_profile_come_to_an_end_too() {
    let impossible = || solve!(|items| reversed(items, [1, 2]) && list::member(3, items));
    assert!(!impossible().explain().failures.is_empty());
    let profile = impossible().profile(usize::MAX);
    assert!(
        profile.summary.is_exhausted && profile.relation("reversed").unwrap().counts.calls > 1,
        "{profile}"
    );
}
