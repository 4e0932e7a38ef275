//! Printing and formatting.

use std::fmt::Display;

use super::data::read_whole;
use super::{ANY, Primitive, Reads, primitive};
use crate::error::{Outcome, fail};
use crate::host::Host;
use crate::value::{Marker, Value};

pub(super) static PRIMITIVES: &[Primitive] = &[
    primitive("current-output-port", 0, 0, Reads::Nothing, |_, _| {
        Ok(Value::Marker(Marker::Output))
    }),
    primitive("current-error-port", 0, 0, Reads::Nothing, |_, _| {
        Ok(Value::Marker(Marker::ErrorOutput))
    }),
    primitive("display", 1, 2, Reads::World, |host, a| {
        put(host, a.get(1), a[0].displayed())
    }),
    primitive("write", 1, 2, Reads::World, |host, a| {
        put(host, a.get(1), &a[0])
    }),
    primitive("newline", 0, 1, Reads::World, |host, a| {
        put(host, a.first(), '\n')
    }),
    primitive("pretty-print", 1, 2, Reads::World, |host, a| {
        put(host, a.get(1), format_args!("{}\n", a[0].pretty(0)))
    }),
    primitive("printf", 1, ANY, Reads::World, |host, a| {
        put(host, None, format(host, &a[0], &a[1..])?)
    }),
    primitive("fprintf", 2, ANY, Reads::World, |host, a| {
        put(host, a.first(), format(host, &a[1], &a[2..])?)
    }),
    primitive("format", 1, ANY, Reads::All, |host, a| {
        read_whole(host, a)?;
        match a {
            [Value::Bool(true), control, rest @ ..] => {
                put(host, None, format(host, control, rest)?)
            }
            [port @ Value::Marker(_), control, rest @ ..] => {
                put(host, Some(port), format(host, control, rest)?)
            }
            [Value::Bool(false), control, rest @ ..] => {
                format(host, control, rest).map(Value::text)
            }
            _ => format(host, &a[0], &a[1..]).map(Value::text),
        }
    }),
    primitive("flush-output", 0, 1, Reads::World, |host, _| {
        Ok(host.flush().map(|()| Value::Void)?)
    }),
];

fn put(host: &Host, port: Option<&Value>, shown: impl Display) -> Outcome<Value> {
    host.effect()?;
    match port {
        None | Some(Value::Marker(Marker::Output)) => host.print(&host.text_of(shown)?)?,
        Some(Value::Marker(Marker::ErrorOutput)) => host.print_aside(&host.text_of(shown)?)?,
        Some(other) => return other.mismatch("an output port"),
    }
    Ok(Value::Void)
}

pub(super) fn format(host: &Host, control: &Value, values: &[Value]) -> Outcome<String> {
    let (mut chars, mut values, mut text) =
        (control.expect_text()?.chars(), values.iter(), String::new());
    while let Some(c) = chars.next() {
        if c != '~' {
            text.push(c);
            continue;
        }
        let mut next = || {
            values.next().map_or_else(
                || fail(format!("too few values for the format {control}")),
                Ok,
            )
        };
        match chars.next().unwrap_or(' ').to_ascii_lowercase() {
            'a' | 'd' | 'c' => text += &host.text_of(next()?.displayed())?,
            's' | 'v' | 'w' | 'e' => text += &host.text_of(next()?)?,
            'b' => text += &next()?.expect_integer()?.to_str_radix(2),
            'o' => text += &next()?.expect_integer()?.to_str_radix(8),
            'x' => text += &next()?.expect_integer()?.to_str_radix(16),
            '%' | 'n' => text.push('\n'),
            '~' => text.push('~'),
            '\n' => chars = chars.as_str().trim_start_matches([' ', '\t']).chars(),
            other => return fail(format!("the format directive `~{other}` is not supported")),
        }
    }
    match values.next() {
        Some(_) => fail(format!("too many values for the format {control}")),
        None => Ok(text),
    }
}
