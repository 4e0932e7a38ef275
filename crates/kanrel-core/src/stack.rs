//! Room on the native stack for the passes that recurse over a program's text.

/// Runs `pass`, on a new stack segment if this one is nearly full.
pub(crate) fn with_room<R>(pass: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 2 << 20, pass)
}
