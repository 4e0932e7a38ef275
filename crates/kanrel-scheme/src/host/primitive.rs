//! A procedure that is written in Rust.

use kanrel_ir::Error;

use super::Host;
use crate::error::{Outcome, Stop};
use crate::value::{Builtin, Value};

pub(crate) struct Primitive {
    pub builtin: Builtin,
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

pub(crate) type Compute = fn(&Host, &[Value]) -> Outcome<Value>;

impl Primitive {
    /// Checks that it can be applied to these, now.
    pub fn admit(&self, host: &Host, arguments: &[Value]) -> Outcome<()> {
        let Builtin { name, arity } = self.builtin;
        arity.check(name, arguments.len())?;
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
                Error::program(format!("`{}` {}", self.builtin.name, error.message())).into()
            }
            other => other,
        }
    }
}
