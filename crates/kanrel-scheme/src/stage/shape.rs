//! The part of a call that a relation is made for.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::Placeholder;
use crate::code::Lambda;
use crate::error::Outcome;
use crate::host::Host;
use crate::source::Place;
use crate::value::{Cell, Head, Identity, ObjectKind, Value, while_staging};

/// A sequence of values with gaps for terms, in prefix order.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Shape(pub Vec<Token>);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Token {
    /// A gap for a logic variable, or for what the placeholder stands for.
    Gap(Option<Placeholder>),
    /// An earlier value. Cells are numbered where they start, and all else but constants where it ends.
    Again(usize),
    Constant(Identity),
    /// So many items, then the tail.
    List(usize),
    Closure(Code),
    Goal(Head, usize, Place),
    Cell,
    /// A record's type if it is one, and the number of fields.
    Object(Option<Identity>, usize),
}

#[derive(Clone)]
pub(super) struct Code(pub Rc<Lambda>);

impl PartialEq for Code {
    fn eq(&self, other: &Self) -> bool {
        self.0.id == other.0.id
    }
}

impl Eq for Code {}

impl Hash for Code {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.id.hash(state);
    }
}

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
