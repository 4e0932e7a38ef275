//! As much JSON as traces and explanations need.

use std::fmt::{self, Display, Write};

use crate::ir::Location;

/// A string. It has no `<`, so it can stand inside a `<script>` element.
pub(super) fn string(text: impl Display) -> impl Display {
    fmt::from_fn(move |f| {
        f.write_char('"')?;
        for character in text.to_string().chars() {
            match character {
                '"' | '\\' => write!(f, "\\{character}")?,
                '\0'..' ' | '<' | '\u{2028}' | '\u{2029}' => {
                    write!(f, "\\u{:04x}", character as u32)?
                }
                _ => f.write_char(character)?,
            }
        }
        f.write_char('"')
    })
}

pub(super) fn array<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let mut text = "[".to_owned();
    for (position, item) in items.into_iter().enumerate() {
        _ = write!(text, "{}{item}", if position == 0 { "" } else { "," });
    }
    text + "]"
}

pub(super) fn optional(value: Option<impl Display>) -> String {
    value.map_or_else(|| "null".to_owned(), |value| value.to_string())
}

pub(super) fn location(location: Option<&Location>) -> String {
    optional(location.map(|location| {
        let (file, line, column) = (string(location.file()), location.line(), location.column());
        format!(r#"{{"file":{file},"line":{line},"column":{column}}}"#)
    }))
}
