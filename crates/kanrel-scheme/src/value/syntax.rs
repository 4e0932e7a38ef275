//! Programs as values: forms, identifiers and macros.

use std::cell::Cell;
use std::rc::Rc;

use kanrel_ir::stack::with_room;

use super::{Scope, Symbol, Value};
use crate::error::{Outcome, fail};
use crate::source::Place;

/// A piece of a program.
#[derive(Clone)]
pub(crate) struct Syntax {
    pub value: Value,
    pub place: Place,
}

impl Syntax {
    pub fn new(value: &Value, near: Place) -> Self {
        Self {
            value: value.clone(),
            place: value.place().or(near),
        }
    }

    /// The items of a proper list.
    pub fn parts(&self) -> Outcome<Vec<Syntax>> {
        if !self.value.is_list() {
            return fail(format!("expected a list, but found {}", self.value.brief()));
        }
        let pairs = self.value.pairs();
        Ok(pairs
            .map(|pair| Self::new(&pair.car, pair.place.or(self.place)))
            .collect())
    }
}

/// An identifier that one use of a macro introduced. Unless the expansion binds it, it means what
/// `original` means where the macro was defined: that is all there is to hygiene.
pub(crate) struct Alias {
    pub original: Value,
    pub symbol: Symbol,
    pub scope: Rc<Scope>,
    is_bound_locally: Cell<bool>,
}

/// What `syntax-rules` makes.
#[derive(Clone)]
pub(crate) struct Macro {
    pub name: Symbol,
    pub ellipsis: Symbol,
    pub literals: Vec<Value>,
    /// Patterns and their templates.
    pub rules: Vec<(Value, Value)>,
    pub scope: Rc<Scope>,
}

impl Value {
    pub fn alias(original: &Value, symbol: &Symbol, scope: &Rc<Scope>) -> Self {
        Self::Alias(Rc::new(Alias {
            original: original.clone(),
            symbol: symbol.clone(),
            scope: Rc::clone(scope),
            is_bound_locally: Cell::new(false),
        }))
    }

    /// Its name, if it is a symbol or an alias of one.
    pub fn identifier(&self) -> Option<&Symbol> {
        match self {
            Self::Symbol(symbol) => Some(symbol),
            Self::Alias(alias) => Some(&alias.symbol),
            _ => None,
        }
    }

    /// Whether any form has bound the identifier. If none has, a look-up can skip them all.
    pub(super) fn is_bound_locally(&self) -> Option<&Cell<bool>> {
        match self {
            Self::Symbol(symbol) => Some(symbol.is_bound_locally()),
            Self::Alias(alias) => Some(&alias.is_bound_locally),
            _ => None,
        }
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.identifier()
            .is_some_and(|symbol| symbol.name() == name)
    }

    pub fn expect_identifier(&self) -> Outcome<&Symbol> {
        let problem = || fail(format!("expected a name, but found {}", self.brief()));
        self.identifier().map_or_else(problem, Ok)
    }
}

impl Drop for Alias {
    fn drop(&mut self) {
        with_room(|| drop(std::mem::take(&mut self.original)));
    }
}
