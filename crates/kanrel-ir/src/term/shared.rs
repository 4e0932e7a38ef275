//! An arena in which equal terms have the same id.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::word::Word;
use super::{Atom, Constructor, TermId, Terms, Var, View};

/// An arena that stores each term once. A compound without a constructor is a pair.
#[derive(Default)]
pub struct SharedTerms {
    terms: Terms,
    known: FxHashMap<Key, TermId>,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Var(Var),
    Atom(Word),
    Compound(Option<Constructor>, SmallVec<[TermId; 3]>),
}

impl SharedTerms {
    /// The terms so far.
    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    /// The terms, once there are no more to add.
    pub fn into_terms(self) -> Terms {
        self.terms
    }

    /// About its memory.
    pub fn bytes(&self) -> usize {
        80 * self.terms.len()
    }

    /// The id of a variable.
    pub fn var(&mut self, var: Var) -> TermId {
        *(self.known.entry(Key::Var(var))).or_insert_with(|| self.terms.var(var))
    }

    /// The id of an atom.
    pub fn atom(&mut self, atom: &Atom) -> TermId {
        *(self.known.entry(Key::Atom(atom.word()))).or_insert_with(|| self.terms.atom(atom.clone()))
    }

    /// The id of a compound.
    pub fn compound(&mut self, constructor: Option<Constructor>, parts: &[TermId]) -> TermId {
        let key = Key::Compound(constructor, parts.into());
        *self.known.entry(key).or_insert_with(|| match constructor {
            Some(constructor) => self.terms.structure(constructor, parts),
            None => self.terms.pair(parts[0], parts[1]),
        })
    }

    /// For each term of another arena, the one here that equals it, if it is ground.
    pub fn find_all(&self, other: &Terms) -> Vec<Option<TermId>> {
        let mut found: Vec<Option<TermId>> = Vec::with_capacity(other.len());
        for term in other.ids() {
            let parts = other.parts(term).iter().map(|part| found[part.index()]);
            let compound =
                |constructor| Some(Key::Compound(constructor, parts.collect::<Option<_>>()?));
            let key = match other.view(term) {
                View::Var(_) => None,
                View::Atom(atom) => Some(Key::Atom(atom.word())),
                View::Pair(..) => compound(None),
                View::Struct(constructor, _) => compound(Some(constructor)),
            };
            found.push(key.and_then(|key| self.known.get(&key).copied()));
        }
        found
    }
}
