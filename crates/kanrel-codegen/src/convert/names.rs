//! Rust identifiers for the user's names, which can be any text.

use rustc_hash::FxHashSet;

const KEYWORDS: &str = "_ Self abstract as async await become box break const continue crate do \
    dyn else enum extern false final fn for gen if impl in let loop macro match mod move mut \
    override priv pub ref return self static struct super trait true try type typeof unsafe \
    unsized use virtual where while yield";

/// What generated code mentions unqualified, and the placeholders that clippy forbids.
const IN_USE: &str = "Box Call Clone Copy Count Datum Err List None Ok Option Out PartialEq Result \
    Shared Some String Text Vec View answers baz deep every foo quux sink succ";

fn is_among(words: &str, name: &str) -> bool {
    words.split_whitespace().any(|word| word == name)
}

pub fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !is_among(KEYWORDS, name)
}

/// A name that is a Rust identifier already, but may be a keyword.
pub fn raw(name: &str) -> String {
    let is_keyword = is_among(KEYWORDS, name) && !is_among("Self crate self super", name);
    format!("{}{name}", if is_keyword { "r#" } else { "" })
}

/// The runs of ASCII letters and digits, also split where a capital follows a small letter.
fn words(name: &str) -> Vec<String> {
    let (mut words, mut previous) = (Vec::<String>::new(), ' ');
    for letter in name.chars() {
        if letter.is_ascii_alphanumeric() {
            let is_hump = previous.is_ascii_lowercase() && letter.is_ascii_uppercase();
            match words.last_mut() {
                Some(word) if previous.is_ascii_alphanumeric() && !is_hump => word.push(letter),
                _ => words.push(letter.into()),
            }
        }
        previous = letter;
    }
    words
}

/// The identifiers in use in one namespace.
#[derive(Clone, Default)]
pub struct Names(FxHashSet<String>);

impl Names {
    /// False if the name is taken.
    pub fn reserve(&mut self, name: &str) -> bool {
        self.0.insert(name.to_owned())
    }

    /// A new name in snake case, which is none of `avoided`.
    pub fn variable(&mut self, name: Option<&str>, avoided: &Self) -> String {
        let stem = words(name.unwrap_or_default()).join("_").to_lowercase();
        self.unique(stem, "v", |name| avoided.0.contains(name))
    }

    pub fn function(&mut self, name: &str, suffix: &str) -> String {
        let name = name
            .replace('+', " plus ")
            .replace('*', " times ")
            .replace('<', " less ");
        let name = name.replace('>', " greater ").replace('=', " equal ");
        let stem = [words(&name), words(suffix)]
            .concat()
            .join("_")
            .to_lowercase();
        self.unique(stem, "relation", |_| false)
    }

    pub fn type_name(&mut self, name: &str) -> String {
        let capital = |word: &String| word[..1].to_uppercase() + &word[1..];
        self.unique(words(name).iter().map(capital).collect(), "Type", |_| false)
    }

    fn unique(&mut self, mut stem: String, prefix: &str, avoids: impl Fn(&str) -> bool) -> String {
        if !stem.starts_with(|c: char| c.is_ascii_alphabetic()) {
            stem.insert_str(0, prefix);
        }
        let gap = stem.ends_with(|c: char| c.is_ascii_digit()).then_some("x");
        let numbered = (2..).map(|n| format!("{stem}{}{n}", gap.unwrap_or_default()));
        let is_free = |name: &String| {
            !self.0.contains(name)
                && !avoids(name)
                && is_identifier(name)
                && !is_among(IN_USE, name)
        };
        let name = [stem.clone()].into_iter().chain(numbered).find(is_free);
        let name = name.expect("the numbers never run out");
        self.reserve(&name);
        name
    }
}
