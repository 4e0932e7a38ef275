//! Arithmetic.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Pow, Signed, ToPrimitive, Zero};

use super::{ANY, Primitive, Reads, binary, primitive, unary};
use crate::error::{Outcome, fail};
use crate::host::Host;
use crate::value::Value;
use crate::value::number::{self, MAX_BITS};

pub(super) static PRIMITIVES: &[Primitive] = &[
    unary("number?", |_, a| Ok(a[0].is_number().into())),
    unary("integer?", |_, a| {
        Ok(a[0]
            .to_exact()
            .is_some_and(|exact| exact.is_integer())
            .into())
    }),
    unary(
        "exact?",
        |_, a| Ok((!is_real(a[0].expect_number()?)).into()),
    ),
    unary("zero?", |_, a| {
        ordered(&[a[0].clone(), Value::Int(0)], Ordering::is_eq)
    }),
    primitive("+", 0, ANY, Reads::Top, |host, a| ADD.fold(host, 0, a)),
    primitive("*", 0, ANY, Reads::Top, |host, a| MULTIPLY.fold(host, 1, a)),
    primitive("-", 1, ANY, Reads::Top, |host, a| SUBTRACT.fold(host, 0, a)),
    primitive("/", 1, ANY, Reads::Top, |host, a| DIVIDE.fold(host, 1, a)),
    primitive("=", 1, ANY, Reads::Top, |_, a| ordered(a, Ordering::is_eq)),
    primitive("<", 1, ANY, Reads::Top, |_, a| ordered(a, Ordering::is_lt)),
    primitive(">", 1, ANY, Reads::Top, |_, a| ordered(a, Ordering::is_gt)),
    primitive("<=", 1, ANY, Reads::Top, |_, a| ordered(a, Ordering::is_le)),
    primitive(">=", 1, ANY, Reads::Top, |_, a| ordered(a, Ordering::is_ge)),
    binary("quotient", |_, a| divide(a, i64::checked_div, |a, b| a / b)),
    binary("remainder", |_, a| {
        divide(a, i64::checked_rem, |a, b| a % b)
    }),
    binary("modulo", |_, a| {
        divide(
            a,
            |a, b| a.checked_rem_euclid(b).filter(|_| b > 0),
            |a, b| a.mod_floor(&b),
        )
    }),
    primitive("gcd", 0, ANY, Reads::Top, |_, a| {
        integers(a, 0, |a, b| a.gcd(&b))
    }),
    primitive("lcm", 0, ANY, Reads::Top, |_, a| {
        integers(a, 1, |a, b| a.lcm(&b))
    }),
    primitive("bitwise-and", 0, ANY, Reads::Top, |_, a| {
        integers(a, -1, |a, b| a & b)
    }),
    primitive("bitwise-ior", 0, ANY, Reads::Top, |_, a| {
        integers(a, 0, |a, b| a | b)
    }),
    primitive("bitwise-xor", 0, ANY, Reads::Top, |_, a| {
        integers(a, 0, |a, b| a ^ b)
    }),
    binary("expt", power),
    unary("sqrt", |_, a| square_root(&a[0])),
    unary("exp", |_, a| Ok(Value::Real(a[0].expect_real()?.exp()))),
    unary("log", |_, a| Ok(Value::Real(a[0].expect_real()?.ln()))),
    unary("sin", |_, a| Ok(Value::Real(a[0].expect_real()?.sin()))),
    unary("cos", |_, a| Ok(Value::Real(a[0].expect_real()?.cos()))),
    unary("tan", |_, a| Ok(Value::Real(a[0].expect_real()?.tan()))),
    unary("atan", |_, a| Ok(Value::Real(a[0].expect_real()?.atan()))),
    unary("floor", |_, a| {
        rounded(&a[0], f64::floor, BigRational::floor)
    }),
    unary("ceiling", |_, a| {
        rounded(&a[0], f64::ceil, BigRational::ceil)
    }),
    unary("truncate", |_, a| {
        rounded(&a[0], f64::trunc, BigRational::trunc)
    }),
    unary("round", |_, a| {
        rounded(&a[0], f64::round_ties_even, round_ties_even)
    }),
    unary("numerator", |_, a| {
        Ok(Value::integer(exact(&a[0])?.into_raw().0))
    }),
    unary("denominator", |_, a| {
        Ok(Value::integer(exact(&a[0])?.into_raw().1))
    }),
    unary("exact", |_, a| Ok(Value::exact(exact(&a[0])?))),
    unary("inexact", |_, a| Ok(Value::Real(a[0].expect_real()?))),
    primitive("number->string", 1, 2, Reads::Top, |_, a| {
        match radix(a.get(1))? {
            10 => Ok(Value::text(a[0].expect_number()?.to_string())),
            radix => Ok(Value::text(a[0].expect_integer()?.to_str_radix(radix))),
        }
    }),
    primitive("string->number", 1, 2, Reads::Top, |_, a| {
        check_size(a[0].expect_text()?.len() as u64 * 4)?;
        Ok(number::parse(a[0].expect_text()?, radix(a.get(1))?).unwrap_or(Value::Bool(false)))
    }),
    primitive("random", 0, 1, Reads::World, |_, a| {
        match a.first().unwrap_or(&Value::Real(1.0)) {
            Value::Int(bound @ 1..) => Ok(Value::Int(fastrand::i64(0..*bound))),
            Value::Real(bound) => Ok(Value::Real(fastrand::f64() * bound)),
            other => other.mismatch("a positive number"),
        }
    }),
];

