//! Sums, products, quotients and comparisons. They are exact once enough is known, and until
//! then narrow the bounds of their terms.

use super::cell::{Event, Number};
use super::code::Width;
use super::propagator::{Kind, Propagator};
use crate::machine::Machine;
use crate::options::Waiting;
use kanrel_ir::interval::{Interval, LIMIT, is_infinite};
use kanrel_ir::term::word::Word;

/// Variables share a cell only this close, so that no chain of offsets overflows.
const MAX_DISTANCE: u128 = 1 << 64;

impl Machine {
    /// States a constraint, whose first two terms are its operands.
    pub(super) fn state_arithmetic(&mut self, propagator: Propagator) -> bool {
        let (terms, width) = (propagator.terms(&self.heap), propagator.width(&self.heap));
        if self.is_auto && self.waiting == Waiting::Run {
            // Where an overflow fails, a type is a domain like any other.
            let range = Interval::new(width.min(), width.max());
            if !terms.into_iter().all(|term| self.confine_to(term, range)) {
                return false;
            }
        }
        // A variable that arithmetic has met before is either a result or already held to its type.
        let is_new = [0, 1].map(|operand| self.number(terms[operand]).is_none());
        let Some(event) = self.revise(propagator) else {
            return false;
        };
        if event == Event::Change
            && matches!(propagator.kind(&self.heap), Kind::Sum | Kind::Difference)
        {
            self.state_implied(propagator);
        }
        self.listen(propagator, &terms, event, true);
        for (term, is_new) in terms.into_iter().zip(is_new) {
            if is_new && width != Width::WIDEST {
                let terms = [term, Word::PADDING, Word::PADDING];
                let fits = Propagator::new(&mut self.heap, Kind::Fits, width, terms, Word::NIL);
                match self.revise(fits) {
                    Some(event) => self.listen(fits, &[term], event, false),
                    None => return false,
                }
            }
        }
        true
    }

    fn listen(&mut self, propagator: Propagator, terms: &[Word], event: Event, is_stated: bool) {
        for &term in terms {
            if let Some(number) = self.number(term).filter(Number::is_open) {
                self.subscribe(number.cell, propagator, event, is_stated);
            }
        }
        // It has not heard of the changes that it made itself.
        if event != Event::Never {
            self.enqueue(propagator);
        }
    }

    /// Narrows the terms of a constraint. Unless it fails, tells when it is worth running again.
    pub(super) fn revise(&mut self, propagator: Propagator) -> Option<Event> {
        self.agenda.site = Some(propagator.site(&self.heap));
        let [x, y, z] = propagator.terms(&self.heap);
        let (x, y, z) = (
            self.require_number(x)?,
            self.require_number(y)?,
            self.require_number(z)?,
        );
        let kind = propagator.kind(&self.heap);
        match (kind, x.known(), y.known()) {
            (Kind::Fits, ..) => self.revise_fits(&x, propagator.width(&self.heap)),
            (Kind::Less, ..) => self.revise_less(&x, &y, z.offset),
            (_, Some(x), Some(y)) => self.compute(propagator, x, y, &z),
            (Kind::Quotient | Kind::Remainder, ..) => self.revise_division(propagator, &x, &y, &z),
            (Kind::Product, ..) => self.revise_product(&x, &y, &z),
            _ => {
                let event = match kind {
                    Kind::Sum => self.revise_sum(&x, &y, &z)?,
                    _ => self.revise_sum(&z, &y, &x)?,
                };
                // A result that may overflow is looked at again when it is known.
                let width = propagator.width(&self.heap);
                let result = self.number(propagator.terms(&self.heap)[2])?.interval();
                let is_safe = width.min() <= result.min && result.max <= width.max();
                Some(match event {
                    Event::Never if !is_safe => Event::Fix,
                    _ => event,
                })
            }
        }
    }

    fn compute(&mut self, propagator: Propagator, x: i128, y: i128, z: &Number) -> Option<Event> {
        let (exact, near) = match propagator.kind(&self.heap) {
            Kind::Sum => (x.checked_add(y), x.saturating_add(y)),
            Kind::Difference => (x.checked_sub(y), x.saturating_sub(y)),
            Kind::Quotient | Kind::Remainder if y == 0 => return None,
            Kind::Quotient => (x.checked_div(y), x.saturating_div(y)),
            Kind::Remainder => (Some(x.wrapping_rem(y)), x.wrapping_rem(y)),
            _ => (x.checked_mul(y), x.saturating_mul(y)),
        };
        let holds = match exact {
            Some(value) if propagator.width(&self.heap).holds(value) => self.fix(z, value),
            _ if z.known().is_some_and(|z| Some(z) != exact) || !self.can_be(z, near) => false,
            _ => self.overflow(propagator, x, y),
        };
        holds.then_some(Event::Never)
    }

