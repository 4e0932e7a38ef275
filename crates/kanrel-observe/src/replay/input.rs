//! The terms written in the query, and how much of them a branch has matched.

use std::ops::Range;

use kanrel_ir::term::{TermId, Terms};

/// Numbers the terms in the order in which they are written, so that each with its parts is a range.
/// One that is shared lies where it is first met.
pub(crate) fn spans(terms: &Terms) -> Vec<Range<u32>> {
    let (mut spans, mut next) = (vec![0..0; terms.len()], 0);
    // The last is on top, and is part of no other. Each says whether its parts are done.
    let mut pending: Vec<(TermId, bool)> = terms.ids().map(|term| (term, false)).collect();
    while let Some((term, is_done)) = pending.pop() {
        let span = &mut spans[term.index()];
        if is_done {
            span.end = next;
        } else if span.end == 0 {
            (*span, next) = (next..next + 1, next + 1);
            pending.push((term, true));
            pending.extend(terms.parts(term).iter().rev().map(|&part| (part, false)));
        }
    }
    spans
}

/// A stack of ranges of the query's terms, which knows the size of their union.
///
/// Invariant: `nodes` is a binary tree over the terms, with its root at one. Each range counts
/// in the fewest nodes that make it up.
pub(crate) struct Covered {
    /// Each with a number that no other ever gets.
    ranges: Vec<(Range<u32>, u64)>,
    nodes: Vec<Node>,
    added: u64,
}

#[derive(Clone, Copy, Default)]
struct Node {
    ranges: u32,
    /// The terms below it that some range holds.
    covered: u32,
}

impl Covered {
    pub fn new(terms: usize) -> Self {
        Self {
            ranges: Vec::new(),
            nodes: vec![Node::default(); 2 * terms.next_power_of_two()],
            added: 0,
        }
    }

    /// The number of terms.
    pub fn count(&self) -> u32 {
        self.nodes[1].covered
    }

    /// The number of ranges.
    pub fn height(&self) -> usize {
        self.ranges.len()
    }

    pub fn contains(&self, term: u32) -> bool {
        let leaf = self.nodes.len() / 2 + term as usize;
        (0..=leaf.ilog2()).any(|level| self.nodes[leaf >> level].ranges > 0)
    }

    pub fn add(&mut self, range: Range<u32>) {
        if range.len() > 1 || range.len() == 1 && !self.contains(range.start) {
            self.added += 1;
            self.push(range, self.added);
        }
    }

    pub fn truncate(&mut self, height: usize) {
        while self.ranges.len() > height
            && let Some((range, _)) = self.ranges.pop()
        {
            self.change(range, -1);
        }
    }

    /// Becomes like `other`, in time that depends on what that has done since the last call.
    pub fn follow(&mut self, other: &Self) {
        let shared = self.height().min(other.height());
        let last = (0..shared).rfind(|&index| self.ranges[index] == other.ranges[index]);
        self.truncate(last.map_or(0, |last| last + 1));
        for (range, number) in &other.ranges[self.height()..] {
            self.push(range.clone(), *number);
        }
    }

    fn push(&mut self, range: Range<u32>, number: u64) {
        self.change(range.clone(), 1);
        self.ranges.push((range, number));
    }

    fn change(&mut self, range: Range<u32>, by: i32) {
        let leaves = self.nodes.len() / 2;
        let (first, last) = (
            leaves + range.start as usize,
            leaves + range.end as usize - 1,
        );
        let (mut start, mut end) = (first, last + 1);
        for level in 0..=leaves.ilog2() {
            if start < end && start % 2 == 1 {
                self.recount(start, level, by);
                start += 1;
            }
            if start < end && end % 2 == 1 {
                self.recount(end - 1, level, by);
            }
            (start, end) = (start / 2, end / 2);
            self.recount(first >> level, level, 0);
            self.recount(last >> level, level, 0);
        }
    }

    fn recount(&mut self, node: usize, level: u32, by: i32) {
        let ranges = self.nodes[node].ranges.wrapping_add_signed(by);
        let covered = match (ranges, level) {
            (1.., _) => 1 << level,
            (0, 0) => 0,
            _ => self.nodes[2 * node].covered + self.nodes[2 * node + 1].covered,
        };
        self.nodes[node] = Node { ranges, covered };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlapping_ranges_count_each_term_once() {
        const TERMS: u32 = 11;
        let ranges = || (0..TERMS).flat_map(|start| (start..=TERMS).map(move |end| start..end));
        let mut covered = Covered::new(TERMS as usize);
        for one in ranges() {
            covered.add(one.clone());
            let height = covered.height();
            for other in ranges() {
                covered.add(other.clone());
                let is_in = |term: &u32| one.contains(term) || other.contains(term);
                assert_eq!(covered.count() as usize, (0..TERMS).filter(is_in).count());
                assert!((0..TERMS).all(|term| covered.contains(term) == is_in(&term)));
                covered.truncate(height);
            }
            covered.truncate(0);
        }
    }
}
