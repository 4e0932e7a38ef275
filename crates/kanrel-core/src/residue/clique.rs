//! Finds sets of things that must all differ from each other.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Poll;
use kanrel_ir::Error;

/// Maximal cliques of three or more vertices, chosen greedily so that they cover every edge that
/// lies in one.
pub(super) fn cliques(edges: &[(usize, usize)], poll: &mut Poll) -> Result<Vec<Vec<usize>>, Error> {
    if edges.len() < 3 {
        return Ok(Vec::new());
    }
    let sorted = |a: usize, b: usize| (a.min(b), a.max(b));
    let mut covered: FxHashMap<_, _> = edges.iter().map(|&(a, b)| (sorted(a, b), false)).collect();
    let mut neighbours: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    let mut seen = FxHashSet::default();
    for &(a, b) in edges
        .iter()
        .filter(|&&(a, b)| a != b && seen.insert(sorted(a, b)))
    {
        neighbours.entry(a).or_default().push(b);
        neighbours.entry(b).or_default().push(a);
    }
    let mut cliques = Vec::new();
    for &(a, b) in edges {
        if a == b || covered[&sorted(a, b)] {
            continue;
        }
        let mut clique = vec![a, b];
        for &other in std::cmp::min_by_key(&neighbours[&a], &neighbours[&b], |list| list.len()) {
            poll.charge()?;
            let adjacent =
                |&member: &usize| member != other && covered.contains_key(&sorted(member, other));
            if clique.iter().all(adjacent) {
                clique.push(other);
            }
        }
        for (position, &first) in clique.iter().enumerate() {
            covered.extend(
                clique[..position]
                    .iter()
                    .map(|&second| (sorted(first, second), true)),
            );
        }
        if clique.len() > 2 {
            cliques.push(clique);
        }
    }
    Ok(cliques)
}
