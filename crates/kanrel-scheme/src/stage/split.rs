//! Splits values into the [`Shape`] that a relation is made for and the terms that it is passed.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::error::{Outcome, Stop};
use crate::host::Host;
use crate::shape::{Code, Shape, Token};
use crate::slot::Slot;
use crate::value::{Closure, Contents, Head, Identity, ObjectKind, Placeholder, Symbol, Value};

/// A lambda with this many closures inside one another is taken to nest without end.
const ENDLESS_NESTING: usize = 3;
/// The longest list of constants that is told from others by its items, not by its address.
const SHORT_LIST: usize = 64;

/// Values, split.
#[derive(Default)]
pub(super) struct Split {
    pub shape: Shape,
    /// What fills each gap: data, or a procedure that is passed during the search.
    pub terms: Vec<Value>,
    /// What each gap is called.
    pub names: Vec<Option<Arc<str>>>,
}

/// How much of a value becomes a gap.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gaps {
    /// Its variables.
    Variables,
    /// Also the data that no code is known to look at, and the closures that nest without end.
    Data,
}

struct Splitter<'a> {
    host: &'a Host,
    gaps: Gaps,
    split: Split,
    numbers: FxHashMap<Identity, usize>,
    /// How many things a [`Token::Again`] could refer to so far.
    numbered: usize,
    /// For each lambda, how many of its closures the current value is inside.
    nesting: FxHashMap<u32, usize>,
    /// Whether the current value is inside a cell, and so may hold itself.
    is_in_cell: bool,
}

impl Host {
    /// Splits a procedure and its arguments, or a goal.
    pub(super) fn split(&self, call: &[Value], gaps: Gaps) -> Outcome<Split> {
        let (split, numbers, nesting) = Default::default();
        let mut splitter = Splitter {
            host: self,
            gaps,
            split,
            numbers,
            numbered: 0,
            nesting,
            is_in_cell: false,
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
        let (contents, shared_name) = (value.contents(), || name.map(Symbol::shared_name));
        match (value, slot) {
            (_, Some(slot)) if !contents.has(Contents::HOST) => {
                self.gap(
                    value,
                    Some(Placeholder { slot, arity: None }),
                    shared_name(),
                );
            }
            (Value::Closure(closure), Some(slot)) if self.is_passed_as_term(closure) => {
                let arity = Some(closure.code.arity.least);
                self.gap(value, Some(Placeholder { slot, arity }), shared_name());
            }
            // Scheme code that runs during the search needs the closure itself.
            (Value::Variable(_), _)
                if contents.has(Contents::HOST) && self.gaps == Gaps::Variables =>
            {
                self.host.inspect(value)?;
            }
            _ if let Some(&number) = self.numbers.get(&value.identity()) => {
                self.push(Token::Again(number))
            }
            (Value::Variable(variable), _) => {
                self.numbers.insert(value.identity(), self.numbered);
                self.gap(
                    value,
                    variable.placeholder,
                    shared_name().or_else(|| variable.name.clone()),
                );
            }
            (Value::Cell(cell), _) => match cell.value.borrow().as_ref() {
                Some(held) if !cell.is_assigned => {
                    self.push(Token::Cell);
                    self.number(value);
                    let outer = std::mem::replace(&mut self.is_in_cell, true);
                    self.host.deeper(|| self.value(held, slot, name))?;
                    self.is_in_cell = outer;
                }
                _ => self.push(Token::Constant(value.identity())),
            },
            _ if is_taken_apart(value) => self.host.deeper(|| self.compound(value, slot))?,
            _ => self.push(Token::Constant(value.identity())),
        }
        Ok(())
    }

    /// Whether the closure is one of endlessly many, and can be a relation for any arguments.
    fn is_passed_as_term(&self, closure: &Closure) -> bool {
        let (code, memo) = (&closure.code, self.host.memo.borrow());
        let is_inspected = |position| memo.inspected.contains(&Slot::Argument(code.id, position));
        memo.nesting.contains(&code.id)
            && !self.is_in_cell
            && !memo.eager.contains(&code.id)
            && code.arity.least == code.arity.most
            && !(0..code.arity.least).any(is_inspected)
    }

    fn compound(&mut self, value: &Value, slot: Option<Slot>) -> Outcome<()> {
        match value {
            Value::Closure(closure) => self.closure(closure)?,
            Value::Goal(goal) => {
                self.push(Token::Goal(
                    goal.head.clone(),
                    goal.arguments.len(),
                    goal.place,
                ));
                match &goal.head {
                    Head::Call | Head::Use => self.call(&goal.arguments)?,
                    Head::Form(form) => self.operands(form.name, &goal.arguments)?,
                    _ => self.operands("", &goal.arguments)?,
                }
            }
            Value::Object(object) => {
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
            _ => {
                self.push(Token::List(value.pair_count()));
                value
                    .items()
                    .chain([value.tail()])
                    .try_for_each(|part| self.value(part, slot, None))?;
            }
        }
        self.number(value);
        Ok(())
    }

    fn operands(&mut self, form: &'static str, operands: &[Value]) -> Outcome<()> {
        let mut operands = operands.iter().enumerate();
        operands.try_for_each(|(position, operand)| {
            self.value(operand, Some(Slot::Operand(form, position)), None)
        })
    }

    fn closure(&mut self, closure: &Closure) -> Outcome<()> {
        let code = &closure.code;
        let nesting = self.nesting.entry(code.id).or_default();
        *nesting += 1;
        if *nesting == ENDLESS_NESTING
            && self.gaps == Gaps::Data
            && code.clause().is_none()
            && self.host.memo.borrow_mut().nesting.insert(code.id)
        {
            return Err(Stop::Restart);
        }
        self.push(Token::Closure(Code(Rc::clone(code))));
        for (index, (held, (_, name))) in closure.captured.iter().zip(&code.captures).enumerate() {
            self.value(held, Some(Slot::Captured(code.id, index)), Some(name))?;
        }
        *self.nesting.entry(code.id).or_default() -= 1;
        Ok(())
    }

    fn number(&mut self, value: &Value) {
        self.numbers.insert(value.identity(), self.numbered);
        self.numbered += 1;
    }

    fn gap(&mut self, term: &Value, placeholder: Option<Placeholder>, name: Option<Arc<str>>) {
        self.push(Token::Gap(placeholder));
        self.numbered += 1;
        self.split.terms.push(term.clone());
        self.split.names.push(name);
    }

    fn push(&mut self, token: Token) {
        self.split.shape.0.push(token);
    }
}

/// Whether a value is known by its parts. Others are known by their address, as `eq?` knows them.
/// What staging made has a new address each time, so a recursion would never meet it again.
pub(super) fn is_taken_apart(value: &Value) -> bool {
    let has = |contents| value.contents().has(contents);
    match value {
        Value::Goal(_) => true,
        Value::Object(object) => object.holds_variables.get(),
        Value::Closure(closure) => {
            has(Contents::VARIABLE | Contents::STAGED) || closure.code.clause().is_some()
        }
        Value::Pair(_) => {
            has(Contents::VARIABLE)
                || has(Contents::STAGED)
                    && (has(Contents::HOST) || value.pair_count() <= SHORT_LIST)
        }
        _ => false,
    }
}
