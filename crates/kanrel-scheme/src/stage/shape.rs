//! Splits values into the part that a relation is made for and the terms that it is passed.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Slot;
use crate::code::Lambda;
use crate::error::Outcome;
use crate::host::Host;
use crate::source::Place;
use crate::value::{Contents, Head, Identity, ObjectKind, Symbol, Value};

/// A sequence of values with gaps for terms, in prefix order.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Shape(Vec<Token>);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Token {
    /// A gap for a logic variable, or for any term if it has a slot.
    Gap(Option<Slot>),
    /// The variable or cell that came first with this number.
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
struct Code(Rc<Lambda>);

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

/// Values, split.
#[derive(Default)]
pub(super) struct Split {
    pub shape: Shape,
    /// What fills each gap.
    pub terms: Vec<Value>,
    /// What each gap is called.
    pub names: Vec<Option<Arc<str>>>,
}

/// How much of a value becomes a gap.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gaps {
    /// Its variables.
    Variables,
    /// All the data that no code is known to look at.
    Data,
}

struct Splitter<'a> {
    host: &'a Host,
    gaps: Gaps,
    split: Split,
    numbers: FxHashMap<Identity, usize>,
    /// How many gaps and cells there are so far.
    numbered: usize,
}

impl Host {
    /// Splits a procedure and its arguments, or a goal.
    pub(super) fn split(&self, call: &[Value], gaps: Gaps) -> Outcome<Split> {
        let (split, numbers) = Default::default();
        let mut splitter = Splitter {
            host: self,
            gaps,
            split,
            numbers,
            numbered: 0,
        };
        splitter.call(call)?;
        self.speculation.account(splitter.split.shape.0.len());
        Ok(splitter.split)
    }
}

impl Splitter<'_> {
    fn call(&mut self, call: &[Value]) -> Outcome<()> {
        let [callee @ Value::Closure(closure), arguments @ ..] = call else {
            return call
                .iter()
                .try_for_each(|value| self.value(value, None, None));
        };
        self.compound(callee, None)?;
        let code = &closure.code;
        for (position, argument) in arguments.iter().enumerate() {
            let position = position.min(code.arity.least);
            let name = code
                .parameters
                .get(position)
                .map(|parameter| &parameter.name);
            self.value(argument, Some(Slot::Argument(code.id, position)), name)?;
        }
        Ok(())
    }

    fn value(&mut self, value: &Value, slot: Option<Slot>, name: Option<&Symbol>) -> Outcome<()> {
        self.host.charge(1)?;
        let is_unseen = |slot: &Slot| !self.host.memo.borrow().inspected.contains(slot);
        let slot = slot.filter(|_| self.gaps == Gaps::Data).filter(is_unseen);
        let contents = value.contents();
        match value {
            _ if slot.is_some() && !contents.has(Contents::HOST) => {
                self.gap(value, slot, name.map(Symbol::shared_name));
            }
            Value::Variable(variable) => {
                if self.is_first(value) {
                    let name = name
                        .map(Symbol::shared_name)
                        .or_else(|| variable.name.clone());
                    self.gap(value, variable.parameter, name);
                }
            }
            Value::Cell(cell) => match cell.value.borrow().as_ref() {
                Some(held) if !cell.is_assigned => {
                    if self.is_first(value) {
                        self.push(Token::Cell);
                        self.host.deeper(|| self.value(held, slot, name))?;
                    }
                }
                _ => self.push(Token::Constant(value.identity())),
            },
            Value::Goal(_) => self.host.deeper(|| self.compound(value, slot))?,
            _ if contents.has(Contents::VARIABLE | Contents::INDIRECT)
                || value.as_clause().is_some() =>
            {
                self.host.deeper(|| self.compound(value, slot))?;
            }
            _ => self.push(Token::Constant(value.identity())),
        }
        Ok(())
    }

    fn compound(&mut self, value: &Value, slot: Option<Slot>) -> Outcome<()> {
        match value {
            Value::Pair(_) => {
                self.push(Token::List(value.pair_count()));
                for part in value.items().chain([value.tail()]) {
                    self.value(part, slot, None)?;
                }
            }
            Value::Closure(closure) => {
                let code = &closure.code;
                self.push(Token::Closure(Code(Rc::clone(code))));
                for (index, (held, (_, name))) in
                    closure.captured.iter().zip(&code.captures).enumerate()
                {
                    self.value(held, Some(Slot::Captured(code.id, index)), Some(name))?;
                }
            }
            Value::Goal(goal) => {
                self.push(Token::Goal(
                    goal.head.clone(),
                    goal.arguments.len(),
                    goal.place,
                ));
                let name = match &goal.head {
                    Head::Call | Head::Use => return self.call(&goal.arguments),
                    Head::Form(form) => form.name,
                    Head::Relation(_) => "",
                };
                for (position, operand) in goal.arguments.iter().enumerate() {
                    self.value(operand, Some(Slot::Operand(name, position)), None)?;
                }
            }
            Value::Object(object) if object.holds_variables.get() => {
                // Each relation gets a copy with its own variables, so no change could reach all.
                object.is_frozen.set(true);
                let fields = object.fields.borrow();
                let kind = match &object.kind {
                    ObjectKind::Vector => None,
                    ObjectKind::Record(kind) => Some(kind.identity()),
                };
                self.push(Token::Object(kind, fields.len()));
                fields
                    .iter()
                    .try_for_each(|field| self.value(field, None, None))?;
            }
            _ => self.push(Token::Constant(value.identity())),
        }
        Ok(())
    }

    /// Numbers a variable or cell if it is new, and else refers back to it.
    fn is_first(&mut self, value: &Value) -> bool {
        let next = self.numbered;
        let number = *self.numbers.entry(value.identity()).or_insert(next);
        if number != next {
            self.push(Token::Again(number));
        }
        number == next
    }

    fn gap(&mut self, term: &Value, slot: Option<Slot>, name: Option<Arc<str>>) {
        self.push(Token::Gap(slot));
        self.split.terms.push(term.clone());
        self.split.names.push(name);
    }

    fn push(&mut self, token: Token) {
        self.numbered += usize::from(matches!(token, Token::Gap(_) | Token::Cell));
        self.split.shape.0.push(token);
    }
}

