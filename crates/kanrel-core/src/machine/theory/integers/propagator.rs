//! Propagators, and the loop that runs them until no domain changes.
//!
//! Binding a variable is a propagator's job too, so nothing here recurses. The queue is empty
//! between two steps: all lasting state is in the heap.

use std::collections::VecDeque;

use super::cell::State;
use super::code::Width;
use super::domain::Domain;
use crate::machine::heap::Header;
use crate::machine::{Heap, Machine};
use kanrel_ir::term::word::Word;

/// Bounds can creep towards each other for ages. After this much work only a variable's last
/// value wakes propagators. That prunes less but loses no check.
const PATIENCE: u64 = 1 << 17;
/// After this much, and then ever more seldom, it looks at constraints together.
const SUSPICION: u64 = 1 << 7;
/// The patience with a domain that is a whole type, more or less.
const VAST_PATIENCE: u64 = 1 << 8;
/// So much work in one step reads the clock itself.
const LONG_WORK: u64 = 1 << 20;
/// So much counts as another step, so that a limit on those bounds the time too.
const STEP_WORK: u64 = 1 << 8;

/// What a propagator does with its three terms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// `[x, y, z]`
    Sum,
    /// `[x, y, z]`
    Difference,
    /// `[x, y, z]`
    Product,
    /// `[x, y, z]`
    Quotient,
    /// `[x, y, z]`
    Remainder,
    /// `[x, y, the least that y - x can be]`
    Less,
    /// `[x, _, _]`: keeps an operand within its type.
    Fits,
    /// `[variable, cell, offset]`: binds the variable when the cell has one value.
    Tie,
    /// `[items, count, position]`: takes the value of one item from the others.
    Unique,
    /// `[items, count, _]`: sees that there are values enough for the items.
    Enough,
    /// `[coefficients and variables, count, constant]`: their sum is zero.
    Linear,
}

const KINDS: [Kind; 11] = [
    Kind::Sum,
    Kind::Difference,
    Kind::Product,
    Kind::Quotient,
    Kind::Remainder,
    Kind::Less,
    Kind::Fits,
    Kind::Tie,
    Kind::Unique,
    Kind::Enough,
    Kind::Linear,
];

/// A record `[kind, width and whether it is queued; three terms; site]`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Propagator(pub Word);

impl Propagator {
    const QUEUED: i32 = 1 << 12;

    pub fn new(
        heap: &mut Heap,
        kind: Kind,
        width: Width,
        [x, y, z]: [Word; 3],
        site: Word,
    ) -> Self {
        let tag = Word::int(kind as i32 | i32::from(width.0) << 4);
        Self(Word(
            heap.object([Header::record(3), tag, x, y, z, site]) | Word::RECORD,
        ))
    }

    /// One that no error blames.
    pub fn plain(heap: &mut Heap, kind: Kind, terms: [Word; 3]) -> Self {
        Self::new(heap, kind, Width::WIDEST, terms, Word::NIL)
    }

    #[inline]
    fn tag(self, heap: &Heap) -> i32 {
        heap.get(self.0.address(), 1).as_int()
    }

    #[inline]
    pub fn kind(self, heap: &Heap) -> Kind {
        KINDS[self.tag(heap) as usize & 15]
    }

    pub fn width(self, heap: &Heap) -> Width {
        Width((self.tag(heap) >> 4) as u8)
    }

    #[inline]
    pub fn terms(self, heap: &Heap) -> [Word; 3] {
        heap.words(self.0.address() + 8)
    }

    pub fn site(self, heap: &Heap) -> Word {
        heap.get(self.0.address(), 5)
    }

    /// Sets whether it is queued, and tells whether that is a change.
    #[inline]
    fn mark(self, heap: &mut Heap, is_queued: bool) -> bool {
        let old = self.tag(heap);
        let new = old & !Self::QUEUED | if is_queued { Self::QUEUED } else { 0 };
        heap.set(self.0.address(), 1, Word::int(new));
        new != old
    }
}

