//! The strongly connected components of a graph, such as that of calls.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// The components that `roots` reach, each after all that it reaches. Gabow's path-based
/// algorithm, without recursion.
pub fn components<N: Copy + Eq + Hash, S: IntoIterator<Item = N>>(
    roots: impl IntoIterator<Item = N>,
    mut successors: impl FnMut(N) -> S,
) -> Vec<Vec<N>> {
    // Where each node stands in `open`, until its component is known.
    let mut positions: FxHashMap<N, Option<usize>> = FxHashMap::default();
    let (mut open, mut starts, mut found) = (Vec::new(), Vec::new(), Vec::new());
    let (mut roots, mut path) = (roots.into_iter(), Vec::<(usize, S::IntoIter)>::new());
    loop {
        let next = match path.last_mut() {
            Some((_, rest)) => rest.next(),
            None => roots.next(),
        };
        match next.map(|node| (node, positions.get(&node))) {
            Some((node, None)) => {
                positions.insert(node, Some(open.len()));
                path.push((open.len(), successors(node).into_iter()));
                starts.push(open.len());
                open.push(node);
            }
            Some((_, Some(&Some(position)))) => {
                starts.truncate(starts.partition_point(|&start| start <= position));
            }
            Some((_, Some(None))) => {}
            None => {
                let Some((position, _)) = path.pop() else {
                    return found;
                };
                if starts.pop_if(|start| *start == position).is_some() {
                    let component = open.split_off(position);
                    positions.extend(component.iter().map(|&node| (node, None)));
                    found.push(component);
                }
            }
        }
    }
}
