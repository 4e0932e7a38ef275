//! Comparisons of values, and of widths: how many bits a number has.

use super::Bit::I;
use super::Bits;
use super::addition::plus;
use crate::{Goal, relation};

#[relation]
#[inline]
pub(super) fn positive(number: Bits) -> Goal {
    number == [_, ..]
}

#[relation]
#[inline]
pub(super) fn above_one(number: Bits) -> Goal {
    number == [_, _, ..]
}

#[relation]
#[inline]
pub(super) fn as_wide(left: Bits, right: Bits) -> Goal {
    (left == [] && right == []) || (left == [I] && right == [I]) || {
        let (left_high, right_high);
        left == [_, ..left_high] && positive(left_high);
        right == [_, ..right_high] && positive(right_high);
        as_wide(left_high, right_high)
    }
}

#[relation]
#[inline]
pub(super) fn narrower(left: Bits, right: Bits) -> Goal {
    (left == [] && positive(right)) || (left == [I] && above_one(right)) || {
        let (left_high, right_high);
        left == [_, ..left_high] && positive(left_high);
        right == [_, ..right_high] && positive(right_high);
        narrower(left_high, right_high)
    }
}

#[relation]
#[inline]
pub(super) fn no_wider(left: Bits, right: Bits) -> Goal {
    as_wide(left, right) || narrower(left, right)
}

/// `left < right`. Comparing the widths first keeps the addition finite.
#[relation]
#[inline]
pub(super) fn below(left: Bits, right: Bits) -> Goal {
    narrower(left, right)
        || (as_wide(left, right) && {
            let gap;
            positive(gap) && plus(left, gap, right)
        })
}

#[relation]
#[inline]
pub(super) fn at_most(left: Bits, right: Bits) -> Goal {
    left == right || below(left, right)
}
