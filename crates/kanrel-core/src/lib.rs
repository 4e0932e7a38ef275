//! The engine behind `kanrel`: an IR for relations, and the machine that searches it.
//!
//! This crate serves the front ends. Programs should depend on `kanrel`, whose API is stable;
//! this one's is not.
//!
//! A front end builds [`ir::Relation`]s out of [`term::Terms`] and [`ir::Goal`]s, and hands a
//! relation of one argument to a [`Search`], which yields an [`Answer`] for each of its values.

pub mod convert;
pub mod directed;
pub mod export;
pub mod ir;
pub mod modes;
pub mod observe;
pub mod term;

mod answer;
mod code;
mod compile;
mod error;
mod facts;
mod machine;
mod meter;
mod options;
mod residue;
mod search;
mod stack;
mod strategy;
mod tabling;

pub use answer::{Answer, Constraint};
pub use error::{Error, ErrorKind, Limit};
pub use options::{CancelHandle, OneThread, Options, Sampling, Stats, Strategy, Waiting};
pub use search::Search;
