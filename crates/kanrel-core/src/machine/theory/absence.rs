//! Absence: a term occurs nowhere in another. It is pushed down to the other's variables.
//!
//! An atom among a variable's absent terms implies that the variable differs from it. Any other
//! term has that disequality as a constraint of its own.

use kanrel_ir::term::word::Word;
use kanrel_ir::{Predicate, TheoryId};
use rustc_hash::FxHashSet;

use super::{Attributes, Operands, Residuals, Theory};
use crate::answer::Answer;
use crate::code::Statement;
use crate::machine::Machine;
use crate::machine::visits::Visits;

/// Among more needles than this, one is not looked for by going through them all.
const MANY: usize = 64;

/// The attribute is the list of the terms that must not occur in the variable. A long one may
/// repeat some.
pub(super) struct Absence;

impl Theory for Absence {
    const ID: TheoryId = TheoryId::ABSENCE;

    #[inline(always)]
    fn state(machine: &mut Machine, _: &Statement, [needle, haystack, _]: Operands) -> bool {
        machine.absent(needle, haystack)
    }

    #[inline(always)]
    fn wake(machine: &mut Machine, needles: Word, _: Attributes, value: Word) -> bool {
        machine.all_absent(needles, value)
    }

    fn reify(machine: &mut Machine, hole: Word, needles: Word, residuals: &mut Residuals) {
        for needle in machine.heap.items(needles) {
            residuals.add(machine, Predicate::ABSENT, [needle, hole]);
            if needle.is_immediate() {
                residuals.add(machine, Predicate::DIFFER, [hole, needle]);
            }
        }
    }

    fn is_settled(_: &Machine, _: bool) -> bool {
        true
    }

    fn restate(machine: &mut Machine, _: Predicate, terms: &[Word], _: &Answer) -> bool {
        machine.absent(terms[0], terms[1])
    }
}

impl Machine {
    fn absent(&mut self, needle: Word, haystack: Word) -> bool {
        let needles = self.heap.pair(self.walk(needle), Word::NIL);
        self.all_absent(needles, haystack)
    }

    /// Checks a whole list of needles in one traversal.
    fn all_absent(&mut self, needles: Word, mut haystack: Word) -> bool {
        let (base, mut visits) = (self.scratch.terms.len(), Visits::new(&self.heap));
        let tally = |(count, all), needle: Word| (count + 1, all & needle.is_immediate());
        let (count, only_atoms) = self.heap.items(needles).fold((0, true), tally);
        let mut set = None;
        let holds = loop {
            let node = self.walk(haystack);
            if !only_atoms && !self.differs_from_compounds(needles, node) {
                break false;
            }
            if node.is_var() {
                if !self.add_needles(node, needles, count) {
                    break false;
                }
            } else if node.is_immediate() {
                let is_needle = match count > MANY && visits.count as usize > MANY {
                    true => set
                        .get_or_insert_with(|| self.set_of(needles))
                        .contains(&node),
                    false => self.heap.items(needles).any(|needle| needle == node),
                };
                if is_needle {
                    break false;
                }
            } else if visits.is_new(node, node) {
                let (first, count) = self.heap.parts(node);
                for index in (1..count).rev() {
                    self.scratch.terms.push(self.heap.get(first, index));
                }
                haystack = self.heap.get(first, 0);
                continue;
            }
            match self.pop_term(base) {
                Some(next) => haystack = next,
                None => break true,
            }
        };
        self.scratch.terms.truncate(base);
        self.account(&visits);
        self.note_visits(count as u32);
        holds
    }

    #[cold]
    fn set_of(&mut self, needles: Word) -> FxHashSet<Word> {
        let set: FxHashSet<Word> = self.heap.items(needles).collect();
        self.note_visits(set.len() as u32);
        set
    }

    #[inline(never)]
    fn differs_from_compounds(&mut self, mut needles: Word, node: Word) -> bool {
        while needles != Word::NIL {
            let [needle, rest] = self.heap.split(needles);
            if !needle.is_immediate() && !self.differ(needle, node) {
                return false;
            }
            self.note_visits(1);
            needles = rest;
        }
        !self.heap.is_exhausted()
    }

    /// False only if the heap is exhausted.
    #[inline]
    fn add_needles(&mut self, var: Word, mut needles: Word, count: usize) -> bool {
        let attributes = self.constraints_on(var);
        let old = attributes.get(&self.heap, Absence::ID);
        let mut absent = old;
        if absent == Word::NIL {
            absent = needles;
        } else if absent != needles {
            let mut set = (count > MANY).then(|| self.set_of(absent));
            while needles != Word::NIL {
                let [needle, rest] = self.heap.split(needles);
                let is_new = match &mut set {
                    Some(set) => set.insert(needle),
                    None => self
                        .heap
                        .items(absent)
                        .take(2 * MANY)
                        .all(|known| known != needle),
                };
                if is_new {
                    absent = self.heap.pair(needle, absent);
                }
                needles = rest;
            }
        }
        if absent != old {
            self.constrain(var, attributes, Absence::ID, absent);
        }
        !self.heap.is_exhausted()
    }
}
