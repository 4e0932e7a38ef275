//! Integer arithmetic and finite domains.
//!
//! The attribute of an integer variable is its [tie](cell). A constraint on known integers
//! just computes; any other becomes a [propagator]. What propagation leaves open is
//! [labelled](label) when the branch [concludes](conclude).

mod arithmetic;
mod cell;
mod code;
mod complaint;
mod conclude;
mod creep;
mod distinct;
mod domain;
mod draw;
mod elimination;
mod label;
mod linear;
mod propagator;
mod touch;

pub(in crate::machine) use conclude::Purpose;
pub(in crate::machine) use propagator::Agenda;

use fastrand::Rng;
use kanrel_ir::term::Atom;
use kanrel_ir::term::word::Word;
use kanrel_ir::{Constraint, Location, Predicate, Program, TheoryId};

use self::code::{LABELLING, PICK, PICK_AGAIN, Width};
use self::propagator::{Kind, Propagator};
use super::{Attributes, Operands, Registry, Residuals, Theory};
use crate::answer::Answer;
use crate::code::{Code, Entry, Prepared, Statement};
use crate::machine::{Flow, Links, Machine};
use kanrel_ir::interval::{Interval, LIMIT};

/// A variable of each cell.
const INTEGERS: Registry = Registry::of(Integers::ID);

pub(super) struct Integers;

impl Theory for Integers {
    const ID: TheoryId = TheoryId::INTEGERS;

    fn prepare(program: &Program, constraint: &Constraint, at: Option<&Location>) -> Prepared {
        code::prepare(program, constraint, at)
    }

    #[inline(always)]
    fn state(machine: &mut Machine, statement: &Statement, [x, y, _]: Operands) -> bool {
        machine.run_integer(statement, machine.walk(x), machine.walk(y))
    }

    #[inline(always)]
    fn wake(machine: &mut Machine, tie: Word, attributes: Attributes, value: Word) -> bool {
        machine.wake_integer(
            tie,
            attributes.get(&machine.heap, TheoryId::DISEQUALITY),
            value,
        )
    }

    /// A hole with a finite domain has been labelled, and the registry knows of any other.
    fn reify(_: &mut Machine, _: Word, _: Word, _: &mut Residuals) {}

    fn reify_registry(machine: &mut Machine, is_final: bool, residuals: &mut Residuals) {
        for constraint in machine.reported_integers(is_final) {
            let (predicate, location, terms) = machine.describe_integer(constraint);
            let residual = residuals.add(machine, Predicate::WAITING, terms);
            (residual.name, residual.location) = (Some(predicate.name.into()), location);
        }
    }

    fn restate(machine: &mut Machine, _: Predicate, _: &[Word], _: &Answer) -> bool {
        machine.refuse_waiting()
    }

    fn settle<'c>(machine: &mut Machine, entry: &'c Entry, is_final: bool) -> Option<Flow<'c>> {
        machine.conclude(entry, is_final)
    }

    fn code() -> &'static Code {
        &LABELLING.code
    }

    fn serve<'c>(machine: &mut Machine, _: &'c Links, step: u8) -> Flow<'c> {
        let [argument, _, vars] = machine.registers.arguments();
        match step {
            PICK => machine.pick(argument),
            PICK_AGAIN => machine.pick_again(argument, vars),
            _ => {
                let mut vars = machine.unbound_in(&[argument]);
                vars.retain(|&var| machine.tie_of(var).is_some());
                machine.label(&vars)
            }
        }
    }

    fn draw(machine: &mut Machine, rng: Option<&mut Rng>) {
        machine.relabel(rng);
    }
}

impl Machine {
    #[inline(never)]
    fn run_integer(&mut self, op: &Statement, x: Word, y: Word) -> bool {
        let z = op.operands[2];
        if x.tag() == Word::INT && y.tag() == Word::INT {
            let (x, y) = (x.as_int(), y.as_int());
            // Only the number can differ, so this is one jump.
            let predicate = Predicate {
                number: op.predicate.number,
                ..Predicate::SUM
            };
            let result = match predicate {
                Predicate::SUM => x + y,
                Predicate::DIFFERENCE => x - y,
                Predicate::PRODUCT => x.saturating_mul(y),
                Predicate::QUOTIENT if y != 0 => x / y,
                Predicate::REMAINDER if y != 0 => x % y,
                Predicate::LESS => return x < y,
                Predicate::LESS_OR_EQUAL => return x <= y,
                _ => i32::MAX,
            };
            if op.prepared.numbers[0] <= result && result <= op.prepared.numbers[1] {
                if !op.defines {
                    return self.equals_atom(self.registers.read(z), Word::int(result));
                }
                self.registers.set(z.reg, Word::int(result));
                return true;
            }
        }
        self.state_integer(op, x, y)
    }

    #[inline(never)]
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
    fn state_integer(&mut self, op: &Statement, x: Word, y: Word) -> bool {
        if op.defines {
            let result = self.new_var();
            self.registers.set(op.operands[2].reg, result);
        }
        let z = self.registers.read(op.operands[2]);
        let site = op.prepared.atom.as_ref().map_or(Word::NIL, Atom::word);
        let width = Width(op.prepared.numbers[2] as u8);
        let (kind, z) = match op.predicate {
            Predicate::SUM => (Kind::Sum, z),
            Predicate::DIFFERENCE => (Kind::Difference, z),
            Predicate::PRODUCT => (Kind::Product, z),
            Predicate::QUOTIENT => (Kind::Quotient, z),
            Predicate::REMAINDER => (Kind::Remainder, z),
            Predicate::LESS => (Kind::Less, Word::int(1)),
            Predicate::LESS_OR_EQUAL => (Kind::Less, Word::int(0)),
            Predicate::WITHIN => return self.propagate(|machine| machine.within(x, y, site)),
            Predicate::DISTINCT => {
                return self.propagate(|machine| machine.state_distinct(x, site));
            }
            _ => {
                debug_assert_eq!(op.predicate, Predicate::EXCLUDE);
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
            && width.holds(value)
            && self.walk(term).is_var()
        {
            return self.equals_integer(term, value);
        }
        let propagator = Propagator::new(&mut self.heap, kind, width, [x, y, z], site);
        self.propagate(|machine| machine.state_arithmetic(propagator))
    }

    /// Requires a term to be an integer in a range.
    pub(super) fn confine_to(&mut self, term: Word, range: Interval) -> bool {
        self.propagate(|machine| {
            (machine.require_number(term)).is_some_and(|number| machine.narrow(&number, range))
        })
    }

    /// Whether some integer variable has no value yet.
    pub fn has_open_integers(&self) -> bool {
        (self.heap.items(self.registered(INTEGERS))).any(|var| self.walk(var).is_var())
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
    fn wake_integer(&mut self, tie: Word, unequal: Word, value: Word) -> bool {
        self.propagate(|machine| {
            let (number, value) = (machine.tied(tie), machine.walk(value));
            if let Some(known) = machine.integer(value) {
                return machine.fix(&number, known) && machine.prune_unequal(unequal, value, known);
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
            let frame = self
                .heap
                .frame(&LABELLING.code.root, Word::NULL, &[var, value]);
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
