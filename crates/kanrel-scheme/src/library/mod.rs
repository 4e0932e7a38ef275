//! The names that every program starts with.
//!
//! A definition written in Scheme is expanded when a program first mentions it, so a program pays
//! only for what it uses.

mod unbound;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::value::{Scope, Special, Value};

pub(crate) use unbound::is_unsupported;

/// Each holds only `define` and `define-syntax` forms, and those alone start a line with `(`.
const FILES: &[&str] = &[
    include_str!("minikanren.scm"),
    include_str!("domains.scm"),
    include_str!("syntax.scm"),
    include_str!("lists.scm"),
    include_str!("procedures.scm"),
    include_str!("tables.scm"),
    include_str!("testing.scm"),
];

/// The modules that are built in, but must be required.
pub(crate) const MODULES: &[(&str, &str)] = &[("minikanren/numbers", include_str!("numbers.scm"))];

pub(crate) enum Meaning {
    Special(Special),
    Builtin(Value),
    Definition(&'static str),
}

pub(crate) struct Library {
    /// The names that have been used.
    pub scope: Rc<Scope>,
    pub meanings: FxHashMap<&'static str, Meaning>,
}

impl Library {
    pub fn new(builtins: impl Iterator<Item = (&'static str, Value)>) -> Self {
        let specials = Special::ALL.map(|(name, special, _)| (name, Meaning::Special(special)));
        let meanings = (specials.into_iter())
            .chain(builtins.map(|(name, value)| (name, Meaning::Builtin(value))))
            .chain(FILES.iter().copied().flat_map(definitions));
        Self {
            scope: Scope::module(),
            meanings: meanings.collect(),
        }
    }

    /// The names that programs are meant to use.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.meanings
            .keys()
            .copied()
            .filter(|name| !name.starts_with('%'))
    }

    pub fn is_macro(&self, name: &str) -> bool {
        matches!(self.meanings.get(name), Some(Meaning::Definition(text)) if text.starts_with("(define-syntax"))
    }
}

fn definitions(file: &'static str) -> impl Iterator<Item = (&'static str, Meaning)> {
    let starts: Vec<_> = file
        .match_indices("\n(")
        .map(|(at, _)| at + 1)
        .chain([file.len()])
        .collect();
    (1..starts.len()).filter_map(move |index| {
        let text = &file[starts[index - 1]..starts[index]];
        let mut words = text
            .split([' ', '\n', '\r', '(', ')'])
            .filter(|word| !word.is_empty());
        Some((words.nth(1)?, Meaning::Definition(text)))
    })
}
