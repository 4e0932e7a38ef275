//! Linear equations that several sums and products imply together.
//!
//! One operator at a time, `10 * x + y = x + z` cannot see that it means `9 * x + y = z`. So when
//! a new constraint, written out through the results that it uses, mentions a variable twice, the
//! collected equation is stated as well. It only prunes: the operators still do all the checking.

use smallvec::SmallVec;

use super::cell::{Event, Number};
use super::propagator::{Kind, Propagator};
use crate::machine::Machine;
use kanrel_ir::interval::Interval;
use kanrel_ir::term::word::Word;

/// A constraint is written out through at most this many results.
const MAX_EXPANSIONS: u32 = 48;
/// A result's definition is sought among this many of its latest propagators.
const MAX_SCAN: usize = 6;
/// With coefficients and values below these, no sum overflows.
const MAX_COEFFICIENT: u128 = 1 << 40;
const MAX_VALUE: u128 = 1 << 64;

/// The sum of some multiples of variables and a constant.
struct Form {
    /// Each is a coefficient, a variable, and its cell and offset. No two share a cell.
    terms: SmallVec<[(i128, Word, Word, i128); 12]>,
    constant: i128,
    has_collected: bool,
    expansions_left: u32,
}

fn small(value: i128, most: u128) -> Option<i128> {
    (value.unsigned_abs() <= most).then_some(value)
}

impl Machine {
    /// States the equation that a new sum or difference implies, if that is worth having.
    pub(super) fn state_implied(&mut self, propagator: Propagator) {
        let mut form = Form {
            terms: SmallVec::new(),
            constant: 0,
            has_collected: false,
            expansions_left: MAX_EXPANSIONS,
        };
        let result = propagator.terms(&self.heap)[2];
        let written = (self.add_definition(&mut form, 1, propagator))
            .and_then(|()| self.add_term(&mut form, -1, result, propagator));
        if written.is_none() || !form.has_collected {
            return;
        }
        form.terms.retain(|term| term.0 != 0);
        let mut fields = Vec::new();
        for &(coefficient, var, ..) in &form.terms {
            fields.extend([self.heap.encode(coefficient), var]);
        }
        // A record has at least one field.
        fields.push(Word::PADDING);
        let terms = [
            self.heap.wide_record(fields.into_iter()),
            Word::int(form.terms.len() as i32),
            self.heap.encode(form.constant),
        ];
        let linear = Propagator::plain(&mut self.heap, Kind::Linear, terms);
        for &(_, _, cell, _) in &form.terms {
            self.subscribe(cell, linear, Event::Change, false);
        }
        self.enqueue(linear);
    }

    /// The operands of a constraint that is linear, with their coefficients.
    fn linear_operands(&self, propagator: Propagator) -> Option<[(i128, Word); 2]> {
        let [x, y, _] = propagator.terms(&self.heap);
        let known = |term| small(self.number(term)?.known()?, MAX_COEFFICIENT);
        match propagator.kind(&self.heap) {
            Kind::Sum => Some([(1, x), (1, y)]),
            Kind::Difference => Some([(1, x), (-1, y)]),
            Kind::Product => {
                let scaled = known(x).zip(Some(y)).or_else(|| known(y).zip(Some(x)))?;
                Some([scaled, (0, Word::int(0))])
            }
            _ => None,
        }
    }

    fn add_definition(&self, form: &mut Form, factor: i128, definition: Propagator) -> Option<()> {
        for (coefficient, operand) in self.linear_operands(definition)? {
            let factor = small(factor * coefficient, MAX_COEFFICIENT)?;
            self.add_term(form, factor, operand, definition)?;
        }
        Some(())
    }

    /// Adds a multiple of a term, written out through constraints older than its `user`.
    fn add_term(&self, form: &mut Form, factor: i128, term: Word, user: Propagator) -> Option<()> {
        let number = self.number(term)?;
        let offset = small(number.offset, MAX_VALUE)?;
        if !number.is_open() {
            form.constant += factor * offset;
        } else if form.expansions_left > 0
            && let Some((definition, result)) = self.definition(&number, user)
        {
            form.expansions_left -= 1;
            form.constant += factor * (offset - small(result.offset, MAX_VALUE)?);
            self.add_definition(form, factor, definition)?;
        } else if let Some(same) = form.terms.iter_mut().find(|same| same.2 == number.cell) {
            same.0 += factor;
            form.constant += factor * (offset - same.3);
            form.has_collected = true;
        } else {
            form.terms.push((factor, term, number.cell, offset));
        }
        Some(())
    }

    /// A linear constraint older than `user` whose result shares a number's cell, and that result.
    fn definition(&self, number: &Number, user: Propagator) -> Option<(Propagator, Number)> {
        let listeners = self.heap.items(self.state(number.cell).on_change);
        let older = listeners.take(MAX_SCAN).filter(|&it| it < user.0);
        older.map(Propagator).find_map(|propagator| {
            self.linear_operands(propagator)?;
            let result = self.number(propagator.terms(&self.heap)[2])?;
            result.moves_with(number).then_some((propagator, result))
        })
    }

    pub(super) fn revise_linear(&mut self, [fields, count, constant]: [Word; 3]) -> bool {
        let mut terms = SmallVec::<[(i128, Number, i128, i128); 12]>::new();
        let constant = self.heap.decode(constant);
        let (mut least, mut most) = (constant, constant);
        for position in 0..count.as_int() {
            let coefficient = self.heap.decode(self.item(fields, 2 * position));
            let Some(number) = self.number(self.item(fields, 2 * position + 1)) else {
                return true;
            };
            let Interval { min, max } = number.interval();
            let (Some(min), Some(max)) = (small(min, MAX_VALUE), small(max, MAX_VALUE)) else {
                return true;
            };
            let ends = (coefficient * min, coefficient * max);
            let (low, high) = (ends.0.min(ends.1), ends.0.max(ends.1));
            (least, most) = (least + low, most + high);
            terms.push((coefficient, number, low, high));
        }
        least <= 0
            && 0 <= most
            && terms.iter().all(|(coefficient, number, low, high)| {
                let allowed = Interval::new(high - most, low - least);
                high - low <= most.min(-least)
                    || self.narrow(number, allowed.over(Interval::of(*coefficient)))
            })
    }
}
