//! The first-order programs that every front end of `kanrel` builds and every back end reads.
//!
//! Programs should depend on `kanrel`, whose API is stable; this crate's is not.
//!
//! A [`Program`] owns relations, constructors, types and theories. A front end builds each
//! [`Relation`]'s [`Body`] out of [`term::Terms`] and [`Goal`]s.
#![forbid(unsafe_code)]

pub mod enumeration;
pub mod facts;
pub mod graph;
pub mod interval;
pub mod matching;
pub mod print;
pub mod stack;
pub mod term;

mod error;
mod location;
mod program;
mod theory;

pub use error::{Error, ErrorKind, Limit, abridged};
pub use facts::{Facts, FactsBuilder};
pub use location::Location;
pub use program::*;
pub use theory::{Constraint, Predicate, PredicateInfo, TheoryId, TheoryInfo};
