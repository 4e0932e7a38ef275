//! The engine behind `kanrel`: the compiler of relations, and the machine that searches them.
//!
//! This crate serves the front ends. Programs should depend on `kanrel`, whose API is stable;
//! this one's is not.
//!
//! A front end builds an [`ir::Relation`] of one argument and hands it to a [`Search`], which
//! yields an [`Answer`] for each of its values.

pub mod directed;
pub mod log;

mod answer;
mod budget;
mod code;
mod compile;
mod machine;
mod meter;
mod options;
mod residue;
mod search;
mod strategy;
mod tabling;

pub use answer::{Answer, Residual};
pub use budget::{Budget, CancelHandle, Clock};
pub use kanrel_ir as ir;
pub use options::{Contender, OneThread, Options, Sampling, Stats, Strategy, Waiting};
pub use search::Search;
