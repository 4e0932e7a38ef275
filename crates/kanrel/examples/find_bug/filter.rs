//! The usual way, for comparison: make a random program, and keep it if it has the right type.
//!
//! It uses only variables that are in scope, and checks types in plain Rust.

use fastrand::Rng;

use super::language::{Expr, Name, Type};

/// A well-typed program of at most `most` expressions, if this try gives one.
pub fn attempt(rng: &mut Rng, most: usize) -> Option<Expr> {
    let nodes = rng.usize(1..=most);
    let program = random_expr(rng, nodes, &[]);
    is_well_typed(&program).then_some(program)
}

pub fn is_well_typed(program: &Expr) -> bool {
    type_of(program, &mut Vec::new()) == Some(Type::Int)
}

fn random_expr(rng: &mut Rng, nodes: usize, scope: &[Name]) -> Expr {
    let name = [Name::X, Name::Y, Name::Z][rng.usize(..3)];
    let inner = || [scope, &[name]].concat();
    let part = |rng: &mut Rng, nodes, scope: &[Name]| Box::new(random_expr(rng, nodes, scope));
    let first = rng.usize(1..nodes.max(3) - 1);
    let rest = nodes.saturating_sub(1 + first);
    match (nodes, rng.u8(..6)) {
        (..=2, 0 | 1) if !scope.is_empty() => Expr::Var(scope[rng.usize(..scope.len())]),
        (..=2, 2 | 3) => Expr::Bool(rng.bool()),
        (..=2, _) => Expr::Int(rng.i8(..)),
        (_, 0) => Expr::Lambda(name, random_type(rng), part(rng, nodes - 1, &inner())),
        (_, 1) if rest >= 2 => {
            let second = rng.usize(1..rest);
            let [a, b, c] = [first, second, rest - second].map(|nodes| part(rng, nodes, scope));
            Expr::If(a, b, c)
        }
        (_, 2) => Expr::Let(name, part(rng, first, scope), part(rng, rest, &inner())),
        (_, 3) => Expr::Apply(part(rng, first, scope), part(rng, rest, scope)),
        (_, 4) => Expr::Less(part(rng, first, scope), part(rng, rest, scope)),
        _ => Expr::Add(part(rng, first, scope), part(rng, rest, scope)),
    }
}

fn random_type(rng: &mut Rng) -> Type {
    match rng.u8(..5) {
        0 | 1 => Type::Int,
        2 | 3 => Type::Bool,
        _ => Type::Function(random_type(rng).into(), random_type(rng).into()),
    }
}

fn type_of(expr: &Expr, scope: &mut Vec<(Name, Type)>) -> Option<Type> {
    let within = |scope: &mut Vec<_>, binding, body| {
        scope.push(binding);
        let ty = type_of(body, scope);
        scope.pop();
        ty
    };
    let ints = |a, b, scope: &mut Vec<_>| {
        Some(type_of(a, scope)? == Type::Int && type_of(b, scope)? == Type::Int)
    };
    match expr {
        Expr::Int(_) => Some(Type::Int),
        Expr::Bool(_) => Some(Type::Bool),
        Expr::Var(name) => Some(scope.iter().rfind(|(other, _)| other == name)?.1.clone()),
        Expr::Add(a, b) => ints(a, b, scope)?.then_some(Type::Int),
        Expr::Less(a, b) => ints(a, b, scope)?.then_some(Type::Bool),
        Expr::If(test, a, b) => {
            type_of(test, scope).filter(|ty| *ty == Type::Bool)?;
            let ty = type_of(a, scope)?;
            type_of(b, scope).filter(|other| *other == ty)
        }
        Expr::Let(name, value, body) => {
            let bound = type_of(value, scope)?;
            within(scope, (*name, bound), body)
        }
        Expr::Lambda(name, from, body) => {
            let to = within(scope, (*name, from.clone()), body)?;
            Some(Type::Function(from.clone().into(), to.into()))
        }
        Expr::Apply(function, argument) => match type_of(function, scope)? {
            Type::Function(from, to) => (type_of(argument, scope)? == *from).then_some(*to),
            _ => None,
        },
    }
}
