//! What generated functions are built on.
//!
//! Only [`Datum`] and its companions are for programs to use. The rest is for generated code, which
//! should be generated again whenever this library is upgraded.

mod branching;
mod datum;
mod list;
mod notation;
mod shared;

pub use branching::{Call, Enumerable, Out, answers, every, shared_answers};
pub use datum::{Datum, View};
pub use list::List;
pub use notation::ParseDatumError;
pub use shared::Shared;

/// A string that is cheap to clone.
pub type Text = std::rc::Rc<str>;

/// A value of a type that is shaped like the Peano numbers, as its number of successors.
pub type Count = u64;

/// Makes a recursive call, on a new stack segment if this one is nearly full.
#[inline]
pub fn deep<R>(call: impl FnOnce() -> R) -> R {
    crate::stack::with_room(call)
}

/// The successor of a count. Each takes a step to make, so the range is never used up.
#[inline]
pub fn succ(count: Count) -> Count {
    count.strict_add(1)
}
