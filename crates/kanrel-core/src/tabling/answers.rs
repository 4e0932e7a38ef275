//! The answers of one table, each once, in the order found.

use std::sync::Arc;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use smallvec::SmallVec;

use super::pairs::Pairs;

use crate::answer::Answer;
use kanrel_ir::Predicate;
use kanrel_ir::term::canon::{Canon, Cell, hash_cells};
use kanrel_ir::term::word::Word;

/// A value for each variable of the call, and then the constraints on their holes.
pub(super) type Row = SmallVec<[Cell; 8]>;

/// A table this small is searched without hashing.
const FEW: u32 = 4;

/// Invariant: holes are numbered as they are met, so that variants are the same row.
pub(super) struct Answers {
    width: usize,
    len: u32,
    cells: Vec<Cell>,
    /// The first so many rows are in `pairs` if they fit, and else in `rows`.
    indexed: u32,
    pairs: Pairs,
    rows: HashTable<u32>,
    /// The answers that have constraints, by their position.
    constrained: Vec<(u32, Arc<Answer>)>,
    constrained_bytes: usize,
}

pub(super) enum Stored<'a> {
    Plain(&'a [Cell]),
    /// Its value is the list of the variables' values.
    Constrained(&'a Arc<Answer>),
}

impl Answers {
    /// A position must fit a word.
    pub const MAX: u32 = (1 << 28) - 1;

    pub fn new(variables: usize) -> Self {
        Self {
            width: variables + 1,
            len: 0,
            cells: Vec::new(),
            indexed: 0,
            pairs: Pairs::default(),
            rows: HashTable::new(),
            constrained: Vec::new(),
            constrained_bytes: 0,
        }
    }

    #[inline]
    pub fn len(&self) -> u32 {
        self.len
    }

    pub fn variables(&self) -> usize {
        self.width - 1
    }

    /// Whether no other answer can be new: the call has no variable, and it holds.
    #[inline]
    pub fn is_full(&self) -> bool {
        self.width == 1 && self.len > 0
    }

    #[inline]
    pub fn get(&self, position: u32) -> Stored<'_> {
        match self.cells[position as usize * self.width..][..self.width] {
            [ref values @ .., Cell::NIL] => Stored::Plain(values),
            _ => {
                let index = (self.constrained).partition_point(|&(other, _)| other < position);
                Stored::Constrained(&self.constrained[index].1)
            }
        }
    }

    /// Adds a row, with its answer if it has constraints, and tells whether it was new.
    #[inline]
    pub fn add(&mut self, row: &[Cell], answer: Option<Answer>) -> bool {
        let (cells, width) = (&self.cells, self.width);
        let row_at = |position: u32| &cells[position as usize * width..][..width];
        // Rows are too short for a call of `memcmp` to pay.
        let is_at = |row: &[Cell], position: u32| row_at(position).iter().eq(row);
        if self.len < FEW {
            if (0..self.len).any(|position| is_at(row, position)) {
                return false;
            }
        } else {
            let hash = |row: &[Cell]| hash_cells(row.iter().copied());
            let mut index = |row: &[Cell], position: u32| match *row {
                [first, second] | [first, second, Cell::NIL] => self.pairs.insert(first, second),
                _ => match self.rows.entry(
                    hash(row),
                    |&other| is_at(row, other),
                    |&other| hash(row_at(other)),
                ) {
                    Entry::Occupied(_) => false,
                    Entry::Vacant(slot) => {
                        slot.insert(position);
                        true
                    }
                },
            };
            (self.indexed..self.len).for_each(|position| _ = index(row_at(position), position));
            let is_new = index(row, self.len);
            self.indexed = self.len + u32::from(is_new);
            if !is_new {
                return false;
            }
        }
        self.cells.extend_from_slice(row);
        if let Some(answer) = answer {
            self.constrained_bytes += 256 + 20 * answer.value.terms().len();
            self.constrained.push((self.len, Arc::new(answer)));
        }
        self.len += 1;
        true
    }

    /// Drops what only served to find duplicates.
    pub fn close(&mut self) {
        (self.pairs, self.rows) = Default::default();
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        4 * self.cells.len()
            + self.pairs.bytes()
            + 6 * self.rows.capacity()
            + self.constrained_bytes
    }
}

/// The row of an answer whose value is a list. The order of its constraints leaves no trace.
pub(super) fn row_of(answer: &Answer, canon: &mut Canon) -> Option<Row> {
    let terms = answer.value.terms();
    let mut constraints = Vec::new();
    for residual in &answer.constraints {
        let parts = residual.terms.iter().map(|&term| canon.import(terms, term));
        let mut parts = parts.collect::<Option<Vec<Cell>>>()?;
        // Nor does the order of a disequality's pairs, or of their sides.
        if residual.predicate == Predicate::DIFFER {
            let pairs = parts.as_chunks_mut::<2>().0;
            pairs.iter_mut().for_each(|sides| sides.sort_unstable());
            pairs.sort_unstable();
        }
        let Predicate { theory, number, .. } = residual.predicate;
        parts.push(Cell(Word::int(
            i32::from(theory.0) << 8 | i32::from(number),
        )));
        constraints.push(canon.list(&parts)?);
    }
    constraints.sort_unstable();
    let values = terms.items(answer.value.root()).0.into_iter();
    let mut row = values
        .map(|value| canon.import(terms, value))
        .collect::<Option<Row>>()?;
    row.push(canon.list(&constraints)?);
    Some(row)
}
