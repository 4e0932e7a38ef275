//! Too deep a term or goal is an error that is returned, so that `panic = "abort"` works.

use std::cell::Cell;
use std::thread;

use kanrel::ErrorKind;
use kanrel::build::{Match, apply, closure, eq, fresh, not};
use kanrel::prelude::*;

use crate::support::{Peano, error, sorted};

#[track_caller]
fn refused<T: Logic>(build: impl FnOnce(Term<T>) -> Goal) -> bool {
    let has_returned = Cell::new(false);
    let query = Query::new(|term| {
        let goal = build(term);
        has_returned.set(true);
        goal
    });
    let error = error(query, ErrorKind::Program);
    assert!(error.message().contains("too deeply"), "{error}");
    assert!(error.location().unwrap().file().ends_with("depth.rs"));
    assert_eq!(sorted(query!(|x| x == 1)), [1]);
    has_returned.get()
}

fn through_goal(n: Term<u8>) -> Goal {
    goal!(n == 1 || through_goal(n) || through_goal(n))
}

fn through_matche(n: Term<u8>) -> Goal {
    matche!(n {
        0 => through_matche(n),
        _ => through_matche(n),
    })
}

fn through_fresh(n: Term<u8>) -> Goal {
    fresh(|| eq(n, 1) | through_fresh(n) | through_fresh(n))
}

fn through_not(n: Term<u8>) -> Goal {
    not(|| eq(n, 1) | through_not(n))
}

fn through_arm(n: Term<u8>) -> Goal {
    Match::new(n).arm(|_| through_arm(n)).finish()
}

fn through_closure(n: Term<u8>) -> Goal {
    let relation = closure(|(n,): (Term<u8>,)| through_closure(n) | through_closure(n));
    apply(relation, (n,))
}

#[test]
fn endless_recursion_returns_without_unwinding() {
    assert!(refused(through_goal));
    assert!(refused(through_matche));
    assert!(refused(through_fresh));
    assert!(refused(through_not));
    assert!(refused(through_arm));
    assert!(refused(through_closure));
}

fn number(n: usize) -> Term<Peano> {
    match n.checked_sub(1) {
        None => term!(Peano::Zero),
        Some(less) => term!(Peano::Next(number(less))),
    }
}

#[test]
fn too_deep_a_term_returns_without_unwinding() {
    assert_eq!(Query::new(|n: Term<Peano>| eq(n, number(100))).count(), 1);
    assert!(refused(|n: Term<Peano>| eq(n, number(usize::MAX))));
}

#[test]
fn a_small_stack_is_enough_to_refuse() {
    let small = thread::Builder::new().stack_size(64 << 10);
    let worker = small.spawn(|| refused(through_goal)).unwrap();
    assert!(worker.join().unwrap());
}

#[test]
fn a_loop_that_waits_for_what_was_skipped_still_ends() {
    refused(|n| {
        let (goal, mut is_built) = (through_goal(n), false);
        while !is_built {
            _ = fresh(|| {
                is_built = true;
                goal
            });
        }
        goal
    });
}
