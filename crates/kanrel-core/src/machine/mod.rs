//! The machine: a heap, and the state of the one branch that is running on it.
//!
//! It runs blocks, unifies and keeps constraints. Which branch runs next is up to a
//! [strategy](crate::strategy).

mod bindings;
mod buffer;
mod cells;
mod collector;

mod copier;
mod dispatch;
mod effects;
mod equality;
mod extent;
mod facts;
mod finished;
mod frame;
mod heap;
mod helpers;
mod host;
mod links;
mod loan;
mod long_step;
mod marker;
mod parcel;
mod paused;
mod pins;
mod probes;
mod registers;
mod reify;
mod residents;
mod step;
mod stress;
mod tables;
mod theory;
mod trie;
mod unify;
mod visits;

pub(crate) use bindings::Binding;
pub(crate) use buffer::Slab;
pub(crate) use cells::{Holes, Origin};
pub(crate) use collector::{Root, Roots};
pub(crate) use effects::{Effects, Happened};
pub(crate) use extent::Extent;
pub(crate) use finished::Finished;
pub(crate) use frame::Query;
pub(crate) use heap::Heap;
pub(crate) use links::Links;
pub(crate) use parcel::Parcel;
pub(crate) use paused::Paused;
pub(crate) use step::{Arrival, Flow, Policy, Step};
pub(crate) use tables::{Reader, Tables};
pub(crate) use theory::{Memo, Recollection};
pub(crate) use trie::EMPTY as EMPTY_STORE;

use std::sync::Arc;

use kanrel_ir::Program;
use kanrel_ir::term::word::Word;

use crate::budget::Budget;
use crate::log::Log;
use crate::options::{Contender, Options, Waiting};

/// Invariant: every word in a register, on the trail or reachable from a strategy's roots is a
/// well-formed term or record of `heap`.
pub(crate) struct Machine {
    pub heap: Heap,
    pub registers: registers::Registers,
    /// The frame to return to.
    pub continuation: Word,
    /// The number of conjuncts pending in the continuation. Only interleaving keeps it right.
    pub depth: u32,
    /// The trie of this branch's bindings of variables that other branches see too.
    pub store: Word,
    /// The cells overwritten, and what they held.
    pub trail: Vec<Binding>,
    /// Writing a cell below this address is recorded on the trail.
    pub trail_below: u32,
    /// The address from which variables are this branch's alone.
    pub own: u32,
    /// Failure never cuts the heap back below this address.
    pub heap_floor: u32,

    pub steps: u64,
    pub unifications: u64,
    /// Work that those two miss, in units of about half a unification.
    pub effort: u64,

    pub generations: collector::Generations,
    /// The code that its frames name. Whoever runs steps borrows entries from a clone of it, and
    /// takes a new one after each look around.
    pub links: Arc<Links>,
    /// The delayed goals that the running block has woken, and their frames.
    woken: Vec<(Word, Word)>,
    keys: trie::Keys,
    scratch: unify::Scratch,
    long_step: long_step::LongStep,
    agenda: theory::Agenda,
    pins: pins::Pins,
    waiting: Waiting,
    /// Whether the search is random, and so has a say in labelling.
    is_sampling: bool,
    /// Whether the engine orders the conjuncts, on this machine or a rival. Overflows then fail.
    is_auto: bool,
    pub selector: theory::Selector,
    pub effects: Effects,
    /// Whether a split may have invented structure. Only a rival with a fixed order looks.
    pub has_guessed: bool,
    /// The limits of the search, as they were when it last resumed.
    pub budget: Budget,
    /// What callbacks have cost since the clock was last read.
    host_work: usize,
    /// The terms in the last answer, which is a good guess for the next.
    last_answer_size: usize,
    /// A machine that runs no goal with effects has none.
    pub tables: Option<Box<dyn Tables>>,
    /// Set once the search runs in parallel.
    pub finished: Option<Finished>,
    residents: residents::Residents,
    loan: Option<Box<loan::Loan>>,
    /// What the probes write, if the search is observed.
    pub log: Option<Box<Log>>,
}

impl Machine {
    pub fn new(program: &Program, options: &Options) -> Self {
        let mut machine = Self {
            registers: registers::Registers::new(),
            continuation: Word::NULL,
            depth: 0,
            store: EMPTY_STORE,
            trail: Vec::new(),
            trail_below: Heap::START,
            own: Heap::START,
            heap_floor: Heap::START,
            links: Links::new(program, options.budget.clone()),
            steps: 0,
            unifications: 0,
            woken: Vec::new(),
            keys: trie::Keys::new(stress::Stress::of(options)),
            scratch: unify::Scratch::default(),
            long_step: long_step::LongStep::default(),
            agenda: theory::Agenda::default(),
            pins: pins::Pins::default(),
            waiting: options.waiting,
            is_sampling: options.sampling.is_some(),
            is_auto: options.contender.is_some(),
            selector: theory::Selector::new(options),
            effects: if options.refuses_effects {
                Effects::Refuses
            } else {
                Effects::Runs(Vec::new())
            },
            has_guessed: options.contender.is_none_or(Contender::selects),
            effort: 0,
            budget: options.budget.clone(),
            host_work: 0,
            last_answer_size: 8,
            tables: None,
            residents: residents::Residents::default(),
            loan: None,
            finished: None,
            log: None,
            generations: collector::Generations::new(options),
            heap: Heap::new(),
        };
        machine.init_registries();
        machine.rearm();
        machine
    }

    pub fn program(&self) -> &Program {
        self.links.program()
    }

    pub fn set_budget(&mut self, budget: Budget) {
        self.links.budget().clone_from(&budget);
        self.budget = budget;
    }

    /// The bytes in use, not counting a strategy's own.
    pub fn memory(&self) -> usize {
        self.heap.top as usize
            + size_of_val(self.trail.as_slice())
            + self.pins.bytes()
            + self.tables.as_ref().map_or(0, |tables| tables.bytes())
            + self.selector.memo.as_ref().map_or(0, |memo| memo.bytes())
            + self.residents.bytes()
            + self.long_step.bytes()
    }

    /// Takes on what a solver's machine has done since it had these steps and unifications.
    pub fn pay_for(&mut self, solver: &mut Self, (steps, unifications): (u64, u64)) {
        self.steps += solver.steps - steps;
        self.unifications += solver.unifications - unifications;
        self.effort += std::mem::take(&mut solver.effort);
        if solver.heap.is_exhausted() {
            self.heap.exhaust();
        }
    }
}
