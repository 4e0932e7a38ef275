//! The kinds of constraint, each behind the trait [`Theory`].
//!
//! A constraint hangs on a variable as its theory's [attribute](attributes), and wakes only when
//! that variable is bound. What must be looked at in any case goes into the theory's [`Registry`].

mod absence;
mod attributes;
mod delays;
mod disequality;
mod integers;
#[cfg(feature = "stress")]
#[path = "../../../tests/theory/parity.rs"]
mod parity;
mod registry;
mod selection;
mod types;

use fastrand::Rng;
use kanrel_ir::term::word::Word;
use kanrel_ir::term::{TermId, Type};
use kanrel_ir::{Constraint, Error, Location, Predicate, Program, TheoryId};

use self::attributes::Attributes;
pub(super) use self::integers::{Agenda, Purpose};
pub(super) use self::registry::Registry;
pub(crate) use self::selection::{Memo, Recollection, Selector};
use super::copier::Copier;
use super::{Flow, Links, Machine};
use crate::answer::{Answer, Residual};
use crate::code::{BUILT_IN, Code, Entry, Prepared, Statement};

/// The one list of the theories, in the order of their ids. Runs `$body` with each as `$T`.
macro_rules! each_theory {
    ($T:ident => $body:expr) => {{
        type $T = types::Types;
        $body;
    }
    {
        type $T = absence::Absence;
        $body;
    }
    {
        type $T = disequality::Disequality;
        $body;
    }
    {
        type $T = delays::Delays;
        $body;
    }
    {
        type $T = integers::Integers;
        $body;
    }
    {
        type $T = selection::Selection;
        $body;
    }
    #[cfg(feature = "stress")]
    {
        type $T = parity::Parity;
        $body;
    }};
}

/// The value of `$body` for the theory with this id.
macro_rules! with_theory {
    ($id:expr, $T:ident => $body:expr) => {'found: {
        each_theory!($T => if $id == $T::ID { break 'found $body });
        unreachable!("the compiler refuses a theory that the engine lacks")
    }};
}

const COUNT: usize = {
    let mut count = 0;
    each_theory!(T => {
        assert!(T::ID.0 as usize == count);
        count += 1;
    });
    count
};

/// The values of a statement's operands.
type Operands = [Word; Statement::OPERANDS];

/// A kind of constraint.
///
/// Its lasting state is terms and records in the heap, under its attributes and its registry. So
/// backtracking, collecting and moving a branch to another thread need nothing of it.
trait Theory {
    const ID: TheoryId;

    /// Looks at a constraint once, as it is compiled.
    fn prepare(_program: &Program, _constraint: &Constraint, _at: Option<&Location>) -> Prepared {
        Prepared::default()
    }

    /// States a constraint of these terms. False fails the branch.
    fn state(machine: &mut Machine, statement: &Statement, terms: Operands) -> bool;

    /// Checks its attribute `own`, among those of a variable that has just been bound. `value` was
    /// walked before the first theory woke.
    fn wake(machine: &mut Machine, own: Word, attributes: Attributes, value: Word) -> bool;

    /// Adds what its attribute `own` requires of a hole of an answer.
    fn reify(machine: &mut Machine, hole: Word, own: Word, residuals: &mut Residuals);

    /// Adds what its registry requires of an answer.
    fn reify_registry(_machine: &mut Machine, _is_final: bool, _residuals: &mut Residuals) {}

    /// States a residual again, on a copy of its answer from a table or a collection.
    fn restate(
        machine: &mut Machine,
        predicate: Predicate,
        terms: &[Word],
        answer: &Answer,
    ) -> bool;

    /// Takes the next step that it needs before an answer is given or a condition's is believed,
    /// if there is one. `entry` is the service that settles, to come back to.
    fn settle<'c>(_machine: &mut Machine, _entry: &'c Entry, _is_final: bool) -> Option<Flow<'c>> {
        None
    }

    /// Whether it surely has no such step.
    #[inline(always)]
    fn is_settled(machine: &Machine, _is_final: bool) -> bool {
        machine.attributes(Registry::of(Self::ID).0) == Word::NULL
    }

    /// The entries that it sends branches to.
    fn code() -> &'static Code {
        &BUILT_IN.code
    }

    /// Runs a predicate that branches, or another [step](crate::code::Service::Theory) of its code.
    fn serve<'c>(machine: &mut Machine, _links: &'c Links, _step: u8) -> Flow<'c> {
        machine.raise(Error::program("this constraint cannot branch"))
    }

    /// In a random search, draws the value that a choice of its code is about to try. Without a
    /// generator, takes the simplest.
    fn draw(_machine: &mut Machine, _rng: Option<&mut Rng>) {}
}

