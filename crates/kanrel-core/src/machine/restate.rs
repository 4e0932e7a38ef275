//! What it takes to state an answer again, in another branch, with nothing lost.

use rustc_hash::FxHashMap;

use super::Machine;
use super::constraint::Registry;
use crate::Answer;
use crate::residue;
use crate::term::word::Word;
use crate::term::{Atom, Shape, Type, TypeInfo, Var};

/// Stands for the type of a list of holes whose own types are stated one by one.
const MIXED: Type = Type::new(|| {
    static INFO: TypeInfo = TypeInfo {
        path: String::new(),
        parameters: Vec::new(),
        shape: Shape::Opaque,
    };
    &INFO
});

impl Machine {
    /// Whether the branch's constraints may say anything about these unbound variables.
    pub fn may_restrict(&self, holes: &[Word]) -> bool {
        holes.iter().any(|&var| self.attributes(var) != Word::NULL)
            || self.registered(Registry::FINITE) != Word::NIL
    }

    /// Unifies a term with a new copy of an answer.
    pub fn take_answer(&mut self, term: Word, answer: &Answer) -> bool {
        self.copy_answer_in(answer)
            .is_some_and(|copy| self.unify(term, copy))
    }

    /// States a disequality of an answer, so that it still counts when a type runs out of values.
    pub(super) fn differ_again(&mut self, answer: &Answer, left: Word, right: Word) -> bool {
        if answer.types.is_empty() {
            return self.differ(left, right);
        }
        let ty = self.pin(&Atom::opaque(MIXED));
        self.differ_finite(left, right, ty)
    }

    /// Makes the types of an answer's holes known. Only a typed disequality can tell of a type,
    /// so each hole is said to differ from a new variable, which rules out nothing.
    pub(super) fn declare_types(&mut self, answer: &Answer, holes: &FxHashMap<Var, Word>) {
        for &(hole, ty) in &answer.types {
            if let Some(&var) = holes.get(&hole).filter(|_| residue::has_choice(ty)) {
                let (other, ty) = (self.new_var(), self.pin(&Atom::opaque(ty)));
                self.differ_finite(var, other, ty);
            }
        }
    }
}
