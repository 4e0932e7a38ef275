//! Shrinking: edits propose simpler values, and the relation completes or refuses each.

use kanrel_core::ir::{BodyBuilder, Goal, Relation, VarInfo};
use kanrel_core::term::{Type, Value};
use kanrel_core::{Options, Sampling, Search};
use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Complexity, Edit, Outline};

/// A proposal gets this many steps, and this many times what checking the first value took.
const STEPS: (u64, u64) = (5_000, 8);
/// Checking the first value gets this many steps.
const FIRST_STEPS: u64 = 10_000_000;

/// Invariant: every value that it offers is an answer of `relation`, and simpler than `best`.
pub(super) struct Shrinker {
    relation: Relation,
    options: Options,
    ty: Type,
    best: Outline,
    complexity: Complexity,
    offered: FxHashSet<Complexity>,
    /// The next node to edit.
    position: usize,
    /// The edits left of the node before it, the next one last, and whether each is loose.
    edits: Vec<(Edit, bool)>,
    /// Whether this pass over the nodes has changed `best`.
    has_shrunk: bool,
}

impl Shrinker {
    pub fn new(relation: Relation, options: Options, ty: Type, value: Value) -> Self {
        let best = Outline::new(value, ty);
        let mut shrinker = Self {
            relation,
            options,
            ty,
            complexity: best.complexity(),
            best,
            offered: FxHashSet::default(),
            position: 0,
            edits: Vec::new(),
            has_shrunk: false,
        };
        shrinker.options.max_steps = Some(FIRST_STEPS);
        let mut check = shrinker.search(&shrinker.best.value);
        let steps = match check.next() {
            Some(Ok(_)) => check.stats().steps,
            _ => 0,
        };
        shrinker.options.max_steps = Some(STEPS.0 + STEPS.1 * steps);
        shrinker
    }

    pub fn best(&self) -> &Value {
        &self.best.value
    }

    /// Goes on from a value that was offered.
    pub fn accept(&mut self, value: Value) {
        self.best = Outline::new(value, self.ty);
        self.complexity = self.best.complexity();
        self.edits.clear();
        (self.position, self.has_shrunk) = (self.position.saturating_sub(1), true);
    }

    /// The next value to try, until no edit gives a new one.
    pub fn offer(&mut self) -> Option<Value> {
        loop {
            let Some((edit, loosely)) = self.edits.pop() else {
                self.advance()?;
                continue;
            };
            let pattern = self.best.edited(self.position - 1, &edit, loosely);
            if let Some(Ok(answer)) = self.search(&pattern).next() {
                let complexity = Outline::new(answer.value.clone(), self.ty).complexity();
                if complexity < self.complexity && self.offered.insert(complexity) {
                    return Some(answer.value);
                }
            }
        }
    }

    fn advance(&mut self) -> Option<()> {
        if self.position >= self.best.len() {
            std::mem::take(&mut self.has_shrunk).then(|| self.position = 0)?;
        }
        for edit in self.best.edits(self.position).into_iter().rev() {
            if self.best.has_other_fields(self.position) {
                self.edits.push((edit.clone(), true));
            }
            self.edits.push((edit, false));
        }
        self.position += 1;
        Some(())
    }

    /// The search for the simplest answer that fits a pattern.
    fn search(&self, pattern: &Value) -> Search {
        let mut body = BodyBuilder::default();
        let (parameter, value) = body.var(VarInfo::default());
        let holes = pattern.terms().vars(pattern.root()).into_iter();
        let holes: Vec<_> = holes
            .map(|hole| (hole, body.var(VarInfo::default())))
            .collect();
        let vars = holes.iter().map(|(_, (var, _))| *var).collect();
        let holes: FxHashMap<_, _> = holes.into_iter().collect();
        let term = (body.terms).import(pattern.terms(), pattern.root(), |_, hole| holes[&hole].1);
        let goals = [
            Goal::Unify(value, term),
            Goal::Call(self.relation.clone(), vec![value]),
        ];
        let goals = goals.map(|goal| body.add(goal, None));
        let all = body.add(Goal::All(goals.into()), None);
        let root = body.add(Goal::Fresh(vars, all), None);
        let signature = self.relation.signature().clone();
        let mut options = self.options.clone();
        options.sampling = Some(Sampling {
            seed: 0,
            max_size: self.best.len(),
            is_minimal: true,
        });
        Search::new(
            Relation::new(signature, body.finish(vec![parameter], root)),
            options,
        )
    }
}
