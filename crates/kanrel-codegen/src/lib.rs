//! Writes `kanrel`'s relations as source: Rust functions, with their runtime, and miniKanren.
//!
//! Programs should depend on `kanrel`, whose API is stable; this crate's is not.
#![forbid(unsafe_code)]

pub mod convert;
pub mod export;
