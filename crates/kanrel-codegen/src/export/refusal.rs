//! What cannot be exported.

use kanrel_ir::Error;

/// The longest text that is written. Sharing can make a small program exponentially long.
pub(super) const MAX_BYTES: usize = 1 << 26;

pub(super) fn no_counterpart(what: &str) -> Error {
    Error::program(format!(
        "cannot export {what}: miniKanren has no counterpart"
    ))
}

pub(super) fn check_length(text: &str) -> Result<(), Error> {
    if text.len() > MAX_BYTES {
        return Err(too_long());
    }
    Ok(())
}

pub(super) fn too_long() -> Error {
    Error::program("cannot export more than 64 MiB of text")
}
