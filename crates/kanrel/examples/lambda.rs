//! An interpreter for a lambda calculus that can quote its own terms, after the paper on Walrus.
//!
//! Variables and keywords have different types, so no constraint has to keep them apart.

use std::fmt;

use kanrel::Error;
use kanrel::prelude::*;

use self::Lam::{App, Lambda, Pair, Quote, Quoted, Var};
use self::Value::{Closure, Code};

#[derive(Logic, Clone, Debug, PartialEq)]
enum Lam {
    Var(String),
    Lambda(String, Box<Lam>),
    App(Box<Lam>, Box<Lam>),
    /// Evaluates to the term inside.
    Quoted(Box<Lam>),
    /// The operator that puts the value of its argument in `Quoted`.
    Quote,
    /// Evaluates to the application of one value to the other, as a term.
    Pair(Box<Lam>, Box<Lam>),
}

#[derive(Logic, Clone, Debug, PartialEq)]
enum Value {
    Code(Lam),
    Closure(String, Lam, Env),
}

type Env = Vec<(String, Lam)>;

#[relation]
fn interpret(expr: Term<Lam>, env: Term<Env>, value: Term<Value>) -> Goal {
    matche!((expr, value) {
        (Var(name), Code(code)) => list::lookup(name, env, code),
        (Lambda(name, body), _) => value == Closure(name, body, env),
        (Quoted(code), Code(code)) => true,
        (App(Quote, operand), Code(Quoted(code))) => interpret(operand, env, Code(code)),
        (Pair(left, right), Code(App(function, argument))) => {
            interpret(left, env, Code(function)) && interpret(right, env, Code(argument))
        }
        (App(operator, operand), _) => {
            let (name, body, captured, argument);
            interpret(operator, env, Closure(name, body, captured));
            interpret(operand, env, Code(argument));
            interpret(body, [(name, argument), ..captured], value)
        }
    })
}

fn first_quine() -> Result<Option<Lam>, Error> {
    let answer = query!(|quine| interpret(quine, [], Code(quine)))
        .next()
        .transpose()?;
    let named = |answer: Answer<Lam>| {
        let filling = answer.partial().fill();
        filling.with(|hole| format!("x{}", hole.index())).finish()
    };
    answer.map(named).transpose()
}

fn main() -> Result<(), Error> {
    if let Some(quine) = first_quine()? {
        println!("{quine}");
    }
    Ok(())
}

impl fmt::Display for Lam {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Var(name) => write!(f, "{name}"),
            Lambda(name, body) => write!(f, "(λ{name}. {body})"),
            App(operator, operand) => write!(f, "({operator} {operand})"),
            Quoted(code) => write!(f, "'{code}"),
            Quote => write!(f, "quote"),
            Pair(left, right) => write!(f, "<{left}, {right}>"),
        }
    }
}

#[test]
fn finds_the_classic_quine() -> Result<(), Error> {
    let half = "(λx0. <x0, (quote x0)>)";
    assert_eq!(
        first_quine()?.unwrap().to_string(),
        format!("({half} '{half})")
    );
    main()
}
