//! Traces, explanations and profiles of typed programs.

use kanrel::debug::{CauseKind, InputPart, NodeKind, PathStep};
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

#[derive(Logic, Clone, Debug, PartialEq)]
struct Token {
    text: char,
    #[logic(ignore)]
    column: usize,
}

#[relation]
fn token(text: Term<char>, input: Term<Vec<Token>>, rest: Term<Vec<Token>>) -> Goal {
    let first: Term<Token>;
    input == [first, ..rest] && first.text == text
}

/// `read` is the tokens that are no brackets, which can equal the input or the rest of it.
#[relation(tabled)]
fn sum(input: Term<Vec<Token>>, rest: Term<Vec<Token>>, read: Term<Vec<Token>>) -> Goal {
    let (after_left, right, left_read, right_read);
    sum(input, after_left, left_read)
        && token('+', after_left, right)
        && operand(right, rest, right_read)
        && list::append(left_read, right_read, read)
        || operand(input, rest, read)
}

#[relation(tabled)]
fn operand(input: Term<Vec<Token>>, rest: Term<Vec<Token>>, read: Term<Vec<Token>>) -> Goal {
    let (first, inner, close);
    token('n', input, rest) && input == [first, ..rest] && read == [first]
        || token('(', input, inner) && sum(inner, close, read) && token(')', close, rest)
}

fn parsing(text: &str) -> Query<Vec<Token>> {
    let token = |(column, text)| Token { text, column };
    let tokens: Vec<Token> = text.char_indices().map(token).collect();
    query!(|read| sum(tokens, [], read))
}

#[test]
fn a_tabled_grammar_fails_where_its_input_goes_wrong() {
    let strategies = [
        Strategy::Interleaving,
        Strategy::DepthFirst,
        Strategy::IterativeDeepening,
        Strategy::Auto,
    ];
    for strategy in strategies {
        for (text, column) in [
            ("+n", 0),
            ("n+n++n", 4),
            ("n+nn+n", 3),
            ("n+(n+(n+))+n+n", 8),
            ("(n)+n)+n", 5),
            ("n+(n+n", 6),
            ("(n", 2),
            ("n+", 2),
        ] {
            let explanation = parsing(text).strategy(strategy).explain();
            let failure = &explanation.failures[0];
            let step = failure.places().next().unwrap().path[0];
            assert!(
                matches!(step, PathStep::Item(at) | PathStep::Rest(at) if at == column),
                "{text}, {strategy:?}: {explanation}"
            );
            let unexpected = failure.part::<Token>().map(|token| token.column);
            assert_eq!(unexpected, Some(column).filter(|_| column < text.len()));
            assert!(explanation.summary.is_exhausted);
        }
    }
}

#[test]
fn a_tabled_relation_is_one_call_in_an_explanation() {
    let mut observed = parsing("(+").observed(1 << 20);
    assert!(observed.next().is_none());
    let failure = &observed.explain().failures[0];
    let name = |call: &kanrel::debug::Call| call.statement.to_string();
    let calls: Vec<_> = failure.calls.iter().map(name).collect();
    assert_eq!(calls.len(), failure.depth);
    assert!(
        calls.windows(2).all(|pair| pair[0] != pair[1]),
        "{calls:#?}"
    );
    assert!(calls.last().unwrap().starts_with("sum("));
}

#[derive(Logic, Clone, Debug, PartialEq)]
struct Node {
    form: Form,
    line: u32,
    #[logic(ignore)]
    column: u32,
}

#[derive(Logic, Clone, Debug, PartialEq)]
enum Form {
    Int,
    Var(u32),
    Sum(Vec<Node>),
    Let(u32, Type, Box<Node>),
}

#[relation]
fn declared(scope: Term<Vec<(u32, Type)>>, name: Term<u32>, ty: Term<Type>) -> Goal {
    let (key, own, rest);
    scope == [(key, own), ..rest];
    if key == name {
        own == ty
    } else {
        declared(rest, name, ty)
    }
}

