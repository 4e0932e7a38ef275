//! Unification that says what clashed.

use kanrel_ir::Equality;
use rustc_hash::FxHashSet;

use super::store::{Site, SlotId, Store, Term, Top};

/// The occurs check gives up after this many nodes. The log, not replay, decides what fails.
const OCCURS_NODES: usize = 1 << 10;

/// Why a branch failed.
#[derive(Clone, Copy)]
pub(crate) enum Fault {
    /// Two terms with different tops, as their enclosing terms hold them.
    Clash([Term; 2]),
    /// A variable, and a term that holds it.
    Cycle([Term; 2]),
    /// The constraint stated at this goal, and the walked terms that break it.
    Broken(Site, [Term; 2]),
    /// The goal itself has no answer.
    Rejected,
    /// The disequalities leave a finite type no value.
    NoValueLeft,
    /// The machine gave up for a reason that replay cannot follow, in or after this goal.
    Hidden(Site),
}

/// Keeps a traversal of a shared term from taking exponential time.
pub(super) struct Visits<K> {
    count: usize,
    seen: FxHashSet<K>,
}

impl<K: std::hash::Hash + Eq> Visits<K> {
    pub fn new() -> Self {
        let seen = FxHashSet::default();
        Self { count: 0, seen }
    }

    pub fn is_new(&mut self, key: K) -> bool {
        self.count += 1;
        self.count < 1 << 10 || self.seen.insert(key)
    }
}

impl Store<'_> {
    /// Unifies left to right. It goes on past a fault for as long as `tolerate` says so.
    pub(super) fn unify(
        &mut self,
        site: Site,
        sides: [Term; 2],
        tolerate: &mut dyn FnMut(&Self, Fault) -> bool,
    ) -> Result<(), Fault> {
        self.pairs.clear();
        self.pairs.push(sides);
        let mut visits = Visits::new();
        while let Some(pair @ [left, right]) = self.pairs.pop() {
            let ((left, left_top), (right, right_top)) = (self.resolve(left), self.resolve(right));
            let outcome = match (left_top, right_top) {
                (Top::Var(one), Top::Var(other)) if one == other => continue,
                // Reports show the one that is left, so it is the older, or the one with a name.
                (Top::Var(one), Top::Var(other))
                    if (self.name(left).is_none(), one) < (self.name(right).is_none(), other) =>
                {
                    self.assign(right, other, left, site)
                }
                (Top::Var(slot), _) => self.assign(left, slot, right, site),
                (_, Top::Var(slot)) => self.assign(right, slot, left, site),
                _ if !fits(left_top, right_top) => Err(Fault::Clash(pair)),
                _ => {
                    self.tally.matches += 1;
                    self.cover(left, left_top);
                    self.cover(right, right_top);
                    if visits.is_new([left, right]) {
                        self.push_parts(site, [left, right]);
                    }
                    continue;
                }
            };
            if let Err(fault) = outcome
                && !tolerate(self, fault)
            {
                return Err(fault);
            }
        }
        Ok(())
    }

    /// Schedules the parts of two walked terms with the same top, unless they need no comparing.
    pub(super) fn push_parts(&mut self, site: Site, [left, right]: [Term; 2]) {
        let (Top::Compound(constructor, lefts), Top::Compound(_, rights)) =
            (self.top(left), self.top(right))
        else {
            return;
        };
        if let Some(special) = constructor.filter(|constructor| !constructor.is_structural()) {
            if matches!(self.program[special].equality, Equality::Custom { .. }) {
                self.tally.hidden = Some(site);
            }
        } else if !self.is_same_constant(left, right) {
            let pair = |(&one, &other)| [left.site.term(one), right.site.term(other)];
            self.pairs.extend(lefts.iter().zip(rights).map(pair).rev());
        }
    }

    fn assign(&mut self, var: Term, slot: SlotId, value: Term, site: Site) -> Result<(), Fault> {
        if !self.is_trusted && self.may_occur(var, value) && self.occurs(slot, value) {
            return Err(Fault::Cycle([var, value]));
        }
        self.bind(var, slot, value, site);
        Ok(())
    }

    fn occurs(&self, var: SlotId, term: Term) -> bool {
        let mut pending = smallvec::SmallVec::<[Term; 16]>::from_slice(&[term]);
        for _ in 0..OCCURS_NODES {
            match pending.pop().map(|term| self.resolve(term)) {
                None => break,
                Some((_, Top::Var(slot))) if slot == var => return true,
                Some((term, Top::Compound(_, parts))) if !self.is_constant(term) => {
                    pending.extend(parts.iter().map(|&part| term.site.term(part)));
                }
                _ => {}
            }
        }
        false
    }

    /// A term's unbound variables, left to right, each once, up to `most` of them.
    pub fn holes(&self, term: Term, most: usize) -> Vec<Term> {
        let (mut holes, mut slots, mut visits) = (Vec::new(), FxHashSet::default(), Visits::new());
        let mut pending = vec![term];
        while let Some(term) = pending.pop().filter(|_| holes.len() < most) {
            match self.resolve(term) {
                (hole, Top::Var(slot)) if slots.insert(slot) => holes.push(hole),
                (term, Top::Compound(_, parts))
                    if !self.is_constant(term) && visits.is_new(term) =>
                {
                    pending.extend(parts.iter().rev().map(|&part| term.site.term(part)));
                }
                _ => {}
            }
        }
        holes
    }
}

/// Whether two tops that are no variables are the same.
pub(super) fn fits(one: Top, other: Top) -> bool {
    match (one, other) {
        (Top::Atom(one), Top::Atom(other)) => one == other,
        (Top::Compound(one, _), Top::Compound(other, _)) => one == other,
        _ => false,
    }
}
