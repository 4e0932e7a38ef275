//! Multiplication by shifting and adding.

use super::Bit::{I, O};
use super::Bits;
use super::addition::plus;
use super::comparison::{above_one, positive};
use crate::{Goal, relation};

#[relation]
#[inline]
pub(super) fn times(left: Bits, right: Bits, product: Bits) -> Goal {
    (left == [] && product == [])
        || (positive(left) && right == [] && product == [])
        || (left == [I] && positive(right) && right == product)
        || (above_one(left) && right == [I] && left == product)
        || {
            let (half, half_product);
            left == [O, ..half] && positive(half);
            product == [O, ..half_product] && positive(half_product);
            above_one(right) && times(half, right, half_product)
        }
        || {
            let (left_high, right_high);
            left == [I, ..left_high] && positive(left_high);
            right == [O, ..right_high] && positive(right_high);
            times(right, left, product)
        }
        || {
            let (left_high, right_high);
            left == [I, ..left_high] && positive(left_high);
            right == [I, ..right_high] && positive(right_high);
            odd_times(left_high, left, right, product)
        }
}

/// `product == 2 * (half * right) + right`, where `left == 2 * half + 1`.
#[relation]
#[inline]
fn odd_times(half: Bits, left: Bits, right: Bits, product: Bits) -> Goal {
    let partial;
    bounded(partial, product, left, right);
    times(half, right, partial) && plus([O, ..partial], right, product)
}

/// `partial` is narrower than `product`, and no wider than both factors together. Whichever of
/// them is known thus makes the search finite.
#[relation]
#[inline]
fn bounded(partial: Bits, product: Bits, left: Bits, right: Bits) -> Goal {
    (partial == [] && positive(product)) || {
        let (partial_high, product_high, used, rest);
        partial == [_, ..partial_high] && product == [_, ..product_high];
        (left == [] && right == [used, ..rest] && bounded(partial_high, product_high, rest, []))
            || (left == [used, ..rest] && bounded(partial_high, product_high, rest, right))
    }
}
