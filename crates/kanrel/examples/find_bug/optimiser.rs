//! Constant folding and propagation, with one planted bug.

use super::language::{Expr, Name};

pub fn optimise(expr: &Expr) -> Expr {
    fold(expr, &[])
}

/// `known` holds the variables in scope, the innermost last, each with its value if that is a
/// constant.
fn fold(expr: &Expr, known: &[(Name, Option<Expr>)]) -> Expr {
    let part = |expr| Box::new(fold(expr, known));
    match expr {
        Expr::Int(_) | Expr::Bool(_) => expr.clone(),
        Expr::Var(name) => match known.iter().rfind(|(other, _)| other == name) {
            Some((_, Some(constant))) => constant.clone(),
            _ => expr.clone(),
        },
        Expr::Add(a, b) => match (fold(a, known), fold(b, known)) {
            (Expr::Int(a), Expr::Int(b)) => Expr::Int(a.wrapping_add(b)),
            (Expr::Int(0), other) | (other, Expr::Int(0)) => other,
            (a, b) => Expr::Add(a.into(), b.into()),
        },
        Expr::Less(a, b) => match (fold(a, known), fold(b, known)) {
            (Expr::Int(a), Expr::Int(b)) => Expr::Bool(a < b),
            (a, b) => Expr::Less(a.into(), b.into()),
        },
        Expr::If(test, a, b) => match fold(test, known) {
            Expr::Bool(holds) => fold(if holds { a } else { b }, known),
            test => Expr::If(test.into(), part(a), part(b)),
        },
        Expr::Let(name, value, body) => {
            let value = fold(value, known);
            let is_constant = matches!(value, Expr::Int(_) | Expr::Bool(_));
            let inner = [known, &[(*name, is_constant.then(|| value.clone()))]].concat();
            match fold(body, &inner) {
                body if is_constant => body,
                body => Expr::Let(*name, value.into(), body.into()),
            }
        }
        // The bug: the parameter should hide an outer constant of the same name.
        Expr::Lambda(name, ty, body) => Expr::Lambda(*name, ty.clone(), part(body)),
        Expr::Apply(function, argument) => Expr::Apply(part(function), part(argument)),
    }
}
