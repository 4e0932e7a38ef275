//! The words and symbols that reading and printing share.

use crate::code::Operation;
use crate::source::Binary;

pub const KEYWORDS: [&str; 6] = ["var", "if", "else", "while", "true", "false"];

/// The operators, from the loosest to the tightest. All associate to the left.
pub const OPERATORS: [&[(&str, Binary)]; 5] = [
    &[("||", Binary::Or)],
    &[("&&", Binary::And)],
    &[
        ("==", Binary::Equal),
        ("!=", Binary::NotEqual),
        ("<", Binary::Less),
        ("<=", Binary::LessOrEqual),
        (">", Binary::Greater),
        (">=", Binary::GreaterOrEqual),
    ],
    &[("+", Binary::Add), ("-", Binary::Subtract)],
    &[
        ("*", Binary::Multiply),
        ("/", Binary::Divide),
        ("%", Binary::Remainder),
    ],
];

pub const OPERATIONS: [(&str, Operation); 11] = [
    ("add", Operation::Add),
    ("sub", Operation::Subtract),
    ("mul", Operation::Multiply),
    ("div", Operation::Divide),
    ("rem", Operation::Remainder),
    ("eq", Operation::Equal),
    ("ne", Operation::NotEqual),
    ("lt", Operation::Less),
    ("le", Operation::LessOrEqual),
    ("and", Operation::And),
    ("or", Operation::Or),
];

/// Each operator with its symbol and its level in [`OPERATORS`].
pub fn operators() -> impl Iterator<Item = (Binary, &'static str, usize)> {
    let levels = OPERATORS.into_iter().enumerate();
    levels.flat_map(|(level, row)| {
        row.iter()
            .map(move |&(symbol, operator)| (operator, symbol, level))
    })
}
