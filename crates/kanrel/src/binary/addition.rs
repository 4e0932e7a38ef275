//! A ripple-carry adder.

use super::Bit::{self, I, O};
use super::Bits;
use super::comparison::{above_one, positive};
use crate::{Goal, Term, matche, relation};

#[relation]
#[inline]
pub(super) fn plus(left: Bits, right: Bits, sum: Bits) -> Goal {
    adder(O, left, right, sum)
}

/// `carry + left + right == sum`. No two alternatives overlap, so no answer repeats.
#[relation]
#[inline]
fn adder(carry: Term<Bit>, left: Bits, right: Bits, sum: Bits) -> Goal {
    (carry == O && right == [] && left == sum)
        || (carry == O && left == [] && right == sum && positive(right))
        || (carry == I && right == [] && adder(O, left, [I], sum))
        || (carry == I && left == [] && positive(right) && adder(O, [I], right, sum))
        || (left == [I] && right == [I] && {
            let (low, high);
            sum == [low, high] && full_adder(carry, I, I, low, high)
        })
        || (left == [I] && ripple(carry, left, right, sum))
        || (right == [I] && above_one(left) && above_one(sum) && adder(carry, [I], left, sum))
        || (above_one(left) && ripple(carry, left, right, sum))
}

/// Adds the lowest bits, then the rest. `right` and `sum` are above 1.
#[relation]
#[inline]
fn ripple(carry: Term<Bit>, left: Bits, right: Bits, sum: Bits) -> Goal {
    let (a, b, low, next_carry, left_high, right_high, sum_high);
    left == [a, ..left_high];
    right == [b, ..right_high] && positive(right_high);
    sum == [low, ..sum_high] && positive(sum_high);
    full_adder(carry, a, b, low, next_carry) && adder(next_carry, left_high, right_high, sum_high)
}

/// `carry + a + b == low + 2 * high`
#[relation]
#[inline]
fn full_adder(
    carry: Term<Bit>,
    a: Term<Bit>,
    b: Term<Bit>,
    low: Term<Bit>,
    high: Term<Bit>,
) -> Goal {
    matche!((carry, a, b, low, high) {
        (O, O, O, O, O) => true,
        (I, O, O, I, O) => true,
        (O, I, O, I, O) => true,
        (I, I, O, O, I) => true,
        (O, O, I, I, O) => true,
        (I, O, I, O, I) => true,
        (O, I, I, O, I) => true,
        (I, I, I, I, I) => true,
    })
}
