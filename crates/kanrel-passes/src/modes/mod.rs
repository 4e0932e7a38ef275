//! Mode analysis: how to run a relation as a function, given which arguments are known.
//!
//! A relation is put in normal form (`normal`), the goals of each clause are ordered by cost
//! (`schedule`), and the clauses are merged into one decision tree (`merge`). The tree shows the
//! determinism, which in turn guides the order, so `infer` repeats these until they agree. The
//! tree is what becomes Rust source. For the engine, `emit` writes the ordered clauses as IR.

pub mod plan;
pub mod step;

mod describe;
mod direction;
mod emit;
mod generators;
mod graph;
mod infer;
mod merge;
mod normal;
mod primitive;
mod procedure;
mod report;
mod schedule;
mod sharing;
mod termination;

pub use describe::{Syntax, refusal};
pub use direction::{Determinism, Direction, Mode};
pub use emit::Scheduled;
pub use generators::Generators;
pub use infer::Analysis;
pub use procedure::{Procedure, Summary};
