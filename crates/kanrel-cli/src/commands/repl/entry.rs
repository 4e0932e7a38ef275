//! What is given to the prompt at one time: a command, or forms.

pub enum Entry {
    Whole(String),
    /// The input ended in the middle of a form.
    CutShort(String),
}

pub fn is_command(text: &str) -> bool {
    text.starts_with(':')
}
