//! Strings, symbols and characters.

use std::cmp::Ordering;

use super::{ANY, Primitive, Reads, primitive, unary};
use crate::error::Outcome;
use crate::value::Value;

pub(super) static PRIMITIVES: &[Primitive] = &[
    unary(
        "symbol?",
        |_, a| Ok(matches!(a[0], Value::Symbol(_)).into()),
    ),
    unary("string?", |_, a| Ok(matches!(a[0], Value::Text(_)).into())),
    unary("char?", |_, a| Ok(matches!(a[0], Value::Char(_)).into())),
    unary("symbol->string", |_, a| match &a[0] {
        Value::Symbol(symbol) => Ok(Value::text(symbol.name())),
        other => other.mismatch("a symbol"),
    }),
    unary("string->symbol", |_, a| {
        Ok(Value::symbol(a[0].expect_text()?))
    }),
    primitive("gensym", 0, 1, Reads::World, |host, a| {
        let prefix = a
            .first()
            .map_or("g".into(), |prefix| prefix.displayed().to_string());
        Ok(Value::symbol(&format!("{prefix}%{}", host.next_serial())))
    }),
    unary("string-length", |_, a| {
        Ok(a[0].expect_text()?.chars().count().into())
    }),
    primitive("string-ref", 2, 2, Reads::Top, |_, a| {
        match a[0].expect_text()?.chars().nth(a[1].expect_count()?) {
            Some(found) => Ok(Value::Char(found)),
            None => a[1].mismatch("an index within the string"),
        }
    }),
    primitive("substring", 2, 3, Reads::Top, |_, a| {
        let (text, length) = (a[0].expect_text()?, a[0].expect_text()?.chars().count());
        let end = a
            .get(2)
            .map_or(Ok(length), |end| end.expect_index(length + 1))?;
        let start = a[1].expect_index(end + 1)?;
        Ok(Value::text(
            text.chars().take(end).skip(start).collect::<String>(),
        ))
    }),
    primitive("string-append", 0, ANY, Reads::Top, |host, a| {
        host.reserve(a.iter().map(Value::weight).sum::<usize>() / 8)?;
        Ok(Value::text(
            a.iter()
                .map(Value::expect_text)
                .collect::<Outcome<String>>()?,
        ))
    }),
    unary("string->list", |host, a| {
        host.reserve(a[0].expect_text()?.len())?;
        Ok(Value::list(a[0].expect_text()?.chars().map(Value::Char)))
    }),
    primitive("list->string", 1, 1, Reads::All, |_, a| {
        Ok(Value::text(
            a[0].expect_list()?
                .items()
                .map(Value::expect_char)
                .collect::<Outcome<String>>()?,
        ))
    }),
    unary("string-upcase", |_, a| {
        Ok(Value::text(a[0].expect_text()?.to_uppercase()))
    }),
    unary("string-downcase", |_, a| {
        Ok(Value::text(a[0].expect_text()?.to_lowercase()))
    }),
    primitive("string=?", 1, ANY, Reads::Top, |_, a| {
        ordered(a, Value::expect_text, Ordering::is_eq)
    }),
    primitive("string<?", 1, ANY, Reads::Top, |_, a| {
        ordered(a, Value::expect_text, Ordering::is_lt)
    }),
    primitive("string>?", 1, ANY, Reads::Top, |_, a| {
        ordered(a, Value::expect_text, Ordering::is_gt)
    }),
    primitive("string<=?", 1, ANY, Reads::Top, |_, a| {
        ordered(a, Value::expect_text, Ordering::is_le)
    }),
    primitive("string>=?", 1, ANY, Reads::Top, |_, a| {
        ordered(a, Value::expect_text, Ordering::is_ge)
    }),
    primitive("char=?", 1, ANY, Reads::Top, |_, a| {
        ordered(a, Value::expect_char, Ordering::is_eq)
    }),
    primitive("char<?", 1, ANY, Reads::Top, |_, a| {
        ordered(a, Value::expect_char, Ordering::is_lt)
    }),
    primitive("char>?", 1, ANY, Reads::Top, |_, a| {
        ordered(a, Value::expect_char, Ordering::is_gt)
    }),
    primitive("char<=?", 1, ANY, Reads::Top, |_, a| {
        ordered(a, Value::expect_char, Ordering::is_le)
    }),
    primitive("char>=?", 1, ANY, Reads::Top, |_, a| {
        ordered(a, Value::expect_char, Ordering::is_ge)
    }),
    unary("char->integer", |_, a| {
        Ok((a[0].expect_char()? as usize).into())
    }),
    unary("integer->char", |_, a| {
        let found = u32::try_from(a[0].expect_count()?)
            .ok()
            .and_then(char::from_u32);
        found.map_or_else(
            || a[0].mismatch("a character's code"),
            |found| Ok(Value::Char(found)),
        )
    }),
    unary("char-upcase", |_, a| recased(&a[0], char::to_uppercase)),
    unary("char-downcase", |_, a| recased(&a[0], char::to_lowercase)),
    unary("char-alphabetic?", |_, a| {
        Ok(a[0].expect_char()?.is_alphabetic().into())
    }),
    unary("char-numeric?", |_, a| {
        Ok(a[0].expect_char()?.is_numeric().into())
    }),
    unary("char-whitespace?", |_, a| {
        Ok(a[0].expect_char()?.is_whitespace().into())
    }),
    unary("char-upper-case?", |_, a| {
        Ok(a[0].expect_char()?.is_uppercase().into())
    }),
    unary("char-lower-case?", |_, a| {
        Ok(a[0].expect_char()?.is_lowercase().into())
    }),
];

fn ordered<'a, T: Ord>(
    values: &'a [Value],
    expect: fn(&'a Value) -> Outcome<T>,
    holds: fn(Ordering) -> bool,
) -> Outcome<Value> {
    let values = values.iter().map(expect).collect::<Outcome<Vec<_>>>()?;
    Ok(values
        .windows(2)
        .all(|pair| holds(pair[0].cmp(&pair[1])))
        .into())
}

/// A character whose other case is several characters stays as it is.
fn recased<Cased: ExactSizeIterator<Item = char>>(
    value: &Value,
    recase: fn(char) -> Cased,
) -> Outcome<Value> {
    let mut cased = recase(value.expect_char()?);
    Ok(cased
        .next()
        .filter(|_| cased.len() == 0)
        .map_or_else(|| value.clone(), Value::Char))
}
