//! Runs code.

use std::collections::HashMap;
use std::fmt::Display;
use std::hash::Hash;

use crate::Error;
use crate::code::{Code, Instruction, Label, Name, Operation};

/// The most values that the stack can hold.
const MAX_STACK: usize = 1 << 24;

/// Code in which each label and variable is defined once, and each that is used is defined.
#[derive(Debug)]
pub struct Executable<'a> {
    /// In running order, each with the address or variable that it names.
    instructions: Vec<(&'a Instruction, usize)>,
    variables: Vec<&'a Name>,
}

impl<'a> Executable<'a> {
    /// Resolves the names in some code.
    pub fn new(code: &'a Code) -> Result<Self, Error> {
        let mut labels = HashMap::<&Label, _>::new();
        let (mut slots, mut variables) = (HashMap::new(), Vec::new());
        for (address, instruction) in code.0.iter().rev().enumerate() {
            match instruction {
                Instruction::Label(label) => define(&mut labels, label, address)?,
                Instruction::Declare(name) => {
                    define(&mut slots, name, variables.len())?;
                    variables.push(name);
                }
                _ => {}
            }
        }
        let resolve = |instruction: &'a Instruction| {
            let target = match instruction {
                Instruction::Load(name) | Instruction::Store(name) => find(&slots, name)?,
                Instruction::Jump(label)
                | Instruction::JumpIf(label)
                | Instruction::JumpUnless(label) => find(&labels, label)?,
                _ => 0,
            };
            Ok((instruction, target))
        };
        let instructions = code.0.iter().rev().map(resolve);
        Ok(Self {
            instructions: instructions.collect::<Result<_, Error>>()?,
            variables,
        })
    }

    /// Runs at most `max_steps` instructions, and gives the variables as they are in the end.
    pub fn run(&self, max_steps: u64) -> Result<Vec<(&'a Name, i64)>, Error> {
        let mut state = State {
            next: 0,
            stack: Vec::new(),
            memory: vec![0; self.variables.len()],
        };
        let mut steps = 0..max_steps;
        while let Some(&(instruction, target)) = self.instructions.get(state.next) {
            if steps.next().is_none() {
                let message = format!("the program is still running after {max_steps} steps");
                return Err(Error::new(message));
            }
            state.next += 1;
            state.step(instruction, target).map_err(|fault| {
                Error::new(format!(
                    "{fault} at instruction {}, `{instruction}`",
                    state.next
                ))
            })?;
        }
        Ok(self.variables.iter().copied().zip(state.memory).collect())
    }
}

fn define<K: Copy + Display + Eq + Hash>(
    table: &mut HashMap<K, usize>,
    key: K,
    value: usize,
) -> Result<(), Error> {
    match table.insert(key, value) {
        Some(_) => Err(Error::new(format!("the code defines `{key}` twice"))),
        None => Ok(()),
    }
}

fn find<K: Display + Eq + Hash>(table: &HashMap<K, usize>, key: K) -> Result<usize, Error> {
    let missing = || Error::new(format!("the code does not define `{key}`"));
    table.get(&key).copied().ok_or_else(missing)
}

struct State {
    next: usize,
    stack: Vec<i64>,
    memory: Vec<i64>,
}

type Fault = &'static str;

impl State {
    fn step(&mut self, instruction: &Instruction, target: usize) -> Result<(), Fault> {
        let mut pop = || self.stack.pop().ok_or("the stack is empty");
        let result = match instruction {
            Instruction::Push(number) => Some(*number),
            Instruction::Load(_) => Some(self.memory[target]),
            Instruction::Negate => Some(pop()?.wrapping_neg()),
            Instruction::Not => Some(i64::from(pop()? == 0)),
            Instruction::Apply(operation) => {
                let (second, first) = (pop()?, pop()?);
                Some(apply(*operation, first, second)?)
            }
            Instruction::Store(_) => {
                self.memory[target] = pop()?;
                None
            }
            Instruction::JumpIf(_) if pop()? == 0 => None,
            Instruction::JumpUnless(_) if pop()? != 0 => None,
            Instruction::Jump(_) | Instruction::JumpIf(_) | Instruction::JumpUnless(_) => {
                self.next = target;
                None
            }
            Instruction::Label(_) | Instruction::Declare(_) => None,
        };
        self.stack.extend(result);
        match self.stack.len() > MAX_STACK {
            true => Err("the stack is full"),
            false => Ok(()),
        }
    }
}

fn apply(operation: Operation, a: i64, b: i64) -> Result<i64, Fault> {
    Ok(match operation {
        Operation::Divide | Operation::Remainder if b == 0 => return Err("division by zero"),
        Operation::Add => a.wrapping_add(b),
        Operation::Subtract => a.wrapping_sub(b),
        Operation::Multiply => a.wrapping_mul(b),
        Operation::Divide => a.wrapping_div(b),
        Operation::Remainder => a.wrapping_rem(b),
        Operation::Equal => i64::from(a == b),
        Operation::NotEqual => i64::from(a != b),
        Operation::Less => i64::from(a < b),
        Operation::LessOrEqual => i64::from(a <= b),
        Operation::And => i64::from(a != 0 && b != 0),
        Operation::Or => i64::from(a != 0 || b != 0),
    })
}
