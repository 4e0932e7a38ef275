//! Where a goal's text ends. A location says only where it starts.

/// The bytes that the goal at the start of `text` takes, or all of them if it goes on after that.
///
/// In Scheme as in Rust it is one word or bracketed form, or several with operators between them.
pub(super) fn goal_length(text: &str) -> usize {
    let is_operator =
        |word: &str| !["", "=>"].contains(&word) && word.chars().all(|it| "=!<>+-*/%".contains(it));
    let (mut depth, mut is_in_string, mut characters) = (0, false, text.char_indices());
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => _ = characters.next(),
            '"' => is_in_string = !is_in_string,
            _ if is_in_string => {}
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' | ',' | ';' if depth == 0 => return at,
            ')' | ']' | '}' => depth -= 1,
            ' ' | '\t' if depth == 0 => {
                let (before, after) = text.split_at(at);
                let words = [
                    before.split_whitespace().next_back(),
                    after.split_whitespace().next(),
                ];
                if !words.into_iter().flatten().any(is_operator) {
                    return at;
                }
            }
            _ => {}
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::goal_length;

    #[test]
    fn a_goal_ends_before_the_next() {
        for (goal, after) in [
            (r#"(== `(,a ")" #\)) b)"#, " (f x)))"),
            ("succeed", " (f x))"),
            ("(conde ((f x)", ""),
            ("(a, b) == [1 + x, 2]", " && f(x)"),
            ("f(x, y)", ","),
            ("Some(x)", " => false,"),
        ] {
            assert_eq!(goal_length(&format!("{goal}{after}")), goal.len(), "{goal}");
        }
    }
}
