//! Interval arithmetic. Every result holds at least the true values.

/// Bounds beyond this are weakened to it or to infinity, so no sum of bounds overflows.
pub const LIMIT: i128 = 1 << 100;

/// Consecutive integers.
///
/// Invariant: each end is within [`LIMIT`], or else is the `i128` that stands for infinity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    /// The least member.
    pub min: i128,
    /// The greatest.
    pub max: i128,
}

/// Whether a bound stands for infinity.
#[inline]
pub fn is_infinite(bound: i128) -> bool {
    bound == i128::MIN || bound == i128::MAX
}

impl Interval {
    /// Every integer.
    pub const ALL: Self = Self {
        min: i128::MIN,
        max: i128::MAX,
    };
    const EMPTY: Self = Self {
        min: LIMIT,
        max: -LIMIT,
    };

    /// The integers from `min` to `max`.
    #[inline]
    pub fn new(min: i128, max: i128) -> Self {
        Self {
            min: if min < -LIMIT {
                i128::MIN
            } else {
                min.min(LIMIT)
            },
            max: if max > LIMIT {
                i128::MAX
            } else {
                max.max(-LIMIT)
            },
        }
    }

    /// One integer.
    #[inline]
    pub fn of(value: i128) -> Self {
        Self::new(value, value)
    }

    /// Whether an integer is a member.
    #[inline]
    pub fn holds(self, value: i128) -> bool {
        self.min <= value && value <= self.max
    }

    /// Whether it has no member.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.min > self.max
    }

    /// The members of both.
    #[inline]
    pub fn meet(self, other: Self) -> Self {
        Self::new(self.min.max(other.min), self.max.min(other.max))
    }

    /// The members of either, and those between.
    #[inline]
    pub fn hull(self, other: Self) -> Self {
        Self::new(self.min.min(other.min), self.max.max(other.max))
    }

    /// The sums of a member of each.
    #[inline]
    pub fn plus(self, other: Self) -> Self {
        Self::new(
            self.min.saturating_add(other.min),
            self.max.saturating_add(other.max),
        )
    }

    /// The differences of a member of each.
    #[inline]
    pub fn minus(self, other: Self) -> Self {
        Self::new(
            self.min.saturating_sub(other.max),
            self.max.saturating_sub(other.min),
        )
    }

    /// The products of a member of each.
    #[inline]
    pub fn times(self, other: Self) -> Self {
        let [a, b, c, d] = self.corners(other, i128::saturating_mul);
        Self::new(a.min(b).min(c).min(d), a.max(b).max(c).max(d))
    }

    /// The squares of the members.
    #[inline]
    pub fn squared(self) -> Self {
        let (near, far) = self.magnitudes();
        Self::new(near.saturating_mul(near), far.saturating_mul(far))
    }

    /// The members whose squares can lie in `squares`.
    #[inline]
    pub fn roots_of(self, squares: Self) -> Self {
        if squares.max < 0 {
            return Self::EMPTY;
        }
        let far = match squares.max {
            i128::MAX => i128::MAX,
            most => most.isqrt(),
        };
        let near = match squares.min {
            ..=0 => 0,
            least => (least - 1).isqrt() + 1,
        };
        Self::new(
            if self.min > -near { near } else { -far },
            if self.max < near { -near } else { far },
        )
    }

    /// The integers that give a member when multiplied by one of `factors`.
    #[inline]
    pub fn over(self, factors: Self) -> Self {
        if self.holds(0) && factors.holds(0) {
            return Self::ALL;
        }
        self.divided(factors, Rounding::Up, Rounding::Down)
    }

    /// What is left when a member is divided by one of `divisors`. It has the member's sign.
    #[inline]
    pub fn remainders(self, divisors: Self) -> Self {
        let most = divisors.magnitudes().1 - 1;
        Self::new(self.min.min(0).max(-most), self.max.max(0).min(most))
    }

    /// The members divided by `divisors`, rounded towards zero.
    #[inline]
    pub fn quotients(self, divisors: Self) -> Self {
        self.divided(divisors, Rounding::ToZero, Rounding::ToZero)
    }

    /// The hull of the quotients by all divisors but zero, each end rounded its own way.
    #[inline]
    fn divided(self, divisors: Self, low: Rounding, high: Rounding) -> Self {
        let negative = Self::new(divisors.min, divisors.max.min(-1));
        let positive = Self::new(divisors.min.max(1), divisors.max);
        let mut hull = Self::EMPTY;
        for divisors in [negative, positive] {
            if divisors.min <= divisors.max {
                let lows = self.corners(divisors, |a, b| divide(a, b, low));
                let highs = self.corners(divisors, |a, b| divide(a, b, high));
                hull.min = lows.into_iter().fold(hull.min, i128::min);
                hull.max = highs.into_iter().fold(hull.max, i128::max);
            }
        }
        Self::new(hull.min, hull.max)
    }

    #[inline]
    fn corners(self, other: Self, combine: impl Fn(i128, i128) -> i128) -> [i128; 4] {
        let (first, last) = (combine(self.min, other.min), combine(self.max, other.min));
        if other.min == other.max {
            return [first, last, first, last];
        }
        let others = (combine(self.min, other.max), combine(self.max, other.max));
        [first, last, others.0, others.1]
    }

    /// The least and the greatest absolute value.
    #[inline]
    fn magnitudes(self) -> (i128, i128) {
        let far = self.min.saturating_abs().max(self.max.saturating_abs());
        (0.clamp(self.min, self.max).abs(), far)
    }
}

#[derive(Clone, Copy)]
enum Rounding {
    Up,
    Down,
    ToZero,
}

/// The quotient of two bounds.
#[inline]
fn divide(dividend: i128, divisor: i128, rounding: Rounding) -> i128 {
    if is_infinite(dividend) {
        return dividend.saturating_mul(divisor.signum());
    }
    let quotient = match (i64::try_from(dividend), i64::try_from(divisor)) {
        (Ok(dividend), Ok(divisor)) if dividend != i64::MIN => (dividend / divisor).into(),
        _ => dividend / divisor,
    };
    let is_positive = (dividend < 0) == (divisor < 0);
    match (quotient * divisor == dividend, is_positive, rounding) {
        (false, true, Rounding::Up) => quotient + 1,
        (false, false, Rounding::Down) => quotient - 1,
        _ => quotient,
    }
}
