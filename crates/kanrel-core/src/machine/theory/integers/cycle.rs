//! Finds comparisons and sums that go round, as `x < y && y < x` do.
//!
//! Propagation only makes their bounds creep, and a type's bounds lie too far apart for that.

use kanrel_ir::interval::is_infinite;
use kanrel_ir::term::word::Word;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cell::Number;
use super::propagator::{Kind, Propagator};
use crate::machine::Machine;

/// The second cell exceeds the first by at least so much.
type Gap = (Word, Word, i128);

impl Machine {
    /// Whether the constraints around a propagator have a cell exceed itself. It looks at no more
    /// than `most` of them, so it can miss that.
    #[cold]
    pub(super) fn goes_round(&self, start: Propagator, most: usize) -> bool {
        let (mut propagators, mut seen) = (vec![start], FxHashSet::from_iter([start.0]));
        let (mut gaps, mut heights) = (Vec::new(), FxHashMap::default());
        let mut looked_at = 0;
        while let Some(&propagator) = propagators.get(looked_at) {
            looked_at += 1;
            for gap @ (from, to, _) in self.gaps(propagator) {
                gaps.push(gap);
                for cell in [from, to] {
                    if heights.insert(cell, (0i128, 0)).is_none() {
                        let listeners = self.heap.items(self.state(cell).on_change);
                        let unseen = listeners
                            .take(most - propagators.len())
                            .filter(|&it| seen.insert(it));
                        propagators.extend(unseen.map(Propagator));
                    }
                }
            }
        }
        // Bellman and Ford: a longest path with as many gaps as there are cells repeats one.
        for _ in 0..8 * most / gaps.len().max(1) {
            let mut is_stable = true;
            for &(from, to, gap) in &gaps {
                let (height, length) = heights[&from];
                if height.saturating_add(gap) > heights[&to].0 {
                    if length + 1 >= heights.len() {
                        return true;
                    }
                    heights.insert(to, (height.saturating_add(gap), length + 1));
                    is_stable = false;
                }
            }
            if is_stable {
                break;
            }
        }
        false
    }

    fn gaps(&self, propagator: Propagator) -> Vec<Gap> {
        let kind = propagator.kind(&self.heap);
        let terms = matches!(kind, Kind::Less | Kind::Sum | Kind::Difference)
            .then(|| propagator.terms(&self.heap).map(|term| self.number(term)));
        let Some([Some(x), Some(y), Some(z)]) = terms else {
            return Vec::new();
        };
        let gap = |from: &Number, to: &Number, least: i128| {
            let is_usable = from.is_open() && to.is_open() && !is_infinite(least);
            let least = least.checked_add(from.offset)?.checked_sub(to.offset)?;
            is_usable.then_some((from.cell, to.cell, least))
        };
        let (parts, whole) = match kind {
            Kind::Less => return Vec::from_iter(gap(&x, &y, z.offset)),
            Kind::Sum => ([x, y], z),
            _ => ([z, y], x),
        };
        let both_ways = |(part, other): (&Number, &Number)| {
            let other = other.interval();
            [
                gap(part, &whole, other.min),
                gap(&whole, part, other.max.saturating_neg()),
            ]
        };
        parts
            .iter()
            .zip(parts.iter().rev())
            .flat_map(both_ways)
            .flatten()
            .collect()
    }
}
