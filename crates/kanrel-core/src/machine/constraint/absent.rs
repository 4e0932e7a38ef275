//! Absence: a term occurs nowhere in another. It is pushed down to the other's variables.
//!
//! An atom among a variable's absent terms implies that the variable differs from it. Any other
//! term has that disequality as a constraint of its own.

use super::Attributes;
use crate::machine::Machine;
use crate::machine::visits::Visits;
use crate::term::word::Word;

impl Machine {
    pub(in crate::machine) fn absent(&mut self, needle: Word, haystack: Word) -> bool {
        let needles = self.heap.pair(self.walk(needle), Word::NIL);
        self.all_absent(needles, haystack)
    }

    /// Checks a whole list of needles in one traversal.
    pub(super) fn all_absent(&mut self, needles: Word, mut haystack: Word) -> bool {
        let (base, mut visits) = (self.scratch.terms.len(), Visits::new(&self.heap));
        let only_atoms = self.heap.items(needles).all(Word::is_immediate);
        let holds = loop {
            let node = self.walk(haystack);
            if !only_atoms && !self.differs_from_compounds(needles, node) {
                break false;
            }
            if node.is_var() {
                self.add_needles(node, needles);
            } else if node.is_immediate() {
                if self.heap.items(needles).any(|needle| needle == node) {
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
        holds
    }

    #[inline(never)]
    fn differs_from_compounds(&mut self, mut needles: Word, node: Word) -> bool {
        while needles != Word::NIL {
            let [needle, rest] = self.heap.split(needles);
            if !needle.is_immediate() && !self.differ(needle, node) {
                return false;
            }
            needles = rest;
        }
        true
    }

    #[inline]
    fn add_needles(&mut self, var: Word, mut needles: Word) {
        let attributes = self.constraints_on(var);
        let mut absent = attributes.absent;
        if absent == Word::NIL {
            absent = needles;
        } else if absent != needles {
            while needles != Word::NIL {
                let [needle, rest] = self.heap.split(needles);
                if self.heap.items(absent).all(|known| known != needle) {
                    absent = self.heap.pair(needle, absent);
                }
                needles = rest;
            }
        }
        if absent != attributes.absent {
            self.constrain(
                var,
                Attributes {
                    absent,
                    ..attributes
                },
            );
        }
    }
}
