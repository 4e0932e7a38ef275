//! Entries: the places where a branch can be parked and resumed.

use std::sync::Arc;

use kanrel_ir::interval::Interval;
use kanrel_ir::{Callback, Commit, Error, Facts, IfStuck, Location, Role, TheoryId, stack};

use super::{Block, Choice, CodeId, EntryId, Reg, Variant};

/// A frame is an entry and its arguments.
pub(crate) struct Entry {
    pub id: EntryId,
    /// The number of arguments.
    pub slots: u32,
    /// The suspensions that come before anything can fail. Whoever arrives here counts them.
    pub suspensions: u32,
    pub action: Action,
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

/// An entry's arguments are listed in brackets. An inner entry takes the same as its outer one.
pub(crate) enum Service {
    /// `[closure, arguments..]`
    Apply(Variant, Option<Location>),
    /// `[input, output]`
    Host(Host),
    /// `[iterator, holes, output]`: offers the next value of a callback.
    Next {
        has_effects: bool,
    },
    /// `[input, output]`: logs a copy of both.
    LogCopy,
    /// `[operands]`: logs a copy of the list.
    LogOperands,
    /// Takes the arguments of its goal, which the engine may put off.
    Movable(Box<Movable>),
    /// `[error]`: raises it, unless the goals that were put off fail.
    Doubt,
    /// `[one term for each trigger.., variables..]`
    Delay(Delay),
    /// `[since, todo, purpose]`: has the theories finish what was stated since `since` was made.
    Settle {
        is_final: bool,
    },
    /// A predicate that branches, by its number, or another step of the theory's own.
    Theory(TheoryId, u8),
    /// `[bag, template]`: adds a copy to the bag and fails.
    Gather,
    /// `[bag, list]`: unifies the list with the bag's copies.
    Deliver,
    Facts(FactStep),
    Table(TableStep),
}

pub(crate) struct Host {
    pub callback: Arc<dyn Callback>,
    /// A probed one logs its replies.
    pub variant: Variant,
    pub location: Option<Location>,
}

pub(crate) struct Movable {
    pub goal: Arc<Entry>,
    pub hints: Box<[Hint]>,
    /// As in its [guide](kanrel_ir::Guide).
    pub is_recursive: bool,
    pub repeats_calls: bool,
    /// Whether it logs when it is put off and when it runs.
    pub is_probed: bool,
}

/// What the argument in a register [means](kanrel_ir::Hint) to a choice.
pub(crate) struct Hint {
    pub reg: Reg,
    pub role: Role,
    pub range: Option<Interval>,
}

pub(crate) struct Delay {
    pub name: Arc<str>,
    pub location: Option<Location>,
    pub triggers: Box<[Until]>,
    pub if_stuck: IfStuck,
    pub goal: Arc<Entry>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Until {
    Bound,
    Ground,
}

/// `look-up` is a frame of a `Find`, and `index` and `row` are a cursor into its table.
pub(crate) enum FactStep {
    /// `[one term for each column..]`
    Find(Facts),
    /// `[look-up, index, row]`: unifies the look-up's terms with the row.
    Take,
    /// `[look-up, index, row]`: offers the rows after this one.
    Next,
}

/// `holes` lists the variables of a call, and an answer lists their values.
pub(crate) enum TableStep {
    /// `[variables..]`: gives the answers of this entry from its table.
    Call(Arc<Entry>),
    /// `[table, answers read, pauses taken, holes]`: offers the table's other answers.
    Read,
    /// `[table, answers read, pauses taken, holes, batch]`: offers the rest of a batch, then reads on.
    Next,
    /// `[holes, answer]`, for the handle of an answer with constraints.
    Take,
    /// `[holes]`: the end of a tabled goal's continuation.
    Record,
}

pub(crate) enum Control {
    /// `then` stands for `levels` conjuncts.
    If {
        condition: Arc<Entry>,
        commit: Commit,
        then: Arc<Entry>,
        levels: u32,
        otherwise: Arc<Entry>,
    },
    /// `[template, list, variables..]`
    Collect(Arc<Entry>),
    /// `[mark, variables..]`: sets the mark that the scope's cuts get.
    Scope(Arc<Entry>),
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
    /// It gets its id from an [`Assembler`](super::Assembler).
    pub fn new(slots: usize, action: Action) -> Self {
        Self {
            id: EntryId::new(CodeId::MACHINE, 0),
            slots: slots as u32,
            suspensions: 0,
            action,
        }
    }

    pub fn after(mut self, suspensions: u32) -> Self {
        self.suspensions = suspensions;
        self
    }

    pub fn raises(&self) -> bool {
        matches!(self.action, Action::Control(Control::Raise(_)))
    }

    /// Whether it must not run ahead of its turn.
    pub fn has_effects(&self) -> bool {
        match &self.action {
            Action::Service(Service::Host(host)) => host.callback.has_effects(),
            Action::Service(Service::Next { has_effects }) => *has_effects,
            Action::Service(Service::Table(TableStep::Next | TableStep::Take)) => false,
            Action::Service(Service::Table(_)) | Action::Control(Control::Raise(_)) => true,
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
