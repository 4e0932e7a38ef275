//! Large jobs whose work must grow no faster than they do.
//!
//! Long work reads the clock at fixed intervals of work, so a clock that ticks when it is read
//! measures that, the same in every run.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use kanrel_core::{Clock, Options};
use kanrel_ir::{ErrorKind, Limit};
use kanrel_scheme::Source;

use crate::session_with;

const LIBRARY: &str = "
    (defrel (vars n l)
      (conde ((== n '()) (== l '())) ((fresh (a d b e) (== n (cons a d)) (== l (cons b e)) (vars d e)))))
    (defrel (each r l) (conde ((== l '())) ((fresh (a d) (== l (cons a d)) (r a) (each r d)))))
    (defrel (copy l o) (conde ((== l '()) (== o '())) ((fresh (a d r) (== l (cons a d)) (== o (cons a r)) (copy d r)))))
    (define (count answers) (display (length answers)))";

/// What a program prints or how it ends, and how often it has read the clock.
fn run(
    program: &str,
    size: usize,
    change: impl FnOnce(&mut Options),
) -> (Result<String, ErrorKind>, u64) {
    let (mut options, ticks) = (Options::default(), Arc::new(AtomicU64::new(0)));
    let reads = Arc::clone(&ticks);
    options.budget.clock =
        Clock::new(move || Duration::from_millis(reads.fetch_add(1, Ordering::Relaxed)));
    options.budget.max_time = Some(Duration::from_secs(3600));
    change(&mut options);
    let (session, output) = session_with(options);
    let source = Source::new(
        "test.scm",
        &format!("{LIBRARY} (define n {size}) {program}"),
    );
    let outcome = session.load(&source).map_err(|error| error.kind());
    (
        outcome.map(|()| output.text()),
        ticks.load(Ordering::Relaxed),
    )
}

/// `answers` gives the number of answers of a goal for the size `n`.
#[track_caller]
fn assert_linear(definitions: &str, goal: &str, size: usize, answers: fn(usize) -> usize) {
    let program = format!("{definitions} (count (run* (q) {goal}))");
    let [small, large] = [size, 4 * size].map(|size| {
        let (printed, work) = run(&program, size, |_| {});
        assert_eq!(printed, Ok(answers(size).to_string()));
        work
    });
    assert!(large < 7 * small, "{small}, then {large}: {goal}");
}

#[test]
fn goals_that_a_loop_has_nested_are_staged_once() {
    let fold = "(fold-left (lambda (g i) (conde ((== q i)) (g))) fail (iota n))";
    assert_linear("", fold, 500, |n| n);
    assert_linear(&format!("(defrel (any q) {fold})"), "(any q)", 4000, |n| n);
    assert_linear(
        "",
        "(fold-left (lambda (g i) (fresh () (=/= q i) g)) succeed (iota n))",
        500,
        |_| 1,
    );
    let any =
        "(define (any goals) (if (null? goals) fail (conde ((car goals)) ((any (cdr goals))))))";
    assert_linear(
        any,
        "(any (map (lambda (i) (== q i)) (iota n)))",
        500,
        |n| n,
    );
    let shared =
        "(fold-left (lambda (g i) (conde ((== q 'none) g) ((== q i) g))) succeed (iota n))";
    assert_linear("", &format!("(== q 'other) {shared}"), 30, |_| 0);
}

#[test]
fn a_projection_that_walks_down_a_list_does_not_copy_it() {
    let passing = "(defrel (walk l) (project (l) (if (null? l) succeed (walk (cdr l)))))";
    assert_linear(passing, "(walk (iota n))", 4000, |_| 1);
    let unifying = "(defrel (walk l)
        (conde ((== l '())) ((fresh (a d) (== l (cons a d)) (project (l) (== a (car l))) (walk d)))))";
    assert_linear(unifying, "(walk (iota n))", 4000, |_| 1);
}

#[test]
fn projections_of_several_long_lists_see_each_as_it_is() {
    let program = "(defrel (zip l m o)
          (project (l) (if (null? l) (== o '())
            (project (m) (fresh (r) (== o (cons (list (length l) (cdr l) (car m)) r)) (zip (cdr l) (cdr m) r))))))
        (define (zipped l m) (if (null? l) '() (cons (list (length l) (cdr l) (car m)) (zipped (cdr l) (cdr m)))))
        (define m (map list (iota n 7)))
        (display (equal? (run* (q) (conde ((zip (iota n) m q)) ((zip m (iota n) q))))
                         (list (zipped (iota n) m) (zipped m (iota n)))))";
    for nursery in [1 << 10, 1 << 20] {
        let outcome = run(program, 300, |options| options.nursery = nursery);
        assert_eq!(outcome.0.as_deref(), Ok("#t"));
    }
}

#[test]
fn long_constraints_are_not_solved_anew() {
    let differ = "(vars (iota n) q) (=/= q (iota n))";
    assert_linear("", &format!("{differ} (copy (iota n) q)"), 4000, |_| 0);
    assert_linear(
        "",
        &format!("{differ} (copy (append (iota (- n 1)) '(last)) q)"),
        4000,
        |_| 1,
    );
    let absent = "(each (lambda (a) (absento a q)) (iota n))";
    assert_linear(
        "",
        &format!("{absent} (== q (map - (iota n 1)))"),
        4000,
        |_| 1,
    );
    assert_linear(
        "",
        &format!("{absent} (== q (map - (iota n (- 2 n) -1)))"),
        4000,
        |_| 0,
    );
}

#[test]
fn a_condition_labels_only_its_own_variables() {
    let sum = "(fresh (x y z) (onceo (fresh () (infd x y z (range 0 9)) (plusfd x y z))))";
    assert_linear(
        "",
        &format!("(each (lambda (a) {sum}) (iota n))"),
        200,
        |_| 1,
    );
}

#[test]
fn one_long_step_keeps_to_the_limits() {
    let time = Duration::from_secs(3);
    for goal in [
        // The occurs check.
        "(fresh (l m) (vars (iota n) l) (vars (iota n) m) (project (l m) (== m (map (lambda (x) l) m))))",
        // Disequalities that one binding wakes.
        "(fresh (l x) (vars (iota n) l) (each (lambda (a) (=/= x (list (cons a l)))) l) (== x (list (iota (+ n 1)))))",
        // An answer whose text is quadratic.
        "(absento q (iota n))",
    ] {
        let program = format!("(run* (q) {goal})");
        let (outcome, reads) = run(&program, 20_000, |it| it.budget.max_time = Some(time));
        assert_eq!(outcome, Err(ErrorKind::Limit(Limit::Time(time))), "{goal}");
        assert!(reads < 3400, "{reads}: {goal}");
    }
}

#[test]
fn one_step_keeps_to_the_memory_limit() {
    let program = "(run* (q) (fresh (l x)
        (vars (iota n) l) (each (lambda (a) (absento (list a) x)) l) (vars (iota n) q) (== x q)))";
    // Scheme code is held to the memory of the process, which other tests share. So its clock stands still.
    let (outcome, _) = run(program, 4000, |options| {
        (options.budget.max_memory, options.budget.clock) =
            (Some(20 << 20), Clock::new(|| Duration::ZERO));
    });
    assert_eq!(outcome, Err(ErrorKind::Limit(Limit::Memory(20 << 20))));
}
