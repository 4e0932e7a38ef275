//! Unification of canonical terms, outside the machine.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Clause;
use super::pool::{Parts, Pool};
use kanrel_ir::term::{TermId, Var, View};

/// A substitution over canonical terms.
///
/// Invariant: outside [`solve`](Self::solve) it has no cycle, and `resolved` agrees with it.
#[derive(Default)]
pub(super) struct Unifier {
    bindings: FxHashMap<TermId, TermId>,
    resolved: FxHashMap<TermId, TermId>,
}

impl Unifier {
    /// The substitution of these values, which mention none of these variables.
    pub fn with_bindings(pool: &mut Pool, values: &FxHashMap<Var, TermId>) -> Self {
        let binding = |(&var, &value)| (pool.var(var), pool.canonical(value));
        Self {
            bindings: values.iter().map(binding).collect(),
            resolved: FxHashMap::default(),
        }
    }

    /// The most general unifier of the pairs and their solved form, unless they cannot be equal.
    pub fn solve(pool: &mut Pool, pairs: &[(TermId, TermId)]) -> Option<(Self, Clause)> {
        let (mut unifier, mut solved) = (Self::default(), Clause::new());
        let mut pending: Vec<_> = pairs.iter().rev().copied().collect();
        let mut seen = FxHashSet::default();
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (unifier.walk(left), unifier.walk(right));
            let (var, value) = match (pool.terms.view(left), pool.terms.view(right)) {
                _ if left == right => continue,
                (View::Var(first), View::Var(second)) if first < second => (right, left),
                (View::Var(_), _) => (left, right),
                (_, View::Var(_)) => (right, left),
                _ if !seen.insert((left, right)) => continue,
                (View::Struct(first, _), View::Struct(second, _)) if first != second => {
                    return None;
                }
                (View::Struct(constructor, _), View::Struct(..))
                    if !constructor.is_structural() =>
                {
                    solved.push((left, right));
                    continue;
                }
                (View::Struct(..), View::Struct(..)) | (View::Pair(..), View::Pair(..)) => {
                    let parts = pool.compared(left).iter().zip(pool.compared(right));
                    pending.extend(parts.rev().map(|(&left, &right)| (left, right)));
                    continue;
                }
                _ => return None,
            };
            unifier.bindings.insert(var, value);
            solved.push((var, value));
        }
        // One search for cycles stands for all the occurs checks.
        for &(var, _) in &solved {
            unifier.try_resolve(pool, var)?;
        }
        Some((unifier, solved))
    }

    /// The solved form of a disequality under this substitution, unless it is sure to hold.
    pub fn simplify(&mut self, pool: &mut Pool, pairs: &[(TermId, TermId)]) -> Option<Clause> {
        let resolve = |&(left, right): &_| (self.resolve(pool, left), self.resolve(pool, right));
        let pairs: Clause = pairs.iter().map(resolve).collect();
        Some(Self::solve(pool, &pairs)?.1)
    }

    /// A term with every bound variable replaced.
    pub fn resolve(&mut self, pool: &mut Pool, term: TermId) -> TermId {
        self.try_resolve(pool, term).unwrap_or(term)
    }

    fn try_resolve(&mut self, pool: &mut Pool, root: TermId) -> Option<TermId> {
        if pool.terms.is_ground(root) || self.bindings.is_empty() {
            return Some(root);
        }
        let (mut pending, mut open) = (vec![(root, false)], FxHashSet::default());
        while let Some((term, parts_done)) = pending.pop() {
            let value = self.bindings.get(&term).copied();
            if parts_done {
                let resolved = match value {
                    Some(value) => self.resolved[&value],
                    None => {
                        let parts = pool.compared(term).iter();
                        let parts: Parts = parts.map(|part| self.resolved[part]).collect();
                        pool.intern(term, &parts)
                    }
                };
                self.resolved.insert(term, resolved);
            } else if pool.terms.is_ground(term) {
                self.resolved.insert(term, term);
            } else if !self.resolved.contains_key(&term) {
                if !open.insert(term) {
                    return None;
                }
                pending.push((term, true));
                pending.extend(
                    value
                        .iter()
                        .chain(pool.compared(term))
                        .map(|&part| (part, false)),
                );
            }
        }
        Some(self.resolved[&root])
    }

    /// Follows bindings, and shortens the chain for next time.
    fn walk(&mut self, mut term: TermId) -> TermId {
        while let Some(&next) = self.bindings.get(&term) {
            let Some(&after) = self.bindings.get(&next) else {
                return next;
            };
            self.bindings.insert(term, after);
            term = after;
        }
        term
    }
}
