//! One id for each distinct term, so that comparing terms is comparing ids.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use kanrel_ir::Program;
use kanrel_ir::term::word::Word;
use kanrel_ir::term::{Constructor, TermId, Terms, Var, View};

pub(super) type Parts = SmallVec<[TermId; 2]>;

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Var(Var),
    Atom(Word),
    Pair(TermId, TermId),
    Struct(Constructor, Parts),
}

/// An arena with a canonical member for each set of equal terms.
///
/// Invariant: the compared parts of a canonical term are canonical.
pub(super) struct Pool {
    pub program: Program,
    pub terms: Terms,
    by_key: FxHashMap<Key, TermId>,
    canonical: FxHashMap<TermId, TermId>,
    pending: Vec<TermId>,
}

/// Adds a term with the top of `model`, and these parts.
pub(super) fn with_parts(terms: &mut Terms, model: TermId, parts: &[TermId]) -> TermId {
    match terms.view(model) {
        _ if terms.parts(model) == parts => model,
        View::Struct(constructor, _) => terms.structure(constructor, parts),
        _ => terms.pair(parts[0], parts[1]),
    }
}

impl Pool {
    pub fn new(program: &Program, terms: Terms) -> Self {
        Self {
            program: program.clone(),
            terms,
            by_key: FxHashMap::default(),
            canonical: FxHashMap::default(),
            pending: Vec::new(),
        }
    }

    /// The parts of a term that its equality depends on.
    pub fn compared(&self, term: TermId) -> &[TermId] {
        match self.terms.view(term) {
            View::Struct(constructor, _) if self.program.ignores_fields(constructor) => &[],
            _ => self.terms.parts(term),
        }
    }

    pub fn as_var(&self, term: TermId) -> Option<Var> {
        match self.terms.view(term) {
            View::Var(var) => Some(var),
            _ => None,
        }
    }

    pub fn var(&mut self, var: Var) -> TermId {
        *(self.by_key.entry(Key::Var(var))).or_insert_with(|| self.terms.var(var))
    }

    pub fn canonical(&mut self, root: TermId) -> TermId {
        let mut pending = std::mem::take(&mut self.pending);
        pending.push(root);
        while let Some(&term) = pending.last() {
            if self.canonical.contains_key(&term) {
                pending.pop();
                continue;
            }
            let (height, mut parts) = (pending.len(), Parts::new());
            for part in self.compared(term) {
                match self.canonical.get(part) {
                    Some(&part) => parts.push(part),
                    None => pending.push(*part),
                }
            }
            if pending.len() == height {
                let canonical = self.intern(term, &parts);
                self.canonical.insert(term, canonical);
                pending.pop();
            }
        }
        self.pending = pending;
        self.canonical[&root]
    }

    /// The canonical term with the top of `model`, and these canonical compared parts.
    pub fn intern(&mut self, model: TermId, parts: &[TermId]) -> TermId {
        let key = match self.terms.view(model) {
            View::Var(var) => Key::Var(var),
            View::Atom(atom) => Key::Atom(atom.word()),
            View::Pair(..) => Key::Pair(parts[0], parts[1]),
            View::Struct(constructor, _) => Key::Struct(constructor, parts.into()),
        };
        *self.by_key.entry(key).or_insert_with(|| match parts {
            [] => model,
            _ => with_parts(&mut self.terms, model, parts),
        })
    }

    /// The variables that the equality of some canonical terms depends on, each once.
    pub fn vars(&self, roots: impl IntoIterator<Item = TermId>) -> Vec<Var> {
        let (mut vars, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: SmallVec<[TermId; 8]> = roots.into_iter().collect();
        while let Some(term) = pending.pop() {
            match self.as_var(term) {
                Some(var) => vars.push(var),
                None if self.terms.is_ground(term) || !seen.insert(term) => {}
                None => pending.extend_from_slice(self.compared(term)),
            }
        }
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    pub fn clause_vars(&self, clause: &[(TermId, TermId)]) -> Vec<Var> {
        self.vars(clause.iter().flat_map(|&(left, right)| [left, right]))
    }

    /// Whether a clause has a pair that only a type's own equality can decide.
    pub fn is_custom(&self, clause: &[(TermId, TermId)]) -> bool {
        clause.iter().any(|&(left, _)| self.as_var(left).is_none())
    }
}
