//! Compiled relations: what the machine runs.
//!
//! Code is immutable and shared between threads. An [`Entry`] starts with its arguments in the
//! first registers. A [`Block`] never writes a register that was set before it began, so the
//! clauses of a [`Choice`] can be tried one after another on the same registers.

pub(crate) mod builtin;
mod cases;
mod image;
pub(crate) mod integer;
pub(crate) mod tables;
mod template;

use std::sync::Arc;
use std::sync::atomic::AtomicPtr;

pub(crate) use cases::Cases;
pub(crate) use image::Image;
pub(crate) use template::{Part, Slot, Template};

use crate::ir::{Callback, Commit, IfStuck, Location, Relation, WeakRelation};
use crate::term::word::Word;
use crate::term::{Atom, Class};
use crate::{Error, stack};

/// A register.
pub(crate) type Reg = u32;

/// Always holds zero, so that a constant is an [`Operand`] like any other.
pub(crate) const ZERO: Reg = 0;
/// Where an entry's arguments start.
pub(crate) const FIRST: Reg = 1;

/// A register or an atom, read without a branch as `registers[reg] + add`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Operand {
    pub reg: Reg,
    pub add: u32,
}

impl Operand {
    pub fn reg(reg: Reg) -> Self {
        Self { reg, add: 0 }
    }

    pub fn atom(atom: Word) -> Self {
        Self {
            reg: ZERO,
            add: atom.0,
        }
    }
}

/// A place where a branch can be parked and resumed: a frame is an entry and its arguments.
pub(crate) struct Entry {
    /// The number of arguments.
    pub slots: u32,
    /// Enough registers for its blocks and for the arguments that they pass.
    pub registers: u32,
    /// The suspensions that come before anything can fail. Whoever arrives here counts them.
    pub lead: u32,
    pub action: Action,
    /// Keeping this alive keeps the entry alive. Built-in entries need nothing.
    pub owner: Option<WeakRelation>,
}

#[repr(u8)]
pub(crate) enum Action {
    Run(Block),
    Choose(Choice),
    /// Acts on the branch alone, the same way under every strategy.
    Service(Service),
    /// Acts on the shape of the search.
    Control(Control),
}

/// Goals with at most one answer, and where to go after them.
pub(crate) struct Block {
    /// Bytes set aside for the block's variables, so that their ages are as declared.
    /// Zero, if they are made in that order anyway.
    pub cells: u32,
    pub ops: Box<[Op]>,
    /// The suspensions that precede each op, should it fail.
    pub ticks_before: Box<[u32]>,
    /// The suspensions of the whole block.
    pub ticks: u32,
    /// Returns to the continuation if there is none.
    pub exit: Option<Call>,
}

pub(crate) struct Call {
    /// The target's entry, once it is known.
    pub resolved: AtomicPtr<Entry>,
    pub target: Target,
    pub arguments: Box<[Operand]>,
}

pub(crate) enum Target {
    Relation(Relation),
    Local(Box<Entry>),
}

impl Call {
    pub fn new(target: Target, arguments: Box<[Operand]>) -> Self {
        Self {
            resolved: AtomicPtr::default(),
            target,
            arguments,
        }
    }
}

#[repr(u8)]
pub(crate) enum Op {
    /// Unifies a register with an atom.
    Atom {
        reg: Reg,
        atom: Word,
    },
    /// Reads a pair into `first` and the next register. If `reg` is unbound, binds it to the whole
    /// pattern instead and skips the ops that match its parts.
    Pair {
        reg: Reg,
        first: Reg,
        skip: u32,
        pattern: Box<Template>,
    },
    /// The same for a structure.
    Struct {
        reg: Reg,
        first: Reg,
        skip: u16,
        header: Word,
        pattern: Box<Template>,
    },
    Unify(Reg, Reg),
    Fail,
    Load {
        to: Reg,
        atom: Word,
    },
    /// Makes a variable, in the block's cells if it has one there.
    Born {
        to: Reg,
        cell: Option<u32>,
    },
    Build {
        to: Reg,
        pattern: Box<Template>,
    },
    /// A large ground term, which is copied to the heap once.
    Constant {
        to: Reg,
        image: Box<Image>,
    },
    /// `finite` holds the type, if it can run out of values.
    Differ {
        left: Operand,
        right: Operand,
        finite: Option<Box<Atom>>,
    },
    HasClass(Operand, Class),
    Absent {
        needle: Operand,
        haystack: Operand,
    },
    Integer(Box<integer::IntegerOp>),
    /// Pushes a continuation that stands for `levels` pending conjuncts.
    Push {
        levels: u32,
        entry: Box<Entry>,
        saved: Box<[Operand]>,
    },
    /// Gathers the variables of a wide conjunction, so that its frames need not copy them.
    Pack {
        to: Reg,
        fields: Box<[Operand]>,
    },
    Field {
        to: Reg,
        record: Reg,
        index: u32,
    },
    /// Only in an observed search. It runs exactly when the ops before it have passed.
    Probe {
        to: Reg,
        input: Operand,
        action: Box<crate::observe::Action>,
    },
}

