//! Finds the constraints that are to blame where replay cannot see why a branch failed.
//!
//! The engine is asked about ever fewer of the branch's constraints, for as long as they still have
//! no solution.

use kanrel_core::{Options, Strategy};
use kanrel_ir::term::Terms;
use kanrel_ir::{Goal, GoalId, Predicate};
use kanrel_passes::order::Order;
use rustc_hash::FxHashMap;

use crate::recording::Recording;
use crate::replay::{Branch, Fault, Problem, Site, Stated};

/// What setting a search up costs, in steps.
const SEARCH_STEPS: u64 = 256;

/// Finds conflicts until its share of a report's work is spent.
pub(crate) struct Conflicts {
    options: Options,
    steps_left: u64,
    /// One question may take somewhat longer than the whole search did.
    steps_each: u64,
}

/// A constraint, by its position among the branch's, and its copy.
type Suspect = (usize, GoalId);

impl Conflicts {
    pub fn new(recording: &Recording) -> Self {
        let mut options = Options::default();
        if recording.order != Order::Written {
            options.strategy = Strategy::Auto;
        }
        let steps_each = recording
            .search
            .steps
            .saturating_mul(2)
            .saturating_add(1 << 15);
        Self {
            options,
            steps_left: steps_each.saturating_mul(16),
            steps_each,
        }
    }

    /// Some constraints that cannot hold together, in the order stated. None of them is needless,
    /// unless the work runs out. There are none if a fault is of another kind, or that cannot be told.
    pub fn find(&mut self, branch: &Branch, site: Site, fault: Fault) -> Vec<Stated> {
        let is_indirect = match (fault, branch.store.goal(site)) {
            (Fault::Rejected, Goal::Constrain(it)) => it.predicate == Predicate::LABEL,
            _ => matches!(fault, Fault::Hidden(_) | Fault::NoValueLeft),
        };
        let suspects = is_indirect.then(|| self.search(branch)).flatten();
        let stated = |(position, _): Suspect| branch.stated[position];
        suspects.into_iter().flatten().map(stated).collect()
    }

    fn search(&mut self, branch: &Branch) -> Option<Vec<Suspect>> {
        let mut problem = Problem::default();
        let add = |(position, stated): (usize, &Stated)| {
            let goal = problem.add(&branch.store, stated.site, &mut self.steps_left);
            Some((position, goal?))
        };
        let all: Vec<_> = branch
            .stated
            .iter()
            .enumerate()
            .map(add)
            .collect::<Option<_>>()?;
        let mut conflicts = |groups: &[Vec<Suspect>]| {
            let mut goals: Vec<_> = groups.iter().flatten().map(|&(_, goal)| goal).collect();
            goals.sort_unstable();
            let setup = SEARCH_STEPS + (problem.body.terms.len() / 8 + 2 * goals.len()) as u64;
            self.steps_left = self.steps_left.checked_sub(setup)?;
            let mut steps = self.steps_each.min(self.steps_left);
            self.steps_left -= steps;
            let holds = problem.holds(&branch.store, goals, self.options.clone(), &mut steps);
            self.steps_left += steps;
            Some(holds == Some(false))
        };
        let mut groups = independent(&problem, all);
        conflicts(&groups).filter(|&conflicts| conflicts)?;
        shrink(&mut groups, &mut conflicts);
        let mut suspects = groups.concat();
        suspects.sort_unstable();
        let mut singles = suspects.into_iter().map(|it| vec![it]).collect();
        shrink(&mut singles, &mut conflicts);
        Some(singles.concat())
    }
}

/// Takes out ever shorter runs of items, the latest first, while the others still conflict.
fn shrink<T: Clone>(items: &mut Vec<T>, mut conflicts: impl FnMut(&[T]) -> Option<bool>) {
    let mut length = items.len();
    while length > 1 {
        length = length.div_ceil(2);
        let mut end = items.len();
        while end > 0 {
            let start = end.saturating_sub(length);
            let others = [&items[..start], &items[end..]].concat();
            match conflicts(&others) {
                Some(true) => *items = others,
                Some(false) => {}
                None => return,
            }
            end = start;
        }
    }
}

/// Groups of constraints that share no variable. Those without any are one group.
fn independent(problem: &Problem, suspects: Vec<Suspect>) -> Vec<Vec<Suspect>> {
    let terms: &Terms = &problem.body.terms;
    let operands = |goal| {
        let operands = problem.body.goal(goal).terms().into_iter();
        operands.filter(|&term| !terms.is_ground(term))
    };
    let mut leaders: Vec<usize> = (0..terms.len()).collect();
    let mut join = |one: usize, other: usize| {
        let [one, other] = [one, other].map(|term| leader(&mut leaders, term));
        leaders[one.max(other)] = one.min(other);
    };
    for term in terms.ids() {
        let parts = terms.parts(term).iter().filter(|&&it| !terms.is_ground(it));
        parts.for_each(|part| join(term.index(), part.index()));
    }
    for &(_, goal) in &suspects {
        let pairs = operands(goal).zip(operands(goal).skip(1));
        pairs.for_each(|(one, other)| join(one.index(), other.index()));
    }
    let (mut groups, mut numbers) = (Vec::new(), FxHashMap::default());
    for suspect in suspects {
        let key = operands(suspect.1).next();
        let key = key.map(|term| leader(&mut leaders, term.index()));
        let number = *numbers.entry(key).or_insert_with(|| {
            groups.push(Vec::new());
            groups.len() - 1
        });
        groups[number].push(suspect);
    }
    groups
}

fn leader(leaders: &mut [usize], mut item: usize) -> usize {
    while leaders[item] != item {
        leaders[item] = leaders[leaders[item]];
        item = leaders[item];
    }
    item
}
