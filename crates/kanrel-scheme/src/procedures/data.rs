//! Pairs, lists, vectors and records, and the tests of type and equality.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::{ANY, Primitive, Reads, binary, primitive, unary};
use crate::error::{Outcome, fail};
use crate::host::Host;
use crate::value::{Contents, Marker, Object, ObjectKind, Value};

pub(super) static PRIMITIVES: &[Primitive] = &[
    binary("eq?", |_, a| Ok(a[0].is_eqv(&a[1]).into())),
    binary("eqv?", |_, a| Ok(a[0].is_eqv(&a[1]).into())),
    primitive("equal?", 2, 2, Reads::All, |host, a| {
        read_whole(host, a)?;
        Ok(a[0].is_equal(&a[1]).into())
    }),
    primitive("equal-hash", 1, 1, Reads::All, |_, a| Ok(equal_hash(&a[0]))),
    unary("not", |_, a| Ok((!a[0].is_true()).into())),
    unary("boolean?", |_, a| Ok(matches!(a[0], Value::Bool(_)).into())),
    unary("null?", |_, a| Ok(matches!(a[0], Value::Nil).into())),
    unary("pair?", |_, a| Ok(matches!(a[0], Value::Pair(_)).into())),
    unary("void?", |_, a| Ok(matches!(a[0], Value::Void).into())),
    unary("vector?", |_, a| Ok(a[0].as_vector().is_some().into())),
    unary("procedure?", |_, a| {
        Ok((a[0].is_procedure() || matches!(a[0], Value::Goal(_))).into())
    }),
    unary("var?", |_, a| Ok(matches!(a[0], Value::Variable(_)).into())),
    primitive("list?", 1, 1, Reads::Spine, |_, a| {
        Ok(a[0].is_list().into())
    }),
    primitive("void", 0, ANY, Reads::Nothing, |_, _| Ok(Value::Void)),
    primitive("values", 0, ANY, Reads::Nothing, |_, a| match a {
        [only] => Ok(only.clone()),
        _ => Ok(Value::cons(
            Value::Marker(Marker::Values),
            Value::list(a.iter().cloned()),
        )),
    }),
    primitive("%values->list", 1, 1, Reads::Nothing, |_, a| {
        match a[0].as_pair() {
            Some(pair) if matches!(pair.car, Value::Marker(Marker::Values)) => Ok(pair.cdr.clone()),
            _ => Ok(Value::list([a[0].clone()])),
        }
    }),
    primitive("cons", 2, 2, Reads::Nothing, |_, a| {
        Ok(Value::cons(a[0].clone(), a[1].clone()))
    }),
    primitive("list", 0, ANY, Reads::Nothing, |_, a| {
        Ok(Value::list(a.iter().cloned()))
    }),
    primitive("cons*", 1, ANY, Reads::Nothing, |_, a| {
        Ok(Value::list_onto(
            a[..a.len() - 1].iter().cloned(),
            a[a.len() - 1].clone(),
        ))
    }),
    unary("car", |_, a| Ok(a[0].expect_pair()?.car.clone())),
    unary("cdr", |_, a| Ok(a[0].expect_pair()?.cdr.clone())),
    primitive("length", 1, 1, Reads::Spine, |_, a| {
        Ok(a[0].expect_list()?.pair_count().into())
    }),
    primitive("reverse", 1, 1, Reads::Spine, |host, a| {
        host.reserve(a[0].expect_list()?.pair_count())?;
        Ok(a[0]
            .items()
            .fold(Value::Nil, |rest, item| Value::cons(item.clone(), rest)))
    }),
    primitive("append", 0, ANY, Reads::Nothing, append),
    primitive("list-tail", 2, 2, Reads::Spine, |host, a| {
        let count = a[1].expect_index(a[0].pair_count() + 1)?;
        host.charge(count)?;
        Ok(a[0]
            .pairs()
            .take(count)
            .last()
            .map_or(&a[0], |pair| &pair.cdr)
            .clone())
    }),
    primitive("make-list", 1, 2, Reads::Top, |host, a| {
        Ok(Value::list(repeated(host, a)?))
    }),
    primitive("vector", 0, ANY, Reads::All, |host, a| {
        object(host, ObjectKind::Vector, a.to_vec())
    }),
    primitive("make-vector", 1, 2, Reads::All, |host, a| {
        object(host, ObjectKind::Vector, repeated(host, a)?)
    }),
    primitive("list->vector", 1, 1, Reads::All, |host, a| {
        host.reserve(a[0].expect_list()?.pair_count())?;
        object(host, ObjectKind::Vector, a[0].to_vec())
    }),
    unary("vector-length", |_, a| {
        Ok(a[0].expect_vector()?.fields.borrow().len().into())
    }),
    unary("vector->list", |host, a| {
        let vector = readable(host, a[0].expect_vector()?)?;
        host.reserve(vector.fields.borrow().len())?;
        Ok(Value::list(vector.fields.borrow().iter().cloned()))
    }),
    binary("vector-ref", |host, a| {
        field(host, a[0].expect_vector()?, &a[1])
    }),
    primitive("vector-set!", 3, 3, Reads::World, |host, a| {
        set_field(host, a[0].expect_vector()?, &a[1], &a[2])
    }),
    primitive("%record", 1, ANY, Reads::All, |host, a| {
        object(host, ObjectKind::Record(a[0].clone()), a[1..].to_vec())
    }),
    binary("%record?", |_, a| Ok(record(&a[0], &a[1]).is_some().into())),
    primitive("%record-ref", 3, 3, Reads::Top, |host, a| {
        field(host, expect_record(&a[0], &a[1])?, &a[2])
    }),
    primitive("%record-set!", 4, 4, Reads::World, |host, a| {
        set_field(host, expect_record(&a[0], &a[1])?, &a[2], &a[3])
    }),
];

