//! Terms that are stored once each, so that equal ones are the same word.

use std::hash::{BuildHasher, Hasher};

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::word::Word;
use super::{Atom, Constructor, TermId, Terms, Var, View};

/// A term of one [`Canon`]: a word whose pointer, or hole number, belongs to it and not to a heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell(pub Word);

impl Cell {
    /// The empty list.
    pub const NIL: Self = Self(Word::NIL);

    /// The hole with this number.
    #[inline]
    pub fn hole(number: u32) -> Self {
        Self(Word(number << 3 | Word::VAR))
    }

    /// A hole's number, or where a compound's parts start.
    #[inline]
    pub fn index(self) -> usize {
        self.0.0 as usize >> 3
    }
}

/// The hash of a row of cells.
#[inline]
pub fn hash_cells(cells: impl IntoIterator<Item = Cell>) -> u64 {
    let mut hasher = FxBuildHasher.build_hasher();
    cells
        .into_iter()
        .for_each(|cell| hasher.write_u32(cell.0.0));
    hasher.finish()
}

/// A store in which equal terms are the same [`Cell`].
///
/// Invariant: no two compounds have the same parts, and every interned atom in them is held.
/// A pair's parts are its head and tail, and a structure's are its header and its fields.
#[derive(Default)]
pub struct Canon {
    parts: Vec<Cell>,
    compounds: HashTable<Cell>,
    atoms: FxHashMap<Word, Atom>,
}

#[inline]
fn parts_in(parts: &[Cell], compound: Cell) -> &[Cell] {
    let parts = &parts[compound.index()..];
    if compound.0.is_pair() {
        &parts[..2]
    } else {
        &parts[..1 + Constructor::from_header(parts[0].0).arity()]
    }
}

impl Canon {
    const MAX_PARTS: usize = 1 << 29;

    /// A compound's parts.
    #[inline]
    pub fn parts(&self, compound: Cell) -> &[Cell] {
        parts_in(&self.parts, compound)
    }

    /// The compound with this tag and these parts, if it has been added.
    #[inline]
    pub fn find(&self, tag: u32, parts: &[Cell]) -> Option<Cell> {
        let is_it = |&cell: &Cell| cell.0.tag() & !Word::GROUND == tag && self.parts(cell) == parts;
        let hash = hash_cells(parts.iter().copied());
        self.compounds.find(hash, is_it).copied()
    }

    /// The compound with this tag and these parts, unless there is no room for it.
    #[inline]
    pub fn add(&mut self, tag: u32, parts: &[Cell]) -> Option<Cell> {
        if let Some(cell) = self.find(tag, parts) {
            return Some(cell);
        }
        if self.parts.len() + parts.len() > Self::MAX_PARTS {
            return None;
        }
        let ground = (parts.iter()).fold(Word::GROUND, |ground, part| ground & part.0.0);
        let cell = Cell(Word((self.parts.len() as u32) << 3 | tag | ground));
        self.parts.extend_from_slice(parts);
        let hash = |&cell: &Cell| hash_cells(parts_in(&self.parts, cell).iter().copied());
        self.compounds.insert_unique(hash(&cell), cell, hash);
        Some(cell)
    }

    /// The list of these items, unless there is no room for it.
    pub fn list(&mut self, items: &[Cell]) -> Option<Cell> {
        (items.iter()).try_rfold(Cell::NIL, |tail, &head| self.add(Word::PAIR, &[head, tail]))
    }

    /// The cell of an atom's word. The atom itself is asked for only the first time.
    #[inline]
    pub fn atom(&mut self, word: Word, atom: impl FnOnce() -> Atom) -> Cell {
        if word.is_interned() {
            self.atoms.entry(word).or_insert_with(atom);
        }
        Cell(word)
    }

    /// Adds a term of an arena, unless there is no room for it.
    pub fn import(&mut self, terms: &Terms, root: TermId) -> Option<Cell> {
        terms.fold(root, |term, parts: &[Option<Cell>]| {
            match terms.view(term) {
                View::Var(Var(number)) => Some(Cell::hole(number)),
                View::Atom(atom) => Some(self.atom(atom.word(), || atom.clone())),
                View::Pair(..) => self.add(Word::PAIR, &[parts[0]?, parts[1]?]),
                View::Struct(constructor, _) => {
                    let header = Some(Cell(constructor.header()));
                    let parts = [header].into_iter().chain(parts.iter().copied());
                    self.add(Word::STRUCT, &parts.collect::<Option<SmallVec<[_; 8]>>>()?)
                }
            }
        })
    }

    /// Adds a term to an arena.
    pub fn export(&self, root: Cell, terms: &mut Terms) -> TermId {
        let (mut copies, mut pending) = (FxHashMap::default(), vec![root]);
        while let Some(&cell) = pending.last() {
            let Cell(word) = cell;
            let copy = if let Some(&copy) = copies.get(&cell) {
                copy
            } else if word.is_var() {
                terms.var(Var(cell.index() as u32))
            } else if word.is_immediate() {
                let held = self.atoms.get(&word).cloned();
                terms.atom(held.unwrap_or_else(|| Atom::from_word(word)))
            } else {
                let (header, fields) = self.parts(cell).split_at(usize::from(word.is_struct()));
                let copied = fields.iter().map(|field| copies.get(field).copied());
                match (header, copied.collect::<Option<Vec<_>>>()) {
                    (_, None) => {
                        pending.extend(fields);
                        continue;
                    }
                    ([header], Some(fields)) => {
                        terms.structure(Constructor::from_header(header.0), &fields)
                    }
                    (_, Some(fields)) => terms.pair(fields[0], fields[1]),
                }
            };
            copies.insert(cell, copy);
            pending.pop();
        }
        copies[&root]
    }

    /// Its memory.
    #[inline]
    pub fn bytes(&self) -> usize {
        4 * self.parts.len() + 6 * self.compounds.capacity() + 128 * self.atoms.len()
    }
}
