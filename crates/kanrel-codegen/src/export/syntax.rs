//! Symbols, strings and characters in R6RS syntax, as Chez Scheme writes them.

use std::fmt::{self, Write};

/// The characters with a name, and with a letter after a backslash in a string.
const NAMED: [(char, &str, Option<char>); 11] = [
    ('\0', "nul", None),
    ('\x07', "alarm", Some('a')),
    ('\x08', "backspace", Some('b')),
    ('\t', "tab", Some('t')),
    ('\n', "newline", Some('n')),
    ('\x0b', "vtab", Some('v')),
    ('\x0c', "page", Some('f')),
    ('\r', "return", Some('r')),
    ('\x1b', "esc", None),
    (' ', "space", None),
    ('\x7f', "delete", None),
];

fn is_invisible(c: char) -> bool {
    c.is_control() || c == '\u{2028}'
}

pub(super) fn symbol(name: &str, out: &mut impl Write) -> fmt::Result {
    match name {
        "" => return out.write_str("||"),
        "+" | "-" | "..." => return out.write_str(name),
        _ => {}
    }
    for (position, c) in name.char_indices() {
        let can_start = c.is_alphabetic() || "!$%&*/:<=>?^_~".contains(c);
        let can_follow = c.is_ascii_digit() || "+-.@".contains(c);
        if can_start || (can_follow && (position > 0 || name.starts_with("->"))) {
            out.write_char(c)?;
        } else {
            write!(out, "\\x{:X};", c as u32)?;
        }
    }
    Ok(())
}

pub(super) fn string(text: &str, out: &mut impl Write) -> fmt::Result {
    out.write_char('"')?;
    for c in text.chars() {
        match NAMED.iter().find(|named| named.0 == c) {
            Some(&(.., Some(letter))) => write!(out, "\\{letter}"),
            _ if c == '"' || c == '\\' => write!(out, "\\{c}"),
            _ if is_invisible(c) => write!(out, "\\x{:X};", c as u32),
            _ => out.write_char(c),
        }?;
    }
    out.write_char('"')
}

pub(super) fn character(c: char, out: &mut impl Write) -> fmt::Result {
    match NAMED.iter().find(|named| named.0 == c) {
        Some((_, name, _)) => write!(out, "#\\{name}"),
        None if is_invisible(c) => write!(out, "#\\x{:X}", c as u32),
        None => write!(out, "#\\{c}"),
    }
}

/// Whether the text reads as a number, or at worst as a symbol.
pub(super) fn is_numeral(text: &str) -> bool {
    let is_safe = |c: char| c.is_ascii_alphanumeric() || "+-./".contains(c);
    text.starts_with(|c: char| c.is_ascii_digit() || "+-".contains(c)) && text.chars().all(is_safe)
}
