//! Runs `test` forms and counts them.

use std::cell::Cell;

use crate::error::Outcome;
use crate::host::Host;
use crate::source::Place;
use crate::value::{Symbol, Value};

/// How many `test` forms have passed and failed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// Those whose values were equal.
    pub passed: u64,
    /// The others.
    pub failed: u64,
}

#[derive(Default)]
pub(crate) struct Tests {
    pub tally: Cell<Tally>,
    pub adopts_macros: Cell<bool>,
}

impl Host {
    /// Compares the values of two procedures, and reports if they differ.
    pub fn run_test(
        &self,
        title: &Value,
        expression: &Value,
        [actual, expected]: [&Value; 2],
        place: Place,
    ) -> Outcome<()> {
        const INDENT: usize = "  expected: ".len();
        let expected = self.apply(expected, Vec::new())?;
        let actual = self.apply(actual, Vec::new())?;
        let mut tally = self.tests.tally.get();
        let is_pass = actual.is_equal(&expected);
        *if is_pass {
            &mut tally.passed
        } else {
            &mut tally.failed
        } += 1;
        self.tests.tally.set(tally);
        if is_pass {
            return Ok(());
        }
        self.end_line()?;
        let flag = Symbol::new("test-failed");
        self.define(
            &self.user.global(&Value::Symbol(flag.clone()), &flag),
            Value::Bool(true),
        );
        let at = self
            .location(place)
            .map_or(String::new(), |location| format!("{location}: "));
        Ok(self.print(&self.text_of(format_args!(
            "FAILED {at}{}\n      test: {}\n  expected: {}\n    actual: {}\n",
            title.displayed(),
            expression.pretty(INDENT),
            expected.pretty(INDENT),
            actual.pretty(INDENT),
        ))?)?)
    }
}
