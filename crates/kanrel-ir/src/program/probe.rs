//! Goals that only log the way that a branch takes, for an observed search.

use crate::term::{TermId, Var};

/// A position in the log of an observed search. Zero is the root, which stands for no event.
pub type RecordId = u32;

/// A goal that never fails and never suspends. Every pass but the compiler takes it for `Succeed`.
#[derive(Clone, Debug)]
pub struct Probe {
    /// What it does.
    pub action: ProbeAction,
    /// What it looks at.
    pub input: Option<TermId>,
    /// A variable that it introduces.
    pub output: Option<Var>,
}

/// What a [`Probe`] does.
#[derive(Clone, Copy, Debug)]
pub enum ProbeAction {
    /// Logs the event. The output names the record.
    Log(Event),
    /// Logs that the goal delayed at the record named by the input runs.
    Wake,
    /// Logs a copy of the input, which replay cannot work out for itself.
    Copy,
    /// The output is 1 the first time that the search shows it this input, and 0 after that.
    IsNew,
    /// The output is 1 if the input has no variable and the search is known to end, and 0 if not.
    IsDecidable,
    /// The output is a new variable.
    Variable,
}

/// What happened to a branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Event {
    /// The goal delayed at this record runs. These sort first.
    Wake(RecordId),
    /// The engine takes up the goal that it put off at this record.
    Select(RecordId, Reason),
    /// It passed this clause's opening tests.
    Clause(u32),
    /// It reached the next goal that has a probe.
    Step,
    /// It reached a movable goal, and the engine put that off.
    PutOff,
    /// A callback chose this one of the log's relations.
    Reply(u32),
    /// A callback gave this one of the log's values: its own, or its relation's arguments.
    Value(u32),
    /// A goal that replay cannot run left its terms as in this one of the log's copies.
    Copy(u32),
    /// It became this one of the log's answers.
    Answer(u32),
    /// A callback failed it, or as an answer it left a finite type no value.
    Refuted,
}

/// Why the engine took up a goal that it had put off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// At most one of its clauses or rows is left.
    Determinate,
    /// It is a callback or a negation, which does not branch.
    Test,
    /// An argument that limits its recursion is known.
    Bounded,
    /// An argument that it matches on is known.
    Known,
    /// A part of an argument that it matches on is known.
    PartlyKnown,
    /// It is the look-up with the fewest rows.
    FewestRows,
    /// No goal has more to go on.
    Guess,
    /// It has waited longest, and must have its turn.
    Overdue,
}

impl std::fmt::Display for Reason {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Determinate => "at most one way is left",
            Self::Test => "it does not branch",
            Self::Bounded => "a known argument limits it",
            Self::Known => "an argument is known",
            Self::PartlyKnown => "an argument is partly known",
            Self::FewestRows => "it has the fewest rows",
            Self::Guess => "no goal has more to go on",
            Self::Overdue => "it has waited longest",
        })
    }
}
