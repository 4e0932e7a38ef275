//! Where domains are kept.
//!
//! An integer variable is tied to a cell, whose value it exceeds by a constant. Variables that
//! differ by a constant share one cell, so `y = x + 1` needs no propagation at all. A cell is a
//! variable of the solver's own, whose attribute record in each branch is either its [`State`] or
//! `[cell, offset, _]` once it has been merged into another.

use smallvec::SmallVec;

use super::INTEGERS;
use super::touch::ANY_CELL;

use super::domain::{Domain, Range};
use super::propagator::{Kind, Propagator};
use crate::machine::Machine;
use crate::machine::heap::Header;
use kanrel_ir::TheoryId;
use kanrel_ir::interval::Interval;
use kanrel_ir::term::word::{AtomKind, Word};
use kanrel_ir::term::{AtomView, Class};

const STATE: Word = Header::record(4);

#[derive(Clone, Copy)]
pub(super) struct State {
    pub domain: Domain,
    /// The propagators to run when one value is left.
    pub on_fix: Word,
    /// Those to run when any value goes.
    pub on_change: Word,
    /// The constraints that were stated on it while its domain was infinite, for errors.
    pub stated: Word,
    /// The length of those lists, so that a merge copies the shorter ones.
    weight: i32,
}

/// When a propagator runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Event {
    Never,
    Fix,
    Change,
}

/// An integer term as a cell plus an offset. A known one is all offset, and has no cell.
#[derive(Clone, Copy)]
pub(super) struct Number {
    pub cell: Word,
    pub offset: i128,
    /// The cell's domain, when this was made.
    pub domain: Domain,
}

impl Number {
    pub fn exactly(value: i128) -> Self {
        Self {
            cell: Word::NULL,
            offset: value,
            domain: Domain::between(0, 0),
        }
    }

    #[inline]
    pub fn known(&self) -> Option<i128> {
        (self.cell == Word::NULL).then_some(self.offset)
    }

    pub fn is_open(&self) -> bool {
        self.cell != Word::NULL
    }

    /// Whether both are unknown, and differ by a constant.
    pub fn moves_with(&self, other: &Self) -> bool {
        self.is_open() && self.cell == other.cell
    }

    #[inline]
    pub fn interval(&self) -> Interval {
        Interval::new(
            self.domain.min.saturating_add(self.offset),
            self.domain.max.saturating_add(self.offset),
        )
    }
}

impl Machine {
    /// The value of a walked term that is an integer.
    #[inline(always)]
    pub(super) fn integer(&self, term: Word) -> Option<i128> {
        if term.tag() == Word::INT {
            return Some(term.as_int().into());
        }
        term.is_atom_of(AtomKind::Number)
            .then(|| self.large_integer(term))?
    }

    fn large_integer(&self, number: Word) -> Option<i128> {
        match self.atom(number).view() {
            AtomView::Int(value) => Some(value),
            _ => None,
        }
    }

    /// The tie of a walked term that is an integer variable.
    #[inline]
    pub(in crate::machine::theory) fn tie_of(&self, term: Word) -> Option<Word> {
        let tie = term
            .is_var()
            .then(|| self.attribute(term, TheoryId::INTEGERS));
        tie.filter(|&tie| tie != Word::NIL)
    }

    /// A term that is an integer or an integer variable.
    #[inline]
    pub(super) fn number(&self, term: Word) -> Option<Number> {
        let term = self.walk(term);
        if !term.is_var() {
            return self.integer(term).map(Number::exactly);
        }
        let number = self.tied(self.tie_of(term)?);
        // The variable may not have been bound yet. If the sum overflows, its tie will say so.
        Some(match number.domain.is_single() {
            true => Number::exactly(number.domain.min.saturating_add(number.offset)),
            false => number,
        })
    }

    /// The cell behind a tie, even if it has one value left.
    #[inline]
    pub(super) fn tied(&self, tie: Word) -> Number {
        let [_, mut cell, offset] = Propagator(tie).terms(&self.heap);
        let mut offset = self.heap.decode(offset);
        loop {
            let record = self.attributes(cell);
            let [header, first, second, gaps] = self.heap.words(record.0);
            if header == STATE {
                let (min, max) = (self.heap.decode(first), self.heap.decode(second));
                let domain = Domain { min, max, gaps };
                return Number {
                    cell,
                    offset,
                    domain,
                };
            }
            (cell, offset) = (first, offset + self.heap.decode(second));
        }
    }

