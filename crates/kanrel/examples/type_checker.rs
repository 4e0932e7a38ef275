//! The typing rules of a small lambda calculus. They check types, infer them, and write programs.

use std::fmt;

use kanrel::prelude::*;
use kanrel::{Error, Hole};

use self::Expr::{App, If, Lambda, Literal, Var};
use self::Type::{Bool, Fun, Named};

#[derive(Logic, Clone, Debug, PartialEq)]
enum Type {
    Bool,
    /// A type of which nothing is known but its name.
    Named(char),
    Fun(Box<Type>, Box<Type>),
}

#[derive(Logic, Clone, Debug, PartialEq)]
enum Expr {
    Var(char),
    Lambda(char, Type, Box<Expr>),
    App(Box<Expr>, Box<Expr>),
    Literal(bool),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
}

#[relation]
fn has_type(scope: Term<Vec<(char, Type)>>, expr: Term<Expr>, ty: Term<Type>) -> Goal {
    match expr {
        Var(name) => list::lookup(name, scope, ty),
        Lambda(name, from, body) => {
            let Fun(parameter, to) = ty;
            parameter == from && has_type([(name, from), ..scope], body, to)
        }
        App(function, argument) => {
            let from;
            has_type(scope, function, Fun(from, ty)) && has_type(scope, argument, from)
        }
        Literal(_) => ty == Bool,
        If(test, yes, no) => {
            has_type(scope, test, Bool) && has_type(scope, yes, ty) && has_type(scope, no, ty)
        }
    }
}

/// `λf. λx. f (f x)`, with the types of its parameters left out.
fn twice() -> Term<Expr> {
    term!(Lambda(
        'f',
        _,
        Lambda('x', _, App(Var('f'), App(Var('f'), Var('x'))))
    ))
}

/// `λx. x x`
fn self_application() -> Term<Expr> {
    term!(Lambda('x', _, App(Var('x'), Var('x'))))
}

/// `a -> (a -> b) -> b`
fn modus_ponens() -> Term<Type> {
    term!(Fun(
        Named('a'),
        Fun(Fun(Named('a'), Named('b')), Named('b'))
    ))
}

/// One of the values that an answer stands for, with a letter of its own for each hole.
fn example_of<T: Logic>(answer: &Answer<T>) -> Result<T, Error> {
    let letter = |hole: Hole| ('p'..).nth(hole.index()).unwrap_or('?');
    let filling = answer.partial().fill().with(letter);
    filling
        .with(|hole| Named(letter(hole)))
        .with(|_| true)
        .finish()
}

fn main() -> Result<(), Error> {
    let is_typed = query!(has_type([], self_application(), _)).is_satisfiable()?;
    println!("Check: does λx. x x have a type? {is_typed}");

    for answer in query!(|expr, ty| expr == twice() && has_type([], expr, ty)) {
        let (expr, ty) = example_of(&answer?)?;
        println!("Infer: {expr}  :  {ty}");
    }

    println!("Generate programs of the type a -> (a -> b) -> b:");
    for answer in query!(|expr| has_type([], expr, modus_ponens())).take(3) {
        println!("    {}", example_of(&answer?)?);
    }
    Ok(())
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Bool => write!(f, "bool"),
            Named(name) => write!(f, "{name}"),
            Fun(from, to) if matches!(**from, Fun(..)) => write!(f, "({from}) -> {to}"),
            Fun(from, to) => write!(f, "{from} -> {to}"),
        }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let operand = |expr: &Expr| match expr {
            Var(_) | Literal(_) => expr.to_string(),
            _ => format!("({expr})"),
        };
        match self {
            Var(name) => write!(f, "{name}"),
            Lambda(name, ty, body) => write!(f, "λ{name}: {ty}. {body}"),
            App(function, argument) => write!(f, "{} {}", operand(function), operand(argument)),
            Literal(truth) => write!(f, "{truth}"),
            If(test, yes, no) => write!(f, "if {test} then {yes} else {no}"),
        }
    }
}

#[test]
fn infers_the_most_general_type_or_none() -> Result<(), Error> {
    let types =
        query!(|ty| has_type([], twice(), ty)).map(|answer| Ok(example_of(&answer?)?.to_string()));
    assert_eq!(
        types.collect::<Result<Vec<_>, Error>>()?,
        ["(p -> p) -> p -> p"]
    );
    assert!(!query!(has_type([], self_application(), _)).is_satisfiable()?);
    main()
}

#[test]
fn generated_programs_pass_an_ordinary_checker() -> Result<(), Error> {
    fn check(scope: &[(char, Type)], expr: &Expr) -> Option<Type> {
        match expr {
            Var(name) => Some(scope.iter().rfind(|entry| entry.0 == *name)?.1.clone()),
            Lambda(name, from, body) => {
                let to = check(&[scope, &[(*name, from.clone())]].concat(), body)?;
                Some(Fun(from.clone().into(), to.into()))
            }
            App(function, argument) => match check(scope, function)? {
                Fun(from, to) => (check(scope, argument)? == *from).then_some(*to),
                _ => None,
            },
            Literal(_) => Some(Bool),
            If(test, yes, no) => check(scope, yes).filter(|ty| {
                check(scope, test) == Some(Bool) && check(scope, no).as_ref() == Some(ty)
            }),
        }
    }
    let programs = Vec::from_iter(query!(|expr, ty| has_type([], expr, ty)).take(300));
    assert_eq!(programs.len(), 300);
    for answer in programs {
        let (expr, ty) = example_of(&answer?)?;
        assert_eq!(check(&[], &expr), Some(ty), "{expr}");
    }
    Ok(())
}
