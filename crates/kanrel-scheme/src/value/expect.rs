//! Checks on the types of arguments.

use num_bigint::BigInt;

use super::{Object, Pair, Value};
use crate::error::{Outcome, fail};

impl Value {
    #[cold]
    pub fn mismatch<T>(&self, expected: &str) -> Outcome<T> {
        let hint = match self {
            Self::Variable(_) => {
                ": Scheme code sees a logic variable's value only inside `project`, once it has one"
            }
            _ => "",
        };
        fail(format!(
            "expected {expected}, but found {}{hint}",
            self.brief()
        ))
    }

    pub fn expect_pair(&self) -> Outcome<&Pair> {
        self.as_pair().map_or_else(|| self.mismatch("a pair"), Ok)
    }

    pub fn expect_list(&self) -> Outcome<&Self> {
        if self.is_list() {
            Ok(self)
        } else {
            self.mismatch("a list")
        }
    }

    pub fn expect_number(&self) -> Outcome<&Self> {
        if self.is_number() {
            Ok(self)
        } else {
            self.mismatch("a number")
        }
    }

    pub fn expect_real(&self) -> Outcome<f64> {
        self.to_real().map_or_else(|| self.mismatch("a number"), Ok)
    }

    pub fn expect_integer(&self) -> Outcome<BigInt> {
        let integer = self.to_exact().filter(|exact| exact.is_integer());
        integer.map_or_else(
            || self.mismatch("an integer"),
            |exact| Ok(exact.into_raw().0),
        )
    }

    pub fn expect_count(&self) -> Outcome<usize> {
        match *self {
            Self::Int(count) if let Ok(count) = count.try_into() => Ok(count),
            _ => self.mismatch("a whole number that is not negative"),
        }
    }

    /// A position among `length` things.
    pub fn expect_index(&self, length: usize) -> Outcome<usize> {
        match self.expect_count()? {
            index if index < length => Ok(index),
            _ => self.mismatch(&format!("an index below {length}")),
        }
    }

    pub fn expect_text(&self) -> Outcome<&str> {
        match self {
            Self::Text(text) => Ok(text),
            _ => self.mismatch("a string"),
        }
    }

    pub fn expect_char(&self) -> Outcome<char> {
        match self {
            Self::Char(value) => Ok(*value),
            _ => self.mismatch("a character"),
        }
    }

    pub fn expect_vector(&self) -> Outcome<&Object> {
        self.as_vector()
            .map_or_else(|| self.mismatch("a vector"), Ok)
    }
}
