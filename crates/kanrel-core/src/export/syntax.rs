//! Symbols, strings and characters in R6RS syntax, as Chez Scheme writes them.

use std::fmt::Write;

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

pub(super) fn symbol(name: &str, out: &mut String) {
    match name {
        "" => return out.push_str("||"),
        "+" | "-" | "..." => return out.push_str(name),
        _ => {}
    }
    for (position, c) in name.char_indices() {
        let can_start = c.is_alphabetic() || "!$%&*/:<=>?^_~".contains(c);
        let can_follow = c.is_ascii_digit() || "+-.@".contains(c);
        if can_start || (can_follow && (position > 0 || name.starts_with("->"))) {
            out.push(c);
        } else {
            _ = write!(out, "\\x{:X};", c as u32);
        }
    }
}

pub(super) fn string(text: &str, out: &mut String) {
    out.push('"');
    for c in text.chars() {
        match NAMED.iter().find(|named| named.0 == c) {
            Some(&(.., Some(letter))) => out.extend(['\\', letter]),
            _ if c == '"' || c == '\\' => out.extend(['\\', c]),
            _ if is_invisible(c) => _ = write!(out, "\\x{:X};", c as u32),
            _ => out.push(c),
        }
    }
    out.push('"');
}

pub(super) fn character(c: char, out: &mut String) {
    _ = match NAMED.iter().find(|named| named.0 == c) {
        Some((_, name, _)) => write!(out, "#\\{name}"),
        None if is_invisible(c) => write!(out, "#\\x{:X}", c as u32),
        None => write!(out, "#\\{c}"),
    };
}

/// Whether the text reads as a number, or at worst as a symbol.
pub(super) fn is_numeral(text: &str) -> bool {
    let is_safe = |c: char| c.is_ascii_alphanumeric() || "+-./".contains(c);
    text.starts_with(|c: char| c.is_ascii_digit() || "+-".contains(c)) && text.chars().all(is_safe)
}
