//! The ways through a goal's choices, and which terms are no larger than which on each.
//!
//! All of it only guides the search, so where a body is too large it errs either way.

use std::rc::Rc;

use kanrel_ir::term::{TermId, Terms, Var, View};
use kanrel_ir::{Body, Goal, GoalId};
use rustc_hash::FxHashMap;

const MAX_PATHS: usize = 64;
/// A path keeps at most this many equations, and as many calls.
const MAX_GOALS: usize = 64;
/// A term is compared with at most this many that are no larger than another.
const MAX_TERMS: usize = 128;
/// Two terms are compared part by part to this depth.
const DEPTH: u32 = 2;

/// One clause of each choice.
#[derive(Clone, Default)]
pub(super) struct Path {
    pub equations: Vec<[TermId; 2]>,
    /// Calls and look-ups.
    pub calls: Vec<GoalId>,
}

impl Path {
    fn and(&self, other: &Self) -> Self {
        Self {
            equations: self
                .equations
                .iter()
                .chain(&other.equations)
                .copied()
                .take(MAX_GOALS)
                .collect(),
            calls: self
                .calls
                .iter()
                .chain(&other.calls)
                .copied()
                .take(MAX_GOALS)
                .collect(),
        }
    }
}

/// The paths of each goal of a body, by index.
pub(super) fn paths(body: &Body) -> Vec<Rc<[Path]>> {
    let mut all: Vec<Rc<[Path]>> = Vec::with_capacity(body.goal_count());
    let only = |equations, calls| Rc::from([Path { equations, calls }]);
    let empty = only(vec![], vec![]);
    for id in body.goal_ids() {
        all.push(match body.goal(id) {
            Goal::Fail => Rc::from([]),
            &Goal::Unify(left, right) => only(vec![[left, right]], vec![]),
            Goal::Call(..) | Goal::Facts(..) => only(vec![], vec![id]),
            Goal::Fresh(_, goal)
            | Goal::Scope(goal)
            | Goal::Tabled(goal)
            | Goal::Delay { goal, .. } => Rc::clone(&all[goal.index()]),
            Goal::Any(clauses) => {
                let paths = clauses.iter().flat_map(|clause| all[clause.index()].iter());
                paths.take(MAX_PATHS).cloned().collect()
            }
            Goal::All(goals) => goals.iter().fold(Rc::clone(&empty), |paths, goal| {
                conjoin(&paths, &all[goal.index()])
            }),
            _ => Rc::clone(&empty),
        });
    }
    all
}

fn conjoin(first: &[Path], second: &[Path]) -> Rc<[Path]> {
    if first.len() * second.len() > MAX_PATHS {
        let calls = second
            .iter()
            .flat_map(|path| &path.calls)
            .copied()
            .collect();
        let merged = Path {
            equations: Vec::new(),
            calls,
        };
        return first.iter().map(|path| path.and(&merged)).collect();
    }
    first
        .iter()
        .flat_map(|path| second.iter().map(|other| path.and(other)))
        .collect()
}

/// How a term comes to be no larger than another, the most direct way first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Link {
    Same,
    Part,
    /// What some relation is known to do is part of the reason.
    Derived,
}

/// The equations of a path, solved.
pub(super) struct Unifier<'a> {
    terms: &'a Terms,
    /// The term of each variable that stands for all its occurrences.
    vars: &'a [Option<TermId>],
    values: FxHashMap<Var, TermId>,
}

impl<'a> Unifier<'a> {
    pub fn new(
        terms: &'a Terms,
        vars: &'a [Option<TermId>],
        equations: impl IntoIterator<Item = [TermId; 2]>,
    ) -> Self {
        let mut unifier = Self {
            terms,
            vars,
            values: FxHashMap::default(),
        };
        let mut pending = Vec::from_iter(equations);
        // Without an occurs check, the equations may go round.
        for _ in 0..4 * MAX_GOALS {
            let Some(sides) = pending.pop() else { break };
            let [left, right] = sides.map(|side| unifier.walk(side));
            match (terms.view(left), terms.view(right)) {
                _ if left == right => {}
                (View::Var(var), _) => _ = unifier.values.insert(var, right),
                (_, View::Var(var)) => _ = unifier.values.insert(var, left),
                _ if unifier.have_same_top(left, right) => {
                    pending.extend(
                        terms
                            .parts(left)
                            .iter()
                            .zip(terms.parts(right))
                            .map(|(&l, &r)| [l, r]),
                    );
                }
                _ => {}
            }
        }
        unifier
    }

