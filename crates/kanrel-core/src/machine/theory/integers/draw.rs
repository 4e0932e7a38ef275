//! Labelling in a random search.

use fastrand::Rng;

use super::cell::Number;
use crate::code::FIRST;
use crate::machine::Machine;
use kanrel_ir::interval::Interval;

/// From a domain of at most this many, every value is as likely as any other.
const SMALL: i128 = 64;
/// From one of at most this many, half the draws are. The others favour zero and the ends.
const MEDIUM: i128 = 1 << 20;

impl Machine {
    /// Changes the value that labelling is about to try to a random one, or else to the one that
    /// is nearest zero.
    pub(super) fn relabel(&mut self, rng: Option<&mut Rng>) {
        let Some(number) = self.with_finite_domain(self.registers.get(FIRST)) else {
            return;
        };
        let value = match rng {
            Some(rng) => self.draw_integer(&number, rng),
            None => self.nearest(&number, 0),
        };
        let value = self.integer_term(value);
        self.registers.set(FIRST + 1, value);
    }

    fn draw_integer(&self, number: &Number, rng: &mut Rng) -> i128 {
        let (size, Interval { min, max }) = (number.domain.size(&self.heap), number.interval());
        if size <= SMALL || size <= MEDIUM && rng.bool() {
            let mut rank = rng.i128(0..size);
            for (first, last) in number.domain.ranges(&self.heap) {
                if rank <= last - first {
                    return first + rank + number.offset;
                }
                rank -= last - first + 1;
            }
        }
        let bits = match rng.u8(..16) {
            0 => return self.nearest(number, if rng.bool() { min } else { max }),
            1..10 => rng.u32(..=3),
            _ => rng.u32(..=size.ilog2()),
        };
        let (origin, reach) = (0.clamp(min, max), 1 << bits);
        let aim = rng.i128((origin - reach).max(min)..=(origin + reach).min(max));
        self.nearest(number, aim)
    }

    pub(super) fn nearest(&self, number: &Number, aim: i128) -> i128 {
        let side = |min, max| number.domain.clipped(&self.heap, Interval { min, max });
        let own = aim.saturating_sub(number.offset);
        let closest = [
            side(i128::MIN, own).map(|it| it.max),
            side(own, i128::MAX).map(|it| it.min),
        ];
        let closest = closest
            .into_iter()
            .flatten()
            .map(|value| value + number.offset);
        let distance = |value: &i128| (value.abs_diff(aim), *value < aim);
        closest.min_by_key(distance).unwrap_or(aim)
    }
}
