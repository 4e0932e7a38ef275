//! Writes a program as miniKanren source, which faster-miniKanren runs in the same order.
//!
//! | Term | In Scheme |
//! |---|---|
//! | a list or a tuple | a list: `(1 2)` |
//! | a constructor without fields | a symbol: `Empty` |
//! | any other constructor | a tagged list: `(Leaf 1)` |
//! | a constructor whose fields are never compared | its symbol alone |
//! | a boolean, number, character, string or symbol | the same |
//! | an opaque value | a symbol of its own |
//! | a closure | `(%closure name (captured ...))` |
//!
//! Terms of different types may look alike, which is harmless in a typed program. Scheme knows no
//! finite types, so it keeps a disequality that this engine would refute or solve.
//!
//! Callbacks, integer goals, delays, cuts, `Collect`, tabling and custom equality have no
//! counterpart, and are errors. A look-up in a fact table becomes a `conde` of all its rows.
//! Conjunctions that must not suspend, conditions and closures each bring a small definition that
//! uses the internals of `mk.scm`. All else is plain `defrel`, `fresh`, `conde` and constraints.

mod data;
mod goals;
mod names;
mod syntax;

use std::collections::BTreeSet;
use std::fmt::Write;

use self::goals::{BodyWriter, Helper};
use self::names::Names;
use crate::Error;
use crate::ir::{Location, Relation};
use crate::term::Value;

/// The longest text that is written. Sharing can make a small program exponentially long.
const MAX_BYTES: usize = 1 << 26;

/// A query and every relation that it can reach, as miniKanren source of at most 64 MiB.
#[derive(Debug)]
pub struct Export {
    definitions: String,
    query: String,
    names: Names,
}

/// What the relations written so far need.
#[derive(Default)]
struct Needs {
    names: Names,
    helpers: BTreeSet<Helper>,
    /// Whether some symbol stands for something else.
    has_tags: bool,
    /// The first constraint that would mistake such a symbol for the user's own.
    sees_tags: Option<(&'static str, Option<Location>)>,
}

impl Export {
    /// Writes `query`, a relation of one argument.
    #[doc(hidden)]
    pub fn new(query: &Relation) -> Result<Self, Error> {
        let signature = query.signature();
        if signature.arity != 1 {
            let problem = format!("the query `{}` must take one argument", signature.name);
            return Err(Error::program(problem).at(signature.location.as_ref()));
        }
        let (mut needs, mut relations) = (Needs::default(), String::new());
        let query = needs.names.relation(query).to_owned();
        let mut written = 0;
        while let Some(relation) = needs.names.nth_relation(written) {
            BodyWriter::write(&relation, &mut needs, &mut relations)
                .map_err(|error| error.at(relation.signature().location.as_ref()))?;
            written += 1;
        }
        if let (true, Some((constraint, location))) = (needs.has_tags, &needs.sees_tags) {
            let what = format!("`{constraint}` in a program with constructors or opaque values");
            return Err(no_counterpart(&what).at(location.as_ref()));
        }
        let mut definitions = String::new();
        for helper in &needs.helpers {
            _ = writeln!(definitions, "{}\n", helper.definition(&needs.names));
        }
        definitions.push_str(relations.trim_end());
        definitions.push('\n');
        Ok(Self {
            definitions,
            query,
            names: needs.names,
        })
    }

    /// The definitions, to be loaded after `mk.scm`.
    pub fn definitions(&self) -> &str {
        &self.definitions
    }

    /// The expression that lists the first `count` answers, or all of them.
    pub fn run(&self, count: Option<usize>) -> String {
        match count {
            Some(count) => format!("(run {count} (q) ({} q))", self.query),
            None => format!("(run* (q) ({} q))", self.query),
        }
    }

    /// An answer's value as Scheme's `write` shows it, with holes as `_.0`, `_.1` and so on.
    #[doc(hidden)]
    pub fn value(&self, value: &Value) -> Result<String, Error> {
        data::answer(value, &self.names)
    }
}

fn no_counterpart(what: &str) -> Error {
    Error::program(format!(
        "cannot export {what}: miniKanren has no counterpart"
    ))
}

fn check_length(text: &str) -> Result<(), Error> {
    if text.len() > MAX_BYTES {
        return Err(too_long());
    }
    Ok(())
}

fn too_long() -> Error {
    Error::program("cannot export more than 64 MiB of text")
}
