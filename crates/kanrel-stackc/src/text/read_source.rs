//! The grammar of the source language.

use kanrel::build::var;
use kanrel::prelude::*;

use super::Reader;
use super::spelling::operators;
use crate::code::Name;
use crate::source::{Block, Expr, Program, Scope, Statement, Type, Unary};
use crate::{Error, with_room};

type Read<T> = Result<Term<T>, Error>;

pub fn program(reader: &mut Reader) -> Read<Program> {
    let mut variables: Term<Scope> = term!([]);
    while reader.eat("var") {
        variables = if reader.eat("...") {
            reader.gap(variables)
        } else {
            let name = reader.name("a name", Name)?;
            reader.expect(":")?;
            let ty = ty(reader)?;
            term!([(name, ty), ..variables])
        };
        reader.expect(";")?;
    }
    let body = statements(reader, "")?;
    Ok(term!(Program { variables, body }))
}

fn ty(reader: &mut Reader) -> Read<Type> {
    let ty = match reader.peek() {
        "int" => term!(Type::Int),
        "bool" => term!(Type::Bool),
        "?" => var(),
        _ => return Err(reader.expected("`int` or `bool`")),
    };
    reader.advance();
    Ok(ty)
}

fn block(reader: &mut Reader) -> Read<Block> {
    reader.expect("{")?;
    statements(reader, "}")
}

fn statements(reader: &mut Reader, end: &str) -> Read<Block> {
    let mut block: Term<Block> = term!([]);
    while !reader.eat(end) {
        block = if reader.eat("...") {
            reader.gap(block)
        } else {
            let last = statement(reader)?;
            term!([last, ..block])
        };
    }
    Ok(block)
}

fn statement(reader: &mut Reader) -> Read<Statement> {
    with_room(|| {
        let start = reader.position();
        let statement = if reader.eat("if") {
            let (condition, then) = (expression(reader, 0)?, block(reader)?);
            let otherwise = otherwise(reader)?;
            term!(Statement::If(condition, then, otherwise))
        } else if reader.eat("while") {
            let (condition, body) = (expression(reader, 0)?, block(reader)?);
            term!(Statement::While(condition, body))
        } else {
            let name = reader.name("a statement", Name)?;
            reader.expect("=")?;
            let value = expression(reader, 0)?;
            reader.expect(";")?;
            term!(Statement::Assign(name, value))
        };
        Ok(reader.written(start, statement))
    })
}

fn otherwise(reader: &mut Reader) -> Read<Block> {
    match reader.eat("else") {
        false => Ok(term!([])),
        true if reader.peek() == "if" => Ok(Term::list(&[statement(reader)?])),
        true => block(reader),
    }
}

/// An expression whose operators are all of level `loosest` or tighter.
fn expression(reader: &mut Reader, loosest: usize) -> Read<Expr> {
    let start = reader.position();
    let mut left = operand(reader)?;
    while let Some((operator, _, level)) =
        operators().find(|&(_, symbol, level)| level >= loosest && symbol == reader.peek())
    {
        reader.advance();
        let right = expression(reader, level + 1)?;
        left = reader.written(start, term!(Expr::Binary(operator, left, right)));
    }
    Ok(left)
}

fn operand(reader: &mut Reader) -> Read<Expr> {
    with_room(|| {
        let start = reader.position();
        let operand = match reader.peek() {
            _ if reader.is_at_number() => {
                let number = reader.number()?;
                term!(Expr::Literal(Type::Int, number))
            }
            "true" | "false" => {
                let number = i64::from(reader.advance() == "true");
                term!(Expr::Literal(Type::Bool, number))
            }
            "-" | "!" => {
                let operator = if reader.advance() == "-" {
                    Unary::Minus
                } else {
                    Unary::Not
                };
                let inner = operand(reader)?;
                term!(Expr::Unary(operator, inner))
            }
            "(" => {
                reader.advance();
                let inner = expression(reader, 0)?;
                return reader.expect(")").map(|()| inner);
            }
            "?" => {
                reader.advance();
                reader.unbounded()
            }
            _ => {
                let name = reader.name("an expression", Name)?;
                term!(Expr::Variable(name))
            }
        };
        Ok(reader.written(start, operand))
    })
}
