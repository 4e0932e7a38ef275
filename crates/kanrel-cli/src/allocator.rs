//! Ends the process with the status of a limit, where a failed allocation would abort it.
//!
//! The default memory limit is met first. This is for a limit that was set above what the system grants.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

use crate::output::Output;
use crate::report::{Status, note};

pub struct Allocator;

// SAFETY: it is the system's allocator, but that it never returns null. Exiting does not unwind.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(unsafe { System.realloc(old, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, old: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(old, layout) }
    }
}

#[inline]
fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() {
        give_up();
    }
    memory
}

/// A stack segment that cannot be had is a panic, in the crate that makes them.
pub fn watch_stack() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        match panic
            .location()
            .is_some_and(|at| at.file().contains("stacker-"))
        {
            true => give_up(),
            false => report(panic),
        }
    }));
}

/// Allocates nothing.
#[cold]
fn give_up() -> ! {
    Output::rescue();
    note("error: memory ran out: the system would give the process no more\n");
    Status::LIMIT.exit()
}
