//! The stack machine's language. It has no types: `false` is 0 and `true` is 1.

use kanrel::Logic;

/// Instructions, the last first.
///
/// An operator comes after its operands, so it is from its end that code shows its structure: the
/// last instruction of an expression or statement says which kind it is.
#[derive(Logic, Clone, Debug, PartialEq)]
pub struct Code(pub Vec<Instruction>);

/// The name of a variable.
#[derive(Logic, Clone, Debug, PartialEq, Eq, Hash)]
#[logic(display)]
pub struct Name(pub String);

/// The name of a place in the code.
#[derive(Logic, Clone, Debug, PartialEq, Eq, Hash)]
#[logic(display)]
pub struct Label(pub String);

/// One line of code.
#[derive(Logic, Clone, Debug, PartialEq)]
pub enum Instruction {
    /// Pushes a number.
    Push(i64),
    /// Pushes the value of a variable.
    Load(Name),
    /// Pops a value into a variable.
    Store(Name),
    /// Negates the top value.
    Negate,
    /// Replaces the top value by 1 if it is 0, and else by 0.
    Not,
    /// Pops the second operand, then the first, and pushes the result.
    Apply(Operation),
    /// Names this place.
    Label(Label),
    /// Goes on at a label.
    Jump(Label),
    /// Pops a value, and jumps unless it is 0.
    JumpIf(Label),
    /// Pops a value, and jumps if it is 0.
    JumpUnless(Label),
    /// Reserves a variable.
    Declare(Name),
}

/// What the machine can do with two values. It has no `>` and no `>=`.
#[derive(Logic, Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "each is the Rust operator of its name")]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    And,
    Or,
}
