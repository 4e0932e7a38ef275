//! What Scheme code becomes.

use std::cell::RefCell;
use std::collections::HashSet;
use std::rc::Rc;

use kanrel_ir::{Goal, Relation};
use kanrel_scheme::Source;

use crate::{check, session};

#[test]
fn scheme_among_the_goals() {
    check("staging.scm", include_str!("../programs/staging.scm"));
}

fn staged(program: &str) -> Relation {
    let (session, found) = (session().0, Rc::new(RefCell::new(None)));
    let slot = Rc::clone(&found);
    session.on_query(move |query| {
        slot.replace(Some(query.relation));
        Ok(())
    });
    session.load(&Source::new("test.scm", program)).unwrap();
    found.take().unwrap()
}

/// Each relation that a query can reach, with its goals.
fn reachable(query: Relation) -> Vec<(Relation, Vec<Goal>)> {
    let (mut found, mut seen, mut pending) = (Vec::new(), HashSet::new(), vec![query]);
    while let Some(relation) = pending.pop() {
        if !seen.insert(relation.clone()) {
            continue;
        }
        let body = relation.body().unwrap();
        let (mut goals, mut ids) = (Vec::new(), vec![body.root()]);
        while let Some(id) = ids.pop() {
            assert!(body.location(id).is_some(), "{:?}", body.goal(id));
            if let Goal::Call(callee, _) = body.goal(id) {
                pending.push(callee.relation().unwrap());
            }
            ids.extend(body.goal(id).subgoals());
            goals.push(body.goal(id).clone());
        }
        found.push((relation, goals));
    }
    found
}

const BODY: &str = "(conde ((== a '()) (== b c))
    ((fresh (h t r) (== a `(,h . ,t)) (== c `(,h . ,r)) (appendo t b r))))";

#[test]
fn a_lambda_is_the_same_relation_as_a_defrel() {
    let query = "(run* (q) (appendo '(1) '(2) q) (appendo q q '(1 2 1 2)))";
    let by_defrel = reachable(staged(&format!("(defrel (appendo a b c) {BODY}) {query}")));
    let by_lambda = reachable(staged(&format!(
        "(define appendo (lambda (a b c) {BODY})) {query}"
    )));
    assert_eq!(by_defrel.len(), 2);
    assert_eq!(format!("{by_defrel:?}"), format!("{by_lambda:?}"));
}

#[test]
fn relations_and_variables_keep_their_names() {
    let session = session().0;
    session
        .load(&Source::new(
            "test.scm",
            &format!("\n(define (appendo a b c) {BODY})"),
        ))
        .unwrap();
    let relation = session.relation("appendo").unwrap();
    let (signature, body) = (relation.signature(), relation.body().unwrap());
    assert_eq!(
        (
            &*signature.name,
            signature.location.as_ref().unwrap().line()
        ),
        ("appendo", 2)
    );
    let name = |var| {
        body.var_info(kanrel_ir::term::Var(var))
            .name
            .clone()
            .unwrap()
    };
    assert_eq!(
        (0..6).map(name).collect::<Vec<_>>().join(" "),
        "a b c h t r"
    );
}

#[test]
fn only_project_and_effects_need_the_host() {
    let host_goals = |query: &str| {
        let program = format!(
            "(define flag #f) (set! flag #t)
             (define (mapo f xs) (conde ((== xs '())) ((fresh (h t) (== xs (cons h t)) (f h) (mapo f t)))))
             (define (repeat n g) (if (= n 0) succeed (fresh () g (repeat (- n 1) g))))
             (define (cps n k) (conde ((k n)) ((cps n (lambda (m) (k (list m n)))))))
             (define (menu items x) (conde ((== x (car items))) ((menu (reverse items) x))))
             (run 1 (q) {query})"
        );
        let goals = reachable(staged(&program))
            .into_iter()
            .flat_map(|(_, goals)| goals);
        goals
            .filter(|goal| matches!(goal, Goal::Host { .. }))
            .count()
    };
    assert_eq!(host_goals("(fresh (x) (mapo (lambda (y) (=/= x y)) q))"), 0);
    assert_eq!(
        host_goals("(repeat 100 (symbolo q)) (if flag succeed fail)"),
        0
    );
    assert_eq!(host_goals("(cps q symbolo) (menu '(a b) q)"), 0);
    assert_eq!(host_goals("(mapo symbolo q) (project (q) succeed)"), 1);
    assert_eq!(
        host_goals("(mapo symbolo q) (fresh () (begin (newline) succeed))"),
        1
    );
}

/// A goal of `(r n x)` that recurses on less of `n`. `ONCE` and `END` enclose a goal.
fn recursive_goal(rng: &mut fastrand::Rng, depth: u32) -> String {
    let kind = rng.u8(..if depth == 0 { 4 } else { 10 });
    let mut inner = || recursive_goal(rng, depth - 1);
    match kind {
        0 => "(== x 1)".into(),
        1 => "(=/= x 2)".into(),
        2 => "(r less x)".into(),
        3 => "(r '() 2)".into(),
        4..7 => format!("ONCE {} END", inner()),
        7 => format!("(conde ({}) ({}))", inner(), inner()),
        8 => format!("(let ((g {})) (fresh () g {}))", inner(), inner()),
        _ => format!("(conda ({}) ({}))", inner(), inner()),
    }
}

#[test]
fn a_procedure_of_goals_means_what_its_syntax_would() {
    for seed in 0..60 {
        let goal = recursive_goal(&mut fastrand::Rng::with_seed(seed), 3);
        let [syntax, built_in, own] = [("(condu (", "))"), ("(onceo", ")"), ("(once", ")")].map(|(open, close)| {
            let goal = goal.replace("ONCE", open).replace("END", close);
            crate::run(&format!(
                "(define (once g) (condu (g)))
                 (defrel (r n x)
                   (conde ((== n '()) (conde ((== x 2)) ((== x 3)))) ((fresh (less) (== n (list less)) {goal}))))
                 (run* (x) (r '(((()))) x))"
            ))
        });
        assert_eq!([&built_in, &own], [&syntax; 2], "{goal}");
    }
}
