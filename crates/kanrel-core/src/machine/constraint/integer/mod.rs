//! Integer arithmetic and finite domains.
//!
//! An integer variable has a [tie](cell) in place of a class. A constraint on known integers
//! just computes; any other becomes a [propagator]. What propagation leaves open is
//! [labelled](label) when the branch [concludes](conclude).

mod arithmetic;
mod cell;
mod complaint;
mod conclude;
mod distinct;
mod domain;
mod draw;
mod interval;
mod label;
mod linear;
mod propagator;

pub(in crate::machine) use conclude::Purpose;
pub(in crate::machine) use propagator::Agenda;

use self::interval::LIMIT;
use self::propagator::{Kind, Propagator};
use super::Attributes;
use crate::code::integer::{EXCLUDE, IntegerOp, Operator};
use crate::machine::Machine;
use crate::term::Atom;
use crate::term::word::Word;

impl Machine {
    #[inline(never)]
    pub(in crate::machine) fn run_integer(&mut self, op: &IntegerOp) -> bool {
        let [x, y, z] = op.operands;
        let (x, y) = (
            self.walk(self.registers.read(x)),
            self.walk(self.registers.read(y)),
        );
        if x.tag() == Word::INT && y.tag() == Word::INT {
            let (x, y) = (x.as_int(), y.as_int());
            let result = match op.operator {
                Operator::Sum => x + y,
                Operator::Difference => x - y,
                Operator::Product => x.saturating_mul(y),
                Operator::Quotient if y != 0 => x / y,
                Operator::Remainder if y != 0 => x % y,
                Operator::Less => return x < y,
                Operator::LessOrEqual => return x <= y,
                _ => i32::MAX,
            };
            if op.small.0 <= result && result <= op.small.1 {
                if !op.defines {
                    return self.equals_atom(self.registers.read(z), Word::int(result));
                }
                self.registers.set(z.reg, Word::int(result));
                return true;
            }
        }
        self.state_integer(op, x, y)
    }

    #[inline]
    fn equals_atom(&mut self, term: Word, atom: Word) -> bool {
        let term = self.walk(term);
        term == atom || term.is_var() && self.bind(term, atom)
    }

    fn equals_integer(&mut self, term: Word, value: i128) -> bool {
        let atom = self.integer_term(value);
        self.equals_atom(term, atom)
    }

    fn integer_term(&mut self, value: i128) -> Word {
        Word::try_int(value).unwrap_or_else(|| self.pin(&Atom::int(value)))
    }

    #[inline(never)]
    fn state_integer(&mut self, op: &IntegerOp, x: Word, y: Word) -> bool {
        if op.defines {
            let result = self.new_var();
            self.registers.set(op.operands[2].reg, result);
        }
        let z = self.registers.read(op.operands[2]);
        let site = op.site.word();
        let (kind, z) = match op.operator {
            Operator::Sum => (Kind::Sum, z),
            Operator::Difference => (Kind::Difference, z),
            Operator::Product => (Kind::Product, z),
            Operator::Quotient => (Kind::Quotient, z),
            Operator::Remainder => (Kind::Remainder, z),
            Operator::Less => (Kind::Less, Word::int(1)),
            Operator::LessOrEqual => (Kind::Less, Word::int(0)),
            Operator::Within => return self.propagate(|machine| machine.within(x, y, site)),
            Operator::Distinct => return self.propagate(|machine| machine.state_distinct(x, site)),
            Operator::Exclude => {
                let value = self.integer(y);
                return value.is_none_or(|y| self.propagate(|machine| machine.exclude(x, y)));
            }
        };
        // With one unknown and one solution, the variable needs no domain.
        let solved = match (kind, [x, y, z].map(|term| self.integer(self.walk(term)))) {
            (Kind::Less, _) => None,
            (Kind::Sum, [Some(x), Some(y), _]) => Some(z).zip(x.checked_add(y)),
            (Kind::Difference, [Some(x), Some(y), _]) => Some(z).zip(x.checked_sub(y)),
            (Kind::Product, [Some(x), Some(y), _]) => Some(z).zip(x.checked_mul(y)),
            (Kind::Sum, [Some(x), _, Some(z)]) => Some(y).zip(z.checked_sub(x)),
            (Kind::Sum, [_, Some(y), Some(z)]) => Some(x).zip(z.checked_sub(y)),
            (Kind::Difference, [Some(x), _, Some(z)]) => Some(y).zip(x.checked_sub(z)),
            (Kind::Difference, [_, Some(y), Some(z)]) => Some(x).zip(z.checked_add(y)),
            _ => None,
        };
        if let Some((term, value)) = solved
            && op.width.holds(value)
            && self.walk(term).is_var()
        {
            return self.equals_integer(term, value);
        }
        let propagator = Propagator::new(&mut self.heap, kind, op.width, [x, y, z], site);
        self.propagate(|machine| machine.state_arithmetic(propagator))
    }