/// What the theories require of an answer that is being copied out.
pub(super) struct Residuals {
    pub copier: Copier,
    pub constraints: Vec<Residual>,
    /// The undecided disequalities that tell of types that can run out of values.
    pub typed: Vec<(Option<Type>, TermId, TermId)>,
}

impl Residuals {
    fn add(
        &mut self,
        machine: &Machine,
        predicate: Predicate,
        terms: impl IntoIterator<Item = Word>,
    ) -> &mut Residual {
        let terms = terms
            .into_iter()
            .map(|term| self.copier.copy(machine, term));
        self.constraints.push_mut(Residual::new(predicate, terms))
    }
}

pub(super) fn prepare(
    program: &Program,
    constraint: &Constraint,
    at: Option<&Location>,
) -> Result<Prepared, Error> {
    let (theory, given) = (constraint.predicate.theory, constraint.terms.len());
    if usize::from(theory.0) >= COUNT {
        return Err(Error::program(
            "the engine lacks the theory of this constraint",
        ));
    }
    let info = &program[constraint.predicate];
    if info.arity != Some(given) || given > Statement::OPERANDS {
        return Err(Error::program(format!(
            "`{}` cannot be stated of {given} terms",
            info.name
        )));
    }
    Ok(with_theory!(theory, T => T::prepare(program, constraint, at)))
}

#[inline(always)]
pub(super) fn state(machine: &mut Machine, statement: &Statement, terms: Operands) -> bool {
    with_theory!(statement.predicate.theory, T => T::state(machine, statement, terms))
}

pub(super) fn restate(
    machine: &mut Machine,
    predicate: Predicate,
    terms: &[Word],
    answer: &Answer,
) -> bool {
    with_theory!(predicate.theory, T => T::restate(machine, predicate, terms, answer))
}

pub(super) fn code(theory: TheoryId) -> &'static Code {
    with_theory!(theory, T => T::code())
}

pub(super) fn serve<'c>(
    machine: &mut Machine,
    links: &'c Links,
    theory: TheoryId,
    step: u8,
) -> Flow<'c> {
    with_theory!(theory, T => T::serve(machine, links, step))
}

impl Machine {
    /// Checks the attributes of a variable that has just been bound to `value`.
    pub(super) fn wake(&mut self, record: Word, value: Word) -> bool {
        let (attributes, value) = (self.heap.unpack(record), self.walk(value));
        each_theory!(T => {
            let own = attributes.get(&self.heap, T::ID);
            if own != Word::NIL && !T::wake(self, own, attributes, value) {
                return false;
            }
        });
        true
    }

    /// What is required of the holes that `copier` has met.
    pub(super) fn residuals(&mut self, copier: Copier, is_final: bool) -> Residuals {
        let (constraints, typed) = Default::default();
        let mut residuals = Residuals {
            copier,
            constraints,
            typed,
        };
        for number in 0..residuals.copier.holes.len() {
            let hole = residuals.copier.holes[number];
            let attributes = self.constraints_on(hole);
            each_theory!(T => match attributes.get(&self.heap, T::ID) {
                Word::NIL => {}
                own => T::reify(self, hole, own, &mut residuals),
            });
        }
        each_theory!(T => T::reify_registry(self, is_final, &mut residuals));
        residuals
    }

    /// Whether the branch's constraints may say anything about these unbound variables.
    pub fn may_restrict(&self, holes: &[Word]) -> bool {
        holes.iter().any(|&var| self.attributes(var) != Word::NULL)
            || self.has_finite_disequalities()
    }

    /// The later theories go first, since they are built on the earlier.
    pub(super) fn settle<'c>(&mut self, entry: &'c Entry, is_final: bool) -> Flow<'c> {
        if self.is_settled(is_final) {
            return Flow::Return;
        }
        let settle = |id| with_theory!(TheoryId(id), T => T::settle(self, entry, is_final));
        (0..COUNT as u8)
            .rev()
            .find_map(settle)
            .unwrap_or(Flow::Return)
    }

    #[inline(always)]
    pub(super) fn is_settled(&self, is_final: bool) -> bool {
        each_theory!(T => if !T::is_settled(self, is_final) {
            return false;
        });
        true
    }

    /// Has a theory [draw](Theory::draw) a value.
    pub fn draw(&mut self, theory: TheoryId, rng: Option<&mut Rng>) {
        with_theory!(theory, T => T::draw(self, rng));
    }
}
