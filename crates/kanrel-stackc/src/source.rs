//! The source language.
//!
//! Every list here is kept last item first, as [`Code`](crate::code::Code) is.

use std::mem;

use kanrel::Logic;

use crate::code::Name;
use crate::with_room;

/// Declarations, then statements. A variable starts as 0 or `false`.
#[derive(Logic, Clone, Debug, PartialEq)]
pub struct Program {
    /// The variables, the last first.
    pub variables: Scope,
    /// What the program does.
    pub body: Block,
}

/// Variables and their types.
pub type Scope = Vec<(Name, Type)>;

/// Statements, the last first.
pub type Block = Vec<Statement>;

/// The type of a variable or an expression.
#[derive(Logic, Clone, Copy, Debug, PartialEq)]
#[logic(display)]
pub enum Type {
    /// A 64-bit integer that wraps around.
    Int,
    /// `true` or `false`.
    Bool,
}

/// A statement.
#[derive(Logic, Clone, Debug, PartialEq)]
pub enum Statement {
    /// `name = value;`
    Assign(Name, Expr),
    /// `if condition { .. } else { .. }`
    If(Expr, Block, Block),
    /// `while condition { .. }`
    While(Expr, Block),
}

/// An expression.
#[derive(Logic, Clone, Debug, PartialEq)]
pub enum Expr {
    /// A number, or `false` and `true` as 0 and 1.
    Literal(Type, i64),
    /// The value of a variable.
    Variable(Name),
    /// An operator and its operand.
    Unary(Unary, Box<Expr>),
    /// An operator and its two operands, which are always both evaluated.
    Binary(Binary, Box<Expr>, Box<Expr>),
}

/// An operator with one operand.
#[derive(Logic, Clone, Copy, Debug, PartialEq)]
pub enum Unary {
    /// `-`
    Minus,
    /// `!`
    Not,
}

/// An operator with two operands.
#[derive(Logic, Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "each is the Rust operator of its name")]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    And,
    Or,
}

// Rust's own drop recurses, and would overflow the stack on a deep program.
impl Drop for Statement {
    fn drop(&mut self) {
        let take = |block: &mut Block| with_room(|| block.clear());
        match self {
            Self::Assign(..) => {}
            Self::If(_, then, otherwise) => [then, otherwise].into_iter().for_each(take),
            Self::While(_, body) => take(body),
        }
    }
}

impl Drop for Expr {
    fn drop(&mut self) {
        let take = |expr: &mut Box<Self>| {
            with_room(|| drop(mem::replace(&mut **expr, Self::Literal(Type::Int, 0))));
        };
        match self {
            Self::Literal(..) | Self::Variable(_) => {}
            Self::Unary(_, operand) => take(operand),
            Self::Binary(_, left, right) => [left, right].into_iter().for_each(take),
        }
    }
}
