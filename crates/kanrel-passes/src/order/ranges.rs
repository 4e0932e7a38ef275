//! The ranges of the integers that relations compute, by interval arithmetic with widening.
//!
//! A length is never negative, but `1 + length == 0` cannot tell: it would try ever longer lists.

use kanrel_ir::interval::Interval;
use kanrel_ir::term::{AtomView, Shape, TermId, Var, View};
use kanrel_ir::{Body, Constraint, Goal, GoalId, Guide, Predicate, stack};
use rustc_hash::FxHashMap;

use super::Order;
use super::purity::Traits;
use super::summary::{Group, Target};

/// A bound that still moves after this many rounds is given up.
const EXACT_ROUNDS: usize = 3;
/// The goals that one look at a body visits.
const FUEL: u32 = 1 << 14;
/// Relations without recursion are looked into, with what their caller knows, to this depth.
const MAX_DEPTH: u32 = 2;

/// For each parameter that is an integer in every answer, its range.
pub(super) type Ranges = Vec<Option<Interval>>;

/// The variables that are integers in every answer, with their ranges.
type Known = FxHashMap<Var, Interval>;

/// A relation's ranges, and what holds of every answer that passes through each of its choices.
pub(super) type Findings = (Ranges, FxHashMap<GoalId, Known>);

pub(super) fn analyse(group: &Group, traits: Traits) -> Vec<Findings> {
    // A barrier could tell that a range was stated early.
    if !traits.has(Traits::ARITHMETIC) || traits.is_barrier(Order::Wary) {
        return group.bodies.iter().map(|_| Findings::default()).collect();
    }
    // A member without ranges has no answer so far.
    let mut assumed: Vec<Option<Ranges>> = vec![None; group.bodies.len()];
    for round in 0.. {
        let (mut is_stable, mut narrowings) = (true, Vec::new());
        for (position, body) in group.bodies.iter().enumerate() {
            let mut walk = Walk {
                group,
                assumed: &assumed,
                fuel: FUEL,
                depth: 0,
                choices: FxHashMap::default(),
            };
            let found = walk.body(body, &[]);
            narrowings.push(if walk.fuel > 0 {
                walk.choices
            } else {
                FxHashMap::default()
            });
            let joined = match (&assumed[position], found) {
                (Some(old), Some(new)) => {
                    let join = |(old, new): (&Option<Interval>, Option<Interval>)| {
                        Some(widened((*old)?, new?, round >= EXACT_ROUNDS))
                    };
                    Some(old.iter().zip(new).map(join).collect())
                }
                (old, new) => new.or(old.clone()),
            };
            is_stable &= joined == assumed[position];
            assumed[position] = joined;
        }
        if is_stable || !group.is_recursive {
            return assumed
                .into_iter()
                .map(Option::unwrap_or_default)
                .zip(narrowings)
                .collect();
        }
    }
    unreachable!("each bound is given up at most once")
}

fn widened(old: Interval, new: Interval, gives_up: bool) -> Interval {
    let Interval { min, max } = old.hull(new);
    Interval::new(
        if gives_up && min < old.min {
            i128::MIN
        } else {
            min
        },
        if gives_up && max > old.max {
            i128::MAX
        } else {
            max
        },
    )
}

pub(super) fn add_to_guides(
    choices: FxHashMap<GoalId, Known>,
    guides: &mut FxHashMap<GoalId, Guide>,
) {
    for (id, known) in choices {
        for hint in guides
            .get_mut(&id)
            .into_iter()
            .flat_map(|guide| &mut guide.hints)
        {
            hint.range = known
                .get(&hint.var)
                .copied()
                .filter(|&range| range != Interval::ALL);
        }
    }
}

fn join(one: Known, other: &Known) -> Known {
    one.into_iter()
        .filter_map(|(var, range)| Some((var, range.hull(*other.get(&var)?))))
        .collect()
}

/// Narrows what is known, goal by goal. Nothing is returned for a goal that has no answer.
struct Walk<'a> {
    group: &'a Group<'a>,
    assumed: &'a [Option<Ranges>],
    fuel: u32,
    depth: u32,
    choices: FxHashMap<GoalId, Known>,
}