    /// Like [`number`](Self::number), but makes any unbound variable an integer one.
    #[inline]
    pub(super) fn require_number(&mut self, term: Word) -> Option<Number> {
        self.number(term).or_else(|| self.adopt_integer(term))
    }

    #[inline(never)]
    fn adopt_integer(&mut self, term: Word) -> Option<Number> {
        let var = self.walk(term);
        if !var.is_var() {
            self.note_foreign(var);
            return None;
        }
        let cell = self.new_var();
        let state = State {
            domain: Domain::ALL,
            on_fix: Word::NIL,
            on_change: Word::NIL,
            stated: Word::NIL,
            weight: 0,
        };
        self.set_state(cell, state);
        let is_renewed = self.register(INTEGERS, var, |machine, var| machine.walk(var).is_var());
        // The records of touches must not pile up.
        if is_renewed {
            self.agenda.note_change(ANY_CELL);
        }
        self.tie(var, cell, 0).then(|| self.number(var))?
    }

    /// Makes an unbound variable that has no tie stand for a cell plus an offset.
    pub(super) fn tie(&mut self, var: Word, cell: Word, offset: i128) -> bool {
        if !self.has_class(var, Word::int(Class::Number as i32)) {
            return false;
        }
        let (terms, attributes) = (
            [var, cell, self.heap.encode(offset)],
            self.constraints_on(var),
        );
        let tie = Propagator::plain(&mut self.heap, Kind::Tie, terms);
        self.constrain(var, attributes, TheoryId::INTEGERS, tie.0);
        self.subscribe(cell, tie, Event::Fix, false);
        let mut watchers = attributes.get(&self.heap, TheoryId::DISEQUALITY);
        while let Some([one, other]) = self.next_disequality(&mut watchers) {
            if let Some(value) = self.integer(if one == var { other } else { one }) {
                self.exclude(var, value);
            } else if one != var && other != var {
                self.note_hidden_link();
            }
        }
        true
    }

    /// The state of a cell that has not been merged away.
    #[inline]
    pub(super) fn state(&self, cell: Word) -> State {
        let [_, min, max, gaps, on_fix, on_change, stated, weight] =
            self.heap.words(self.attributes(cell).0);
        let (min, max) = (self.heap.decode(min), self.heap.decode(max));
        State {
            domain: Domain { min, max, gaps },
            on_fix,
            on_change,
            stated,
            weight: weight.as_int(),
        }
    }

    #[inline]
    fn set_state(&mut self, cell: Word, state: State) {
        let Domain { min, max, gaps } = state.domain;
        let (min, max) = (self.heap.encode(min), self.heap.encode(max));
        let stated = match state.domain.is_finite() {
            true => Word::NIL,
            false => state.stated,
        };
        let (on_fix, on_change, weight) = (state.on_fix, state.on_change, Word::int(state.weight));
        let words = [STATE, min, max, gaps, on_fix, on_change, stated, weight];
        let record = Word(self.heap.object(words) | Word::RECORD);
        self.write(cell, record);
        self.agenda.note_change(cell);
    }

    /// Has a propagator run at an event. If the program stated it, errors can blame it.
    pub(super) fn subscribe(
        &mut self,
        cell: Word,
        Propagator(propagator): Propagator,
        event: Event,
        is_stated: bool,
    ) {
        let mut state = self.state(cell);
        if is_stated && !state.domain.is_finite() {
            state.stated = self.heap.pair(propagator, state.stated);
        } else if event == Event::Never {
            return;
        }
        match event {
            Event::Never => {}
            Event::Fix => state.on_fix = self.heap.pair(propagator, state.on_fix),
            Event::Change => state.on_change = self.heap.pair(propagator, state.on_change),
        }
        state.weight += 1;
        self.set_state(cell, state);
    }

