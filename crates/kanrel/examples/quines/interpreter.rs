//! A small Lisp, with `quote`, `list` and functions of one argument, as a relation.

use kanrel::prelude::*;

use self::Expr::{Seq, Sym};
use self::Symbol::{Lambda, List, Quote};

/// Code, which is also data.
#[derive(Logic, Clone, Debug, PartialEq)]
pub enum Expr {
    Sym(Symbol),
    Seq(Vec<Expr>),
}

#[derive(Logic, Clone, Debug, PartialEq)]
pub enum Symbol {
    Quote,
    List,
    Lambda,
    Other(String),
}

#[derive(Logic, Clone, Debug, PartialEq)]
pub enum Value {
    Data(Expr),
    Closure(Symbol, Expr, Env),
}

pub type Env = Vec<(Symbol, Value)>;

/// `expr` evaluates to `value`. A parameter may shadow a keyword.
#[relation]
pub fn eval(expr: Term<Expr>, env: Term<Env>, value: Term<Value>) -> Goal {
    ({
        let datum;
        expr == Seq([Sym(Quote), datum]) && value == Value::Data(datum);
        unbound(Quote, env)
    }) || {
        let (operands, items);
        expr == Seq([Sym(List), ..operands]) && value == Value::Data(Seq(items));
        unbound(List, env) && eval_each(operands, env, items)
    } || {
        let name;
        expr == Sym(name) && list::lookup(name, env, value)
    } || {
        let (operator, operand, argument, name, body, captured);
        expr == Seq([operator, operand]) && eval(operand, env, argument);
        eval(operator, env, Value::Closure(name, body, captured));
        eval(body, [(name, argument), ..captured], value)
    } || {
        let (name, body);
        expr == Seq([Sym(Lambda), Seq([Sym(name)]), body]) && unbound(Lambda, env);
        value == Value::Closure(name, body, env)
    }
}

#[relation]
fn eval_each(exprs: Term<Vec<Expr>>, env: Term<Env>, items: Term<Vec<Expr>>) -> Goal {
    matche!((exprs, items) {
        ([], []) => true,
        ([expr, exprs @ ..], [item, items @ ..]) => {
            eval(expr, env, Value::Data(item)) && eval_each(exprs, env, items)
        }
    })
}

#[relation]
fn unbound(name: Term<Symbol>, env: Term<Env>) -> Goal {
    match env {
        [(other, _), outer @ ..] => other != name && unbound(name, outer),
        [] => true,
    }
}
