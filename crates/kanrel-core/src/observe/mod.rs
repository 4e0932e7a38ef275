//! Seeing a search: traces, profiles, and why a query has no answer.
//!
//! An observed search runs the [probed twin](probe) of each relation on the usual machine. The
//! probes log which way each branch goes, and nothing else.

mod log;
mod probe;
mod recorder;

pub(crate) use log::{Label, Log, RecordId};
pub(crate) use probe::{Action, Probe, Probes, twin_body};
pub use recorder::Recorder;
