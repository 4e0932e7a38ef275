//! Runs `test` forms and counts them.

use super::{Primitive, Reads, primitive};
use crate::error::Outcome;
use crate::host::Host;
use crate::value::Value;

pub(super) static PRIMITIVES: &[Primitive] = &[primitive("%test", 4, 4, Reads::World, test)];

/// Takes a title, an expression, and procedures for its value and the expected one.
fn test(host: &Host, arguments: &[Value]) -> Outcome<Value> {
    const INDENT: usize = "  expected: ".len();
    let (place, title, expression) = (host.caller.get(), &arguments[0], &arguments[1]);
    let expected = host.apply(&arguments[3], Vec::new())?;
    let actual = host.apply(&arguments[2], Vec::new())?;
    let (mut tally, is_pass) = (host.tally.get(), actual.is_equal(&expected));
    tally.passed += u64::from(is_pass);
    tally.failed += u64::from(!is_pass);
    host.tally.set(tally);
    if !is_pass {
        host.end_line()?;
        host.define_named("test-failed", Value::Bool(true));
        let at = (host.location(place)).map_or(String::new(), |location| format!("{location}: "));
        host.print(&host.text_of(format_args!(
            "FAILED {at}{}\n      test: {}\n  expected: {}\n    actual: {}\n",
            title.displayed(),
            expression.pretty(INDENT),
            expected.pretty(INDENT),
            actual.pretty(INDENT),
        ))?)?;
    }
    Ok(Value::Void)
}
