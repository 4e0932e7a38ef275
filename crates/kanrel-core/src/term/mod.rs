//! Terms outside the machine: in programs, in callbacks and in answers.

mod arena;
mod atom;
pub(crate) mod canon;
mod constructor;
mod display;
pub(crate) mod interner;
mod types;
mod value;
pub(crate) mod word;

pub use arena::{TermId, Terms, Var, View};
pub use atom::{Atom, AtomView, Class, Opaque};
pub use constructor::{Constructor, ConstructorInfo, Equality, Notation};
pub use types::{Pointer, Shape, Type, TypeInfo, Variant};
pub use value::Value;