/// Comes before walking values that may hold objects.
pub(super) fn read_whole(host: &Host, values: &[Value]) -> Outcome<()> {
    if Contents::of_all(values).has(Contents::INDIRECT) {
        host.read_mutable()?;
    }
    host.charge(values.iter().map(Value::weight).min().unwrap_or(0))
}

fn append(host: &Host, lists: &[Value]) -> Outcome<Value> {
    let Some((last, lists)) = lists.split_last() else {
        return Ok(Value::Nil);
    };
    lists.iter().try_rfold(last.clone(), |rest, list| {
        host.inspect_spine(list)?;
        host.reserve(list.expect_list()?.pair_count())?;
        Ok(Value::list_onto(list.to_vec(), rest))
    })
}

fn repeated(host: &Host, arguments: &[Value]) -> Outcome<Vec<Value>> {
    let count = arguments[0].expect_count()?;
    host.reserve(count)?;
    Ok(vec![
        arguments.get(1).cloned().unwrap_or(Value::Int(0));
        count
    ])
}

fn object(host: &Host, kind: ObjectKind, fields: Vec<Value>) -> Outcome<Value> {
    // One that can change must be made anew on every call. One of variables is frozen by its use.
    if !Contents::of_all(&fields).has(Contents::VARIABLE) {
        host.effect()?;
    }
    Ok(Value::object(kind, fields))
}

fn record<'a>(kind: &Value, value: &'a Value) -> Option<&'a Object> {
    match value {
        Value::Object(object) if matches!(&object.kind, ObjectKind::Record(own) if own.is_eqv(kind)) => {
            Some(object)
        }
        _ => None,
    }
}

fn expect_record<'a>(kind: &Value, value: &'a Value) -> Outcome<&'a Object> {
    let name = kind.items().next().unwrap_or(kind);
    record(kind, value).map_or_else(|| value.mismatch(&format!("a {name}")), Ok)
}

fn readable<'a>(host: &Host, object: &'a Object) -> Outcome<&'a Object> {
    if !object.is_frozen.get() {
        host.read_mutable()?;
    }
    Ok(object)
}

fn field(host: &Host, object: &Object, index: &Value) -> Outcome<Value> {
    let fields = readable(host, object)?.fields.borrow();
    Ok(fields[index.expect_index(fields.len())?].clone())
}

fn set_field(host: &Host, object: &Object, index: &Value, value: &Value) -> Outcome<Value> {
    if object.is_frozen.get() {
        return fail(
            "changing a vector or record of logic variables after a goal has used it is not supported",
        );
    }
    host.mutate()?;
    let index = index.expect_index(object.fields.borrow().len())?;
    if value.contents().has(Contents::VARIABLE) {
        object.holds_variables.set(true);
    }
    let _replaced = std::mem::replace(&mut object.fields.borrow_mut()[index], value.clone());
    Ok(Value::Void)
}

/// Agrees with `equal?`, and looks at a bounded number of parts.
fn equal_hash(value: &Value) -> Value {
    let (mut hasher, mut pending) = (FxHasher::default(), vec![value]);
    for _ in 0..256 {
        match pending.pop() {
            None => break,
            Some(Value::Pair(pair)) => pending.extend([&pair.cdr, &pair.car]),
            Some(Value::Text(text)) => text.hash(&mut hasher),
            Some(Value::Symbol(symbol)) => symbol.name().hash(&mut hasher),
            Some(Value::Object(_)) => {}
            Some(other) => other.identity().hash(&mut hasher),
        }
    }
    Value::Int((hasher.finish() >> 2) as i64)
}
