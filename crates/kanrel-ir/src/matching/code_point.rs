//! Ties a character to its code point, which a range can confine.

use std::sync::Arc;

use crate::error::Error;
use crate::program::{Callback, Goal, Purity, Reply};
use crate::term::{Atom, AtomView, TermId, Terms, Value, View};

pub(super) const NAME: &str = "a range of characters";

/// Its input and its output are the pair of a character and its code point, one of which is known.
struct CodePoint;

/// The goal that gives either term from the other.
pub(super) fn tie(terms: &mut Terms, character: TermId, code: TermId) -> Goal {
    let both = terms.pair(character, code);
    Goal::Host {
        callback: Arc::new(CodePoint),
        input: both,
        output: both,
    }
}

impl Callback for CodePoint {
    fn name(&self) -> &str {
        NAME
    }

    fn purity(&self) -> Purity {
        Purity::Function
    }

    fn call(&self, input: &Value) -> Result<Reply, Error> {
        let terms = input.terms();
        let known = |&part| match terms.view(part) {
            View::Atom(atom) if let AtomView::Char(character) = atom.view() => Some(character),
            View::Atom(atom) if let AtomView::Int(code) = atom.view() => {
                char::from_u32(code.try_into().ok()?)
            }
            _ => None,
        };
        let character = terms.parts(input.root()).iter().find_map(known);
        Ok(character.map_or(Reply::Fail, |character| {
            Reply::Unify(Value::build(|terms| {
                let both = [
                    Atom::char(character),
                    Atom::int(u32::from(character).into()),
                ];
                let [character, code] = both.map(|atom| terms.atom(atom));
                terms.pair(character, code)
            }))
        }))
    }
}
