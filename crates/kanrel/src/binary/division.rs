//! Long division.

use super::Bit::{I, O};
use super::Bits;
use super::addition::plus;
use super::comparison::{as_wide, below, narrower, positive};
use super::multiplication::times;
use crate::{Goal, relation};

#[relation]
#[inline]
pub(super) fn divided(number: Bits, divisor: Bits, quotient: Bits, rest: Bits) -> Goal {
    (quotient == [] && rest == number && below(number, divisor))
        || (quotient == [I]
            && as_wide(divisor, number)
            && plus(rest, divisor, number)
            && below(rest, divisor))
        || (positive(quotient)
            && narrower(divisor, number)
            && below(rest, divisor)
            && divided_in_parts(number, divisor, quotient, rest))
}

/// Cuts the number and the quotient one bit above the width of `rest`. The low parts give a
/// carry, which is the remainder of dividing the high parts.
#[relation]
#[inline]
fn divided_in_parts(number: Bits, divisor: Bits, quotient: Bits, rest: Bits) -> Goal {
    let (low, high, quotient_low, quotient_high);
    {
        let (product, total, excess, carry);
        split(number, rest, low, high) && split(quotient, rest, quotient_low, quotient_high);
        (high == []
            && quotient_high == []
            && plus(rest, product, low)
            && times(divisor, quotient_low, product))
            || (positive(high)
                && times(divisor, quotient_low, product)
                && plus(rest, product, total)
                && plus(low, excess, total)
                && split(excess, rest, [], carry)
                && divided(high, divisor, quotient_high, carry))
    }
}

/// `number == low + high * 2.pow(ruler.len() + 1)`, with `low` below that power.
#[relation]
#[inline]
pub(super) fn split(number: Bits, ruler: Bits, low: Bits, high: Bits) -> Goal {
    (number == [] && high == [] && low == [])
        || {
            let (bit, upper);
            number == [O, bit, ..upper] && ruler == [] && high == [bit, ..upper] && low == []
        }
        || {
            let upper;
            number == [I, ..upper] && ruler == [] && high == upper && low == [I]
        }
        || {
            let (bit, upper, shorter);
            number == [O, bit, ..upper] && ruler == [_, ..shorter] && low == [];
            split([bit, ..upper], shorter, [], high)
        }
        || {
            let (upper, shorter);
            number == [I, ..upper] && ruler == [_, ..shorter] && low == [I];
            split(upper, shorter, [], high)
        }
        || {
            let (bit, upper, shorter, low_upper);
            number == [bit, ..upper] && ruler == [_, ..shorter] && low == [bit, ..low_upper];
            positive(low_upper) && split(upper, shorter, low_upper, high)
        }
}
