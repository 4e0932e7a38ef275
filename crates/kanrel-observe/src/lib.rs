//! Seeing a search: traces, profiles, and why a query has no answer.
//!
//! This crate serves the front ends. Programs should depend on `kanrel`, whose `debug` module has
//! the reports.
//!
//! A [`Recorder`] runs the probed variant of each relation on the usual machine. Its probes log
//! which way each branch goes, and no terms. A report is made by replaying the log, which works out
//! every goal and value that those decisions imply, and where each value was written.
#![forbid(unsafe_code)]

mod conflict;
mod explain;
mod json;
mod operator;
mod profile;
mod recorder;
mod recording;
mod replay;
mod snapshot;
mod sources;
mod style;
mod summary;
mod trace;

pub use explain::{Call, Explanation, Failure, Growth, Operand, PathStep, Place};
pub use kanrel_ir::Reason;
pub use operator::Operator;
pub use profile::{ClauseProfile, Counts, Profile, RelationProfile};
pub use recorder::{DEFAULT_MAX_BYTES, DEFAULT_STEPS, Recorder};
pub use snapshot::{Cause, CauseKind, Snapshot, Statement};
pub use style::{Keyword, RustStyle, Style};
pub use summary::{Omission, Summary};
pub use trace::{Node, NodeKind, Trace};
