//! Gaussian elimination on sums and products, in which a product of two cells is one more unknown.

use std::collections::BTreeMap;

use kanrel_ir::term::word::Word;

use super::cell::Number;
use super::propagator::{Kind, Propagator};
use crate::machine::Machine;

/// A product of two cells, the lesser first. A null stands for one.
type Monomial = [Word; 2];
const ONE: Monomial = [Word::NULL; 2];

/// Multiples of monomials that add up to zero. One that outgrows its coefficients is dropped.
#[derive(Default)]
struct Equation(BTreeMap<Monomial, i128>);

impl Equation {
    fn add(&mut self, monomial: Monomial, coefficient: i128) -> Option<()> {
        let sum = self
            .0
            .remove(&monomial)
            .unwrap_or(0)
            .checked_add(coefficient)?;
        self.0.extend((sum != 0).then_some((monomial, sum)));
        Some(())
    }

    /// Adds a multiple of the product of two numbers.
    fn add_product(&mut self, sign: i128, factors: [&Number; 2]) -> Option<()> {
        let [lefts, rights] =
            factors.map(|it| [(it.cell, i128::from(it.is_open())), (Word::NULL, it.offset)]);
        for (left, one) in lefts {
            for (right, other) in rights {
                self.add(
                    [left.min(right), left.max(right)],
                    one.checked_mul(other)?.checked_mul(sign)?,
                )?;
            }
        }
        Some(())
    }

    /// Its unknowns, with their coefficients. The products come first.
    fn unknowns(&self) -> impl Iterator<Item = (Monomial, i128)> {
        self.0
            .iter()
            .rev()
            .map(|(&monomial, &factor)| (monomial, factor))
            .filter(|it| it.0 != ONE)
    }

    /// The same, less the multiple of `other` that removes that one's first unknown.
    fn without(self, other: &Self) -> Option<Self> {
        let (pivot, theirs) = other.unknowns().next()?;
        let Some(&own) = self.0.get(&pivot) else {
            return Some(self);
        };
        let mut rest = Self::default();
        for (equation, factor) in [(&self, theirs), (other, own.checked_neg()?)] {
            for (&monomial, coefficient) in &equation.0 {
                rest.add(monomial, coefficient.checked_mul(factor)?)?;
            }
        }
        let divisor = i128::try_from(
            rest.0
                .values()
                .fold(0, |all, it| gcd(all, it.unsigned_abs())),
        )
        .ok()?;
        rest.0
            .values_mut()
            .for_each(|coefficient| *coefficient /= divisor);
        Some(rest)
    }
}

fn gcd(mut one: u128, mut other: u128) -> u128 {
    while other != 0 {
        (one, other) = (other, one % other);
    }
    one
}

impl Machine {
    /// Gives values to the cells that these constraints determine together. False if they clash.
    pub(super) fn eliminate(&mut self, propagators: &[Propagator]) -> bool {
        let mut solved: Vec<Equation> = Vec::new();
        for equation in Vec::from_iter(propagators.iter().filter_map(|&it| self.equation(it))) {
            let Some(equation) = solved.iter().try_fold(equation, Equation::without) else {
                continue;
            };
            let constant = equation.0.get(&ONE).copied().unwrap_or(0);
            let divisor = equation
                .unknowns()
                .fold(0, |all, it| gcd(all, it.1.unsigned_abs()));
            if !constant.unsigned_abs().is_multiple_of(divisor) {
                return false;
            }
            let unknowns = Vec::from_iter(equation.unknowns().take(2));
            if let [([Word::NULL, cell] | [cell, Word::NULL], factor)] = unknowns[..]
                && let Some(value) = constant.checked_div(factor).and_then(i128::checked_neg)
                && !self.fix(
                    &Number {
                        cell,
                        offset: 0,
                        domain: self.state(cell).domain,
                    },
                    value,
                )
            {
                return false;
            }
            solved.extend((!unknowns.is_empty()).then_some(equation));
        }
        true
    }

    fn equation(&self, propagator: Propagator) -> Option<Equation> {
        let kind = propagator.kind(&self.heap);
        let ([x, y, z], one) = (self.operands(propagator)?, Number::exactly(1));
        let mut equation = Equation::default();
        match kind {
            Kind::Product => equation.add_product(1, [&x, &y])?,
            Kind::Sum | Kind::Difference => {
                equation.add_product(1, [&x, &one])?;
                equation.add_product(if kind == Kind::Sum { 1 } else { -1 }, [&y, &one])?;
            }
            _ => return None,
        }
        equation.add_product(-1, [&z, &one])?;
        Some(equation)
    }
}
