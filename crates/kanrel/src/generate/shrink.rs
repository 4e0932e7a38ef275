//! Shrinking: edits propose simpler values, and the relation completes or refuses each.

use fastrand::Rng;
use kanrel_core::{Options, Sampling, Search};
use kanrel_ir::term::{Type, Value};
use kanrel_ir::{BodyBuilder, Goal, Relation, VarInfo};
use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Complexity, Outline, Plan};

/// A proposal gets this many steps, and this many times what checking the first value took.
const STEPS: (u64, u64) = (5_000, 8);
/// Checking the first value gets this many steps.
const FIRST_STEPS: u64 = 10_000_000;
/// When single edits run out, this many random plans are tried, until this many values are refused.
const GAMBLES: (u32, u32) = (3_000, 256);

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
    /// What is left to try on the node before it, the next plan last.
    plans: Vec<Plan>,
    /// Whether this pass over the nodes has changed `best`.
    has_shrunk: bool,
    /// The random plans since `best` changed, and the values that they gave.
    gambles: (u32, u32),
    rng: Rng,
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
            plans: Vec::new(),
            has_shrunk: false,
            gambles: (0, 0),
            rng: Rng::with_seed(0),
        };
        shrinker.options.budget.max_steps = Some(FIRST_STEPS);
        let mut check = shrinker.search(&shrinker.best.value, None);
        let steps = match check.next() {
            Some(Ok(_)) => check.stats().steps,
            _ => 0,
        };
        shrinker.options.budget.max_steps = Some(STEPS.0 + STEPS.1 * steps);
        shrinker
    }

    #[cfg(feature = "proptest")]
    pub fn best(&self) -> &Value {
        &self.best.value
    }

    /// Goes on from a value that was offered.
    pub fn accept(&mut self, value: Value) {
        self.best = Outline::new(value, self.ty);
        self.complexity = self.best.complexity();
        self.plans.clear();
        self.gambles = (0, 0);
        (self.position, self.has_shrunk) = (self.position.saturating_sub(1), true);
    }

    /// The next value to try, until no edit gives a new one.
    pub fn offer(&mut self) -> Option<Value> {
        while let Some(plan) = self.next_plan() {
            if let Some(value) = self.complete(&plan, None) {
                return Some(value);
            }
        }
        while self.best.len() > 1 && self.gambles.0 < GAMBLES.0 && self.gambles.1 < GAMBLES.1 {
            self.gambles.0 += 1;
            let (plan, seed) = (self.best.random_plan(&mut self.rng), self.rng.u64(..));
            if let Some(value) = self.complete(&plan, Some(seed)) {
                self.gambles.1 += 1;
                return Some(value);
            }
        }
        None
    }

    /// The next edit of a single node, in passes over the value for as long as they shrink it.
    fn next_plan(&mut self) -> Option<Plan> {
        while self.plans.is_empty() {
            if self.position >= self.best.len() {
                std::mem::take(&mut self.has_shrunk).then(|| self.position = 0)?;
            }
            let (at, loose) = (self.position, self.best.loosening(self.position));
            for edit in self.best.edits(at).into_iter().rev() {
                if !loose.is_empty() {
                    let edits = loose.clone().into_iter().chain([(at, edit.clone())]);
                    self.plans.push(edits.collect());
                }
                self.plans.push(Plan::from_iter([(at, edit)]));
            }
            self.position += 1;
        }
        self.plans.pop()
    }

    /// An answer that fits the edited value, if it is simpler and new.
    fn complete(&mut self, plan: &Plan, seed: Option<u64>) -> Option<Value> {
        let answer = self.search(&self.best.edited(plan), seed).next()?.ok()?;
        let complexity = Outline::new(answer.value.clone(), self.ty).complexity();
        (complexity < self.complexity && self.offered.insert(complexity)).then_some(answer.value)
    }

    /// The search for an answer that fits a pattern: a random one, or without a seed the simplest.
    fn search(&self, pattern: &Value, seed: Option<u64>) -> Search {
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
            body.call(&self.relation, vec![value]),
        ];
        let goals = goals.map(|goal| body.add(goal, None));
        let all = body.add(Goal::All(goals.into()), None);
        let root = body.add(Goal::Fresh(vars, all), None);
        let signature = self.relation.signature().clone();
        let mut options = self.options.clone();
        options.sampling = Some(Sampling {
            seed: seed.unwrap_or_default(),
            max_size: self.best.len(),
            is_minimal: seed.is_none(),
        });
        Search::new(
            (self.relation.program()).define(signature, body.finish(vec![parameter], root)),
            options,
        )
    }
}