    fn within(&mut self, term: Word, mut list: Word, site: Word) -> bool {
        self.agenda.site = Some(site);
        let mut ranges = Vec::new();
        while list.is_pair() {
            let [item, rest] = self.heap.split(list).map(|part| self.walk(part));
            let ends = match item.is_pair() {
                true => self.heap.split(item).map(|end| self.walk(end)),
                false => [item; 2],
            };
            let is_tracked = |end: &i128| (-LIMIT..=LIMIT).contains(end);
            let [Some(min), Some(max)] = ends.map(|end| self.integer(end).filter(is_tracked))
            else {
                return self.bad_domain(item);
            };
            ranges.push((min, max));
            list = rest;
        }
        if list != Word::NIL {
            return self.bad_domain(list);
        }
        domain::normalise(&mut ranges);
        let term = self.walk(term);
        (term.is_var() || self.integer(term).is_some())
            && (self.require_number(term)).is_some_and(|number| self.confine(&number, &ranges))
    }

    /// Follows up on an integer variable that has just been bound to `value`.
    #[inline(never)]
    pub(super) fn wake_integer(&mut self, attributes: Attributes, value: Word) -> bool {
        self.propagate(|machine| {
            let (number, value) = (machine.tied(attributes.class), machine.walk(value));
            if let Some(known) = machine.integer(value) {
                return machine.fix(&number, known)
                    && machine.prune_unequal(attributes.watchers, value, known);
            } else if !value.is_var() {
                if !number.domain.is_finite() {
                    machine.note_foreign(value);
                }
                return false;
            }
            let tie = match machine.tie_of(value) {
                Some(tie) => tie,
                None if number.domain.is_single() => {
                    return machine.settle_tied(value, &number);
                }
                None => {
                    return machine.tie(value, number.cell, number.offset);
                }
            };
            machine.merge(&number, 0, &machine.tied(tie))
        })
    }

    /// Takes a variable's new value from the variables that it must differ from.
    fn prune_unequal(&mut self, mut watchers: Word, value: Word, known: i128) -> bool {
        while let Some([one, other]) = self.next_disequality(&mut watchers) {
            let var = if one == value { other } else { one };
            if var.is_var() && (one == value || other == value) && !self.exclude(var, known) {
                return false;
            }
        }
        true
    }

    /// Has a disequality between a variable and a small integer narrow the variable's domain.
    #[inline(never)]
    pub(super) fn differ_from_integer(&mut self, var: Word, value: Word) {
        if self.tie_of(var).is_some() {
            let arguments = [var, value];
            let frame = (self.heap).frame(&EXCLUDE, Word::NULL, |slot| arguments[slot as usize]);
            self.schedule(frame, Word(0));
        }
    }

    fn bind_tied(&mut self, tie: Propagator) -> bool {
        let [var, ..] = tie.terms(&self.heap);
        self.settle_tied(var, &self.tied(tie.0))
    }

    /// Binds a variable to the one value of its cell.
    fn settle_tied(&mut self, var: Word, number: &cell::Number) -> bool {
        match number.domain.min.checked_add(number.offset) {
            Some(value) => self.equals_integer(var, value),
            None => self.out_of_range(),
        }
    }
}