    /// Replaces a cell's domain by a part of it, and wakes whoever cares. False if it is empty.
    #[inline]
    fn update(
        &mut self,
        cell: Word,
        change: impl FnOnce(&mut Self, Domain) -> Option<Domain>,
    ) -> bool {
        let state = self.state(cell);
        let Some(domain) = change(self, state.domain) else {
            return false;
        };
        if domain != state.domain {
            self.announce(state, domain);
            self.set_state(cell, State { domain, ..state });
        }
        true
    }

    #[inline]
    pub(super) fn narrow(&mut self, number: &Number, allowed: Interval) -> bool {
        let present = number.interval();
        if allowed.min <= present.min && present.max <= allowed.max {
            return true;
        } else if let Some(value) = number.known() {
            return allowed.holds(value);
        }
        let allowed = allowed.minus(Interval::of(number.offset));
        self.update(number.cell, |machine, domain| {
            domain.clipped(&machine.heap, allowed)
        })
    }

    pub(super) fn can_be(&self, number: &Number, value: i128) -> bool {
        (number.domain).holds(&self.heap, value.saturating_sub(number.offset))
    }

    pub(super) fn fix(&mut self, number: &Number, value: i128) -> bool {
        if let Some(known) = number.known() {
            return known == value;
        }
        let Some(value) = value.checked_sub(number.offset) else {
            return !self.can_be(number, value) || self.out_of_range();
        };
        self.update(number.cell, |machine, domain| {
            (domain.holds(&machine.heap, value)).then_some(match domain.is_single() {
                true => domain,
                false => Domain::between(value, value),
            })
        })
    }

    /// Takes a value from an integer term. False if that is its only one.
    #[inline]
    pub(super) fn exclude(&mut self, term: Word, value: i128) -> bool {
        let Some(number) = self.number(term) else {
            return true;
        };
        if let Some(known) = number.known() {
            return known != value;
        }
        let value = value.saturating_sub(number.offset);
        let domain = number.domain.without(&mut self.heap, value);
        domain == number.domain || self.update(number.cell, |_, _| Some(domain))
    }

    /// Keeps the values that lie in sorted ranges that do not touch.
    pub(super) fn confine(&mut self, number: &Number, ranges: &[Range]) -> bool {
        if let Some(value) = number.known() {
            return ranges
                .iter()
                .any(|&(min, max)| min <= value && value <= max);
        }
        self.update(number.cell, |machine, domain| {
            domain.among(&mut machine.heap, ranges, number.offset)
        })
    }

    /// Requires for good that `to = from + distance`, of two numbers that have cells.
    pub(super) fn merge(&mut self, from: &Number, distance: i128, to: &Number) -> bool {
        let (mut kept, mut gone) = (from.cell, to.cell);
        let mut offset = from.offset + distance - to.offset;
        if kept == gone {
            return offset == 0;
        }
        if self.state(kept).weight < self.state(gone).weight {
            (kept, gone, offset) = (gone, kept, -offset);
        }
        // Each side hears of its own change, before their lists are joined.
        for (cell, other, offset) in [(kept, gone, offset), (gone, kept, -offset)] {
            let domain = self.state(other).domain;
            let holds = if domain.is_single() {
                let number = Number {
                    cell,
                    offset,
                    domain: self.state(cell).domain,
                };
                self.fix(&number, domain.min)
            } else {
                let ranges: SmallVec<[Range; 8]> = domain.ranges(&self.heap).collect();
                self.update(cell, |machine, domain| match domain.is_single() {
                    true => Some(domain),
                    false => domain.among(&mut machine.heap, &ranges, offset),
                })
            };
            if !holds {
                return false;
            }
        }
        let (mut state, other) = (self.state(kept), self.state(gone));
        // A constraint on both may now be decided.
        self.announce(other, Domain::ALL);
        for (list, mut more) in [
            (&mut state.on_fix, other.on_fix),
            (&mut state.on_change, other.on_change),
            (&mut state.stated, other.stated),
        ] {
            while more != Word::NIL {
                let [item, rest] = self.heap.split(more);
                (*list, more) = (self.heap.pair(item, *list), rest);
            }
        }
        state.weight += other.weight;
        self.set_state(kept, state);
        let offset = self.heap.encode(offset);
        let forward = self.heap.record([kept, offset, Word::PADDING]);
        self.write(gone, forward);
        self.agenda.note_change(gone);
        true
    }
}