/// One operation, on each kind of number. Those that can fail give way to the next.
struct Operation {
    small: fn(i64, i64) -> Option<i64>,
    integer: fn(&BigInt, &BigInt) -> Option<BigInt>,
    exact: fn(BigRational, BigRational) -> Option<BigRational>,
    real: fn(f64, f64) -> f64,
}

const ADD: Operation = Operation {
    small: i64::checked_add,
    integer: |a, b| Some(a + b),
    exact: |a, b| Some(a + b),
    real: |a, b| a + b,
};
const SUBTRACT: Operation = Operation {
    small: i64::checked_sub,
    integer: |a, b| Some(a - b),
    exact: |a, b| Some(a - b),
    real: |a, b| a - b,
};
const MULTIPLY: Operation = Operation {
    small: i64::checked_mul,
    integer: |a, b| Some(a * b),
    exact: |a, b| Some(a * b),
    real: |a, b| a * b,
};
const DIVIDE: Operation = Operation {
    small: |a, b| a.checked_div(b).filter(|quotient| quotient * b == a),
    integer: |a, b| (!b.is_zero() && a.is_multiple_of(b)).then(|| a / b),
    exact: |a, b| (!b.is_zero()).then(|| a / b),
    real: |a, b| a / b,
};

/// The most bits in a fraction. Reducing one takes time quadratic in them.
const MAX_FRACTION_BITS: u64 = 1 << 17;

impl Operation {
    fn fold(&self, host: &Host, unit: i64, operands: &[Value]) -> Outcome<Value> {
        let (first, rest) = match operands {
            [first, rest @ ..] if !rest.is_empty() => (first.clone(), rest),
            _ => (Value::Int(unit), operands),
        };
        rest.iter()
            .try_fold(first, |left, right| self.apply(host, &left, right))
    }

    fn apply(&self, host: &Host, left: &Value, right: &Value) -> Outcome<Value> {
        if let (Value::Int(a), Value::Int(b)) = (left, right)
            && let Some(result) = (self.small)(*a, *b)
        {
            return Ok(Value::Int(result));
        } else if is_real(left) || is_real(right) {
            return Ok(Value::Real((self.real)(
                left.expect_real()?,
                right.expect_real()?,
            )));
        }
        host.charge(left.weight() + right.weight())?;
        let (a, b) = (exact(left)?, exact(right)?);
        if let Some(result) = (a.is_integer() && b.is_integer())
            .then(|| (self.integer)(a.numer(), b.numer()))
            .flatten()
        {
            check_size(result.bits())?;
            return Ok(Value::integer(result));
        } else if bits(&a).max(bits(&b)) > MAX_FRACTION_BITS {
            return fail(format!(
                "a fraction of over {MAX_FRACTION_BITS} bits is too large"
            ));
        }
        (self.exact)(a, b).map_or_else(
            || fail("division by zero"),
            |result| Ok(Value::exact(result)),
        )
    }
}

fn bits(number: &BigRational) -> u64 {
    number.numer().bits().max(number.denom().bits())
}