/// The propagators that are due.
#[derive(Default)]
pub(in crate::machine) struct Agenda {
    quick: VecDeque<Propagator>,
    /// These wait until no quick one is left.
    costly: VecDeque<Propagator>,
    is_running: bool,
    pub(super) work: u64,
    /// The oldest cell that has changed.
    touched: Option<Word>,
    /// What ends the branch, instead of failure or success.
    pub(super) error: Option<kanrel_ir::Error>,
    /// What ends the branch, if its constraints can hold.
    pub(super) overflow: Option<kanrel_ir::Error>,
    /// The site of the constraint that was stated or revised last.
    pub(super) site: Option<Word>,
}

impl Agenda {
    #[inline]
    pub(super) fn note_change(&mut self, cell: Word) {
        self.touched = Some(self.touched.map_or(cell, |oldest| oldest.min(cell)));
    }

    fn pop(&mut self) -> Option<Propagator> {
        self.quick.pop_front().or_else(|| self.costly.pop_front())
    }
}

impl Machine {
    #[inline]
    pub(super) fn enqueue(&mut self, propagator: Propagator) {
        if propagator.mark(&mut self.heap, true) {
            match propagator.kind(&self.heap) {
                Kind::Enough => self.agenda.costly.push_back(propagator),
                _ => self.agenda.quick.push_back(propagator),
            }
        }
    }

    fn enqueue_all(&mut self, mut list: Word) {
        while list != Word::NIL {
            let [propagator, rest] = self.heap.split(list);
            self.enqueue(Propagator(propagator));
            list = rest;
        }
    }

    /// Wakes the propagators of a cell that gets a new domain.
    pub(super) fn announce(&mut self, state: State, domain: Domain) {
        if domain.is_single() {
            self.enqueue_all(state.on_fix);
        }
        let work = self.agenda.work;
        if domain.is_single() || work < VAST_PATIENCE || work < PATIENCE && !self.is_vast(domain) {
            self.enqueue_all(state.on_change);
        }
    }

    /// Whether a domain is so large, for being a type, that nobody would wait for all its values.
    pub(super) fn is_vast(&self, domain: Domain) -> bool {
        self.is_auto && domain.max.abs_diff(domain.min) > 1 << 16
    }

    /// Makes a change, and runs the propagators that it wakes, unless a caller is doing that.
    #[inline]
    pub(super) fn propagate(&mut self, change: impl FnOnce(&mut Self) -> bool) -> bool {
        if std::mem::replace(&mut self.agenda.is_running, true) {
            return change(self);
        }
        let holds = change(self);
        self.run_agenda(holds)
    }

    fn run_agenda(&mut self, mut holds: bool) -> bool {
        // Only there are types domains, and no order of answers depends on when a branch fails.
        let mut next_look = if self.is_auto { SUSPICION } else { LONG_WORK };
        while let Some(propagator) = self.agenda.pop() {
            propagator.mark(&mut self.heap, false);
            if holds && self.agenda.error.is_none() {
                self.agenda.work += 1;
                holds = self.run_propagator(propagator) && !self.heap.is_exhausted();
                if self.agenda.work > next_look {
                    let most = next_look.min(PATIENCE) as usize / 4;
                    holds = holds && (!self.is_auto || self.can_hold_together(propagator, most));
                    next_look = next_look + (3 * next_look).min(LONG_WORK);
                    let interruption = self.budget.check_within_step().err();
                    self.agenda.error = self.agenda.error.take().or(interruption);
                }
            }
        }
        (self.agenda.is_running, self.agenda.site) = (false, None);
        self.effort += 8 * self.agenda.work;
        let steps = std::mem::take(&mut self.agenda.work) / STEP_WORK;
        if steps > 0 {
            self.steps += steps;
            self.note_long_work();
        }
        let (overflow, touched) = (self.agenda.overflow.take(), self.agenda.touched.take());
        if let Some(error) = self.agenda.error.take() {
            self.schedule_raise(error);
            return true;
        }
        if holds {
            if let Some(cell) = touched {
                self.touch(cell);
            }
            if let Some(error) = overflow {
                self.schedule_if_possible(error);
            }
        }
        holds
    }

    #[inline]
    fn run_propagator(&mut self, propagator: Propagator) -> bool {
        let terms = propagator.terms(&self.heap);
        match propagator.kind(&self.heap) {
            Kind::Tie => self.bind_tied(propagator),
            Kind::Linear => self.revise_linear(terms),
            Kind::Unique => self.keep_unique(terms),
            Kind::Enough => self.count_values(terms),
            _ => self.revise(propagator).is_some(),
        }
    }
}
