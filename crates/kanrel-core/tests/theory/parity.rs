//! One more theory, in one file: a term is an even integer. No other part of the engine knows it.

use kanrel_ir::term::word::Word;
use kanrel_ir::{Predicate, TheoryId};

use super::{Attributes, Operands, Residuals, Theory};
use crate::answer::Answer;
use crate::code::Statement;
use crate::machine::Machine;

const EVEN: Predicate = Predicate {
    theory: Parity::ID,
    number: 0,
    branches: false,
};

pub(super) struct Parity;

impl Theory for Parity {
    const ID: TheoryId = TheoryId(TheoryId::SELECTION.0 + 1);

    fn state(machine: &mut Machine, _: &Statement, [term, ..]: Operands) -> bool {
        require_even(machine, term)
    }

    fn wake(machine: &mut Machine, _: Word, _: Attributes, value: Word) -> bool {
        require_even(machine, value)
    }

    fn reify(machine: &mut Machine, hole: Word, _: Word, residuals: &mut Residuals) {
        residuals.add(machine, EVEN, [hole]);
    }

    fn restate(machine: &mut Machine, _: Predicate, terms: &[Word], _: &Answer) -> bool {
        require_even(machine, terms[0])
    }
}

fn require_even(machine: &mut Machine, term: Word) -> bool {
    let term = machine.walk(term);
    if term.is_var() {
        machine.constrain(term, machine.constraints_on(term), Parity::ID, Word::int(0));
    }
    term.is_var() || term.tag() == Word::INT && term.as_int() % 2 == 0
}