fn check_size(bits: u64) -> Outcome<()> {
    if bits > MAX_BITS {
        fail(format!("a number of over {MAX_BITS} bits is too large"))
    } else {
        Ok(())
    }
}

fn is_real(value: &Value) -> bool {
    matches!(value, Value::Real(_))
}

fn exact(value: &Value) -> Outcome<BigRational> {
    value
        .expect_number()?
        .to_exact()
        .map_or_else(|| value.mismatch("a finite number"), Ok)
}

fn radix(given: Option<&Value>) -> Outcome<u32> {
    match given.unwrap_or(&Value::Int(10)) {
        Value::Int(radix @ 2..=36) => Ok(*radix as u32),
        other => other.mismatch("a radix from 2 to 36"),
    }
}

fn ordered(numbers: &[Value], holds: fn(Ordering) -> bool) -> Outcome<Value> {
    numbers
        .iter()
        .try_for_each(|number| number.expect_number().map(drop))?;
    Ok(numbers
        .windows(2)
        .all(|pair| pair[0].compare_numbers(&pair[1]).is_some_and(holds))
        .into())
}

/// An integer result, which is inexact if an operand is.
fn like(operands: &[Value], result: BigInt) -> Value {
    match result.to_f64() {
        Some(real) if operands.iter().any(is_real) => Value::Real(real),
        _ => Value::integer(result),
    }
}

fn divide(
    operands: &[Value],
    small: fn(i64, i64) -> Option<i64>,
    big: fn(BigInt, BigInt) -> BigInt,
) -> Outcome<Value> {
    if let [Value::Int(a), Value::Int(b)] = operands
        && let Some(result) = small(*a, *b)
    {
        return Ok(Value::Int(result));
    }
    let (a, b) = (operands[0].expect_integer()?, operands[1].expect_integer()?);
    if b.is_zero() {
        fail("division by zero")
    } else {
        Ok(like(operands, big(a, b)))
    }
}

fn integers(
    operands: &[Value],
    unit: i64,
    combine: fn(BigInt, BigInt) -> BigInt,
) -> Outcome<Value> {
    let result = operands.iter().try_fold(BigInt::from(unit), |left, right| {
        match right.expect_integer()? {
            right if right.bits() > MAX_FRACTION_BITS => fail(format!(
                "an operand of over {MAX_FRACTION_BITS} bits is too large"
            )),
            right => Ok(combine(left, right)),
        }
    });
    Ok(like(operands, result?))
}

fn power(host: &Host, operands: &[Value]) -> Outcome<Value> {
    let (&Value::Int(exponent), false) = (&operands[1], is_real(&operands[0])) else {
        return Ok(Value::Real(
            operands[0].expect_real()?.powf(operands[1].expect_real()?),
        ));
    };
    let base = exact(&operands[0])?;
    if base.is_zero() && exponent < 0 {
        return fail("division by zero");
    }
    let size = (bits(&base) - 1).saturating_mul(exponent.unsigned_abs());
    check_size(size)?;
    host.charge(size as usize)?;
    Ok(Value::exact(Pow::pow(base, exponent)))
}

fn square_root(value: &Value) -> Outcome<Value> {
    if value.expect_real()? < 0.0 {
        return fail("complex numbers are not supported");
    }
    let root = |part: &BigInt| Some(part.sqrt()).filter(|root| root * root == *part);
    let exact = value.to_exact().filter(|_| !is_real(value));
    Ok(
        match exact.and_then(|exact| root(exact.numer()).zip(root(exact.denom()))) {
            Some((above, below)) => Value::exact(BigRational::new_raw(above, below)),
            None => Value::Real(value.expect_real()?.sqrt()),
        },
    )
}

fn rounded(
    value: &Value,
    real: fn(f64) -> f64,
    fraction: fn(&BigRational) -> BigRational,
) -> Outcome<Value> {
    Ok(match value.expect_number()? {
        Value::Real(value) => Value::Real(real(*value)),
        Value::Exact(value) if !value.is_integer() => Value::exact(fraction(value)),
        integer => integer.clone(),
    })
}

fn round_ties_even(value: &BigRational) -> BigRational {
    match value.round() {
        away if *value.denom() == 2.into() && away.numer().is_odd() => &away - away.signum(),
        nearest => nearest,
    }
}
