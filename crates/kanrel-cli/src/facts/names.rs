//! Words that tell a header from a fact.

/// Words that often name a column, and are seldom a value.
const NAMES: &str = "\
    age amount author capital category child city class code col color colour column cost count \
    country date department description dest destination distance dst email employee father \
    field from group id item key kind label manager mother name node number object origin owner \
    parent person predicate price product quantity role score source src status subject tag \
    target title to type user value weight year";

/// Words that name a column together with one of those, as in `first name`.
const QUALIFIERS: &str = "\
    account birth book company course customer end family first full given home job last middle \
    movie new old order phone project sample start state student task team total unit zip";

/// What people write where they have no number.
const PLACEHOLDERS: &str = "- -- ? #n/a missing n.a. n/a na nan nil none null tba tbd unknown – —";

fn is_among(words: &str, word: &str) -> bool {
    (words.split(' ')).any(|known| known.eq_ignore_ascii_case(word))
}

/// Whether a field is just one word that often names a column.
pub fn is_simple_name(field: &str) -> bool {
    is_among(NAMES, field)
}

/// Whether all of a field names a column: `city`, `Home City` or `shop_id`, but not `Mexico City`.
pub fn is_name(field: &str) -> bool {
    let words = || (field.split(|c: char| !c.is_alphabetic())).filter(|word| !word.is_empty());
    let is_key = |(_, last)| is_among("code id name", last);
    field.rsplit_once('_').is_some_and(is_key)
        || words().all(|word| is_simple_name(word) || is_among(QUALIFIERS, word))
            && words().any(is_simple_name)
}

pub fn is_placeholder(field: &str) -> bool {
    is_among(PLACEHOLDERS, field)
}
