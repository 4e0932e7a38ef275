//! The meaning of a source, in plain Rust. It panics on an ill-typed one.

use std::collections::HashMap;

use kanrel_stackc::code::Name;
use kanrel_stackc::source::{Binary, Block, Expr, Program, Statement, Type, Unary};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Value {
    Int(i64),
    Bool(bool),
}
use Value::{Bool, Int};

type Memory<'a> = HashMap<&'a Name, Value>;

/// The variables in the end, in the order of their declarations. `None` on a division by zero.
pub fn run(program: &Program) -> Option<Vec<(&Name, i64)>> {
    let declared = || program.variables.iter().rev();
    let mut memory: Memory = declared()
        .map(|(name, ty)| (name, literal(*ty, 0)))
        .collect();
    block(&program.body, &mut memory)?;
    let number = |name| match memory[name] {
        Int(number) => number,
        Bool(truth) => truth.into(),
    };
    Some(declared().map(|(name, _)| (name, number(name))).collect())
}

fn literal(ty: Type, number: i64) -> Value {
    match (ty, number) {
        (Type::Int, _) => Int(number),
        (Type::Bool, 0 | 1) => Bool(number == 1),
        _ => panic!("{number} is no boolean"),
    }
}

fn block<'a>(body: &'a Block, memory: &mut Memory<'a>) -> Option<()> {
    for statement in body.iter().rev() {
        match statement {
            Statement::Assign(name, value) => {
                let value = evaluate(value, memory)?;
                let old = memory.insert(name, value).expect("it is declared");
                assert_eq!(matches!(old, Int(_)), matches!(value, Int(_)));
            }
            Statement::If(condition, then, otherwise) => {
                block(
                    if holds(condition, memory)? {
                        then
                    } else {
                        otherwise
                    },
                    memory,
                )?;
            }
            Statement::While(condition, body) => {
                while holds(condition, memory)? {
                    block(body, memory)?;
                }
            }
        }
    }
    Some(())
}

fn holds(condition: &Expr, memory: &Memory) -> Option<bool> {
    match evaluate(condition, memory)? {
        Bool(truth) => Some(truth),
        Int(_) => panic!("ill-typed: {condition}"),
    }
}

fn evaluate(expr: &Expr, memory: &Memory) -> Option<Value> {
    Some(match expr {
        Expr::Literal(ty, number) => literal(*ty, *number),
        Expr::Variable(name) => memory[name],
        Expr::Unary(operator, operand) => match (operator, evaluate(operand, memory)?) {
            (Unary::Minus, Int(a)) => Int(a.wrapping_neg()),
            (Unary::Not, Bool(a)) => Bool(!a),
            _ => panic!("ill-typed: {expr}"),
        },
        Expr::Binary(operator, left, right) => {
            match (operator, evaluate(left, memory)?, evaluate(right, memory)?) {
                (Binary::Divide | Binary::Remainder, Int(_), Int(0)) => return None,
                (Binary::Add, Int(a), Int(b)) => Int(a.wrapping_add(b)),
                (Binary::Subtract, Int(a), Int(b)) => Int(a.wrapping_sub(b)),
                (Binary::Multiply, Int(a), Int(b)) => Int(a.wrapping_mul(b)),
                (Binary::Divide, Int(a), Int(b)) => Int(a.wrapping_div(b)),
                (Binary::Remainder, Int(a), Int(b)) => Int(a.wrapping_rem(b)),
                (Binary::Less, Int(a), Int(b)) => Bool(a < b),
                (Binary::LessOrEqual, Int(a), Int(b)) => Bool(a <= b),
                (Binary::Greater, Int(a), Int(b)) => Bool(a > b),
                (Binary::GreaterOrEqual, Int(a), Int(b)) => Bool(a >= b),
                (Binary::Equal, Int(a), Int(b)) => Bool(a == b),
                (Binary::Equal, Bool(a), Bool(b)) => Bool(a == b),
                (Binary::NotEqual, Int(a), Int(b)) => Bool(a != b),
                (Binary::NotEqual, Bool(a), Bool(b)) => Bool(a != b),
                (Binary::And, Bool(a), Bool(b)) => Bool(a && b),
                (Binary::Or, Bool(a), Bool(b)) => Bool(a || b),
                _ => panic!("ill-typed: {expr}"),
            }
        }
    })
}
