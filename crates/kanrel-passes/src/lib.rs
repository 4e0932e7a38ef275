//! Analyses and rewrites of `kanrel`'s IR. They know nothing of how the engine runs it.
//!
//! Programs should depend on `kanrel`, whose API is stable; this crate's is not.
#![forbid(unsafe_code)]

pub mod modes;
pub mod order;
pub mod probes;
