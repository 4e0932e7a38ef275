//! Makes values of a [`Shape`] again.

use std::cell::RefCell;
use std::rc::Rc;

use crate::error::Outcome;
use crate::host::Host;
use crate::shape::{Code, Shape, Token};
use crate::value::{Cell, ObjectKind, Placeholder, Value, while_staging};

struct Filler<'a, F> {
    host: &'a Host,
    tokens: std::slice::Iter<'a, Token>,
    fill: F,
    numbered: Vec<Value>,
}

impl Shape {
    /// The values again, with what `fill` gives in each gap.
    pub fn fill(
        &self,
        host: &Host,
        fill: impl FnMut(Option<Placeholder>) -> Value,
    ) -> Outcome<Vec<Value>> {
        let mut filler = Filler {
            host,
            tokens: self.0.iter(),
            fill,
            numbered: Vec::new(),
        };
        while_staging(|| {
            std::iter::from_fn(|| (filler.tokens.len() > 0).then(|| filler.value())).collect()
        })
    }
}

impl<F: FnMut(Option<Placeholder>) -> Value> Filler<'_, F> {
    fn value(&mut self) -> Outcome<Value> {
        let value = match self.tokens.next().expect("a shape holds whole values") {
            Token::Again(number) => return Ok(self.numbered[*number].clone()),
            Token::Constant(constant) => return Ok(constant.0.clone()),
            Token::Cell => return self.cell(),
            Token::Gap(placeholder) => (self.fill)(*placeholder),
            Token::List(length) => {
                Value::list_onto(self.values(*length)?, self.host.deeper(|| self.value())?)
            }
            Token::Closure(Code(code)) => {
                Value::closure(Rc::clone(code), self.values(code.captures.len())?)
            }
            Token::Goal(head, count, place) => {
                Value::goal(head.clone(), self.values(*count)?, *place)
            }
            Token::Object(kind, count) => {
                let kind = kind
                    .clone()
                    .map_or(ObjectKind::Vector, |kind| ObjectKind::Record(kind.0));
                Value::frozen_object(kind, self.values(*count)?)
            }
        };
        self.numbered.push(value.clone());
        Ok(value)
    }

    fn cell(&mut self) -> Outcome<Value> {
        let cell = Rc::new(Cell {
            value: RefCell::new(None),
            is_assigned: false,
        });
        self.numbered.push(Value::Cell(Rc::clone(&cell)));
        cell.value.replace(self.values(1)?.pop());
        Ok(Value::Cell(cell))
    }

    fn values(&mut self, count: usize) -> Outcome<Vec<Value>> {
        self.host
            .deeper(|| (0..count).map(|_| self.value()).collect())
    }
}
