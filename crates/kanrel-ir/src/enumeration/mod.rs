//! The values of a type.
//!
//! A type is a choice of [`functors`], each with the types of its parts, or else it has plain
//! atoms, in a [fair order](nth_atom). Whatever makes values takes one of those steps at a time.
//! Unfolded, the steps are a grammar, which gives a type's [`cardinality`] and a term's
//! [`Instances`], smallest first.

mod atoms;
mod finite;
mod functor;
mod grammar;
mod instances;

pub use atoms::{CharOrder, nth_atom, nth_int, nth_text};
pub use finite::{can_run_out, cardinality, nth_value, rank};
pub use functor::{Functor, functors, is_fieldless, part_types};
pub use grammar::INFINITE;
pub use instances::Instances;
