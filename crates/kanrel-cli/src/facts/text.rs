//! From a file's bytes to its text.

use std::io::Read;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use kanrel_ir::Error;

use super::File;
use crate::report::cannot;

const MAX_BYTES: u64 = 1 << 30;
const CHUNK_BYTES: u64 = 1 << 16;

/// The text, with each line ended by a line feed. Skipped lines are left empty, so the others keep
/// their numbers.
pub fn read(file: &File) -> Result<String, Error> {
    let mut text = decode(file)?;
    if let Some(at) = text.find('\0') {
        let problem = "there is a zero byte here, so this is not a text file";
        return Err(file.error(line_at(&text, at), problem));
    }
    // Old tools end a file with Control-Z.
    text.truncate(text.trim_end_matches(['\n', '\u{1a}']).len());
    text.push('\n');
    let skipped = text.match_indices('\n').take(file.reading.skip).enumerate();
    if let Some((line, (end, _))) = skipped.last() {
        text.replace_range(..end, &"\n".repeat(line));
    }
    text.shrink_to_fit();
    Ok(text)
}

/// The encoding that a file's first bytes show, and the length of its byte-order mark.
fn encoding(file: &File, bytes: &[u8]) -> Result<(&'static Encoding, usize), Error> {
    Ok(match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(file.error(1, "the file is UTF-32: save it as UTF-8"));
        }
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            return Err(file.error(1, "the file is a workbook or an archive: save it as CSV"));
        }
        _ if let Some(marked) = Encoding::for_bom(bytes) => marked,
        _ if let Some(encoding) = file.reading.encoding => (encoding, 0),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    })
}

/// The text, with line feeds for line endings. It is read a chunk at a time,
/// so that no memory is asked for ahead of its use.
fn decode(file: &File) -> Result<String, Error> {
    let path = file.path.display();
    let unreadable = |error| cannot(format!("read {path}"), error);
    let source = std::fs::File::open(file.path).map_err(unreadable)?;
    let (length, mut total) = (source.metadata().map_err(unreadable)?.len(), 0);
    let mut next_chunk = || {
        file.check_wanted()?;
        let mut chunk = Vec::with_capacity(CHUNK_BYTES as usize);
        let read = (&source).take(CHUNK_BYTES).read_to_end(&mut chunk);
        total += read.map_err(unreadable)? as u64;
        match length.max(total) {
            ..=MAX_BYTES => Ok(chunk),
            _ => Err(Error::program(format!(
                "{path} is too large: a file of facts can have up to 1 GiB"
            ))),
        }
    };
    let mut chunk = next_chunk()?;
    let (encoding, mut start) = encoding(file, &chunk)?;
    let (mut decoder, mut text) = (encoding.new_decoder_without_bom_handling(), String::new());
    let mut ends_in_return = false;
    loop {
        let (bytes, is_last) = (&chunk[start..], (chunk.len() as u64) < CHUNK_BYTES);
        let most = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
        // The decoder touches all the room that it is given, so it gets its own.
        let mut piece = String::with_capacity(most.unwrap_or(0));
        let (result, _) = decoder.decode_to_string_without_replacement(bytes, &mut piece, is_last);
        // A chunk can end between the two halves of a line ending.
        let new = piece.strip_prefix('\n').filter(|_| ends_in_return);
        text += &with_line_feeds(new.unwrap_or(&piece));
        ends_in_return = piece.ends_with('\r');
        if result != DecoderResult::InputEmpty {
            let (name, option) = (encoding.name(), file.option("encoding=windows-1252"));
            let problem = format!(
                "this line is not valid {name}: save the file as UTF-8, or name its encoding, as in {option}"
            );
            return Err(file.error(line_at(&text, text.len()), problem));
        } else if is_last {
            return Ok(text);
        }
        (chunk, start) = (next_chunk()?, 0);
    }
}

fn with_line_feeds(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// The number of the line that holds a byte.
pub fn line_at(text: &str, offset: usize) -> usize {
    1 + text.as_bytes()[..offset]
        .iter()
        .filter(|&&byte| byte == b'\n')
        .count()
}

/// A field without the blanks around it.
pub fn trimmed(field: &str) -> &str {
    field.trim_matches(is_blank)
}

/// White space, the invisible kinds too.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}
