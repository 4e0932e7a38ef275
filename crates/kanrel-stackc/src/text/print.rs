//! Prints both languages, in the form that is read back as the same value.

use std::fmt::{Display, Formatter, Result};

use super::spelling::{OPERATIONS, OPERATORS, operators};
use crate::code::{Code, Instruction, Label, Name};
use crate::source::{Block, Expr, Program, Statement, Type, Unary};
use crate::with_room;

/// Deeper blocks are not indented further, so that a text grows no faster than its program.
const MAX_INDENT: usize = 20;

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> Result {
        for (name, ty) in self.variables.iter().rev() {
            writeln!(f, "var {name}: {ty};")?;
        }
        block(f, &self.body, 0)
    }
}

fn block(f: &mut Formatter, body: &Block, depth: usize) -> Result {
    let indent = "    ".repeat(depth.min(MAX_INDENT));
    let inner = |f: &mut Formatter, body| with_room(|| block(f, body, depth + 1));
    for statement in body.iter().rev() {
        match statement {
            Statement::Assign(name, value) => writeln!(f, "{indent}{name} = {value};")?,
            Statement::If(condition, then, otherwise) => {
                writeln!(f, "{indent}if {condition} {{")?;
                inner(f, then)?;
                if !otherwise.is_empty() {
                    writeln!(f, "{indent}}} else {{")?;
                    inner(f, otherwise)?;
                }
                writeln!(f, "{indent}}}")?;
            }
            Statement::While(condition, body) => {
                writeln!(f, "{indent}while {condition} {{")?;
                inner(f, body)?;
                writeln!(f, "{indent}}}")?;
            }
        }
    }
    Ok(())
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> Result {
        expression(f, self, 0)
    }
}

/// Adds parentheses if the operator is looser than the level `loosest`.
fn expression(f: &mut Formatter, expr: &Expr, loosest: usize) -> Result {
    with_room(|| match expr {
        Expr::Literal(Type::Int, number) => write!(f, "{number}"),
        Expr::Literal(Type::Bool, number) => write!(f, "{}", *number != 0),
        Expr::Variable(name) => write!(f, "{name}"),
        Expr::Unary(operator, operand) => match (operator, &**operand) {
            // Without them this would be a negative literal.
            (Unary::Minus, Expr::Literal(..)) => write!(f, "-({operand})"),
            _ => {
                f.write_str(if *operator == Unary::Minus { "-" } else { "!" })?;
                expression(f, operand, OPERATORS.len())
            }
        },
        Expr::Binary(operator, left, right) => {
            let spelling = operators().find(|(other, ..)| other == operator);
            let (_, symbol, level) = spelling.expect("every operator has a symbol");
            if level < loosest {
                return write!(f, "({expr})");
            }
            expression(f, left, level)?;
            write!(f, " {symbol} ")?;
            expression(f, right, level + 1)
        }
    })
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(match self {
            Self::Int => "int",
            Self::Bool => "bool",
        })
    }
}

impl Display for Code {
    fn fmt(&self, f: &mut Formatter) -> Result {
        self.0.iter().rev().try_for_each(|line| match line {
            Instruction::Label(_) | Instruction::Declare(_) => writeln!(f, "{line}"),
            _ => writeln!(f, "    {line}"),
        })
    }
}

impl Display for Instruction {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::Push(number) => write!(f, "push {number}"),
            Self::Load(name) => write!(f, "load {name}"),
            Self::Store(name) => write!(f, "store {name}"),
            Self::Negate => f.write_str("neg"),
            Self::Not => f.write_str("not"),
            Self::Apply(operation) => {
                let spelling = OPERATIONS.iter().find(|(_, other)| other == operation);
                f.write_str(spelling.expect("every operation has a name").0)
            }
            Self::Label(label) => write!(f, "{label}:"),
            Self::Jump(label) => write!(f, "jump {label}"),
            Self::JumpIf(label) => write!(f, "jump_if {label}"),
            Self::JumpUnless(label) => write!(f, "jump_unless {label}"),
            Self::Declare(name) => write!(f, "var {name}"),
        }
    }
}

impl Display for Name {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(&self.0)
    }
}

impl Display for Label {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(&self.0)
    }
}