    /// For `x + y = z`.
    fn revise_sum(&mut self, x: &Number, y: &Number, z: &Number) -> Option<Event> {
        let is_near = |distance: i128| distance.unsigned_abs() <= MAX_DISTANCE;
        let holds = match (x.known(), y.known(), z.known()) {
            (Some(x), Some(y), _) => self.solve(z, x.checked_add(y), x.saturating_add(y)),
            (Some(x), _, Some(z)) => self.solve(y, z.checked_sub(x), z.saturating_sub(x)),
            (_, Some(y), Some(z)) => self.solve(x, z.checked_sub(y), z.saturating_sub(y)),
            (Some(x), ..) if is_near(x) => self.merge(y, x, z),
            (_, Some(y), _) if is_near(y) => self.merge(x, y, z),
            _ if z.moves_with(x) => self.fix(y, z.offset - x.offset),
            _ if z.moves_with(y) => self.fix(x, z.offset - y.offset),
            _ => {
                let (xs, ys, zs) = (x.interval(), y.interval(), z.interval());
                let twice_x = || zs.plus(Interval::of(x.offset - y.offset));
                let holds = self.narrow(z, xs.plus(ys))
                    && self.narrow(x, zs.minus(ys))
                    && self.narrow(y, zs.minus(xs))
                    && (!x.moves_with(y) || self.narrow(x, twice_x().over(Interval::of(2))));
                return holds.then_some(Event::Change);
            }
        };
        holds.then_some(Event::Never)
    }

    /// Gives a term the one value that it can have, which is `near` if no `i128` holds it.
    fn solve(&mut self, number: &Number, exact: Option<i128>, near: i128) -> bool {
        match exact {
            Some(value) => self.fix(number, value),
            None => number.is_open() && self.can_be(number, near) && self.out_of_range(),
        }
    }

    fn revise_product(&mut self, x: &Number, y: &Number, z: &Number) -> Option<Event> {
        let (xs, ys, zs) = (x.interval(), y.interval(), z.interval());
        let (factor, other) = if x.is_open() { (y, x) } else { (x, y) };
        let holds = match (factor.known(), z.known()) {
            (Some(0), _) => self.fix(z, 0),
            (Some(factor), Some(product)) => {
                let near = product.saturating_div(factor);
                product.wrapping_rem(factor) == 0
                    && self.solve(other, product.checked_div(factor), near)
            }
            _ if x.moves_with(y) && x.offset == y.offset => {
                self.narrow(z, xs.squared()) && self.narrow(x, xs.roots_of(zs))
            }
            _ => {
                self.narrow(z, xs.times(ys))
                    && self.narrow(x, zs.over(ys))
                    && self.narrow(y, zs.over(xs))
            }
        };
        holds.then_some(Event::Change)
    }

    fn revise_division(
        &mut self,
        propagator: Propagator,
        x: &Number,
        y: &Number,
        z: &Number,
    ) -> Option<Event> {
        let (xs, ys, zs) = (x.interval(), y.interval(), z.interval());
        let remainders = xs.remainders(ys);
        let holds = match propagator.kind(&self.heap) {
            Kind::Remainder => self.narrow(z, remainders),
            _ => {
                // A divisor is no larger than what the quotient leaves, and may be as small as any.
                let Interval { min, max } = xs.quotients(zs);
                self.narrow(z, xs.quotients(ys))
                    && self.narrow(x, zs.times(ys).plus(remainders))
                    && (zs.holds(0) || self.narrow(y, Interval::new(min.min(0), max.max(0))))
            }
        };
        let divisor = propagator.terms(&self.heap)[1];
        (holds && self.exclude(divisor, 0)).then_some(Event::Change)
    }

    /// For `x + margin <= y`.
    fn revise_less(&mut self, x: &Number, y: &Number, margin: i128) -> Option<Event> {
        if x.cell == y.cell {
            return (y.offset.saturating_sub(x.offset) >= margin).then_some(Event::Never);
        }
        let (xs, ys) = (x.interval(), y.interval());
        let holds = self.narrow(x, Interval::new(i128::MIN, ys.max.saturating_sub(margin)))
            && self.narrow(y, Interval::new(xs.min.saturating_add(margin), i128::MAX));
        let is_bound = |side: &Number| {
            (side.known()).is_some_and(|value| (-LIMIT / 2..LIMIT / 2).contains(&value))
        };
        let is_entailed = is_bound(x) || is_bound(y) || xs.max < ys.min;
        holds.then_some(match is_entailed {
            true => Event::Never,
            false => Event::Change,
        })
    }

    /// A type cuts finite bounds short, but is no domain itself: nobody wants it enumerated.
    fn revise_fits(&mut self, x: &Number, width: Width) -> Option<Event> {
        if let Some(value) = x.known() {
            return width.holds(value).then_some(Event::Never);
        }
        let Interval { min, max } = x.interval();
        let cut = |bound, limit| if is_infinite(bound) { bound } else { limit };
        let allowed = Interval::new(cut(min, width.min()), cut(max, width.max()));
        let holds = min <= width.max() && width.min() <= max && self.narrow(x, allowed);
        holds.then_some(match width.min() <= min && max <= width.max() {
            true => Event::Never,
            false => Event::Change,
        })
    }
}
