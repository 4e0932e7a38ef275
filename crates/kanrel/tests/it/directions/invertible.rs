//! A derived relation holds exactly of what its function computes.

use fastrand::Rng;
use kanrel::modes::{In, Out, analyse};
use kanrel::prelude::*;

use super::relations::Nat;

#[derive(Logic, Clone, Debug, PartialEq)]
enum Expr {
    Number(Nat),
    Truth(bool),
    Name(String),
    Sum(Box<Expr>, Box<Expr>),
    Same(Box<Expr>, Box<Expr>),
    If {
        test: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    Let(String, Box<Expr>, Box<Expr>),
}

#[derive(Logic, Clone, Debug, PartialEq)]
enum Value {
    Number(Nat),
    Truth(bool),
}

#[derive(Logic, Clone, Debug, PartialEq)]
enum Fault {
    Unbound(String),
    Mistyped,
}

#[invertible]
fn plus(left: &Nat, right: Nat) -> Nat {
    match left {
        Nat::Z => right,
        Nat::S(less) => Nat::S(Box::new(plus(less, right))),
    }
}

#[invertible]
fn look_up<V: Clone>(name: &str, scope: &[(String, V)]) -> Option<V> {
    let [(key, value), rest @ ..] = scope else {
        return None;
    };
    if key == name {
        return Some(value.clone());
    }
    look_up(name, rest)
}

#[invertible]
fn run(expr: &Expr, scope: &[(String, Value)]) -> Result<Value, Fault> {
    use Expr::{If, Let};
    match expr {
        Expr::Number(number) => Ok(Value::Number(number.clone())),
        &Expr::Truth(truth) => Ok(Value::Truth(truth)),
        Expr::Name(name) => match look_up(name, scope) {
            Some(value) => Ok(value),
            None => Err(Fault::Unbound(name.clone())),
        },
        Expr::Sum(left, right) => match (run(left, scope)?, run(right, scope)?) {
            (Value::Number(left), Value::Number(right)) => Ok(Value::Number(plus(&left, right))),
            _ => Err(Fault::Mistyped),
        },
        Expr::Same(left, right) => Ok(Value::Truth(run(left, scope)? == run(right, scope)?)),
        If {
            test,
            then,
            otherwise,
        } => {
            let test = run(test, scope)?;
            if !matches!(test, Value::Truth(_)) {
                return Err(Fault::Mistyped);
            }
            run(
                if test == Value::Truth(true) {
                    then
                } else {
                    otherwise
                },
                scope,
            )
        }
        Let(name, bound, body) => {
            let inner = [vec![(name.clone(), run(bound, scope)?)], scope.to_vec()].concat();
            run(body, &inner)
        }
    }
}

#[invertible]
fn reversed(items: &[u8]) -> Vec<u8> {
    match items {
        [] => Vec::new(),
        [first, rest @ ..] => [reversed(rest), vec![*first]].concat(),
    }
}

#[invertible]
fn second(items: &[u8]) -> Option<u8> {
    let rest = tail(items)?;
    tail(rest)?;
    match rest {
        [first, ..] => Some(*first),
        [] => unreachable!("it has a tail"),
    }
}

#[invertible]
fn tail(items: &[u8]) -> Option<&[u8]> {
    if let [_, rest @ ..] = items {
        Some(rest)
    } else {
        None
    }
}

#[invertible]
fn predecessor(number: Nat) -> Nat {
    match number {
        Nat::S(less) => *less,
        Nat::Z => panic!("zero has none"),
    }
}

fn random(rng: &mut Rng, depth: usize) -> Box<Expr> {
    let (kind, name) = (
        rng.u8(..if depth == 0 { 3 } else { 9 }),
        rng.char('a'..='b').into(),
    );
    let mut part = || random(rng, depth - 1);
    Box::new(match kind {
        0 => Expr::Number(Nat::of(rng.usize(..3))),
        1 => Expr::Truth(rng.bool()),
        2 => Expr::Name(name),
        3 => Expr::Sum(part(), part()),
        4 | 5 => Expr::Same(part(), part()),
        6 => Expr::If {
            test: part(),
            then: part(),
            otherwise: part(),
        },
        _ => Expr::Let(name, part(), part()),
    })
}

#[test]
fn forwards_it_has_the_functions_one_result() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..40 {
        let expr = *random(&mut rng, 3);
        let mut results = query!(|result| result == run::relation(expr, []));
        let expected = [run(&expr, &[])];
        assert_eq!(results.values().unwrap(), expected, "{expr:?}");
        assert_eq!(results.directed().values().unwrap(), expected, "{expr:?}");
    }
}

#[test]
fn backwards_it_finds_arguments() {
    let two = Ok(Value::Number(Nat::of(2)));
    let programs = query!(|expr| run::relation(expr, []) == two);
    for expr in programs.directed().first_n(30).unwrap() {
        assert_eq!(run(&expr, &[]), two);
    }
    let mut lists = query!(|items| reversed::relation(items) == [1, 2, 3]);
    assert_eq!(lists.first().unwrap(), Some(reversed(&[1, 2, 3])));
}

#[test]
fn a_question_mark_passes_on_none() {
    for items in [vec![], vec![4], vec![4, 5], vec![4, 5, 6]] {
        let mut results = query!(|result| result == second::relation(items));
        assert_eq!(results.values().unwrap(), [second(&items)]);
    }
}

#[test]
fn a_panic_is_no_answer() {
    assert_eq!(predecessor(Nat::of(1)), Nat::Z);
    let mut results = query!(|less| less == predecessor::relation(Nat::Z));
    assert_eq!(results.values().unwrap(), []);
}

#[test]
fn the_relation_of_a_function_is_a_function_again() {
    let analysis = analyse(run::relation, [In, In, Out]).unwrap();
    assert_eq!(
        analysis.determinism(),
        kanrel::modes::Determinism::One,
        "{analysis}"
    );
}

#[test]
fn any_number_of_lists_of_any_form_are_joined() {
    #[invertible]
    fn joined(items: &[u8], is_doubled: bool) -> Vec<u8> {
        [
            reversed(items),
            if is_doubled { items.to_vec() } else { vec![] },
            reversed(&[0, 9]),
            reversed(items),
            vec![0],
        ]
        .concat()
    }
    for is_doubled in [false, true] {
        let all = joined(&[1, 2], is_doubled);
        let mut found = solve!(|items, flag| joined::relation(items, flag) == all);
        assert_eq!(found.values().unwrap(), [(vec![1, 2], is_doubled)]);
    }
}
