//! Copies terms and answers out of the heap, and terms into it.

use rustc_hash::FxHashMap;

use super::bindings::meta;
use super::constraint::Registry;
use super::copier::Copier;
use super::{Flow, Machine};
use crate::residue::{self, Raw};
use crate::term::word::Word;
use crate::term::{TermId, Terms, Type, Value, Var, View};
use crate::{Answer, Constraint, Error};

impl Machine {
    /// A term's current value, and the variable behind each of its holes.
    pub(super) fn copy_out(&self, term: Word) -> (Value, Vec<Word>) {
        let mut copier = Copier::new(8);
        let root = copier.copy(self, term);
        (Value::new(copier.terms, root), copier.holes)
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
                View::Var(hole) => {
                    let var = *holes.entry(hole).or_insert_with(|| self.new_var());
                    let var = self.walk(var);
                    if var.is_var() {
                        self.heap.flag(var, meta::CONTAINED);
                    }
                    var
                }
                View::Atom(atom) => self.pin(atom),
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

    /// A term with its constraints, or nothing if a finite type has run out of values.
    pub fn answer(
        &mut self,
        term: Word,
        interrupted: &dyn Fn() -> Option<Error>,
    ) -> Result<Option<Answer>, Error> {
        let answer = self.answer_with(term, &self.still_waiting(Word(0)), interrupted)?;
        self.record_answer(answer.as_ref());
        Ok(answer)
    }

    pub(super) fn answer_with(
        &mut self,
        term: Word,
        waiting: &[Word],
        interrupted: &dyn Fn() -> Option<Error>,
    ) -> Result<Option<Answer>, Error> {
        let mut copier = Copier::new(self.last_answer_size);
        let root = copier.copy(self, term);
        let holes = copier.holes.len() as u32;
        let mut constraints = Vec::new();
        for hole in 0..holes {
            self.copy_constraints(Var(hole), &mut copier, &mut constraints);
        }
        for &delayed in waiting {
            let delay = self.describe(delayed);
            let on = self
                .awaited(delayed)
                .into_iter()
                .map(|term| copier.copy(self, term))
                .collect();
            constraints.push(Constraint::Waiting {
                name: delay.name.clone(),
                location: delay.location.clone(),
                on,
            });
        }
        for constraint in self.reported_integers() {
            let (name, location, terms) = self.describe_integer(constraint);
            let (name, terms) = (name.into(), terms.into_iter());
            let on = terms.map(|term| copier.copy(self, term)).collect();
            constraints.push(Constraint::Waiting { name, location, on });
        }
        let mut typed = Vec::new();
        for record in self
            .heap
            .items(self.registered(Registry::FINITE))
            .collect::<Vec<_>>()
        {
            let [ty, left, right] = self.heap.fields(record);
            if self.try_unify(left, right) {
                let ty = *self
                    .atom(ty)
                    .downcast::<Type>()
                    .expect("a finite disequality holds its type");
                typed.push((ty, copier.copy(self, left), copier.copy(self, right)));
            }
        }
        self.last_answer_size = copier.terms.len();
        residue::finish(
            Raw {
                terms: copier.terms,
                root,
                holes,
                constraints,
                typed,
            },
            interrupted,
        )
    }

    fn copy_constraints(
        &mut self,
        hole: Var,
        copier: &mut Copier,
        constraints: &mut Vec<Constraint>,
    ) {
        let var = copier.holes[hole.0 as usize];
        let attributes = self.constraints_on(var);
        constraints.extend(
            attributes
                .class()
                .map(|class| Constraint::HasClass(hole, class)),
        );
        for word in self.heap.items(attributes.absent) {
            let needle = copier.copy(self, word);
            constraints.push(Constraint::Absent {
                needle,
                haystack: hole,
            });
            if word.is_immediate() {
                constraints.push(Constraint::Differ(vec![(copier.copy(self, var), needle)]));
            }
        }
        for watcher in self
            .heap
            .items(attributes.watchers)
            .filter(|watcher| watcher.is_pair())
            .collect::<Vec<_>>()
        {
            let [left, right] = self.heap.split(watcher);
            if self.try_unify(left, right) && !self.scratch.bindings.is_empty() {
                let bindings = self
                    .scratch
                    .bindings
                    .iter()
                    .rev()
                    .map(|binding| [binding.var, binding.value]);
                let pairs = bindings.chain(self.scratch.customs.iter().copied());
                let copy =
                    |[left, right]: [Word; 2]| (copier.copy(self, left), copier.copy(self, right));
                constraints.push(Constraint::Differ(pairs.map(copy).collect()));
            }
        }
    }

    /// Fails if the branch's disequalities leave a finite type no value.
    pub(super) fn check_finite(&mut self) -> Flow {
        if self.registered(Registry::FINITE) == Word::NIL {
            return Flow::Return;
        }
        match self.answer_within_step(Word::NIL) {
            Ok(answer) => Flow::unless_failed(answer.is_some()),
            Err(error) => self.raise(error),
        }
    }

    /// A copy of a term with its constraints, taken in the middle of the search.
    pub fn answer_within_step(&mut self, term: Word) -> Result<Option<Answer>, Error> {
        let interrupt = self.interrupt.clone();
        self.answer_with(term, &[], &|| interrupt.check_within_step())
    }

    /// Copies an answer into the heap with new variables, and states its constraints on them.
    pub(super) fn copy_answer_in(&mut self, answer: &Answer) -> Option<Word> {
        let (terms, mut holes) = (answer.value.terms(), FxHashMap::default());
        let root = self.copy_in(terms, answer.value.root(), &mut holes);
        let holds = answer
            .constraints
            .iter()
            .all(|constraint| match constraint {
                Constraint::Differ(pairs) => {
                    let copy = |&(left, right): &(TermId, TermId)| {
                        (
                            self.copy_in(terms, left, &mut holes),
                            self.copy_in(terms, right, &mut holes),
                        )
                    };
                    let (lefts, rights): (Vec<_>, Vec<_>) = pairs.iter().map(copy).unzip();
                    let (lefts, rights) = (self.heap.list(&lefts), self.heap.list(&rights));
                    self.differ_again(answer, lefts, rights)
                }
                Constraint::HasClass(hole, class) => holes
                    .get(hole)
                    .is_none_or(|&var| self.has_class(var, *class)),
                Constraint::Absent { needle, haystack } => {
                    let needle = self.copy_in(terms, *needle, &mut holes);
                    holes
                        .get(haystack)
                        .is_none_or(|&var| self.absent(needle, var))
                }
                _ => true,
            });
        self.declare_types(answer, &holes);
        holds.then_some(root)
    }
}
