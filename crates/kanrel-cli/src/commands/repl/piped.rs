//! Reads whole forms from an input that is no terminal.

use std::io::{self, BufRead, Read};

use kanrel_ir::Error;
use kanrel_scheme::{Balance, Source};

use super::entry::{Entry, is_command};
use crate::report::cannot;

/// The next entry, or none at the end of the input.
pub fn read() -> Result<Option<Entry>, Error> {
    let mut input = io::stdin().lock().take(Source::MAX_BYTES);
    let (mut text, mut balance) = (String::new(), Balance::default());
    loop {
        let length =
            (input.read_line(&mut text)).map_err(|error| cannot("read the input", error))?;
        if input.limit() == 0 {
            return Err(Error::program("an entry can have up to 256 MiB"));
        } else if length == 0 {
            return Ok((!text.is_empty()).then_some(Entry::CutShort(text)));
        } else if is_command(&text) || !balance.is_incomplete(&text) {
            return Ok(Some(Entry::Whole(text)));
        }
    }
}
