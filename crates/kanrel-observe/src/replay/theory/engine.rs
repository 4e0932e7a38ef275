//! Has the engine judge constraints that replay cannot.

use kanrel_core::{Options, Search};
use kanrel_ir::term::{TermId, Var};
use kanrel_ir::{BodyBuilder, Goal, GoalId, Signature, VarInfo};
use rustc_hash::FxHashMap;

use crate::replay::store::SlotId;
use crate::replay::{Fault, Site, Store, Term, Top};

/// A constraint on larger terms stays undecided.
const MAX_NODES: u64 = 256;
const MAX_STEPS: u64 = 1 << 10;

/// As [`Model::state`](super::Model::state), for the whole goal at `site`, once its terms are known.
pub(super) fn state(store: &Store, site: Site, terms: &[Term]) -> Result<bool, Fault> {
    let mut problem = Problem::default();
    let goal = problem.add(store, site, &mut { MAX_NODES });
    let holds = goal.filter(|_| problem.holes.is_empty()).and_then(|goal| {
        if store.is_trusted {
            return Some(true);
        }
        problem.holds(store, vec![goal], Options::default(), &mut { MAX_STEPS })
    });
    match holds {
        Some(false) if let Some((&first, &last)) = terms.first().zip(terms.last()) => {
            Err(Fault::Broken(site, [first, last].map(|it| store.walk(it))))
        }
        Some(false) => Err(Fault::Rejected),
        holds => Ok(holds.is_some()),
    }
}

/// Copies of some tests of a branch, with their terms as they stand.
#[derive(Default)]
pub(crate) struct Problem {
    pub body: BodyBuilder,
    holes: FxHashMap<SlotId, TermId>,
    copies: FxHashMap<Term, TermId>,
}

impl Problem {
    /// Adds a constraint or a unification, unless `nodes` runs out as it counts that down.
    pub fn add(&mut self, store: &Store, site: Site, nodes: &mut u64) -> Option<GoalId> {
        let mut copy = |&term: &TermId| self.copy(store, site.term(term), nodes);
        let goal = match store.goal(site) {
            Goal::Unify(left, right) => Goal::Unify(copy(left)?, copy(right)?),
            Goal::Constrain(constraint) => {
                let terms: Option<Vec<_>> = constraint.terms.iter().map(copy).collect();
                constraint.predicate.of(terms?, constraint.ty).into()
            }
            _ => return None,
        };
        Some(self.body.add(goal, None))
    }

    fn copy(&mut self, store: &Store, root: Term, nodes: &mut u64) -> Option<TermId> {
        // Each with where its parts start in `done`, once they have been begun.
        let (mut pending, mut done) = (vec![(root, None)], Vec::new());
        while let Some((term, start)) = pending.pop() {
            *nodes = nodes.checked_sub(u64::from(start.is_none()))?;
            let ((term, top), body) = (store.resolve(term), &mut self.body);
            let copy = match (top, start) {
                (Top::Var(slot), _) => {
                    *(self.holes.entry(slot)).or_insert_with(|| body.var(VarInfo::default()).1)
                }
                (Top::Atom(_), _) => body.terms.atom(store.atom(term)?.clone()),
                (_, None) if let Some(&copy) = self.copies.get(&term) => copy,
                (Top::Compound(_, parts), None) => {
                    pending.push((term, Some(done.len())));
                    pending.extend(parts.iter().rev().map(|&it| (term.site.term(it), None)));
                    continue;
                }
                (Top::Compound(constructor, _), Some(start)) => {
                    let parts = done.split_off(start);
                    let copy = match constructor {
                        Some(constructor) => body.terms.structure(constructor, &parts),
                        None => body.terms.pair(parts[0], parts[1]),
                    };
                    self.copies.insert(term, copy);
                    copy
                }
            };
            done.push(copy);
        }
        done.pop()
    }

    /// Whether some of its goals can hold together, if the engine can tell in `steps`, which it
    /// counts down.
    pub fn holds(
        &self,
        store: &Store,
        goals: Vec<GoalId>,
        mut options: Options,
        steps: &mut u64,
    ) -> Option<bool> {
        let mut body = self.body.clone();
        let vars = (0..body.var_count() as u32).map(Var).collect();
        let all = body.add(Goal::All(goals), None);
        let root = body.add(Goal::Fresh(vars, all), None);
        let (unused, _) = body.var(VarInfo::default());
        let signature = Signature::new("check", 1, None);
        let query = (store.program).define(signature, body.finish(vec![unused], root));
        options.budget.cancel = store.budget.cancel.clone();
        options.budget.max_memory = store.budget.max_memory;
        options.budget.max_steps = Some(*steps);
        let mut search = Search::new(query, options);
        let answer = search.next().transpose();
        *steps = steps.saturating_sub(search.stats().steps);
        Some(answer.ok()?.is_some())
    }
}
