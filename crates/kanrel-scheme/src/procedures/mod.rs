//! The procedures that are written in Rust. Those that call others are in the library.

mod control;
mod data;
mod expect;
mod numbers;
mod output;
mod text;

use crate::error::{Outcome, Stop, invalid};
use crate::host::Host;
use crate::value::{Arity, Value};

pub(crate) static TABLES: &[&[Primitive]] = &[
    control::PRIMITIVES,
    data::PRIMITIVES,
    numbers::PRIMITIVES,
    output::PRIMITIVES,
    text::PRIMITIVES,
];

pub(crate) struct Primitive {
    pub name: &'static str,
    pub arity: Arity,
    pub reads: Reads,
    pub action: Action,
}

/// How much of its arguments a primitive looks at, which staging must know.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reads {
    /// Nothing, or it says so itself.
    Nothing,
    /// What kind of value each is.
    Top,
    /// That, and how each list ends.
    Spine,
    All,
    /// It has an effect, so it never runs ahead of the search.
    World,
}

pub(crate) enum Action {
    Compute(Compute),
    Apply,
}

type Compute = fn(&Host, &[Value]) -> Outcome<Value>;

/// As the most arguments that a primitive takes: no limit.
const ANY: usize = usize::MAX;

const fn primitive(
    name: &'static str,
    least: usize,
    most: usize,
    reads: Reads,
    compute: Compute,
) -> Primitive {
    Primitive {
        name,
        arity: Arity::between(least, most),
        reads,
        action: Action::Compute(compute),
    }
}

/// A primitive of one argument that looks at its top.
const fn unary(name: &'static str, compute: Compute) -> Primitive {
    primitive(name, 1, 1, Reads::Top, compute)
}

const fn binary(name: &'static str, compute: Compute) -> Primitive {
    primitive(name, 2, 2, Reads::Top, compute)
}

impl Primitive {
    /// Checks that it can be applied to these, now.
    pub fn admit(&self, host: &Host, arguments: &[Value]) -> Outcome<()> {
        self.arity.check(self.name, arguments.len())?;
        let mut arguments = arguments.iter();
        match self.reads {
            Reads::Nothing => Ok(()),
            Reads::Top => arguments.try_for_each(|value| host.inspect(value)),
            Reads::Spine => arguments.try_for_each(|value| host.inspect_spine(value)),
            Reads::All => arguments.try_for_each(|value| host.inspect_all(value)),
            Reads::World => host.effect(),
        }
    }

    /// Names it in an error about its arguments.
    #[cold]
    pub fn blame(&self, stop: Stop) -> Stop {
        match stop {
            Stop::Error(error)
                if error.location().is_none() && error.message().starts_with("expected") =>
            {
                invalid(format!("`{}` {}", self.name, error.message())).into()
            }
            other => other,
        }
    }
}

impl Host {
    fn inspect_spine(&self, list: &Value) -> Outcome<()> {
        if list.is_list() {
            Ok(())
        } else {
            self.inspect(list.tail())
        }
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
