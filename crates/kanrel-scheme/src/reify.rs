//! Answers as miniKanren shows them.

use std::cmp::Ordering;

use kanrel_core::term::{Class, Var};
use kanrel_core::{Answer, Constraint};

use crate::error::Outcome;
use crate::host::Host;
use crate::stage::Decoder;
use crate::value::Value;

/// The sections of constraints, in the order shown.
const SECTIONS: [&str; 6] = ["=/=", "num", "str", "sym", "absento", "waiting"];

impl Host {
    /// The answer's value, with its constraints after it if it has any.
    pub fn reify(&self, answer: &Answer) -> Outcome<Value> {
        let mut decoder = Decoder::new(self, answer.value.terms(), hole);
        let value = decoder.decode(answer.value.root())?;
        let mut sections: [Vec<Value>; SECTIONS.len()] = Default::default();
        let [differ, numbers, texts, symbols, absent, waiting] = &mut sections;
        for constraint in &answer.constraints {
            match constraint {
                Constraint::Differ(pairs) => {
                    let pair = |&(left, right)| {
                        Ok(oriented(decoder.decode(left)?, decoder.decode(right)?))
                    };
                    let mut pairs = pairs.iter().map(pair).collect::<Outcome<Vec<_>>>()?;
                    pairs.sort_by(compare);
                    differ.push(Value::list(pairs));
                }
                Constraint::HasClass(var, Class::Number) => numbers.push(hole(*var)),
                Constraint::HasClass(var, Class::Text) => texts.push(hole(*var)),
                Constraint::HasClass(var, Class::Symbol) => symbols.push(hole(*var)),
                Constraint::Absent { needle, haystack } => {
                    absent.push(Value::list([decoder.decode(*needle)?, hole(*haystack)]));
                }
                Constraint::Waiting { name, on, .. } => {
                    let on = on
                        .iter()
                        .map(|&term| decoder.decode(term))
                        .collect::<Outcome<Vec<_>>>()?;
                    waiting.push(Value::cons(Value::symbol(name), Value::list(on)));
                }
                other => waiting.push(Value::text(format!("{other:?}"))),
            }
        }
        let sections = SECTIONS
            .iter()
            .zip(sections)
            .filter(|(_, items)| !items.is_empty());
        let sections = Value::list(sections.map(|(name, mut items)| {
            items.sort_by(compare);
            Value::cons(Value::symbol(name), Value::list(items))
        }));
        Ok(if answer.constraints.is_empty() {
            value
        } else {
            Value::cons(value, sections)
        })
    }
}

fn hole(Var(number): Var) -> Value {
    Value::symbol(&format!("_.{number}"))
}

/// Of two holes, the one whose name sorts first is on the left.
fn oriented(left: Value, right: Value) -> Value {
    let is_hole = right
        .identifier()
        .is_some_and(|name| name.name().starts_with('_'));
    Value::list(if is_hole && compare(&right, &left).is_lt() {
        [right, left]
    } else {
        [left, right]
    })
}

fn compare(left: &Value, right: &Value) -> Ordering {
    let rank = |value: &Value| match value {
        _ if value.is_number() => 0,
        Value::Text(_) => 1,
        Value::Symbol(_) => 2,
        Value::Bool(false) => 3,
        Value::Bool(true) => 4,
        Value::Nil => 5,
        Value::Pair(_) => 6,
        _ => 7,
    };
    let mut pending = vec![(left, right)];
    while let Some((left, right)) = pending.pop() {
        let order = match (left, right) {
            _ if left.is_eqv(right) => continue,
            (Value::Pair(left), Value::Pair(right)) => {
                pending.extend([(&left.cdr, &right.cdr), (&left.car, &right.car)]);
                continue;
            }
            (Value::Text(left), Value::Text(right)) => left.cmp(right),
            (Value::Symbol(left), Value::Symbol(right)) => left.name().cmp(right.name()),
            _ if rank(left) != rank(right) => rank(left).cmp(&rank(right)),
            _ => left
                .compare_numbers(right)
                .unwrap_or_else(|| left.brief().cmp(&right.brief())),
        };
        if order.is_ne() {
            return order;
        }
    }
    Ordering::Equal
}
