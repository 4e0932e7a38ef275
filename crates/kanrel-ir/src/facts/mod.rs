//! Fact tables: ground rows that stay outside the heap, shared by every query and thread.

mod index;

use std::fmt;
use std::sync::Arc;

pub use index::{Columns, Cursor};

use self::index::Indexes;
use crate::error::Error;
use crate::term::canon::{Canon, Cell};
use crate::term::{Atom, TermId, Terms, View};

/// An immutable table of ground rows, for [`Goal::Facts`](crate::Goal::Facts). Clones share it.
///
/// The first look-up with a new set of ground arguments builds a hash index on those columns.
#[derive(Clone)]
pub struct Facts(Arc<(FactsBuilder, Indexes)>);

/// A table of facts under construction.
pub struct FactsBuilder {
    name: Arc<str>,
    arity: usize,
    len: u32,
    cells: Vec<Cell>,
    canon: Canon,
    /// The columns in which equal values are always the same cell.
    indexable: Columns,
}

impl FactsBuilder {
    /// The most rows that a table can have.
    pub const MAX_ROWS: usize = 1 << 28;

    /// An empty table of `arity` columns.
    pub fn new(name: impl Into<Arc<str>>, arity: usize) -> Self {
        Self {
            name: name.into(),
            arity,
            len: 0,
            cells: Vec::new(),
            canon: Canon::default(),
            indexable: Columns::first(arity),
        }
    }

    /// Adds a row of ground terms.
    pub fn push(&mut self, terms: &Terms, row: &[TermId]) -> Result<(), Error> {
        self.check_row(row.len())?;
        let mut cells = smallvec::SmallVec::<[Cell; 8]>::new();
        for (column, &term) in row.iter().enumerate() {
            if !terms.is_ground(term) {
                return Err(self.error("cannot hold a variable"));
            }
            let has_own_equality = terms.fold(term, |term, parts| {
                matches!(terms.view(term), View::Struct(head, _) if !head.is_structural())
                    || parts.contains(&true)
            });
            if has_own_equality {
                self.indexable = self.indexable.without(column);
            }
            let cell = self.canon.import(terms, term);
            cells.push(cell.ok_or_else(|| self.error("cannot hold more than 2 GiB of terms"))?);
        }
        self.cells.extend(cells);
        self.len += 1;
        Ok(())
    }

    /// Adds a row of atoms.
    pub fn push_atoms(&mut self, row: &[Atom]) -> Result<(), Error> {
        self.check_row(row.len())?;
        let cell = |atom: &Atom| self.canon.atom(atom.word(), || atom.clone());
        self.cells.extend(row.iter().map(cell));
        self.len += 1;
        Ok(())
    }

    /// The table of the rows added, in their order.
    pub fn finish(mut self) -> Facts {
        self.cells.shrink_to_fit();
        Facts(Arc::new((self, Indexes::default())))
    }

    fn check_row(&self, width: usize) -> Result<(), Error> {
        if width != self.arity {
            let arity = self.arity;
            Err(self.error(&format!("has {arity} columns, but a row has {width}")))
        } else if self.len as usize == Self::MAX_ROWS {
            Err(self.error("cannot hold more than 2^28 rows"))
        } else {
            Ok(())
        }
    }

    fn error(&self, problem: &str) -> Error {
        Error::program(format!("the table `{}` {problem}", self.name))
    }
}

impl Facts {
    /// What it is called in errors and traces.
    pub fn name(&self) -> &str {
        &self.0.0.name
    }

    /// The number of its columns.
    #[inline]
    pub fn arity(&self) -> usize {
        self.0.0.arity
    }

    /// The number of its rows.
    #[inline]
    pub fn len(&self) -> usize {
        self.0.0.len as usize
    }

    /// Whether it has no rows.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Copies a row into an arena.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn row(&self, row: usize, terms: &mut Terms) -> Vec<TermId> {
        assert!(row < self.len(), "no such row");
        let export = |&cell| self.canon().export(cell, terms);
        self.cells(row as u32).iter().map(export).collect()
    }

    /// The error for a look-up with this many terms.
    pub fn wrong_arity(&self, given: usize) -> Error {
        let arity = self.arity();
        let plural = if arity == 1 { "" } else { "s" };
        (self.0.0).error(&format!("has {arity} column{plural}, but is given {given}"))
    }

    /// Where its cells are stored.
    #[inline]
    pub fn canon(&self) -> &Canon {
        &self.0.0.canon
    }

    /// The columns in which equal values are always the same cell.
    #[inline]
    pub fn indexable(&self) -> Columns {
        self.0.0.indexable
    }

    /// The cells of a row.
    #[inline]
    pub fn cells(&self, row: u32) -> &[Cell] {
        &self.0.0.cells[row as usize * self.arity()..][..self.arity()]
    }

    #[inline]
    fn indexes(&self) -> &Indexes {
        &self.0.1
    }
}

impl fmt::Debug for Facts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
