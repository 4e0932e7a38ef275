//! Standard output, behind a buffer that can still be written out when memory has run out.

use std::io::{self, BufWriter, Stdout, Write};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

static BUFFER: OnceLock<Mutex<BufWriter<Stdout>>> = OnceLock::new();

pub struct Output;

impl Output {
    fn buffer() -> MutexGuard<'static, BufWriter<Stdout>> {
        let buffer = BUFFER.get_or_init(|| Mutex::new(BufWriter::new(io::stdout())));
        buffer.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Writes out what it can, without allocating or waiting.
    pub fn rescue() {
        if let Some(Ok(mut buffer)) = BUFFER.get().map(Mutex::try_lock) {
            let _unreportable = buffer.flush();
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Self::buffer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Self::buffer().flush()
    }
}
