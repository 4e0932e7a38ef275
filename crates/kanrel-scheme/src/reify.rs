//! Answers as miniKanren shows them.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use kanrel_core::Answer;
use kanrel_ir::term::Var;
use kanrel_ir::{Predicate, Program};

use crate::error::Outcome;
use crate::host::Host;
use crate::stage::Decoder;
use crate::value::Value;

/// What an answer calls the constraints of a predicate.
pub fn constraint_name(program: &Program, predicate: Predicate) -> &'static str {
    match predicate {
        Predicate::NUMBER => "num",
        Predicate::TEXT => "str",
        Predicate::SYMBOL => "sym",
        _ => program[predicate].scheme.unwrap_or(program[predicate].name),
    }
}

impl Host {
    /// The answer's value, with a section for each predicate that still constrains it.
    pub fn reify(&self, answer: &Answer) -> Outcome<Value> {
        let mut decoder = Decoder::new(self, answer.value.terms(), hole);
        let value = decoder.decode(answer.value.root())?;
        if answer.constraints.is_empty() {
            return Ok(value);
        }
        let mut sections = BTreeMap::<_, Vec<Value>>::new();
        for residual in &answer.constraints {
            let terms = residual.terms.iter().map(|&term| decoder.decode(term));
            let (predicate, terms) = (residual.predicate, terms.collect::<Outcome<Vec<_>>>()?);
            let item = match (&residual.name, &terms[..]) {
                _ if predicate == Predicate::DIFFER => {
                    let mut pairs: Vec<_> = terms.as_chunks().0.iter().map(oriented).collect();
                    self.sort(&mut pairs)?;
                    Value::list(pairs)
                }
                (Some(name), _) => Value::cons(Value::symbol(name), Value::list(terms)),
                (None, [only]) => only.clone(),
                (None, _) => Value::list(terms),
            };
            let order = (predicate != Predicate::DIFFER, predicate);
            sections.entry(order).or_default().push(item);
        }
        let sections = sections.into_iter().map(|((_, predicate), mut items)| {
            self.sort(&mut items)?;
            let name = Value::symbol(constraint_name(&self.program, predicate));
            Ok(Value::cons(name, Value::list(items)))
        });
        let sections = sections.collect::<Outcome<Vec<_>>>()?;
        Ok(Value::cons(value, Value::list(sections)))
    }

    /// A merge sort, since one of the library's cannot be stopped, and items may be very long.
    fn sort(&self, items: &mut [Value]) -> Outcome<()> {
        if items.len() < 2 {
            return Ok(());
        }
        let (front, back) = items.split_at_mut(items.len() / 2);
        self.sort(front)?;
        self.sort(back)?;
        let (mut free, mut next) = (0, front.len());
        for item in Vec::from(&*front) {
            while next < items.len() && self.compare(&items[next], &item)?.is_lt() {
                items.swap(free, next);
                (free, next) = (free + 1, next + 1);
            }
            items[free] = item;
            free += 1;
        }
        Ok(())
    }

    fn compare(&self, left: &Value, right: &Value) -> Outcome<Ordering> {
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
            self.charge(1)?;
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
                return Ok(order);
            }
        }
        Ok(Ordering::Equal)
    }
}

fn hole(Var(number): Var) -> Value {
    Value::symbol(&format!("_.{number}"))
}

/// Of two holes, the one whose name sorts first is on the left.
fn oriented([left, right]: &[Value; 2]) -> Value {
    let names = right.identifier().zip(left.identifier());
    match names
        .is_some_and(|(right, left)| right.name().starts_with('_') && right.name() < left.name())
    {
        true => Value::list([right.clone(), left.clone()]),
        false => Value::list([left.clone(), right.clone()]),
    }
}
