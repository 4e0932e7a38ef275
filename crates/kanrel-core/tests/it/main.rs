//! The engine's tests: against independent oracles, and of its guarantees.
//!
//! `KANREL_SEEDS=0..20000` gives every property test those seeds instead of its few hundred.

mod auto;
mod classics;
mod delay;
mod directed;
mod export;
mod facts;
mod fairness;
mod finite;
mod integers;
mod isolation;
mod limits;
mod memory;
mod observe;
mod order;
mod parallel;
mod prolog;
mod reference;
mod residue;
mod size;
mod support;
mod tabling;
mod theory;
