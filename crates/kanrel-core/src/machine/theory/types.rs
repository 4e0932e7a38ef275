//! Types: a term is a number, a string or a symbol. The attribute is the number of its class.

use kanrel_ir::term::Class;
use kanrel_ir::term::word::Word;
use kanrel_ir::{Predicate, TheoryId};

use super::{Attributes, Operands, Residuals, Theory};
use crate::answer::Answer;
use crate::code::Statement;
use crate::machine::Machine;

pub(super) struct Types;

impl Theory for Types {
    const ID: TheoryId = TheoryId::TYPES;

    #[inline(always)]
    fn state(machine: &mut Machine, statement: &Statement, [term, ..]: Operands) -> bool {
        machine.has_class(term, Word::int(statement.predicate.number.into()))
    }

    #[inline(always)]
    fn wake(machine: &mut Machine, class: Word, _: Attributes, value: Word) -> bool {
        machine.has_class(value, class)
    }

    fn reify(machine: &mut Machine, hole: Word, class: Word, residuals: &mut Residuals) {
        residuals.add(
            machine,
            Predicate::of_class(Class::ALL[class.as_int() as usize]),
            [hole],
        );
    }

    fn is_settled(_: &Machine, _: bool) -> bool {
        true
    }

    fn restate(machine: &mut Machine, predicate: Predicate, terms: &[Word], _: &Answer) -> bool {
        machine.has_class(terms[0], Word::int(predicate.number.into()))
    }
}

impl Machine {
    /// Confines a term to the class with this number.
    #[inline]
    pub(super) fn has_class(&mut self, term: Word, class: Word) -> bool {
        let term = self.walk(term);
        if !term.is_var() {
            return Class::of(term).is_some_and(|own| Word::int(own as i32) == class);
        }
        let attributes = self.constraints_on(term);
        let known = attributes.get(&self.heap, Types::ID);
        if known == Word::NIL {
            self.constrain(term, attributes, Types::ID, class);
        }
        known == Word::NIL || known == class
    }
}
