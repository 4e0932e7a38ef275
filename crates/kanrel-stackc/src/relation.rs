//! The type checker, compiler and decompiler: one relation.
//!
//! Each part relates some source to a stretch of code: `code` is that stretch on top of `before`.
//! Each clause names the source's constructor and the last instruction before it recurses, so
//! whichever side is known picks the clause. What the code leaves open waits, and is chosen when
//! all the code has been read. No guess is ever made that a later instruction could refute.

use kanrel::lazy::when_bound;
use kanrel::prelude::*;

use crate::code::{Code, Instruction, Name, Operation};
use crate::source::{Binary, Block, Expr, Program, Scope, Statement, Type, Unary};

type Instructions = Term<Vec<Instruction>>;

/// `program` is well typed, and `code` is its translation.
///
/// The labels of the code can be any. It is for the caller to keep them apart.
#[relation]
pub fn compiles(program: Term<Program>, code: Term<Code>) -> Goal {
    let Program { variables, body } = program;
    let Code(instructions) = code;
    let statements;
    declarations(variables, instructions, statements) && block(variables, body, statements, [])
}

#[relation]
fn declarations(scope: Term<Scope>, code: Instructions, before: Instructions) -> Goal {
    match scope {
        [] => code == before,
        [(name, ty), earlier @ ..] => {
            let rest;
            message!(
                "expected a declaration",
                code == [Instruction::Declare(name), ..rest]
            );
            when_bound(ty, ty == Type::Int || ty == Type::Bool);
            declarations(earlier, rest, before);
            message!("`{name}` is declared twice", is_new(name, earlier))
        }
    }
}

#[relation]
fn is_new(name: Term<Name>, scope: Term<Scope>) -> Goal {
    match scope {
        [] => true,
        [(other, _), earlier @ ..] => name != other && is_new(name, earlier),
    }
}

#[relation]
fn block(scope: Term<Scope>, body: Term<Block>, code: Instructions, before: Instructions) -> Goal {
    message!(
        "expected the last instruction of a statement",
        match body {
            [] => code == before,
            [last, earlier @ ..] => {
                let rest;
                statement(scope, last, code, rest) && block(scope, earlier, rest, before)
            }
        }
    )
}

#[relation]
fn statement(
    scope: Term<Scope>,
    source: Term<Statement>,
    code: Instructions,
    before: Instructions,
) -> Goal {
    match source {
        Statement::Assign(name, value) => {
            let (stored, ty, rest);
            code == [Instruction::Store(stored), ..rest] && same(name, stored);
            declared(name, scope, ty);
            expression(scope, value, ty, rest, before)
        }
        // condition, jump_unless other, then, jump end, other:, otherwise, end:
        Statement::If(condition, then, otherwise) => {
            let (end, other, a, b, c, d, e, f);
            code == [Instruction::Label(end), ..a];
            block(scope, otherwise, a, b);
            message!(
                "expected a statement, or the label of an `else`",
                ends_in(b, Instruction::Label(other), c)
            );
            message!(
                "expected `jump {end}`",
                ends_in(c, Instruction::Jump(end), d)
            );
            block(scope, then, d, e);
            message!(
                "expected a statement, or `jump_unless {other}`",
                ends_in(e, Instruction::JumpUnless(other), f)
            );
            expression(scope, condition, Type::Bool, f, before)
        }
        // jump test, top:, body, test:, condition, jump_if top
        Statement::While(condition, body) => {
            let (top, test, a, b, c, d, e);
            code == [Instruction::JumpIf(top), ..a];
            expression(scope, condition, Type::Bool, a, b);
            message!(
                "expected the label of a loop's condition",
                ends_in(b, Instruction::Label(test), c)
            );
            block(scope, body, c, d);
            message!(
                "expected a statement, or `{top}:`",
                ends_in(d, Instruction::Label(top), e)
            );
            message!(
                "expected `jump {test}`",
                ends_in(e, Instruction::Jump(test), before)
            )
        }
    }
}

