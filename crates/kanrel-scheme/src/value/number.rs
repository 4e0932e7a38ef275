//! Integers of any size, fractions and floats.

use std::cmp::Ordering;
use std::rc::Rc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Num, ToPrimitive, Zero};

use super::Value;

/// The most bits in an exact number. Arithmetic on one cannot be interrupted.
pub(crate) const MAX_BITS: u64 = 1 << 22;

impl Value {
    pub fn integer(value: BigInt) -> Self {
        Self::exact(BigRational::from_integer(value))
    }

    pub fn exact(value: BigRational) -> Self {
        match value.numer().to_i64() {
            Some(small) if value.is_integer() => Self::Int(small),
            _ => Self::Exact(Rc::new(value)),
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Int(_) | Self::Exact(_) | Self::Real(_))
    }

    /// The number, exactly. Infinities have no such form.
    pub fn to_exact(&self) -> Option<BigRational> {
        match self {
            Self::Int(value) => Some(BigRational::from_integer((*value).into())),
            Self::Exact(value) => Some((**value).clone()),
            Self::Real(value) => BigRational::from_float(*value),
            _ => None,
        }
    }

    pub fn to_real(&self) -> Option<f64> {
        match self {
            Self::Int(value) => Some(*value as f64),
            Self::Exact(value) => value.to_f64(),
            Self::Real(value) => Some(*value),
            _ => None,
        }
    }

    /// The order of two numbers, unless one is not a number.
    pub fn compare_numbers(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => Some(a.cmp(b)),
            (Self::Real(a), Self::Real(b)) => a.partial_cmp(b),
            _ => match self.to_exact().zip(other.to_exact()) {
                Some((a, b)) => Some((a.numer() * b.denom()).cmp(&(b.numer() * a.denom()))),
                None => self.to_real()?.partial_cmp(&other.to_real()?),
            },
        }
    }
}

/// The number that `text` spells, if any.
pub(crate) fn parse(text: &str, radix: u32) -> Option<Value> {
    match text {
        "+inf.0" => return Some(Value::Real(f64::INFINITY)),
        "-inf.0" => return Some(Value::Real(f64::NEG_INFINITY)),
        "+nan.0" | "-nan.0" => return Some(Value::Real(f64::NAN)),
        _ => {}
    }
    if let Ok(small) = i64::from_str_radix(text, radix) {
        return Some(Value::Int(small));
    }
    let is_digits = |part: &str| !part.is_empty() && part.chars().all(|c| c.is_digit(radix));
    let integer = |part| BigInt::from_str_radix(part, radix).ok();
    let unsigned = |part| str::strip_prefix(part, ['+', '-']).unwrap_or(part);
    match text.split_once('/') {
        Some((above, below)) if is_digits(unsigned(above)) && is_digits(below) => {
            let below = integer(below).filter(|below| !below.is_zero())?;
            Some(Value::exact(BigRational::new(integer(above)?, below)))
        }
        _ if is_digits(unsigned(text)) => integer(text).map(Value::integer),
        _ if radix == 10 && unsigned(text).starts_with(|c| matches!(c, '0'..='9' | '.')) => {
            text.parse().ok().map(Value::Real)
        }
        _ => None,
    }
}

/// A float as Chez Scheme writes it.
pub(super) fn real_text(value: f64) -> String {
    match value.abs() {
        size if size.is_nan() => "+nan.0".into(),
        f64::INFINITY => format!("{value:+}.0"),
        0.0 | 1e-3..1e10 => format!("{value:?}"),
        _ => format!("{value:e}"),
    }
}
