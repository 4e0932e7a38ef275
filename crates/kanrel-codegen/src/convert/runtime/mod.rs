//! What generated functions are built on.
//!
//! [`Datum`] and its companions are for programs to use. Generated code also calls hidden items,
//! which are not stable: generate it again whenever this library is upgraded.

mod agenda;
mod branching;
mod datum;
mod list;
mod notation;
mod shared;

#[doc(hidden)]
pub use branching::{Call, Enumerable, Out, answers, every, shared_answers};
pub use datum::{Datum, View};
#[doc(hidden)]
pub use list::List;
pub use notation::ParseDatumError;
#[doc(hidden)]
pub use shared::Shared;

/// A string that is cheap to clone.
#[doc(hidden)]
pub type Text = std::rc::Rc<str>;

/// A value of a type that is shaped like the Peano numbers, as its number of successors.
#[doc(hidden)]
pub type Count = u64;

/// Makes a recursive call, on a new stack segment if this one is nearly full.
#[inline]
#[doc(hidden)]
pub fn deep<R>(call: impl FnOnce() -> R) -> R {
    kanrel_ir::stack::with_room(call)
}

/// The successor of a count. Each takes a step to make, so the range is never used up.
#[inline]
#[doc(hidden)]
pub fn succ(count: Count) -> Count {
    count.strict_add(1)
}
