//! Seeing a search: traces, profiles, and why a query has no answer.
//!
//! A [`Recorder`] runs a twin of each relation on the usual machine. The twins' probes log which
//! way each branch goes, and no terms. A report is made by replaying the log, which works out
//! every goal and value that those decisions imply, and where each value was written.

mod explain;
mod json;
mod log;
mod probe;
mod profile;
mod recorder;
mod replay;
mod snapshot;
mod sources;
mod style;
mod trace;

pub use explain::{Call, Explanation, Failure, Growth, Operand, PathStep, Place};
pub(crate) use log::{Label, Log, RecordId};
pub(crate) use probe::{Action, COPY_BOTH, Probe, Probes, twin_body};
pub use profile::{ClauseProfile, Counts, Profile, RelationProfile};
pub use recorder::{DEFAULT_MAX_BYTES, DEFAULT_STEPS, Omission, Recorder, Summary};
pub use snapshot::{Cause, CauseKind, Operator, Snapshot, Statement};
pub use style::{RustStyle, Style};
pub use trace::{Node, NodeKind, Trace};
