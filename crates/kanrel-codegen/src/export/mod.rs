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
mod refusal;
mod syntax;
mod usage;

use std::collections::BTreeSet;
use std::fmt::Write;

use self::goals::BodyWriter;
use self::names::Names;
use self::refusal::no_counterpart;
use self::usage::Usage;
use kanrel_ir::term::Value;
use kanrel_ir::{Error, Relation};

/// A query and every relation that it can reach, as miniKanren source of at most 64 MiB.
#[derive(Debug)]
pub struct Export {
    definitions: String,
    query: String,
    names: Names,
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
        let mut usage = Usage {
            names: Names::new(query.program().clone()),
            helpers: BTreeSet::new(),
            has_tags: false,
            sees_tags: None,
        };
        let query = usage.names.relation(query.callee()).to_owned();
        let (mut relations, mut written) = (String::new(), 0);
        while let Some(relation) = usage.names.nth_relation(written) {
            BodyWriter::write(&relation, &mut usage, &mut relations)
                .map_err(|error| error.at(relation.signature().location.as_ref()))?;
            written += 1;
        }
        if let (true, Some((constraint, location))) = (usage.has_tags, &usage.sees_tags) {
            let what = format!("`{constraint}` in a program with constructors or opaque values");
            return Err(no_counterpart(&what).at(location.as_ref()));
        }
        let mut definitions = String::new();
        for helper in &usage.helpers {
            _ = writeln!(definitions, "{}\n", helper.definition(&usage.names));
        }
        definitions.push_str(relations.trim_end());
        definitions.push('\n');
        Ok(Self {
            definitions,
            query,
            names: usage.names,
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
