//! What a type derives besides `Logic`.
//!
//! A derive macro is not shown the attribute that names it, and stable Rust has no trait that tells
//! a derived `PartialEq` from one written by hand. So this reads the attributes in the source.

/// Whether the type that is being derived for also derives `PartialEq`, if its source can be found.
pub fn derives_partial_eq() -> Option<bool> {
    let site = proc_macro::Span::call_site();
    let source = std::fs::read_to_string(site.local_file()?).ok()?;
    let source = source.trim_start_matches('\u{feff}');
    let earlier_lines = source
        .split_inclusive('\n')
        .take(site.line().checked_sub(1)?);
    let line_start: usize = earlier_lines.map(str::len).sum();
    let (column, _) = (source[line_start..].char_indices()).nth(site.column().checked_sub(1)?)?;
    derives_around(source, line_start + column)
}

/// The same, for the item whose attributes name `Logic` at this offset.
fn derives_around(source: &str, offset: usize) -> Option<bool> {
    let (mut derived, mut is_passed) = (Vec::new(), false);
    // The depth of brackets within an attribute, and that of the list of a `derive`.
    let (mut depth, mut list, mut last) = (0usize, None, "");
    for (start, token) in tokens(source) {
        is_passed |= start >= offset;
        match token {
            "[" if depth == 0 && last != "#" => {}
            "[" | "(" if token == "[" || depth > 0 => {
                depth += 1;
                list = list.or((last == "derive").then_some(depth));
            }
            "]" | ")" if depth > 0 => {
                list = list.filter(|&list| list < depth);
                depth -= 1;
            }
            _ if list.is_some() => derived.push(token),
            "struct" | "enum" | "union" | ";" | "{" | "}" if depth == 0 => {
                if is_passed {
                    return derived
                        .contains(&"Logic")
                        .then(|| derived.contains(&"PartialEq"));
                }
                derived.clear();
            }
            _ => {}
        }
        last = token;
    }
    None
}

/// The words and signs of some source, with their offsets. Comments and literals are left out.
fn tokens(source: &str) -> impl Iterator<Item = (usize, &str)> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut rest = source;
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_start();
            let (start, first) = (source.len() - rest.len(), rest.chars().next()?);
            if let Some(after) = after_comment_or_literal(rest) {
                rest = after;
                continue;
            }
            let length = match is_word(first) {
                true => rest.find(|c| !is_word(c)).unwrap_or(rest.len()),
                false => first.len_utf8(),
            };
            let token;
            (token, rest) = rest.split_at(length);
            return Some((start, token));
        }
    })
}

fn after_comment_or_literal(text: &str) -> Option<&str> {
    let after = |text, end: &str| str::split_once(text, end).map_or("", |(_, after)| after);
    let raw = text.trim_start_matches(['b', 'c']).strip_prefix('r');
    if text.starts_with("//") {
        Some(after(text, "\n"))
    } else if let Some(comment) = text.strip_prefix("/*") {
        Some(after(comment, "*/"))
    } else if let Some((hashes, content)) =
        raw.and_then(|raw| raw.split_at_checked(raw.find(|c| c != '#')?))
        && let Some(content) = content.strip_prefix('"')
    {
        Some(after(content, &format!("\"{hashes}")))
    } else {
        let mut chars = text.chars();
        let quote = chars.next().filter(|&c| c == '"' || c == '\'')?;
        let mut ahead = chars.clone();
        // Else it starts a lifetime.
        if quote == '"' || ahead.next() == Some('\\') || ahead.next() == Some('\'') {
            while let Some(next) = chars.next().filter(|&c| c != quote) {
                (next == '\\').then(|| chars.next());
            }
        }
        Some(chars.as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::derives_around;

    fn derives(source: &str) -> Option<bool> {
        derives_around(source, source.rfind("Logic").unwrap())
    }

    #[test]
    fn the_attributes_of_the_item_alone_count() {
        for source in [
            "#[derive(Logic, PartialEq)] struct A;",
            "#[derive(std::cmp::PartialEq)] /// { ; \n #[doc = \"]; \\\" \"] #[derive(kanrel::Logic)] pub(crate) enum A {}",
            "fn f<'a>() { ('\"', r#\"\"\"#); #[derive(Logic)] #[cfg_attr(test, derive(PartialEq))] struct A; }",
        ] {
            assert_eq!(derives(source), Some(true), "{source}");
        }
        for source in [
            "#[derive(PartialEq)] struct A; #[derive(Logic)] struct B; #[derive(PartialEq)] struct C;",
            "#[derive(Logic /* PartialEq */)] // derive(PartialEq)\n #[other(PartialEq)] struct A([u8; 2]);",
        ] {
            assert_eq!(derives(source), Some(false), "{source}");
        }
        assert_eq!(derives("make!(Logic); struct A;"), None);
        assert_eq!(derives("make!{ Logic } #[derive(Clone)] struct A;"), None);
    }
}
