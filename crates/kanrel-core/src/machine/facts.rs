//! Look-ups in fact tables. A branch holds only a cursor, so they have no effects.

use smallvec::SmallVec;

use super::cells::{Encoder, Holes, Origin};
use super::{Flow, Links, Machine};
use crate::code::{Action, BUILT_IN, Entry, FIRST, FactStep, Service};
use kanrel_ir::facts::{Cursor, Facts};
use kanrel_ir::term::Atom;
use kanrel_ir::term::canon::{Canon, Cell};
use kanrel_ir::term::word::Word;

/// Finds ground terms in a table.
struct Finder<'a>(&'a Canon);

enum Miss {
    NotGround,
    /// A part of the term is in no row.
    Absent,
}

impl Encoder for Finder<'_> {
    type Miss = Miss;
    const ORIGIN: Origin = Origin::Other;

    fn atom(&mut self, word: Word, _: impl FnOnce() -> Atom) -> Cell {
        Cell(word)
    }

    fn hole(&mut self, _: Word) -> Result<Cell, Miss> {
        Err(Miss::NotGround)
    }

    fn compound(&mut self, tag: u32, parts: &[Cell]) -> Result<Cell, Miss> {
        self.0.find(tag, parts).ok_or(Miss::Absent)
    }
}

impl Machine {
    pub(super) fn serve_facts(
        &mut self,
        links: &Links,
        entry: &Entry,
        step: &FactStep,
    ) -> Flow<'static> {
        if let FactStep::Find(facts) = step {
            return match self.first_row(facts) {
                None => Flow::Fail,
                Some(cursor) if facts.after(cursor).is_none() => self.take_row(facts, cursor),
                Some(cursor) => {
                    let look_up = self.park(entry);
                    self.offer_rows(look_up, cursor)
                }
            };
        }
        let [look_up, index, row] = self.registers.arguments();
        let [index, row] = [index, row].map(|word| word.as_int() as u32);
        let mut cursor = Cursor { index, row };
        let facts = Self::facts_of(links.entry(self.heap.entry_id(look_up)));
        if matches!(step, FactStep::Next) {
            cursor = facts.after(cursor).expect("the last row is no choice");
            if facts.after(cursor).is_some() {
                return self.offer_rows(look_up, cursor);
            }
        }
        // The frame's continuation is the branch's own.
        self.resume(links, look_up);
        self.take_row(facts, cursor)
    }

    /// The table of an entry that looks one up.
    pub fn facts_of(entry: &Entry) -> &Facts {
        match &entry.action {
            Action::Service(Service::Facts(FactStep::Find(facts))) => facts,
            _ => unreachable!("a cursor goes with the frame of its look-up"),
        }
    }

    fn offer_rows(&mut self, look_up: Word, Cursor { index, row }: Cursor) -> Flow<'static> {
        let [index, row] = [index, row].map(|number| Word::int(number as i32));
        self.enter(&BUILT_IN.rows, &[look_up, index, row])
    }

    /// The first row that may match the running entry's arguments.
    #[inline]
    pub fn first_row(&mut self, facts: &Facts) -> Option<Cursor> {
        let mut key = SmallVec::<[Cell; 8]>::from_elem(Cell::NIL, facts.arity());
        let mut known = facts.indexable();
        for column in facts.indexable().iter() {
            let argument = self.registers.get(FIRST + column as u32);
            match self.encode(argument, &mut Finder(facts.canon())) {
                Ok(cell) => key[column] = cell,
                Err(Miss::NotGround) => known = known.without(column),
                Err(Miss::Absent) => return None,
            }
        }
        facts.first(known, &key, &|| self.budget.check_within_step().is_ok())
    }

    /// Unifies the running entry's arguments with a row.
    #[inline]
    pub fn take_row(&mut self, facts: &Facts, cursor: Cursor) -> Flow<'static> {
        let matched = facts.matched(cursor);
        for (column, &cell) in facts.cells(cursor.row).iter().enumerate() {
            if !matched.contains(column) {
                let value = self.decode(facts.canon(), cell, &mut Holes::new(), Origin::Other);
                self.unifications += 1;
                if !self.unify(self.registers.get(FIRST + column as u32), value) {
                    return Flow::Fail;
                }
            }
        }
        Flow::Return
    }
}