/// A set of the clauses of one [`Choice`].
pub(crate) type Mask = u64;

/// A `conde` of at most [`Mask::BITS`] clauses.
pub(crate) struct Choice {
    pub clauses: Box<[Clause]>,
    pub all: Mask,
    /// The sum of the clauses' `doomed_ticks`.
    pub doomed_ticks: u32,
    /// Rules out only clauses whose time of failure is then known, as interleaving needs.
    pub timed_index: Index,
    /// Rules out all it can.
    pub full_index: Index,
}

pub(crate) struct Clause {
    pub block: Block,
    /// The suspensions that the clause takes if the timed index rules it out: none or one.
    pub doomed_ticks: u32,
    /// The sum of that over the earlier clauses.
    pub doomed_before: u32,
}

/// The switches of a choice. The most telling one often decides alone.
pub(crate) struct Index {
    pub first: Option<Switch>,
    pub others: Box<[Switch]>,
}

/// Which clauses can match the constructor in one register.
pub(crate) struct Switch {
    pub reg: Reg,
    /// For an atom, keyed by its word, and for a structure, by its header.
    pub constructors: Cases,
    /// For a pair whose head is unknown.
    pub pairs: Mask,
    /// For a pair whose head is known, keyed by its word: Scheme's tagged lists.
    pub heads: Option<Cases>,
}

/// An entry's arguments are listed in brackets. An inner entry takes the same as its outer one.
pub(crate) enum Service {
    /// `[closure, arguments..]`
    Apply(Option<Location>),
    /// `[input, output]`
    Host(Host),
    /// `[iterator, holes, output]`: offers the next value of a callback.
    Next {
        has_effects: bool,
    },
    /// `[one term for each trigger.., variables..]`
    Delay(Delay),
    /// `[since, todo, purpose]`: runs the goals delayed since the object `since` was made.
    Settle {
        is_final: bool,
    },
    Label(integer::Labelling),
    /// `[bag, template]`: adds a copy to the bag and fails.
    Gather,
    /// `[bag, list]`: unifies the list with the bag's copies.
    Deliver,
    Facts(tables::FactStep),
    Table(tables::TableStep),
}

pub(crate) struct Host {
    pub callback: Arc<dyn Callback>,
    /// Whether its replies go into the log of an observed search.
    pub is_probed: bool,
    pub location: Option<Location>,
}

pub(crate) struct Delay {
    pub name: Arc<str>,
    pub location: Option<Location>,
    pub triggers: Box<[Until]>,
    pub if_stuck: IfStuck,
    pub goal: Box<Entry>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Until {
    Bound,
    Ground,
}

pub(crate) enum Control {
    /// `then` stands for `levels` conjuncts.
    If {
        condition: Box<Entry>,
        commit: Commit,
        then: Box<Entry>,
        levels: u32,
        otherwise: Box<Entry>,
    },
    /// `[template, list, variables..]`
    Collect(Box<Entry>),
    /// `[mark, variables..]`: sets the mark that the scope's cuts get.
    Scope(Box<Entry>),
    /// `[mark]`
    Cut,
    /// `[mark, cost]`: depth-first search has an answer to a condition.
    Commit(Commit),
    /// `[cost]`: iterative deepening leaves a scope.
    Leave,
    /// `[value]`: the end of every continuation.
    Answer,
    /// Ends the search. Without an error here, `[error]` holds it.
    Raise(Option<Error>),
}

impl Entry {
    pub fn raises(&self) -> bool {
        matches!(self.action, Action::Control(Control::Raise(_)))
    }

    /// Whether it must not run ahead of its turn.
    pub fn has_effects(&self) -> bool {
        match &self.action {
            Action::Service(Service::Host(host)) => host.callback.has_effects(),
            Action::Service(Service::Next { has_effects }) => *has_effects,
            Action::Service(Service::Table(step)) => step.has_effects(),
            Action::Control(Control::Raise(_)) => true,
            _ => false,
        }
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        // Entries nest as deep as the goals that they came from.
        let action = std::mem::replace(&mut self.action, Action::Control(Control::Cut));
        stack::with_room(|| drop(action));
    }
}
