//! The escape hatch: host code that runs during the search.

use std::fmt;
use std::hash::{Hash, Hasher};

use super::Relation;
use crate::error::Error;
use crate::term::{TermId, Terms, Value};

/// Host code that a [`Goal::Host`](super::Goal::Host) runs. A panic in it becomes an error.
pub trait Callback: Send + Sync {
    /// What it is called in errors and traces.
    fn name(&self) -> &str;

    /// What a report shows of a goal's input and output.
    fn operands(&self, _terms: &Terms, input: TermId, output: TermId) -> Vec<TermId> {
        vec![input, output]
    }

    /// Whether it matters when, where or how often it runs.
    ///
    /// If so, it runs exactly in its turn, on the thread that asks for answers. If not, it may
    /// run ahead of its turn, on any thread, and an error of its is held back until that turn.
    fn has_effects(&self) -> bool {
        false
    }

    /// Whether other goals may pass it.
    fn purity(&self) -> Purity {
        Purity::Impure
    }

    /// Whether its input may hold [excerpts](Excerpt), and its replies.
    fn takes_excerpts(&self) -> bool {
        false
    }

    /// Looks at the goal's input, whose holes are numbered from zero, left to right.
    fn call(&self, input: &Value) -> Result<Reply, Error>;
}

/// An opaque atom that stands for a ground part of a callback's earlier input, and spares copying it.
#[derive(Debug)]
pub struct Excerpt(pub Value);

impl Excerpt {
    /// Whether an input is so large that later ones may hold excerpts of it.
    pub fn can_be_taken_from(input: &Value) -> bool {
        input.terms().len() > 256
    }
}

impl PartialEq for Excerpt {
    fn eq(&self, Self(other): &Self) -> bool {
        std::ptr::eq(self.0.terms(), other.terms()) && self.0.root() == other.root()
    }
}

impl Eq for Excerpt {}

impl Hash for Excerpt {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.root().hash(state);
    }
}

/// Whether the answers of a [`Callback`] depend on when it runs, once the goal around it has let it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purity {
    /// They may.
    Impure,
    /// They do not, and it gives no alternatives.
    Function,
    /// They do not, and its alternatives may be endless.
    Generator,
}

/// A lazy sequence of alternatives.
pub type Values = Box<dyn Iterator<Item = Result<Value, Error>> + Send>;

/// What a [`Callback`] tells the search to do.
///
/// In a value, a hole with the number of one of the input's is that hole. Any other is new.
pub enum Reply {
    /// Fail.
    Fail,
    /// Succeed.
    Succeed,
    /// Unify the goal's output with this value.
    Unify(Value),
    /// Unify the goal's output with each value in turn, suspending before each.
    Each(Values),
    /// Call this relation, with the input's holes as its arguments.
    Run(Relation),
    /// Call this relation on the items of this list. The goal's output is a list too, and the
    /// holes after the input's stand for its items, which so pass without being copied.
    Call(Relation, Value),
}

impl fmt::Debug for dyn Callback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
