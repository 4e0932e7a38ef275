//! Tells when two searches, which ran their goals in different orders, have found the same answer.

use kanrel_ir::term::word::Word;
use kanrel_ir::term::{Atom, TermId, Terms, Value, View};
use kanrel_ir::{Predicate, Program, TheoryId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use twox_hash::XxHash3_128;

use super::pool::Pool;
use super::unifier::Unifier;
use crate::answer::Answer;

/// A hash of an answer, so wide that two answers never share one in practice.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Identity([u8; 16]);

impl Identity {
    /// A hole, an atom or a head needs no hashing: it is its own number.
    fn of_word(word: u32) -> Self {
        Self(u128::from(word).to_le_bytes())
    }

    fn of_parts(parts: &[[u8; 16]]) -> Self {
        Self(XxHash3_128::oneshot(parts.as_flattened()).to_le_bytes())
    }

    fn of_set(members: impl IntoIterator<Item = Option<Self>>) -> Option<Self> {
        let members = members.into_iter().map(|member| Some(member?.0));
        let mut members = members.collect::<Option<SmallVec<[_; 8]>>>()?;
        members.sort_unstable();
        members.dedup();
        Some(Self::of_parts(&members))
    }
}

/// Holds the atoms of the answers that it has seen, so that no other takes the number of one.
#[derive(Default)]
pub(crate) struct Identities(FxHashMap<Word, Atom>);

impl Identities {
    /// The identity of an answer, unless the order of the goals can change how it is written: if it
    /// has terms with an equality of their own, hidden holes, or goals that still wait.
    pub fn of(&mut self, program: &Program, answer: &Answer) -> Option<Identity> {
        if answer.constraints.is_empty() {
            return self.of_value(&answer.value);
        }
        let (terms, root) = (answer.value.terms(), answer.value.root());
        let mut known = Vec::with_capacity(terms.len());
        self.extend(terms, &mut known);
        let holes = terms.vars(root).len() as u32;
        let (mut pool, mut constraints) = (None, Vec::new());
        for residual in &answer.constraints {
            let mut vars = residual.terms.iter().flat_map(|&term| terms.vars(term));
            let Predicate { theory, number, .. } = residual.predicate;
            if theory == TheoryId::DELAYS || vars.any(|var| var.0 >= holes) {
                return None;
            }
            let mut parts = SmallVec::<[_; 4]>::new();
            parts.push(Identity::of_word(u32::from(theory.0) << 8 | u32::from(number)).0);
            if residual.predicate == Predicate::DIFFER {
                let mut pairs: Vec<_> = residual.pairs().collect();
                pairs.iter().try_for_each(|&(left, right)| {
                    known[left.index()].and(known[right.index()]).map(drop)
                })?;
                if pairs.len() > 1 {
                    let pool = pool.get_or_insert_with(|| Pool::new(program, terms.clone()));
                    pairs = solved(pool, &pairs)?;
                    self.extend(&pool.terms, &mut known);
                }
                let sides = |(left, right): (TermId, TermId)| {
                    Identity::of_set([known[left.index()], known[right.index()]])
                };
                parts.push(Identity::of_set(pairs.into_iter().map(sides))?.0);
            } else {
                for term in &residual.terms {
                    parts.push(known[term.index()]?.0);
                }
            }
            constraints.push(Some(Identity::of_parts(&parts)));
        }
        let tag = Identity::of_word(Word::NULL.0);
        Some(Identity::of_parts(&[
            tag.0,
            known[root.index()]?.0,
            Identity::of_set(constraints)?.0,
        ]))
    }

    /// The identity of a term, unless a part has an equality of its own.
    pub fn of_value(&mut self, value: &Value) -> Option<Identity> {
        let mut known = Vec::with_capacity(value.terms().len());
        self.extend(value.terms(), &mut known);
        known[value.root().index()]
    }

    /// Adds the identities of the terms that `known` lacks.
    fn extend(&mut self, terms: &Terms, known: &mut Vec<Option<Identity>>) {
        for term in terms.ids().skip(known.len()) {
            let identity = match terms.view(term) {
                View::Var(var) => Some(Identity::of_word(var.0 << 3 | Word::VAR)),
                View::Atom(atom) => {
                    if atom.word().is_interned() {
                        self.0.entry(atom.word()).or_insert_with(|| atom.clone());
                    }
                    Some(Identity::of_word(atom.word().0))
                }
                View::Pair(head, tail) => {
                    let parts = known[head.index()].zip(known[tail.index()]);
                    parts.map(|(head, tail)| Identity::of_parts(&[head.0, tail.0]))
                }
                View::Struct(constructor, _) if !constructor.is_structural() => None,
                View::Struct(constructor, fields) => {
                    let head = Identity::of_word(constructor.header().0 & !7 | Word::STRUCT);
                    let parts = [Some(head)]
                        .into_iter()
                        .chain(fields.iter().map(|field| known[field.index()]));
                    let parts = parts
                        .map(|part| Some(part?.0))
                        .collect::<Option<SmallVec<[_; 8]>>>();
                    parts.map(|parts| Identity::of_parts(&parts))
                }
            };
            known.push(identity);
        }
    }

    pub fn bytes(&self) -> usize {
        128 * self.0.len()
    }
}

/// The one way to write some equations: each variable that they bind, with its whole value.
fn solved(pool: &mut Pool, pairs: &[(TermId, TermId)]) -> Option<Vec<(TermId, TermId)>> {
    let pairs: Vec<_> = pairs
        .iter()
        .map(|&(left, right)| (pool.canonical(left), pool.canonical(right)))
        .collect();
    let (mut unifier, solved) = Unifier::solve(pool, &pairs)?;
    Some(
        solved
            .into_iter()
            .map(|(var, _)| (var, unifier.resolve(pool, var)))
            .collect(),
    )
}
