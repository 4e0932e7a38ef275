//! Room on the native stack for the passes that recurse over a program's text.

/// Runs `pass`, on a new stack segment if this one is nearly full.
pub fn with_room<R>(pass: impl FnOnce() -> R) -> R {
    with_room_for(128 << 10, pass)
}

/// Runs `pass`, on a new stack segment if this one has fewer than `bytes` left.
pub fn with_room_for<R>(bytes: usize, pass: impl FnOnce() -> R) -> R {
    // A segment is only reserved, but its address space must be there.
    let bytes = bytes.min(1 << 31).min(usize::MAX / 16);
    stacker::maybe_grow(bytes, bytes + (2 << 20), pass)
}

/// Runs `pass` on a new stack segment of this size.
pub fn on_new_segment<R>(bytes: usize, pass: impl FnOnce() -> R) -> R {
    stacker::grow(bytes, pass)
}

/// Whether this stack is known to have fewer than `bytes` left.
#[inline]
pub fn has_less_than(bytes: usize) -> bool {
    stacker::remaining_stack().is_some_and(|left| left < bytes)
}
