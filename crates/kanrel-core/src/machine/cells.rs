//! Copies terms between the heap and a [`Canon`].

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Machine;
use kanrel_ir::term::Atom;
use kanrel_ir::term::canon::{Canon, Cell};
use kanrel_ir::term::word::Word;

/// Smaller copies do not look for sharing.
const UNSHARED_NODES: u32 = 256;

/// Decides which cell stands for each part of a heap term.
pub(crate) trait Encoder {
    /// Why a term has no cell.
    type Miss;
    const ORIGIN: Origin;

    fn atom(&mut self, word: Word, atom: impl FnOnce() -> Atom) -> Cell;
    fn hole(&mut self, var: Word) -> Result<Cell, Self::Miss>;
    fn compound(&mut self, tag: u32, parts: &[Cell]) -> Result<Cell, Self::Miss>;
}

/// Whose cells are copied.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// The query's tables, whose ground terms become [residents](super::residents).
    Tables,
    Other,
}

/// The variables behind a term's holes, by number.
pub(crate) type Holes = SmallVec<[Word; 8]>;

impl Machine {
    /// The cells of some terms and the variables behind their holes, unless `canon` is full.
    #[inline]
    pub fn intern<const IS_TABLES: bool>(
        &mut self,
        canon: &mut Canon,
        terms: &[Word],
    ) -> Option<(SmallVec<[Cell; 8]>, Holes)> {
        let mut interner = Interner::<IS_TABLES> {
            canon,
            holes: Holes::new(),
            numbers: FxHashMap::default(),
        };
        let mut cells = SmallVec::new();
        for &term in terms {
            cells.push(self.encode(term, &mut interner).ok()?);
        }
        Some((cells, interner.holes))
    }

    /// The cell of a term's current value.
    #[inline]
    pub fn encode<E: Encoder>(&mut self, term: Word, encoder: &mut E) -> Result<Cell, E::Miss> {
        let term = self.walk(term);
        if term.is_immediate() {
            Ok(encoder.atom(term, || self.atom(term)))
        } else if term.is_var() {
            encoder.hole(term)
        } else if let Some(cell) = self.resident_cell(term, E::ORIGIN) {
            Ok(cell)
        } else {
            let mut nodes = 0;
            let cell = self.encode_compound(term, encoder, &mut nodes);
            self.charge_copy(nodes);
            cell
        }
    }

    fn encode_compound<E: Encoder>(
        &self,
        mut term: Word,
        encoder: &mut E,
        nodes: &mut u32,
    ) -> Result<Cell, E::Miss> {
        // Each open term, with where its parts start in `done`.
        let mut open = SmallVec::<[(Word, usize); 16]>::new();
        let mut done = SmallVec::<[Cell; 32]>::new();
        let mut seen = FxHashMap::default();
        loop {
            if term.is_immediate() {
                done.push(encoder.atom(term, || self.atom(term)));
            } else if term.is_var() {
                done.push(encoder.hole(term)?);
            } else if let Some(cell) = self
                .resident_cell(term, E::ORIGIN)
                .or_else(|| seen.get(&term).copied())
            {
                done.push(cell);
            } else {
                open.push((term, done.len()));
            }
            term = loop {
                let Some(&(parent, start)) = open.last() else {
                    return Ok(done[0]);
                };
                let taken = (done.len() - start) as u32;
                if taken < self.heap.parts(parent).1 + u32::from(parent.is_struct()) {
                    break self.walk(self.heap.get(parent.address(), taken));
                }
                let cell = encoder.compound(parent.tag() & !Word::GROUND, &done[start..])?;
                *nodes += 1;
                if *nodes > UNSHARED_NODES {
                    seen.insert(parent, cell);
                }
                done.truncate(start);
                done.push(cell);
                open.pop();
            };
        }
    }