#[relation]
fn expression(
    scope: Term<Scope>,
    source: Term<Expr>,
    expected: Term<Type>,
    code: Instructions,
    before: Instructions,
) -> Goal {
    message!(
        "expected the last instruction of an expression",
        match source {
            Expr::Literal(ty, number) => {
                let pushed;
                code == [Instruction::Push(pushed), ..before] && same(number, pushed);
                agrees(ty, expected) && literal(ty, number)
            }
            Expr::Variable(name) => {
                let (loaded, ty);
                code == [Instruction::Load(loaded), ..before] && same(name, loaded);
                declared(name, scope, ty) && agrees(ty, expected)
            }
            Expr::Unary(operator, operand) => {
                let (ty, rest);
                match operator {
                    Unary::Minus => code == [Instruction::Negate, ..rest] && ty == Type::Int,
                    Unary::Not => code == [Instruction::Not, ..rest] && ty == Type::Bool,
                };
                agrees(ty, expected) && expression(scope, operand, ty, rest, before)
            }
            Expr::Binary(operator, left, right) => {
                let (operation, first, second, operands, ty, a, b);
                code == [Instruction::Apply(operation), ..a];
                when_bound(
                    operator,
                    message!(
                        "the source and the code have different operators",
                        (operation, first, second) == applied(operator, left, right)
                    ),
                );
                (operands, ty) == signature(operation);
                agrees(ty, expected);
                expression(scope, second, operands, a, b);
                expression(scope, first, operands, b, before)
            }
        }
    )
}

/// What the machine does for an operator, and its operands in the order of their code.
#[relation]
fn applied(
    operator: Term<Binary>,
    left: Term<Expr>,
    right: Term<Expr>,
) -> Term<(Operation, Expr, Expr)> {
    match operator {
        Binary::Add => (Operation::Add, left, right),
        Binary::Subtract => (Operation::Subtract, left, right),
        Binary::Multiply => (Operation::Multiply, left, right),
        Binary::Divide => (Operation::Divide, left, right),
        Binary::Remainder => (Operation::Remainder, left, right),
        Binary::Equal => (Operation::Equal, left, right),
        Binary::NotEqual => (Operation::NotEqual, left, right),
        Binary::Less => (Operation::Less, left, right),
        Binary::LessOrEqual => (Operation::LessOrEqual, left, right),
        Binary::Greater => (Operation::Less, right, left),
        Binary::GreaterOrEqual => (Operation::LessOrEqual, right, left),
        Binary::And => (Operation::And, left, right),
        Binary::Or => (Operation::Or, left, right),
    }
}

/// The type of both operands, and that of the result.
#[relation]
fn signature(operation: Term<Operation>) -> Term<(Type, Type)> {
    match operation {
        Operation::Add
        | Operation::Subtract
        | Operation::Multiply
        | Operation::Divide
        | Operation::Remainder => (Type::Int, Type::Int),
        Operation::Equal | Operation::NotEqual => (_, Type::Bool),
        Operation::Less | Operation::LessOrEqual => (Type::Int, Type::Bool),
        Operation::And | Operation::Or => (Type::Bool, Type::Bool),
    }
}

/// `push 1` is `1` or `true`, and a use that is read later may say which.
#[relation]
fn literal(ty: Term<Type>, number: Term<i64>) -> Goal {
    when_bound(
        ty,
        message!(
            "{number} is used as a bool",
            ty == Type::Int || (ty == Type::Bool && (number == 0 || number == 1))
        ),
    )
}

#[relation]
fn declared(name: Term<Name>, scope: Term<Scope>, ty: Term<Type>) -> Goal {
    message!("`{name}` is not declared", list::lookup(name, scope, ty))
}

#[relation]
fn agrees(found: Term<Type>, expected: Term<Type>) -> Goal {
    message!(
        "expected {expected}, but this is {found}",
        found == expected
    )
}

#[relation]
fn same<T: Logic>(source: Term<T>, code: Term<T>) -> Goal {
    message!(
        "the source has `{source}`, but the code has `{code}`",
        source == code
    )
}

#[relation]
fn ends_in(code: Instructions, last: Term<Instruction>, before: Instructions) -> Goal {
    code == [last, ..before]
}
