//! The values of the ground lists in a large term, which the search may pass again or take back.

use kanrel_ir::Excerpt;
use kanrel_ir::term::{self, TermId, View};
use rustc_hash::FxHashMap;

use crate::value::{Identity, Value};

pub(crate) struct Borrowed {
    whole: term::Value,
    /// By the terms' positions.
    values: Vec<Option<Value>>,
    terms: FxHashMap<Identity, TermId>,
}

impl Borrowed {
    pub fn new(whole: &term::Value, values: Vec<Option<Value>>) -> Self {
        let arena = whole.terms();
        let lists = arena.bottom_up(whole.root()).into_iter();
        let lists =
            lists.filter(|&it| arena.is_ground(it) && matches!(arena.view(it), View::Pair(..)));
        let terms =
            lists.filter_map(|term| Some((values[term.index()].as_ref()?.identity(), term)));
        Self {
            whole: whole.clone(),
            terms: terms.collect(),
            values,
        }
    }

    pub fn value_of(&self, Excerpt(part): &Excerpt) -> Option<Value> {
        std::ptr::eq(part.terms(), self.whole.terms())
            .then(|| self.values[part.root().index()].clone())?
    }

    pub fn excerpt_of(&self, list: &Value) -> Option<Excerpt> {
        Some(Excerpt(self.whole.at(*self.terms.get(&list.identity())?)))
    }
}
