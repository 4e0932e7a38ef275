//! Terms outside the machine: in programs, in callbacks and in answers.

mod arena;
mod atom;
pub mod canon;
mod constructor;

mod interner;
mod shared;
mod types;
mod value;
pub mod word;

pub use arena::{TermId, Terms, Var, View};
pub use atom::{Atom, AtomView, Class, Opaque};
pub use constructor::{Constructor, Spelling};
pub use shared::SharedTerms;
pub use types::{Pointer, RustEquality, Shape, Type, TypeInfo, Variant};
pub use value::Value;
