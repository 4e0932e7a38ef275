//! Holds the reading of a file to the session's limits.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use kanrel_ir::{Error, ErrorKind, Facts};
use kanrel_scheme::Session;

use super::File;
use crate::report::cannot;

/// The time between two looks at the limits. A few megabytes can be filled in it.
const INTERVAL: Duration = Duration::from_millis(1);

/// A file's facts and notes, from a thread of its own. At a limit, that thread is not waited for.
///
/// It could not stop promptly by itself: it may be waiting on a pipe, copying one huge field or
/// growing a table, and freeing what it has read takes long too.
pub fn read_within_limits(file: File, session: &Session) -> Result<(Facts, String), Error> {
    let (path, abandoned) = (file.path.display().to_string(), file.abandoned.clone());
    // With no buffer, a result that comes too late stays with its thread.
    let (sender, receiver) = mpsc::sync_channel(0);
    let read = move || file.read().map(|facts| (facts, file.notes.take()));
    thread::Builder::new()
        .spawn(move || drop(sender.send(read())))
        .map_err(|error| cannot(format!("read {path}"), error))?;
    let error = loop {
        if let Err(error) = session.check_limits() {
            break error;
        }
        match receiver.recv_timeout(INTERVAL) {
            Ok(outcome) => return outcome,
            Err(RecvTimeoutError::Timeout) => {}
            Err(failure) => break cannot(format!("read {path}"), failure),
        }
    };
    abandoned.cancel();
    Err(match error.kind() {
        kind @ ErrorKind::Limit(_) => {
            Error::new(kind, format!("{} while reading {path}", error.message()))
        }
        _ => error,
    })
}
