//! Holds the reading of a file to the session's limits.

use std::cell::{Cell, OnceCell};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use kanrel_core::CancelHandle;
use kanrel_ir::{Error, ErrorKind};
use kanrel_scheme::Session;

use crate::memory;
use crate::report::cannot;

/// The time between two looks at the limits. A few megabytes can be filled in it.
const INTERVAL: Duration = Duration::from_millis(1);
/// With less address space, glibc may find none for a second thread's heap, and then spends a page
/// on each allocation.
const ROOM_FOR_A_THREAD: u64 = 640 << 20;

/// Runs `read`, which must often ask whether it is still wanted, and may give any error if not.
pub fn within_limits<T: Send + 'static>(
    session: &Session,
    path: &Path,
    read: impl FnOnce(&dyn Fn() -> bool) -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    let path = path.display();
    let check = || {
        session.check_limits().map_err(|error| match error.kind() {
            kind @ ErrorKind::Limit(_) => {
                Error::new(kind, format!("{} while reading {path}", error.message()))
            }
            _ => error,
        })
    };
    match memory::address_space().is_none_or(|bytes| bytes >= ROOM_FOR_A_THREAD) {
        true => on_another_thread(read, check),
        false => on_this_thread(read, check),
    }
}

/// At a limit, leaves the other thread behind. That could not stop promptly: it may be waiting on a
/// pipe, copying one huge field or growing a table, and freeing what it has read takes long too.
fn on_another_thread<T: Send + 'static>(
    read: impl FnOnce(&dyn Fn() -> bool) -> Result<T, Error> + Send + 'static,
    check: impl Fn() -> Result<(), Error>,
) -> Result<T, Error> {
    // With no buffer, a result that comes too late stays with its thread.
    let ((sender, receiver), abandoned) = (mpsc::sync_channel(0), CancelHandle::default());
    let handle = abandoned.clone();
    thread::Builder::new()
        .spawn(move || drop(sender.send(read(&|| !handle.is_cancelled()))))
        .map_err(|error| cannot("start a thread to read facts", error))?;
    loop {
        check().inspect_err(|_| abandoned.cancel())?;
        match receiver.recv_timeout(INTERVAL) {
            Ok(outcome) => return outcome,
            Err(RecvTimeoutError::Timeout) => {}
            Err(failure) => return Err(cannot("read facts", failure)),
        }
    }
}

fn on_this_thread<T>(
    read: impl FnOnce(&dyn Fn() -> bool) -> Result<T, Error>,
    check: impl Fn() -> Result<(), Error>,
) -> Result<T, Error> {
    let (due, stop) = (Cell::new(Instant::now()), OnceCell::new());
    let outcome = read(&|| {
        if Instant::now() >= due.get() {
            due.set(Instant::now() + INTERVAL);
            let _first_stays = check().map_err(|error| stop.set(error));
        }
        stop.get().is_none()
    });
    stop.into_inner().map_or(outcome, Err)
}