    /// Copies a cell's term into the heap. Holes that `holes` lacks become new variables.
    ///
    /// Its atoms are not pinned: the caller sees to it that `canon` lasts until the next sweep.
    #[inline]
    pub fn decode(&mut self, canon: &Canon, cell: Cell, holes: &mut Holes, origin: Origin) -> Word {
        if cell.0.is_immediate() {
            cell.0
        } else {
            self.decode_other(canon, cell, holes, origin)
        }
    }

    fn decode_other(
        &mut self,
        canon: &Canon,
        mut cell: Cell,
        holes: &mut Holes,
        origin: Origin,
    ) -> Word {
        let mut open = SmallVec::<[(Cell, usize); 16]>::new();
        let mut done = SmallVec::<[Word; 32]>::new();
        let (mut seen, mut nodes) = (FxHashMap::default(), 0);
        loop {
            if cell.0.is_immediate() {
                done.push(cell.0);
            } else if self.heap.is_exhausted() {
                return Word::NIL;
            } else if cell.0.is_var() {
                while holes.len() <= cell.index() {
                    holes.push(self.new_var());
                }
                done.push(holes[cell.index()]);
            } else if let Some(copy) = self
                .resident_copy(cell, origin)
                .or_else(|| seen.get(&cell).copied())
            {
                done.push(copy);
            } else {
                open.push((cell, done.len()));
            }
            cell = loop {
                let Some(&(parent, start)) = open.last() else {
                    self.charge_copy(nodes);
                    return done[0];
                };
                if let Some(&part) = canon.parts(parent).get(done.len() - start) {
                    break part;
                }
                let rest = done[start + 1..].iter().copied();
                let copy = Word(self.heap.headed(done[start], rest) | parent.0.tag());
                nodes += 1;
                if parent.0.is_ground() && origin == Origin::Tables {
                    self.residents.admit(parent, copy);
                    self.heap_floor = self.heap.top;
                } else if nodes > UNSHARED_NODES {
                    seen.insert(parent, copy);
                }
                done.truncate(start);
                done.push(copy);
                open.pop();
            };
        }
    }

    fn resident_cell(&self, term: Word, origin: Origin) -> Option<Cell> {
        (origin == Origin::Tables && term.is_ground()).then(|| self.residents.cell(term))?
    }

    fn resident_copy(&self, cell: Cell, origin: Origin) -> Option<Word> {
        (origin == Origin::Tables && cell.0.is_ground()).then(|| self.residents.copy(cell))?
    }

    /// A large copy counts as several steps, so that the limits are looked at as often as ever.
    fn charge_copy(&mut self, nodes: u32) {
        self.steps += u64::from(nodes / 16);
        self.effort += 2 * u64::from(nodes);
    }
}

/// A store has no room for another term.
struct Full;

struct Interner<'a, const IS_TABLES: bool> {
    canon: &'a mut Canon,
    holes: Holes,
    /// The numbers of the holes after the first few.
    numbers: FxHashMap<Word, u32>,
}

impl<const IS_TABLES: bool> Encoder for Interner<'_, IS_TABLES> {
    type Miss = Full;
    const ORIGIN: Origin = if IS_TABLES {
        Origin::Tables
    } else {
        Origin::Other
    };

    #[inline]
    fn atom(&mut self, word: Word, atom: impl FnOnce() -> Atom) -> Cell {
        self.canon.atom(word, atom)
    }

    fn hole(&mut self, var: Word) -> Result<Cell, Full> {
        const FEW: usize = 8;
        let next = self.holes.len() as u32;
        let number = match self.holes.iter().take(FEW).position(|&hole| hole == var) {
            Some(number) => number as u32,
            None if self.holes.len() < FEW => next,
            None => *self.numbers.entry(var).or_insert(next),
        };
        if number == next {
            self.holes.push(var);
        }
        Ok(Cell::hole(number))
    }

    #[inline]
    fn compound(&mut self, tag: u32, parts: &[Cell]) -> Result<Cell, Full> {
        self.canon.add(tag, parts).ok_or(Full)
    }
}
