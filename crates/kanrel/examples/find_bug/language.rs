//! A small typed language: its syntax, its type checker as a relation, and an interpreter.

use std::fmt;
use std::rc::Rc;

use kanrel::prelude::*;

#[derive(Logic, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Name {
    X,
    Y,
    Z,
}

#[derive(Logic, Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Int,
    Bool,
    Function(Box<Type>, Box<Type>),
}

#[derive(Logic, Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Int(i8),
    Bool(bool),
    Var(Name),
    Add(Box<Expr>, Box<Expr>),
    Less(Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Let(Name, Box<Expr>, Box<Expr>),
    Lambda(Name, Type, Box<Expr>),
    Apply(Box<Expr>, Box<Expr>),
}

#[relation]
pub fn has_type(scope: Term<Vec<(Name, Type)>>, expr: Term<Expr>, ty: Term<Type>) -> Goal {
    match expr {
        Expr::Int(_) => ty == Type::Int,
        Expr::Bool(_) => ty == Type::Bool,
        Expr::Var(name) => declares(scope, name, ty),
        Expr::Add(a, b) => {
            ty == Type::Int && has_type(scope, a, Type::Int) && has_type(scope, b, Type::Int)
        }
        Expr::Less(a, b) => {
            ty == Type::Bool && has_type(scope, a, Type::Int) && has_type(scope, b, Type::Int)
        }
        Expr::If(test, a, b) => {
            has_type(scope, test, Type::Bool) && has_type(scope, a, ty) && has_type(scope, b, ty)
        }
        Expr::Let(name, value, body) => {
            let bound;
            has_type(scope, value, bound) && has_type([(name, bound), ..scope], body, ty)
        }
        Expr::Lambda(name, from, body) => {
            let to;
            ty == Type::Function(from, to) && has_type([(name, from), ..scope], body, to)
        }
        Expr::Apply(function, argument) => {
            let from;
            has_type(scope, function, Type::Function(from, ty)) && has_type(scope, argument, from)
        }
    }
}

#[relation]
fn declares(scope: Term<Vec<(Name, Type)>>, name: Term<Name>, ty: Term<Type>) -> Goal {
    let (first, declared, rest);
    scope == [(first, declared), ..rest];
    (first == name && declared == ty) || (first != name && declares(rest, name, ty))
}

/// The programs that compute an integer.
pub fn programs() -> Query<Expr> {
    query!(|program| has_type([], program, Type::Int))
}

#[derive(Clone)]
enum Value<'a> {
    Int(i8),
    Bool(bool),
    Closure(Name, &'a Expr, Scope<'a>),
}

#[derive(Clone, Default)]
struct Scope<'a>(Option<Rc<(Name, Value<'a>, Scope<'a>)>>);

impl<'a> Scope<'a> {
    fn with(&self, name: Name, value: Value<'a>) -> Self {
        Self(Some(Rc::new((name, value, self.clone()))))
    }

    fn evaluate(&self, expr: &'a Expr) -> Option<Value<'a>> {
        let int = |expr| match self.evaluate(expr)? {
            Value::Int(value) => Some(value),
            _ => None,
        };
        match expr {
            Expr::Int(value) => Some(Value::Int(*value)),
            Expr::Bool(value) => Some(Value::Bool(*value)),
            Expr::Var(name) => match &**self.0.as_ref()? {
                (first, value, _) if first == name => Some(value.clone()),
                (.., rest) => rest.evaluate(expr),
            },
            Expr::Add(a, b) => Some(Value::Int(int(a)?.wrapping_add(int(b)?))),
            Expr::Less(a, b) => Some(Value::Bool(int(a)? < int(b)?)),
            Expr::If(test, a, b) => match self.evaluate(test)? {
                Value::Bool(holds) => self.evaluate(if holds { a } else { b }),
                _ => None,
            },
            Expr::Let(name, value, body) => self.with(*name, self.evaluate(value)?).evaluate(body),
            Expr::Lambda(name, _, body) => Some(Value::Closure(*name, body, self.clone())),
            Expr::Apply(function, argument) => match self.evaluate(function)? {
                Value::Closure(name, body, scope) => {
                    scope.with(name, self.evaluate(argument)?).evaluate(body)
                }
                _ => None,
            },
        }
    }
}

impl Expr {
    /// The integer that a program computes, unless it goes wrong.
    pub fn run(&self) -> Option<i8> {
        match Scope::default().evaluate(self)? {
            Value::Int(value) => Some(value),
            _ => None,
        }
    }

    /// The number of expressions in it.
    pub fn nodes(&self) -> usize {
        1 + match self {
            Self::Int(_) | Self::Bool(_) | Self::Var(_) => 0,
            Self::Lambda(_, _, a) => a.nodes(),
            Self::Add(a, b) | Self::Less(a, b) | Self::Let(_, a, b) | Self::Apply(a, b) => {
                a.nodes() + b.nodes()
            }
            Self::If(a, b, c) => a.nodes() + b.nodes() + c.nodes(),
        }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(value) => write!(f, "{value}"),
            Self::Bool(value) => write!(f, "{value}"),
            Self::Var(name) => write!(f, "{name:?}"),
            Self::Add(a, b) => write!(f, "({a} + {b})"),
            Self::Less(a, b) => write!(f, "({a} < {b})"),
            Self::If(test, a, b) => write!(f, "(if {test} then {a} else {b})"),
            Self::Let(name, value, body) => write!(f, "(let {name:?} = {value} in {body})"),
            Self::Lambda(name, ty, body) => write!(f, "(|{name:?}: {ty:?}| {body})"),
            Self::Apply(function, argument) => write!(f, "{function}({argument})"),
        }
    }
}
