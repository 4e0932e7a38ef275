//! Evaluation, errors, and what the library's macros ask of the session.

use std::time::{SystemTime, UNIX_EPOCH};

use kanrel_ir::Error;

use super::output::format;
use super::{ANY, Action, Primitive, Reads, primitive};
use crate::error::{Halt, Outcome, Stop, fail};
use crate::host::Host;
use crate::value::{Builtin, Syntax, Value};

pub(super) static PRIMITIVES: &[Primitive] = &[
    Primitive {
        builtin: Builtin::new("apply", 2, ANY),
        reads: Reads::Nothing,
        action: Action::Apply,
    },
    primitive("eval", 1, 2, Reads::World, |host, a| {
        host.evaluate(&Syntax::new(&a[0], host.caller.get()), &host.user)
    }),
    primitive("load", 1, 1, Reads::World, |host, a| {
        host.load(a[0].expect_text()?, host.caller.get())?;
        Ok(Value::Void)
    }),
    primitive("exit", 0, 1, Reads::World, |_, a| {
        let status = match a.first() {
            Some(Value::Int(status)) => *status as u8,
            status => u8::from(status.is_some_and(|status| !status.is_true())),
        };
        Err(Error::from(Halt::Exit(status)).into())
    }),
    primitive("error", 1, ANY, Reads::World, |host, a| {
        fail(error_message(host, a)?)
    }),
    primitive("%finally", 2, 2, Reads::World, |host, a| {
        let outcome = host.apply(&a[0], Vec::new());
        host.apply(&a[1], Vec::new()).and(outcome)
    }),
    primitive("%catch", 1, 1, Reads::World, |host, a| {
        let label = host.next_serial();
        match host.apply(&a[0], vec![Value::Int(label.into())]) {
            Err(Stop::Escape(target)) if target == label => Ok(Value::Void),
            outcome => outcome,
        }
    }),
    primitive("%throw", 1, 1, Reads::World, |_, a| {
        Err(Stop::Escape(a[0].expect_count()? as u32))
    }),
    primitive(
        "current-inexact-milliseconds",
        0,
        0,
        Reads::World,
        |_, _| {
            let elapsed = SystemTime::now()
                .duration_since(UNIX_EPOCH)
                .unwrap_or_default();
            Ok(Value::Real(elapsed.as_secs_f64() * 1e3))
        },
    ),
    primitive("%answers", 2, 2, Reads::World, |host, a| {
        let query = host.query(&a[0], &a[1], host.caller.get())?;
        let answers = query.answers().map(|answer| host.reify(&answer?));
        Ok(Value::list(answers.collect::<Outcome<Vec<_>>>()?))
    }),
];

/// Makes sense of the conventions of R6RS, R7RS, Chez Scheme and Racket.
fn error_message(host: &Host, arguments: &[Value]) -> Outcome<String> {
    let (mut message, rest) = match arguments {
        [Value::Symbol(who), rest @ ..] if !rest.is_empty() => (format!("{who}: "), rest),
        [Value::Bool(false), rest @ ..] if !rest.is_empty() => (String::new(), rest),
        _ => (String::new(), arguments),
    };
    match format(host, &rest[0], &rest[1..]) {
        Ok(text) => message += &text,
        Err(_) => {
            message += &host.text_of(rest[0].displayed())?;
            message.extend(
                rest[1..]
                    .iter()
                    .map(|irritant| format!(" {}", irritant.brief())),
            );
        }
    }
    Ok(message)
}