#[relation]
fn is_int(scope: Term<Vec<(u32, Type)>>, node: Term<Node>) -> Goal {
    match node.form {
        Form::Int => true,
        Form::Var(name) => declared(scope, name, Type::Int),
        Form::Sum(items) => are_ints(scope, items),
        Form::Let(name, ty, body) => is_int([(name, ty), ..scope], body),
    }
}

#[relation]
fn are_ints(scope: Term<Vec<(u32, Type)>>, nodes: Term<Vec<Node>>) -> Goal {
    match nodes {
        [] => true,
        [first, rest @ ..] => is_int(scope, first) && are_ints(scope, rest),
    }
}

#[test]
fn a_failure_gives_the_expression_that_was_being_checked() {
    let at = |line, form| Node {
        form,
        line,
        column: 10 * line,
    };
    // The calls that look the name up outnumber those that a failure lists.
    let checked = |name| {
        let items = vec![
            at(1, Form::Int),
            at(2, Form::Var(1)),
            at(3, Form::Var(name)),
        ];
        let declare = |body, name| {
            let ty = if name == 40 { Type::Bool } else { Type::Int };
            at(100 + name, Form::Let(name, ty, Box::new(body)))
        };
        let program = (1..=40).fold(at(4, Form::Sum(items)), declare);
        query!(is_int([], program)).explain().failures.remove(0)
    };
    let (mistyped, unbound) = (checked(40), checked(41));
    assert_eq!(mistyped.part(), Some(at(3, Form::Var(40))));
    assert_eq!(unbound.part(), Some(at(3, Form::Var(41))));
    assert_eq!(mistyped.part::<String>(), None);

    let declaration = mistyped.operands[0].place.as_ref().unwrap();
    assert_eq!(declaration.part(), Some(Type::Bool));
    // It is larger than what a report shows of a term.
    let whole: Node = declaration.part().unwrap();
    assert_eq!((whole.line, whole.column), (140, 1400));
}

#[test]
fn a_part_with_a_variable_is_no_value() {
    let query = query!(|x: i32| list::append([x, 1], [], [2, 3]));
    let failure = &query.explain().failures[0];
    let place = failure.places().find(|it| it.argument == 0).unwrap();
    assert_eq!(
        (place.part::<i32>(), place.part::<Vec<i32>>()),
        (Some(1), None)
    );
}

#[test]
fn a_conflict_has_only_the_constraints_that_take_part() {
    let cause = |query: Query<_>| query.explain().failures[0].cause.to_string();
    assert_eq!(
        cause(query!(|x: i32, y: i32| kanrel::fd::within(x, 0..=3)
            && x > 7
            && y < 9)),
        "7 < x and within(x, 0..=3) cannot hold together"
    );
    let query = query!(|a: bool, b: bool, c: bool, d: bool| a != b && b != c && a != c && d != a);
    assert_eq!(
        query.explain().failures[0].cause.to_string(),
        "a != b, b != c and a != c cannot hold together"
    );
}

#[test]
fn a_trace_has_no_step_that_the_program_lacks() {
    let lines = |trace: kanrel::debug::Trace| -> Vec<_> {
        trace.nodes().skip(1).map(|it| it.to_string()).collect()
    };
    assert_eq!(
        lines(query!(|x: i32, y: i32| (x, y) == (1, 2)).trace(10)),
        ["(x, y) == (1, 2)", "answer 1: (1, 2)"]
    );
    assert_eq!(
        lines(Query::new(|x: Term<i32>| goal!(x == 1)).trace(10)),
        ["_0 == 1", "answer 1: 1"]
    );
}

#[test]
fn a_page_marks_each_goal_in_its_line() {
    let mut page = Vec::new();
    let trace = type_of(conditional(Expr::Int(2))).trace(1000);
    trace.write_html(&mut page).unwrap();
    let page = String::from_utf8(page).unwrap();
    let line = r#"ty == Type::Int && ","has_type(left, scope, Type::Int)"," && has_type("#;
    assert!(page.contains(line));
}
