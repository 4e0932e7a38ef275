//! Hash indexes on sets of columns, each built when a look-up first needs it.

use std::sync::{Mutex, OnceLock, PoisonError};

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::Facts;
use crate::term::canon::{Cell, hash_cells};

/// Once a table has this many, a look-up makes do with the best of them.
const MAX_INDEXES: usize = 32;
const ROWS_A_LOOK: u32 = 1 << 16;
const NONE: u32 = u32::MAX;

/// A set of columns. Only the first 64 can be in one.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Columns(u64);

impl Columns {
    /// The first `count`.
    pub fn first(count: usize) -> Self {
        Self(!u64::MAX.unbounded_shl(count.min(64) as u32))
    }

    /// The same, less one.
    #[inline]
    pub fn without(self, column: usize) -> Self {
        Self(self.0 & !1u64.unbounded_shl(column.min(64) as u32))
    }

    /// Whether a column is in it.
    #[inline]
    pub fn contains(self, column: usize) -> bool {
        column < 64 && self.0 >> column & 1 != 0
    }

    /// Its columns, in order.
    #[inline]
    pub fn iter(mut self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let column = (self.0 != 0).then(|| self.0.trailing_zeros())?;
            self.0 &= self.0 - 1;
            Some(column as usize)
        })
    }

    #[inline]
    fn hash(self, row: &[Cell]) -> u64 {
        hash_cells(self.iter().map(|column| row[column]))
    }

    #[inline]
    fn agree(self, one: &[Cell], other: &[Cell]) -> bool {
        self.iter().all(|column| one[column] == other[column])
    }
}

/// Invariant: the rows that agree on `columns` form a chain, in the table's order.
struct Index {
    columns: Columns,
    firsts: HashTable<u32>,
    next: Box<[u32]>,
}

/// An index that lacks the rows before one.
struct Unfinished(Index, u32);

impl Unfinished {
    fn new(facts: &Facts, columns: Columns) -> Self {
        let firsts = HashTable::with_capacity(facts.len());
        let next = vec![NONE; facts.len()].into_boxed_slice();
        Self(
            Index {
                columns,
                firsts,
                next,
            },
            facts.len() as u32,
        )
    }

    /// Adds rows for as long as it may go on, and tells whether it has them all.
    fn fill(&mut self, facts: &Facts, goes_on: &dyn Fn() -> bool) -> bool {
        let Self(
            Index {
                columns,
                firsts,
                next,
            },
            row,
        ) = self;
        let hash = |&row: &u32| columns.hash(facts.cells(row));
        while *row > 0 {
            *row -= 1;
            let agrees = |&other: &u32| columns.agree(facts.cells(*row), facts.cells(other));
            match firsts.entry(hash(row), agrees, hash) {
                Entry::Occupied(first) => {
                    next[*row as usize] = std::mem::replace(first.into_mut(), *row);
                }
                Entry::Vacant(first) => _ = first.insert(*row),
            }
            if *row % ROWS_A_LOOK == ROWS_A_LOOK - 1 && !goes_on() {
                return false;
            }
        }
        firsts.shrink_to_fit(hash);
        true
    }
}

#[derive(Default)]
pub(super) struct Indexes {
    /// They are filled from the first, and never change after that.
    slots: [OnceLock<Box<Index>>; MAX_INDEXES],
    /// Whoever fills a slot holds this.
    unfinished: Mutex<Option<Unfinished>>,
}

/// A row that a look-up has reached.
#[derive(Clone, Copy)]
pub struct Cursor {
    /// The slot of the index that it follows. One past the last stands for a scan.
    pub index: u32,
    /// The row.
    pub row: u32,
}

impl Facts {
    /// The first row that may agree with `key` on the `known` columns.
    ///
    /// Building an index stops unless it `goes_on`. This look-up then scans, and the next builds on.
    #[inline]
    pub fn first(
        &self,
        known: Columns,
        key: &[Cell],
        goes_on: &dyn Fn() -> bool,
    ) -> Option<Cursor> {
        let Some((slot, index)) = self.index_on(known, goes_on) else {
            let index = MAX_INDEXES as u32;
            return (!self.is_empty()).then_some(Cursor { index, row: 0 });
        };
        let agrees = |&row: &u32| index.columns.agree(key, self.cells(row));
        let row = *index.firsts.find(index.columns.hash(key), agrees)?;
        let index = slot as u32;
        Some(Cursor { index, row })
    }

    /// The next row that a look-up reaches.
    #[inline]
    pub fn after(&self, cursor: Cursor) -> Option<Cursor> {
        let row = match self.index_of(cursor) {
            Some(index) => index.next[cursor.row as usize],
            None => cursor.row + 1,
        };
        ((row as usize) < self.len()).then_some(Cursor { row, ..cursor })
    }

    /// How many rows a look-up like a cursor's reaches, on average.
    pub fn mean_rows(&self, cursor: Cursor) -> usize {
        self.len()
            / self
                .index_of(cursor)
                .map_or(1, |index| index.firsts.len().max(1))
    }

    /// The columns on which a cursor's rows are known to agree with its key.
    #[inline]
    pub fn matched(&self, cursor: Cursor) -> Columns {
        self.index_of(cursor)
            .map_or_else(Columns::default, |index| index.columns)
    }

    #[inline]
    fn index_of(&self, cursor: Cursor) -> Option<&Index> {
        Some(self.indexes().slots.get(cursor.index as usize)?.get()?)
    }

    #[inline]
    fn index_on(&self, known: Columns, goes_on: &dyn Fn() -> bool) -> Option<(usize, &Index)> {
        if known == Columns::default() {
            return None;
        }
        let slots = || self.indexes().slots.iter();
        let indexes = || slots().map_while(|slot| Some(&**slot.get()?)).enumerate();
        let built = slots().map_while(|slot| {
            slot.get()
                .map(|index| &**index)
                .or_else(|| self.build(slot, known, goes_on))
        });
        let exact = built.enumerate().find(|(_, index)| index.columns == known);
        exact.or_else(|| {
            let usable = indexes().filter(|(_, index)| index.columns.0 & !known.0 == 0);
            usable.max_by_key(|(_, index)| index.firsts.len())
        })
    }

    #[cold]
    fn build<'a>(
        &self,
        slot: &'a OnceLock<Box<Index>>,
        columns: Columns,
        goes_on: &dyn Fn() -> bool,
    ) -> Option<&'a Index> {
        let mut unfinished =
            (self.indexes().unfinished.lock()).unwrap_or_else(PoisonError::into_inner);
        if slot.get().is_none() {
            let begun = unfinished.take().filter(|it| it.0.columns == columns);
            let mut index = begun.unwrap_or_else(|| Unfinished::new(self, columns));
            match index.fill(self, goes_on) {
                true => _ = slot.set(Box::new(index.0)),
                false => *unfinished = Some(index),
            }
        }
        slot.get().map(|index| &**index)
    }
}
