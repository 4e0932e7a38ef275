//! Traces, explanations and profiles of typed programs.

use kanrel::debug::{CauseKind, NodeKind, PathStep};
use kanrel::prelude::*;
use kanrel::{impure, lazy};

#[derive(Logic, Clone, Debug, PartialEq)]
enum Expr {
    Int(i32),
    Bool(bool),
    Var(String),
    Add(Box<Expr>, Box<Expr>),
    If {
        test: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
}

#[derive(Logic, Clone, Debug, PartialEq)]
enum Type {
    Int,
    Bool,
}

#[relation]
fn look_up(name: Term<String>, scope: Term<Vec<(String, Type)>>, ty: Term<Type>) -> Goal {
    match scope {
        [] => message!("{name} is not in scope", false),
        [(key, own), rest @ ..] => {
            if key == name {
                own == ty
            } else {
                look_up(name, rest, ty)
            }
        }
    }
}

#[relation]
fn has_type(expr: Term<Expr>, scope: Term<Vec<(String, Type)>>, ty: Term<Type>) -> Goal {
    match expr {
        Expr::Int(_) => ty == Type::Int,
        Expr::Bool(_) => ty == Type::Bool,
        Expr::Var(name) => look_up(name, scope, ty),
        Expr::Add(left, right) => {
            ty == Type::Int && has_type(left, scope, Type::Int) && has_type(right, scope, Type::Int)
        }
        Expr::If {
            test,
            then,
            otherwise,
        } => {
            has_type(test, scope, Type::Bool);
            has_type(then, scope, ty);
            message!("both branches must be {ty}", has_type(otherwise, scope, ty))
        }
    }
}

fn conditional(otherwise: Expr) -> Expr {
    let sum = Expr::Add(Expr::Var("n".into()).into(), Expr::Int(1).into());
    Expr::If {
        test: Expr::Bool(true).into(),
        then: sum.into(),
        otherwise: otherwise.into(),
    }
}

fn type_of(expr: Expr) -> Query<Type> {
    query!(|ty| has_type(expr, [("b", Type::Bool), ("n", Type::Int)], ty))
}

#[test]
fn a_clash_has_its_values_its_place_and_its_message() {
    let explanation = type_of(conditional(Expr::Bool(false))).explain();
    println!("{explanation}");
    let [failure] = &explanation.failures[..] else {
        panic!("the wrong cases are noise: {explanation}")
    };
    assert_eq!(failure.cause.to_string(), "Int clashes with Bool");
    assert_eq!(failure.message().unwrap(), "both branches must be Int");
    let subject = failure.subject.as_ref().unwrap();
    assert!(matches!(
        subject.path[..],
        [PathStep::Field {
            name: Some("otherwise"),
            ..
        }]
    ));
    assert_eq!(subject.value.to_string(), "Bool(false)");
    assert!(
        explanation
            .to_string()
            .contains("Expr::Bool(_) => ty == Type::Bool,")
    );
}

#[test]
fn a_message_speaks_for_a_goal_that_always_fails() {
    let explanation = type_of(conditional(Expr::Var("m".into()))).explain();
    println!("{explanation}");
    let failure = &explanation.failures[0];
    assert_eq!(failure.message().unwrap(), r#""m" is not in scope"#);
    assert_eq!(
        failure.subject.as_ref().unwrap().to_string(),
        "argument 1 of `has_type`, at .otherwise.0"
    );
    assert_eq!(failure.depth, 5);
}

#[test]
fn a_broken_constraint_says_where_it_was_stated() {
    let line = line!();
    let query = query!(|x: i32, y: i32| {
        x != y;
        x == 2;
        y == x + 0
    });
    let failure = &query.explain().failures[0];
    assert_eq!(failure.cause.kind, CauseKind::Constraint);
    assert_eq!(failure.cause.to_string(), "2 != 2 does not hold");
    assert_eq!(failure.cause.stated.as_ref().unwrap().line(), line + 2);
    assert_eq!(failure.location.as_ref().unwrap().line(), line + 4);
}

#[test]
fn arithmetic_callbacks_and_domains_are_explained() {
    let cause = |query: Query<i32>| query.explain().failures[0].cause.clone();
    assert_eq!(
        cause(query!(|x| x < 3 && x == 5)).to_string(),
        "5 < 3 does not hold"
    );
    assert_eq!(
        cause(query!(|x| x == 5 && x * 2 == 11)).to_string(),
        "10 clashes with 11"
    );
    assert_eq!(
        cause(query!(|x: i32| x.test(|x| x % 2 == 0) && x == 5)).kind,
        CauseKind::Rejected
    );
    assert_eq!(
        cause(query!(|x: i32| kanrel::fd::within(x, 0..=3) && x > 7)).kind,
        CauseKind::Indirect
    );
}

#[test]
fn an_endless_search_names_its_recursion() {
    let query = query!(|ty| {
        let scope;
        look_up("x", scope, ty) && scope == []
    });
    let growth = query.max_steps(3000).explain().growth.unwrap();
    assert_eq!(&*growth.relation, "look_up");
    assert!(growth.depth > 100);
    assert_eq!(growth.unknown, [(1, "scope".into()), (2, "ty".into())]);
    assert_eq!(growth.unchanged, [(0, "name".into())]);
}

#[test]
fn a_trace_shows_delays_notes_and_pruned_branches() {
    let query = query!(|x: i32| {
        lazy::when_bound(x, note!("{x} is {{known}}"));
        impure::once(x == 1 || x == 2)
    });
    let trace = query.strategy(Strategy::DepthFirst).trace(100);
    let lines: Vec<_> = trace.nodes().map(|node| node.to_string()).collect();
    let position = |start: &str| {
        lines
            .iter()
            .position(|line| line.starts_with(start))
            .expect(start)
    };
    let order = [
        "delay",
        "x == 1",
        "wake",
        "note 1 is {known}",
        "pruned",
        "otherwise",
        "answer 1: 1",
    ]
    .map(position);
    assert!(order.is_sorted(), "{trace}");
}

#[test]
fn a_trace_is_data() {
    let trace = type_of(conditional(Expr::Int(2))).trace(1000);
    let calls = trace.calls();
    let children: Vec<_> = calls
        .get(&[0])
        .unwrap()
        .children()
        .map(|node| node.statement().unwrap().operands()[0].to_string())
        .collect();
    assert_eq!(
        children,
        ["Bool(true)", r#"Add(Var("n"), Int(1))"#, "Int(2)"]
    );
    for node in trace.nodes() {
        let subtree = trace.subtree(&node.path()).unwrap();
        assert_eq!(subtree.root().to_string(), node.to_string());
        assert_eq!(subtree.root().children().count(), node.children().count());
    }
    assert_eq!(trace.relation("look_up").calls().nodes().len(), 3);
    assert!(
        trace
            .without_failures()
            .nodes()
            .all(|node| node.kind() != NodeKind::Failure)
    );
}

#[test]
fn a_profile_counts_by_relation_and_clause() {
    let profile = query!(|front, back| list::append(front, back, [1, 2, 3])).profile(usize::MAX);
    let append = profile.relation("append").unwrap();
    let counts = |counts: kanrel::debug::Counts| [counts.calls, counts.answers, counts.failures];
    // The call at depth n has 4 - n answers.
    assert_eq!(counts(append.counts), [4, 10, 1]);
    assert_eq!(counts(append.clauses[0].counts), [4, 4, 0]);
    assert_eq!(counts(append.clauses[1].counts), [4, 6, 1]);
}

#[relation(tabled)]
fn reaches(from: Term<i32>, to: Term<i32>) -> Goal {
    let via;
    reaches(from, via) && reaches(via, to)
        || (from, to) == (1, 2)
        || (from, to) == (2, 3)
        || (from, to) == (3, 1)
}

#[test]
fn a_table_is_one_goal_with_its_answers_in_the_same_order() {
    let query = query!(|x, y| reaches(x, y) && x != 2);
    let mut observed = query.observed(1 << 20);
    let answers: Vec<_> = observed
        .by_ref()
        .map(|answer| answer.unwrap().ground().unwrap())
        .collect();
    assert_eq!(answers, query.restarted().values().unwrap());
    let trace = observed.trace();
    let count = |start: &str| {
        trace
            .nodes()
            .filter(|node| node.to_string().starts_with(start))
            .count()
    };
    assert_eq!(
        [
            count("exit reaches("),
            count("answer"),
            count("fail 2 != 2")
        ],
        [9, 6, 3],
        "{trace}"
    );
}
