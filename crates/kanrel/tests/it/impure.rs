//! Prolog's operators, and the sound negation.

use kanrel::ErrorKind;
use kanrel::impure::{
    collect, cut, if_any, if_then_else, is_bound, is_ground, not, once, once_fair, scope,
};
use kanrel::prelude::*;

use crate::support::{Peano, STRATEGIES, error, natural, sorted};

/// Depth-first search finds 1 first, and a fair one 2.
#[relation]
fn slow_then_quick(x: Term<u8>) -> Goal {
    (natural(20) && x == 1) || x == 2 || x == 3
}

#[track_caller]
fn always<T: Logic + Ord + std::fmt::Debug>(query: Query<T>, expected: &[T]) {
    for strategy in STRATEGIES {
        assert_eq!(
            sorted(query.restarted().strategy(strategy)),
            expected,
            "{strategy:?}"
        );
    }
}

#[test]
fn answers_do_not_depend_on_the_strategy() {
    always(
        query!(|x| scope(slow_then_quick(x) && cut()) || x == 9),
        &[1, 9],
    );
    always(
        query!(|x| scope(slow_then_quick(x) && x != 1 && cut())),
        &[2],
    );
    always(query!(|x| once(slow_then_quick(x))), &[1]);
    always(
        query!(|x| if_then_else(slow_then_quick(x), x != 1, x == 9)),
        &[],
    );
    always(
        query!(|x| if_then_else(slow_then_quick(4), x == 1, x == 9)),
        &[9],
    );
    always(
        query!(|x| x == 4 && if_then_else(slow_then_quick(x), false, true)),
        &[4],
    );
    always(
        query!(|x| if_any(slow_then_quick(x), x != 1, x == 9)),
        &[2, 3],
    );
    always(
        query!(|x| (x == 1 || x == 4) && not(slow_then_quick(x))),
        &[4],
    );
    always(
        query!(|all| {
            let x;
            collect((x, x.compute(|x: u8| x * 2)), slow_then_quick(x), all)
        }),
        &[vec![(1, 2), (2, 4), (3, 6)]],
    );
}

#[test]
fn a_fair_once_passes_an_endless_branch() {
    assert_eq!(
        sorted(query!(|x| once_fair((natural(_) && false) || x == 2))),
        [2]
    );
}

#[test]
fn an_inner_scope_hides_its_cut() {
    always(
        query!(|x, y| scope(slow_then_quick(x) && scope(slow_then_quick(y) && cut()))),
        &[(1, 1), (2, 1), (3, 1)],
    );
}

#[test]
fn a_cut_needs_a_scope() {
    let error = error(query!(|x| x == 1 && cut()), ErrorKind::Program);
    assert_eq!(error.location().unwrap().line(), line!() - 1, "{error}");
}

#[test]
fn the_tests_look_at_the_present() {
    let holds = |mut query: Query<()>| query.is_satisfiable().unwrap();
    assert!(holds(query!({
        let x;
        x == Some(1) && is_ground(x)
    })));
    assert!(!holds(query!({
        let x;
        is_ground(x) && x == Some(1)
    })));
    assert!(holds(query!({
        let x: Option<u8>;
        x == Some(_) && is_bound(x) && not(is_ground(x))
    })));
    assert!(!holds(query!(is_bound::<u8>(_))));
}

#[relation]
fn parent(older: Term<char>, younger: Term<char>) -> Goal {
    (older, younger) == ('a', 'b') || (older, younger) == ('b', 'c')
}

#[test]
fn the_sound_negation_does_not_depend_on_order() {
    always(query!(|x| !parent(_, x) && parent(x, _)), &['a']);
    always(query!(|x| parent(x, _) && !parent(_, x)), &['a']);
    always(query!(|x| not(parent(_, x)) && parent(x, _)), &[]);
    always(
        query!(|x| !!parent(_, x)
            && !{
                let y;
                parent(x, y) && !parent(y, _)
            }
            && (x == 'b' || x == 'c')),
        &['c'],
    );
}

#[test]
fn a_negation_that_cannot_decide_is_an_error() {
    let error = error(query!(|n: Peano| !(n == 0)), ErrorKind::Stuck);
    assert!(error.message().contains("`not`"), "{error}");
}