    pub fn walk(&self, mut term: TermId) -> TermId {
        while let View::Var(var) = self.terms.view(term) {
            match self.values.get(&var) {
                Some(&value) => term = value,
                None => {
                    return self
                        .vars
                        .get(var.0 as usize)
                        .copied()
                        .flatten()
                        .unwrap_or(term);
                }
            }
        }
        term
    }

    pub fn is_var(&self, term: TermId) -> bool {
        matches!(self.terms.view(self.walk(term)), View::Var(_))
    }

    fn have_same_top(&self, one: TermId, other: TermId) -> bool {
        match (self.terms.view(one), self.terms.view(other)) {
            (View::Pair(..), View::Pair(..)) => true,
            (View::Struct(one, _), View::Struct(other, _)) => one == other,
            _ => false,
        }
    }
}

/// Compares sizes on a path.
pub(super) struct Scale<'a> {
    pub unifier: &'a Unifier<'a>,
    /// What the calls on the path ensure: the first term is no larger than the second.
    pub facts: Vec<[TermId; 2]>,
}

impl Scale<'_> {
    /// Some terms that are no larger than `top`.
    pub fn below(&self, top: TermId) -> Vec<(TermId, Link)> {
        self.below_within(top, DEPTH)
    }

    /// How a term is known to be no larger than the one that `below` was found for.
    pub fn link(&self, term: TermId, below: &[(TermId, Link)]) -> Option<Link> {
        self.link_within(term, below, DEPTH)
    }

    fn below_within(&self, top: TermId, depth: u32) -> Vec<(TermId, Link)> {
        let (terms, mut facts) = (self.unifier.terms, self.facts.clone());
        let (mut below, mut opened) = (vec![(self.unifier.walk(top), Link::Same)], 0);
        let add = |below: &mut Vec<(TermId, Link)>, term, link| {
            let term = self.unifier.walk(term);
            if below.len() < MAX_TERMS && below.iter().all(|&(known, _)| known != term) {
                below.push((term, link));
            }
        };
        while opened < below.len() {
            while let Some(&(term, link)) = below.get(opened) {
                opened += 1;
                for &part in if terms.is_ground(term) {
                    &[]
                } else {
                    terms.parts(term)
                } {
                    add(&mut below, part, link.max(Link::Part));
                }
            }
            while let Some(usable) = facts.iter().position(|&[_, larger]| {
                !terms.is_ground(self.unifier.walk(larger))
                    && self
                        .link_within(larger, &below, depth.saturating_sub(1))
                        .is_some()
            }) {
                add(&mut below, facts.swap_remove(usable)[0], Link::Derived);
            }
        }
        below
    }

    fn link_within(&self, term: TermId, below: &[(TermId, Link)], depth: u32) -> Option<Link> {
        let (terms, term) = (self.unifier.terms, self.unifier.walk(term));
        if let Some(&(_, link)) = below.iter().find(|&&(known, _)| known == term) {
            return Some(link);
        } else if terms.is_ground(term) {
            return Some(Link::Part);
        }
        let depth = depth.checked_sub(1)?;
        let alike = below
            .iter()
            .filter(|&&(known, _)| self.unifier.have_same_top(term, known));
        alike.take(4).find_map(|&(known, link)| {
            let mut parts = terms.parts(term).iter().zip(terms.parts(known));
            parts.try_fold(link, |link, (&part, &larger)| {
                let below = self.below_within(larger, depth);
                Some(link.max(self.link_within(part, &below, depth)?))
            })
        })
    }
}
