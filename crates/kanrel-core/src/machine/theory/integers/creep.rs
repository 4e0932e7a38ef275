//! Looks at constraints together, where one at a time they only make bounds creep.
//!
//! `x < y && y < x` and `x + y == 3 && x + y == 5` do, and a type's bounds lie too far apart for that.

use kanrel_ir::interval::is_infinite;
use kanrel_ir::term::word::Word;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cell::Number;
use super::propagator::{Kind, Propagator};
use crate::machine::Machine;

/// Elimination takes cubic time.
const MAX_EQUATIONS: usize = 32;

/// The second cell exceeds the first by at least so much.
type Gap = (Word, Word, i128);

impl Machine {
    /// Whether at most `most` of the constraints around a propagator can hold, as far as it sees.
    #[cold]
    pub(super) fn can_hold_together(&mut self, start: Propagator, most: usize) -> bool {
        let (mut propagators, mut seen) = (vec![start], FxHashSet::from_iter([start.0]));
        let mut looked_at = 0;
        while let Some(&propagator) = propagators.get(looked_at) {
            looked_at += 1;
            let numbers = self.operands(propagator).into_iter().flatten();
            for Number { cell, .. } in numbers
                .filter(|number| number.is_open() && seen.insert(number.cell))
                .collect::<Vec<_>>()
            {
                let listeners = self
                    .heap
                    .items(self.state(cell).on_change)
                    .take(most - propagators.len());
                propagators.extend(listeners.filter(|&it| seen.insert(it)).map(Propagator));
            }
        }
        self.effort += 64 * propagators.len() as u64;
        !self.goes_round(&propagators, 8 * most)
            && self.eliminate(&propagators[..propagators.len().min(MAX_EQUATIONS)])
    }

    /// The terms of a comparison, a sum, a difference or a product.
    pub(super) fn operands(&self, propagator: Propagator) -> Option<[Number; 3]> {
        let is_plain = matches!(
            propagator.kind(&self.heap),
            Kind::Less | Kind::Sum | Kind::Difference | Kind::Product
        );
        let [x, y, z] = is_plain.then(|| propagator.terms(&self.heap))?;
        Some([self.number(x)?, self.number(y)?, self.number(z)?])
    }

    /// Whether it shows within so many steps that a cell would have to exceed itself.
    fn goes_round(&self, propagators: &[Propagator], steps: usize) -> bool {
        let gaps = Vec::from_iter(propagators.iter().flat_map(|&it| self.gaps(it)));
        let cells = gaps.iter().flat_map(|&(from, to, _)| [from, to]);
        let mut heights = FxHashMap::from_iter(cells.map(|cell| (cell, (0i128, 0))));
        // Bellman and Ford: a longest path with as many gaps as there are cells repeats one.
        for _ in 0..steps / gaps.len().max(1) {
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
        let Some([x, y, z]) = self.operands(propagator) else {
            return Vec::new();
        };
        let gap = |from: &Number, to: &Number, least: i128| {
            let is_usable = from.is_open() && to.is_open() && !is_infinite(least);
            let least = least.checked_add(from.offset)?.checked_sub(to.offset)?;
            is_usable.then_some((from.cell, to.cell, least))
        };
        let (parts, whole) = match propagator.kind(&self.heap) {
            Kind::Less => return Vec::from_iter(gap(&x, &y, z.offset)),
            Kind::Sum => ([x, y], z),
            Kind::Difference => ([z, y], x),
            _ => return Vec::new(),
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
