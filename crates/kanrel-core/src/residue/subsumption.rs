//! Drops the constraints that others imply.

use rustc_hash::{FxHashMap, FxHashSet};

use super::pool::Pool;
use super::unifier::Unifier;
use super::{Clause, Poll};

use kanrel_ir::Error;
use kanrel_ir::term::{TermId, Var};

/// The absences whose needle does not contain another needle of the same haystack.
pub(super) fn strongest_absences(
    pool: &Pool,
    mut absent: Vec<(TermId, Var)>,
    poll: &mut Poll,
) -> Result<Vec<(TermId, Var)>, Error> {
    let is_atomic = |needle| pool.terms.parts(needle).is_empty();
    if absent.iter().all(|&(needle, _)| is_atomic(needle)) {
        return Ok(absent);
    }
    let all: FxHashSet<_> = absent.iter().copied().collect();
    poll.retain(pool, &mut absent, |&(needle, haystack)| {
        let mut parts = pool.terms.bottom_up(needle).into_iter();
        !parts.any(|part| part != needle && all.contains(&(part, haystack)))
    })?;
    Ok(absent)
}

/// The clauses that no other clause and no absence implies. Of equivalent ones, the last stays.
///
/// One clause implies another if the other's equations imply all of its own.
pub(super) fn strongest_clauses(
    pool: &mut Pool,
    mut clauses: Vec<Clause>,
    absent: &[(TermId, Var)],
    poll: &mut Poll,
) -> Result<Vec<Clause>, Error> {
    let own = clauses.len();
    if own == 0 {
        return Ok(clauses);
    }
    clauses.extend((absent.iter()).map(|&(needle, haystack)| vec![(pool.var(haystack), needle)]));
    let mut alive = last_of_duplicates(&clauses, poll)?;

    // A single equation implies no other, so only longer clauses can be subsumed.
    let mut index = None;

    for (position, clause) in clauses[..own].iter().enumerate() {
        if !alive[position] || clause.len() < 2 {
            continue;
        }
        poll.charge_for(pool.terms.len())?;
        let Some((mut assumed, _)) = Unifier::solve(pool, clause) else {
            alive[position] = false;
            continue;
        };
        let index = match &mut index {
            Some(index) => index,
            None => index.insert(Index::new(pool, &clauses, &alive, poll)?),
        };
        for other in index.candidates(pool, clause, &mut assumed) {
            poll.charge()?;
            let follows = |&(left, right): &(TermId, TermId)| {
                assumed.resolve(pool, left) == assumed.resolve(pool, right)
            };
            if other != position && alive[other] && clauses[other].iter().all(follows) {
                alive[position] = false;
                break;
            }
        }
    }
    let kept = clauses.into_iter().zip(alive).take(own);
    Ok(kept
        .filter_map(|(clause, alive)| alive.then_some(clause))
        .collect())
}

/// For each clause, whether no later one has the same pairs.
fn last_of_duplicates(clauses: &[Clause], poll: &mut Poll) -> Result<Vec<bool>, Error> {
    let (mut seen, mut last) = (FxHashSet::default(), vec![false; clauses.len()]);
    for (clause, is_last) in clauses.iter().zip(&mut last).rev() {
        poll.charge_for(clause.len())?;
        let mut pairs: Clause = clause.iter().map(|&(a, b)| (a.min(b), a.max(b))).collect();
        pairs.sort_unstable();
        *is_last = seen.insert(pairs);
    }
    Ok(last)
}

/// Finds the few clauses that might imply a given one.
///
/// Each pair has a mark: its hole, with a variable of its other side, or that whole side if it has
/// none. Equations imply a pair only if they give the hole that side, or mention both variables.
/// Invariant: each clause ends at the node of the trie that its sorted marks lead to.
struct Index {
    marks: FxHashMap<TermId, FxHashMap<TermId, usize>>,
    trie: Vec<Node>,
}

#[derive(Default)]
struct Node {
    children: FxHashMap<usize, usize>,
    clauses: Vec<usize>,
}

impl Index {
    fn new(
        pool: &mut Pool,
        clauses: &[Clause],
        alive: &[bool],
        poll: &mut Poll,
    ) -> Result<Self, Error> {
        let mut marks: FxHashMap<TermId, FxHashMap<TermId, usize>> = FxHashMap::default();
        let (mut trie, mut count) = (vec![Node::default()], 0);
        for (position, clause) in clauses.iter().enumerate() {
            if !alive[position] || pool.is_custom(clause) {
                continue;
            }
            let mut path = Vec::new();
            for &(hole, side) in clause {
                poll.charge_for(if pool.terms.is_ground(side) {
                    1
                } else {
                    pool.terms.len()
                })?;
                let side = pool.vars([side]).last().map_or(side, |&var| pool.var(var));
                path.push(*marks.entry(hole).or_default().entry(side).or_insert(count));
                count += 1;
            }
            path.sort_unstable();
            let mut node = 0;
            for mark in path {
                let new = trie.len();
                node = *trie[node].children.entry(mark).or_insert(new);
                if node == new {
                    trie.push(Node::default());
                }
            }
            trie[node].clauses.push(position);
        }
        Ok(Self { marks, trie })
    }

    fn candidates(&self, pool: &mut Pool, clause: &Clause, assumed: &mut Unifier) -> Vec<usize> {
        let vars = pool.clause_vars(clause).into_iter();
        let vars: FxHashSet<TermId> = vars.map(|var| pool.var(var)).collect();
        let mut offered = FxHashSet::default();
        for &hole in &vars {
            if let Some(sides) = self.marks.get(&hole) {
                let value = sides.get(&assumed.resolve(pool, hole)).copied();
                let marks = value.into_iter().chain(among(sides, &vars));
                offered.extend(marks);
            }
        }
        let (mut found, mut pending) = (Vec::new(), vec![0]);
        while let Some(node) = pending.pop() {
            found.extend(&self.trie[node].clauses);
            pending.extend(among(&self.trie[node].children, &offered));
        }
        found
    }
}

/// The values of `map` at `keys`, in time proportional to the smaller of the two.
fn among<K: Eq + std::hash::Hash>(map: &FxHashMap<K, usize>, keys: &FxHashSet<K>) -> Vec<usize> {
    if map.len() < keys.len() {
        let entries = map.iter().filter(|(key, _)| keys.contains(key));
        entries.map(|(_, &value)| value).collect()
    } else {
        keys.iter()
            .filter_map(|key| map.get(key).copied())
            .collect()
    }
}