struct Filler<'a, F> {
    host: &'a Host,
    tokens: std::slice::Iter<'a, Token>,
    fill: F,
    /// What each gap and cell so far has become.
    numbered: Vec<Value>,
}

impl Shape {
    /// The values again, with what `fill` gives in each gap.
    pub fn fill(
        &self,
        host: &Host,
        fill: impl FnMut(Option<Slot>) -> Value,
    ) -> Outcome<Vec<Value>> {
        let mut filler = Filler {
            host,
            tokens: self.0.iter(),
            fill,
            numbered: Vec::new(),
        };
        let mut values = Vec::new();
        while filler.tokens.len() > 0 {
            values.push(filler.value()?);
        }
        Ok(values)
    }
}

impl<F: FnMut(Option<Slot>) -> Value> Filler<'_, F> {
    fn value(&mut self) -> Outcome<Value> {
        Ok(
            match self.tokens.next().expect("a shape holds whole values") {
                Token::Gap(slot) => {
                    let value = (self.fill)(*slot);
                    self.numbered.push(value.clone());
                    value
                }
                Token::Again(number) => self.numbered[*number].clone(),
                Token::Constant(constant) => constant.0.clone(),
                Token::List(length) => {
                    Value::list_onto(self.values(*length)?, self.host.deeper(|| self.value())?)
                }
                Token::Closure(Code(code)) => {
                    Value::closure(Rc::clone(code), self.values(code.captures.len())?)
                }
                Token::Goal(head, count, place) => {
                    Value::goal(head.clone(), self.values(*count)?, *place)
                }
                Token::Cell => {
                    let cell = Rc::new(crate::value::Cell {
                        value: RefCell::new(None),
                        is_assigned: false,
                    });
                    self.numbered.push(Value::Cell(Rc::clone(&cell)));
                    cell.value.replace(self.values(1)?.pop());
                    Value::Cell(cell)
                }
                Token::Object(kind, count) => {
                    let kind = kind
                        .clone()
                        .map_or(ObjectKind::Vector, |kind| ObjectKind::Record(kind.0));
                    Value::frozen_object(kind, self.values(*count)?)
                }
            },
        )
    }

    fn values(&mut self, count: usize) -> Outcome<Vec<Value>> {
        self.host
            .deeper(|| (0..count).map(|_| self.value()).collect())
    }
}
