//! Logarithms with a remainder, which are powers when read backwards.

use super::Bit::{I, O};
use super::Bits;
use super::addition::plus;
use super::comparison::{above_one, as_wide, at_most, below, narrower, no_wider, positive};
use super::division::{divided, split};
use super::multiplication::times;
use crate::{Goal, list, relation};

#[relation]
#[inline]
pub(super) fn log(number: Bits, base: Bits, exponent: Bits, rest: Bits) -> Goal {
    (exponent == [] && zero_is_greatest(number, base) && plus(rest, [I], number))
        || (exponent == [I] && above_one(base) && as_wide(number, base) && plus(rest, base, number))
        || (base == [I] && positive(exponent) && plus(rest, [I], number))
        || (base == [] && positive(exponent) && rest == number)
        || (base == [O, I] && {
            let upper;
            positive(upper) && number == [_, _, ..upper] && log2(number, [], exponent);
            {
                let top;
                split(number, upper, rest, top)
            }
        })
        || (at_most([I, I], base)
            && narrower(base, number)
            && log_above_two(number, base, exponent, rest))
}

/// No exponent above zero is to be preferred: the base is too large for it, or has no greatest.
#[relation]
#[inline]
fn zero_is_greatest(number: Bits, base: Bits) -> Goal {
    (above_one(base) && below(number, base)) || base == [I] || base == []
}

/// `exponent` is the logarithm of `number` to the base `2.pow(ruler.len() + 1)`, rounded down.
#[relation]
#[inline]
fn log2(number: Bits, ruler: Bits, exponent: Bits) -> Goal {
    (number == [I] && exponent == [])
        || (above_one(number) && exponent == [I] && {
            let low;
            split(number, ruler, low, [I])
        })
        || {
            let (half, doubled);
            exponent == [O, ..half] && positive(half) && narrower(ruler, number);
            list::append(ruler, [I, ..ruler], doubled) && log2(number, doubled, half)
        }
        || {
            let (half, high, doubled);
            exponent == [I, ..half] && positive(half) && positive(high);
            split(number, ruler, _, high);
            list::append(ruler, [I, ..ruler], doubled) && log2(high, doubled, half)
        }
}

/// Bounds the exponent from the widths of the number and the base, then tries those in between.
#[relation]
#[inline]
fn log_above_two(number: Bits, base: Bits, exponent: Bits, rest: Bits) -> Goal {
    let (base_log, base_width, number_log, number_width, above_least, least);
    log2(base, [], base_log) && plus(base_log, [I], base_width);
    narrower(exponent, number);
    {
        let (next, widest);
        plus(exponent, [I], next) && times(base_width, next, widest) && below(number_log, widest)
    };
    log2(number, [], number_log) && plus(number_log, [I], number_width);
    divided(number_width, base_width, above_least, _) && plus(least, [I], above_least);
    no_wider(least, exponent);
    {
        let (least_power, most, range, extra);
        repeated_times(base, least, least_power) && divided(number_width, base_log, most, _);
        plus(least, range, most) && plus(least, extra, exponent) && at_most(extra, range);
        {
            let (extra_power, power, next_power);
            repeated_times(base, extra, extra_power) && times(least_power, extra_power, power);
            times(base, power, next_power) && plus(power, rest, number) && below(number, next_power)
        }
    }
}

/// `base.pow(count) == power`, for a known base and count.
#[relation]
#[inline]
fn repeated_times(base: Bits, count: Bits, power: Bits) -> Goal {
    (positive(base) && count == [] && power == [I])
        || (count == [I] && base == power)
        || (above_one(count) && {
            let (fewer, smaller);
            plus(fewer, [I], count) && repeated_times(base, fewer, smaller);
            times(smaller, base, power)
        })
}
