//! Mode analysis: how to run a relation as a function, given which arguments are known.
//!
//! A relation is put in normal form (`normal`), the goals of each clause are ordered by cost
//! (`schedule`), and the clauses are merged into one decision tree (`merge`). The tree shows the
//! determinism, which in turn guides the order, so `infer` repeats these until they agree.

pub(crate) mod describe;
mod direction;
pub(crate) mod enumeration;
mod generators;
mod graph;
mod infer;
mod merge;
mod normal;
pub(crate) mod plan;
mod report;
mod schedule;
pub(crate) mod sharing;
pub(crate) mod step;
mod termination;
pub(crate) mod typing;

pub use direction::{Determinism, Direction, Mode};
pub use generators::Generators;
pub use infer::Analysis;
pub(crate) use infer::{Procedure, ProcedureId};

use crate::ir::Location;
use crate::{Error, ErrorKind};

/// The error for a relation that has no directed form.
pub(crate) fn refusal(message: impl Into<String>, location: Option<&Location>) -> Error {
    Error::new(ErrorKind::Mode, message).at(location)
}
