//! Copies terms and answers out of the heap, and terms into it.

use rustc_hash::FxHashMap;

use super::Machine;
use super::bindings::meta;
use super::copier::Copier;
use super::theory::{self, Residuals};
use crate::answer::Answer;
use crate::residue::{self, Raw};
use kanrel_ir::term::word::Word;
use kanrel_ir::term::{TermId, Terms, Value, Var, View};
use kanrel_ir::{Error, abridged};

impl Machine {
    /// A term's current value, and the variable behind each of its holes.
    pub(super) fn copy_out(&self, term: Word) -> (Value, Vec<Word>) {
        let mut copier = Copier::new(8);
        let root = copier.copy(self, term);
        (Value::new(copier.terms, root), copier.holes)
    }

    /// The starts of some terms, for a message. Their holes are numbered together.
    pub(super) fn show(&self, terms: &[Word]) -> Vec<String> {
        let mut copier = Copier::new(8);
        let copies: Vec<_> = terms.iter().map(|&term| copier.copy(self, term)).collect();
        let (program, terms) = (self.program(), &copier.terms);
        let shown = |copy| {
            abridged(std::fmt::from_fn(|f| {
                program.dialect().term(program, terms, copy, f)
            }))
        };
        copies.into_iter().map(shown).collect()
    }

    /// Copies a term into the heap. Holes that `holes` lacks become new variables, and are added.
    pub(super) fn copy_in(
        &mut self,
        terms: &Terms,
        root: TermId,
        holes: &mut FxHashMap<Var, Word>,
    ) -> Word {
        terms.fold(root, |term, parts: &[Word]| {
            let ground = if terms.is_ground(term) {
                Word::GROUND
            } else {
                0
            };
            match terms.view(term) {
                _ if self.heap.is_exhausted() => Word::NIL,
                View::Var(hole) => {
                    let var = *holes.entry(hole).or_insert_with(|| self.new_var());
                    let var = self.walk(var);
                    if var.is_var() {
                        self.heap.flag(var, meta::CONTAINED);
                    }
                    var
                }
                View::Atom(atom) => self.take_back(atom),
                View::Pair(..) => Word(self.heap.pair(parts[0], parts[1]).0 | ground),
                View::Struct(constructor, _) => Word(
                    self.heap
                        .headed(constructor.header(), parts.iter().copied())
                        | Word::STRUCT
                        | ground,
                ),
            }
        })
    }

    /// An answer of the query, or nothing if a finite type has run out of values.
    pub fn answer(&mut self, term: Word) -> Result<Option<Answer>, Error> {
        let answer = self.copy_answer_out(term, true)?;
        self.record_answer(answer.as_ref());
        Ok(answer)
    }

    /// A copy of a term with its constraints. Only a final one lists the goals that still wait.
    pub fn copy_answer_out(&mut self, term: Word, is_final: bool) -> Result<Option<Answer>, Error> {
        let mut copier = Copier::new(self.last_answer_size);
        let root = copier.copy(self, term);
        let holes = copier.holes.len() as u32;
        let Residuals {
            copier,
            constraints,
            typed,
        } = self.residuals(copier, is_final);
        if self.heap.is_exhausted() {
            return Ok(None);
        }
        (self.last_answer_size, self.long_step.copied) = (copier.terms.len(), 0);
        let raw = Raw {
            terms: copier.terms,
            root,
            holes,
            constraints,
            typed,
        };
        residue::finish(self.program(), raw, &self.budget)
    }

    /// Copies an answer into the heap with new variables, and states its constraints on them.
    pub(super) fn copy_answer_in(&mut self, answer: &Answer) -> Option<Word> {
        let (terms, mut holes) = (answer.value.terms(), FxHashMap::default());
        let root = self.copy_in(terms, answer.value.root(), &mut holes);
        let holds = answer.constraints.iter().all(|residual| {
            let copy = |&term: &TermId| self.copy_in(terms, term, &mut holes);
            let copies: Vec<Word> = residual.terms.iter().map(copy).collect();
            !self.heap.is_exhausted() && theory::restate(self, residual.predicate, &copies, answer)
        });
        self.declare_types(answer, &holes);
        holds.then_some(root)
    }

    /// Unifies a term with a new copy of an answer.
    pub fn take_answer(&mut self, term: Word, answer: &Answer) -> bool {
        (self.copy_answer_in(answer)).is_some_and(|copy| self.unify(term, copy))
    }
}