impl Walk<'_> {
    fn body(&mut self, body: &Body, arguments: &[Option<Interval>]) -> Option<Ranges> {
        let given = body.parameters().iter().zip(arguments);
        let mut known = given
            .filter_map(|(&var, &range)| Some((var, range?)))
            .collect();
        self.goal(body, body.root(), &mut known)?;
        Some(
            body.parameters()
                .iter()
                .map(|var| known.get(var).copied())
                .collect(),
        )
    }

    fn goal(&mut self, body: &Body, id: GoalId, known: &mut Known) -> Option<()> {
        self.fuel = self.fuel.saturating_sub(1);
        if self.fuel == 0 {
            return Some(());
        }
        match body.goal(id) {
            Goal::Fail => return None,
            &Goal::Unify(left, right) => {
                narrow(body, left, range_of(body, right, known), known)?;
                narrow(body, right, range_of(body, left, known), known)?;
            }
            Goal::Constrain(constraint) => self.constrain(body, constraint, known)?,
            Goal::Fresh(vars, goal) => {
                vars.iter().for_each(|var| _ = known.remove(var));
                stack::with_room(|| self.goal(body, *goal, known))?;
            }
            Goal::Tabled(goal) => stack::with_room(|| self.goal(body, *goal, known))?,
            Goal::All(goals) => {
                // A result may be used before the goal that computes it.
                let is_simple = |goal: &&GoalId| body.goal(**goal).is_test();
                for &goal in goals
                    .iter()
                    .chain(goals.iter().rev().filter(is_simple))
                    .chain(goals.iter().filter(is_simple))
                {
                    stack::with_room(|| self.goal(body, goal, known))?;
                }
            }
            Goal::Any(clauses) => {
                let outcomes = clauses.iter().filter_map(|&clause| {
                    let mut known = known.clone();
                    self.fuel = self.fuel.saturating_sub(known.len() as u32 / 8);
                    stack::with_room(|| self.goal(body, clause, &mut known)).map(|()| known)
                });
                *known = outcomes.reduce(|one, other| join(one, &other))?;
                if self.depth == 0 {
                    let earlier = self.choices.remove(&id).unwrap_or_else(|| known.clone());
                    self.choices.insert(id, join(earlier, known));
                }
            }
            Goal::Call(callee, arguments) => {
                let ranges = match self.group.target(callee) {
                    Target::Member(position) => self.assumed[position].clone()?,
                    Target::Outside(summary)
                        if summary.cycle.is_empty()
                            && self.depth < MAX_DEPTH
                            && let Ok(inner) = callee.body() =>
                    {
                        let given: Ranges = arguments
                            .iter()
                            .map(|&term| range_of(body, term, known))
                            .collect();
                        self.depth += 1;
                        let ranges = self.body(&inner, &given);
                        self.depth -= 1;
                        ranges?
                    }
                    Target::Outside(summary) => summary.ranges.clone(),
                    Target::Unknown => Ranges::new(),
                };
                for (&term, range) in arguments.iter().zip(ranges) {
                    narrow(body, term, range, known)?;
                }
            }
            _ => {}
        }
        Some(())
    }

    fn constrain(&self, body: &Body, constraint: &Constraint, known: &mut Known) -> Option<()> {
        // Of a type's bounds only zero helps. The engine has the others, and they would stop widening.
        let least = match constraint.ty.map(|ty| self.group.program.shape(ty)) {
            Some(Shape::Int { min: 0, .. }) => 0,
            _ => i128::MIN,
        };
        let typed = Interval::new(least, i128::MAX);
        let range = |term| range_of(body, term, known).map_or(typed, |range| range.meet(typed));
        let at_most = |range: Interval| Interval::new(i128::MIN, range.max);
        let at_least = |range: Interval| Interval::new(range.min, i128::MAX);
        let terms = &constraint.terms[..];
        let ranges: Vec<Interval> = terms.iter().map(|&term| range(term)).collect();
        let allowed = match (constraint.predicate, &ranges[..]) {
            (Predicate::SUM, &[x, y, z]) => [z.minus(y), z.minus(x), x.plus(y)],
            (Predicate::DIFFERENCE, &[x, y, z]) => [z.plus(y), x.minus(z), x.minus(y)],
            (Predicate::PRODUCT, &[x, y, _]) => [x, y, x.times(y)],
            (Predicate::QUOTIENT, &[x, y, _]) => [x, y, x.quotients(y)],
            (Predicate::REMAINDER, &[x, y, _]) => [x, y, x.remainders(y)],
            (Predicate::LESS_OR_EQUAL, &[x, y]) => [at_most(y), at_least(x), typed],
            (Predicate::LESS, &[x, y]) => {
                let one = Interval::of(1);
                [at_most(y.minus(one)), at_least(x.plus(one)), typed]
            }
            _ => return Some(()),
        };
        (terms.iter().zip(allowed))
            .try_for_each(|(&term, allowed)| narrow(body, term, Some(allowed.meet(typed)), known))
    }
}

fn range_of(body: &Body, term: TermId, known: &Known) -> Option<Interval> {
    match body.terms.view(term) {
        View::Var(var) => known.get(&var).copied(),
        View::Atom(atom) if let AtomView::Int(value) = atom.view() => Some(Interval::of(value)),
        _ => None,
    }
}

fn narrow(body: &Body, term: TermId, allowed: Option<Interval>, known: &mut Known) -> Option<()> {
    let Some(allowed) = allowed else {
        return Some(());
    };
    let range = range_of(body, term, known).map_or(allowed, |range| range.meet(allowed));
    if let View::Var(var) = body.terms.view(term) {
        known.insert(var, range);
    }
    (!range.is_empty()).then_some(())
}
