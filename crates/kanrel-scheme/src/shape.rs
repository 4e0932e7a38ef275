//! The part of a call that a relation is made for.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use crate::source::Place;
use crate::value::code::Lambda;
use crate::value::{Head, Identity, Placeholder};

/// A sequence of values with gaps for terms, in prefix order.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Shape(pub Vec<Token>);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Token {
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
pub(crate) struct Code(pub Rc<Lambda>);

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
