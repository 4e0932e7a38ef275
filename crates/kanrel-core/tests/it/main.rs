//! The engine's tests: against independent oracles, and of its guarantees.

mod classics;
mod directed;
mod export;
mod finite;
mod guarantees;
mod integers;
mod observe;
mod order;
mod prolog;
mod reference;
mod residue;
mod support;
