//! Copies terms out of the heap.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Heap, Machine};
use kanrel_ir::term::word::Word;
use kanrel_ir::term::{Atom, Constructor, TermId, Terms, Var};

/// Smaller copies do not look for sharing.
const UNSHARED_NODES: usize = 2048;
/// Along a list, or any chain of last parts, only one term in this many is remembered. Meeting the
/// chain again then costs at most this many copies.
const CHAIN_STRIDE: usize = 32;
const MAX_RESERVED: usize = 1 << 16;
const RECENT_ATOMS: usize = 16;

/// Terms on their way out of the heap. Holes are numbered as they are met.
pub(super) struct Copier {
    pub terms: Terms,
    pub holes: Vec<Word>,
    copies: FxHashMap<Word, TermId>,
    /// Finding an interned atom takes a lock, and most answers repeat a few.
    atoms: [Option<(Word, TermId)>; RECENT_ATOMS],
    open: Vec<Open>,
}

/// A term whose parts are being copied.
#[derive(Clone, Copy)]
enum Open {
    Head(Word),
    /// With the copy of its head.
    Tail(Word, TermId),
    /// With the number of its fields that have been begun.
    Struct(Word, u32),
}

impl Copier {
    /// With room for about this many terms.
    pub fn new(size: usize) -> Self {
        Self {
            terms: Terms::with_capacity((size + size / 8).min(MAX_RESERVED)),
            holes: Vec::new(),
            copies: FxHashMap::default(),
            atoms: [None; RECENT_ATOMS],
            open: Vec::with_capacity(32),
        }
    }

    pub fn copy(&mut self, machine: &Machine, term: Word) -> TermId {
        self.copy_with(machine, term, |_| None)
    }

    /// The same, but a compound term may have an atom that stands for it.
    #[inline(always)]
    pub fn copy_with(
        &mut self,
        machine: &Machine,
        mut term: Word,
        stand_in: impl Fn(Word) -> Option<Atom>,
    ) -> TermId {
        let heap = &machine.heap;
        let mut fields = SmallVec::<[TermId; 16]>::new();
        'parts: loop {
            term = machine.walk(term);
            let mut copy = if term.is_immediate() {
                self.atom(machine, term)
            } else if term.is_var() {
                self.hole(term)
            } else if let Some(copy) = self.shared(term) {
                copy
            } else if let Some(atom) = stand_in(term) {
                self.terms.atom(atom)
            } else if term.is_pair() {
                self.open.push(Open::Head(term));
                term = heap.get(term.address(), 0);
                continue;
            } else {
                self.open.push(Open::Struct(term, 1));
                term = heap.get(term.address(), 1);
                continue;
            };
            while let Some(open) = self.open.last_mut() {
                let parent = match *open {
                    Open::Head(pair) => {
                        (*open, term) = (Open::Tail(pair, copy), heap.get(pair.address(), 1));
                        continue 'parts;
                    }
                    Open::Tail(pair, head) => {
                        copy = self.terms.pair(head, copy);
                        pair
                    }
                    Open::Struct(parent, begun) => {
                        let constructor = Constructor::from_header(heap.get(parent.address(), 0));
                        fields.push(copy);
                        if (begun as usize) < constructor.arity() {
                            *open = Open::Struct(parent, begun + 1);
                            term = heap.get(parent.address(), begun + 1);
                            continue 'parts;
                        }
                        let start = fields.len() - begun as usize;
                        copy = self.terms.structure(constructor, &fields[start..]);
                        fields.truncate(start);
                        parent
                    }
                };
                self.open.pop();
                if self.terms.len() > UNSHARED_NODES
                    && (self.terms.len().is_multiple_of(CHAIN_STRIDE) || !self.is_last_part(heap))
                {
                    self.copies.insert(parent, copy);
                }
            }
            return copy;
        }
    }

    /// Whether the term in hand is the last part of the one around it.
    fn is_last_part(&self, heap: &Heap) -> bool {
        match self.open.last() {
            Some(Open::Tail(..)) => true,
            Some(&Open::Struct(parent, begun)) => heap.parts(parent).1 == begun,
            Some(Open::Head(_)) | None => false,
        }
    }

    #[inline(always)]
    fn shared(&self, term: Word) -> Option<TermId> {
        (self.terms.len() > UNSHARED_NODES).then(|| self.copies.get(&term).copied())?
    }

    #[inline(always)]
    fn atom(&mut self, machine: &Machine, atom: Word) -> TermId {
        let slot = &mut self.atoms[(atom.0 >> 3 ^ atom.0 >> 6) as usize % RECENT_ATOMS];
        match *slot {
            Some((known, copy)) if known == atom => copy,
            _ => slot.insert((atom, self.terms.atom(machine.atom(atom)))).1,
        }
    }

    fn hole(&mut self, var: Word) -> TermId {
        *self.copies.entry(var).or_insert_with(|| {
            self.holes.push(var);
            self.terms.var(Var(self.holes.len() as u32 - 1))
        })
    }
}
