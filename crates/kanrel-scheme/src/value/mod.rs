//! Scheme's values, and the code and scopes that they hold. Programs are values too, until they
//! are expanded.

pub(crate) mod code;
mod expect;
mod identity;
mod list;
pub(crate) mod number;
mod object;
mod pretty;
mod print;
mod procedure;
mod scope;
mod special;
mod symbol;
mod syntax;
mod variable;

use std::cell::RefCell;
use std::rc::Rc;

use kanrel_ir::Relation;
use kanrel_ir::stack::with_room;
use num_rational::BigRational;

pub(crate) use identity::Identity;
pub(crate) use list::Pair;
pub(crate) use object::{Object, ObjectKind};
pub(crate) use print::CHARACTER_NAMES;
pub(crate) use procedure::{Arity, Builtin, Closure, GoalValue, Head};
pub(crate) use scope::{Binding, Scope};
pub(crate) use special::Special;
pub(crate) use symbol::Symbol;
pub(crate) use syntax::{Alias, Macro, Syntax};
pub(crate) use variable::{Placeholder, Variable};

#[derive(Clone, Default)]
pub(crate) enum Value {
    #[default]
    Void,
    Nil,
    Bool(bool),
    Int(i64),
    /// A fraction, or an integer that is no `i64`.
    Exact(Rc<BigRational>),
    Real(f64),
    Char(char),
    Symbol(Symbol),
    Text(Rc<String>),
    Pair(Rc<Pair>),
    Marker(Marker),
    Object(Rc<Object>),
    Closure(Rc<Closure>),
    /// With the number by which its session finds its code.
    Primitive(&'static Builtin, u16),
    /// A built-in procedure that makes a goal.
    GoalForm(&'static Builtin),
    /// A procedure that makes a call of a relation built elsewhere.
    Relation(Relation),
    Goal(Rc<GoalValue>),
    Variable(Rc<Variable>),
    /// The home of a variable that is assigned or recursive. Never the value of an expression.
    Cell(Rc<Cell>),
    /// An identifier that a macro introduced. Never the value of an expression.
    Alias(Rc<Alias>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Marker {
    /// Heads a list of multiple values.
    Values,
    Output,
    ErrorOutput,
}

/// Invariant: unless `is_assigned`, the value is set once and never changes.
pub(crate) struct Cell {
    pub value: RefCell<Option<Value>>,
    pub is_assigned: bool,
}

/// What a value holds at any depth, known in constant time.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Contents(u8);

impl Contents {
    pub const VARIABLE: Self = Self(1);
    /// A variable that stands for an unknown argument.
    pub const PLACEHOLDER: Self = Self(2);
    /// A cell or an object, which may hold anything.
    pub const INDIRECT: Self = Self(4);
    /// A procedure, a goal or an object: something that is more than its term.
    pub const HOST: Self = Self(8);
    pub const ALIAS: Self = Self(16);
    /// A pair or closure that was made [`while_staging`].
    pub const STAGED: Self = Self(32);

    /// What is known of a value that is made now, its parts aside.
    fn of_new() -> Self {
        NEW_CONTENTS.get()
    }

    pub fn of_all(values: &[Value]) -> Self {
        values.iter().fold(Self(0), |all, v| all | v.contents())
    }

    /// Whether any of `other`'s is among these.
    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// What a procedure or goal over these values holds. No data procedure can see inside it.
    fn enclosing(values: &[Value]) -> Self {
        Self(Self::of_all(values).0 & !Self::PLACEHOLDER.0) | Self::HOST | Self::of_new()
    }
}

impl std::ops::BitOr for Contents {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Value {
    pub fn symbol(name: &str) -> Self {
        Self::Symbol(Symbol::new(name))
    }

    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(Rc::new(text.into()))
    }

    pub fn cell(value: Option<Value>, is_assigned: bool) -> Self {
        let value = RefCell::new(value);
        Self::Cell(Rc::new(Cell { value, is_assigned }))
    }

    pub fn is_true(&self) -> bool {
        !matches!(self, Self::Bool(false))
    }

    pub fn is_procedure(&self) -> bool {
        matches!(
            self,
            Self::Closure(_) | Self::Primitive(..) | Self::GoalForm(_) | Self::Relation(_)
        )
    }

    pub fn contents(&self) -> Contents {
        match self {
            Self::Pair(pair) => pair.contents,
            Self::Closure(closure) => closure.contents,
            Self::Goal(goal) => goal.contents,
            Self::Variable(variable) => match variable.placeholder.map(|unknown| unknown.arity) {
                None => Contents::VARIABLE,
                Some(None) => Contents::VARIABLE | Contents::PLACEHOLDER,
                Some(Some(_)) => Contents::VARIABLE | Contents::PLACEHOLDER | Contents::HOST,
            },
            Self::Object(object) if object.holds_variables.get() => {
                Contents::INDIRECT | Contents::HOST | Contents::VARIABLE
            }
            Self::Cell(_) | Self::Object(_) => Contents::INDIRECT | Contents::HOST,
            Self::Primitive(..) | Self::GoalForm(_) | Self::Relation(_) => Contents::HOST,
            Self::Alias(_) => Contents::ALIAS,
            _ => Contents::default(),
        }
    }

    /// Roughly how many words it takes, its items' parts aside.
    pub fn weight(&self) -> usize {
        match self {
            Self::Pair(pair) => pair.length as usize,
            Self::Text(text) => text.len() / 8,
            Self::Exact(exact) => (exact.numer().bits() + exact.denom().bits()) as usize / 8,
            _ => 0,
        }
    }
}

thread_local! {
    static NEW_CONTENTS: std::cell::Cell<Contents> = const { std::cell::Cell::new(Contents(0)) };
}

/// Marks the pairs and closures that `body` makes as made among the goals of a query.
pub(crate) fn while_staging<T>(body: impl FnOnce() -> T) -> T {
    let outer = NEW_CONTENTS.replace(Contents::STAGED);
    let result = body();
    NEW_CONTENTS.set(outer);
    result
}

impl Drop for Cell {
    fn drop(&mut self) {
        with_room(|| drop(self.value.take()));
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Self::Bool(value)
    }
}

impl From<usize> for Value {
    fn from(value: usize) -> Self {
        Self::Int(value as i64)
    }
}
