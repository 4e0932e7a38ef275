//! The grammar of the stack machine's code.

use std::collections::HashSet;

use kanrel::build::var;
use kanrel::prelude::*;

use super::Reader;
use super::spelling::OPERATIONS;
use crate::Error;
use crate::code::{Code, Instruction, Label, Name};

pub fn code(reader: &mut Reader) -> Result<Term<Code>, Error> {
    let mut labels = HashSet::new();
    let mut code: Term<Vec<Instruction>> = reader.written(reader.position(), term!([]));
    while !reader.peek().is_empty() {
        let (start, word) = (reader.position(), reader.peek());
        if reader.eat("...") {
            code = reader.gap(code);
            continue;
        }
        let last = if reader.peek_second() == ":" {
            if word != "?" && !labels.insert(word) {
                return Err(reader.error(format!("the code defines `{word}` twice")));
            }
            let label = reader.name("a label", Label)?;
            reader.advance();
            term!(Instruction::Label(label))
        } else {
            instruction(reader)?
        };
        // The relation works on the code up to an instruction, so that is what has a place.
        code = reader.written(start, term!([last, ..code]));
    }
    Ok(term!(Code(code)))
}

fn instruction(reader: &mut Reader) -> Result<Term<Instruction>, Error> {
    let word = reader.peek();
    let plain = match word {
        "?" => var(),
        "neg" => term!(Instruction::Negate),
        "not" => term!(Instruction::Not),
        "push" => {
            reader.advance();
            let number = reader.number()?;
            return Ok(term!(Instruction::Push(number)));
        }
        "load" | "store" | "var" => {
            reader.advance();
            let name = reader.name("a name", Name)?;
            return Ok(match word {
                "load" => term!(Instruction::Load(name)),
                "store" => term!(Instruction::Store(name)),
                _ => term!(Instruction::Declare(name)),
            });
        }
        "jump" | "jump_if" | "jump_unless" => {
            reader.advance();
            let label = reader.name("a label", Label)?;
            return Ok(match word {
                "jump" => term!(Instruction::Jump(label)),
                "jump_if" => term!(Instruction::JumpIf(label)),
                _ => term!(Instruction::JumpUnless(label)),
            });
        }
        _ => match OPERATIONS.iter().find(|(name, _)| *name == word) {
            Some(&(_, operation)) => term!(Instruction::Apply(operation)),
            None => return Err(reader.expected("an instruction")),
        },
    };
    reader.advance();
    Ok(plain)
}
