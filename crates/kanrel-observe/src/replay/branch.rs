//! What an observer sees of a replay.

use kanrel_ir::term::Value;
use kanrel_ir::{Reason, Relation};

use super::store::{Site, Store, Term};
use super::unify::Fault;

pub(crate) type FrameId = u32;

/// Something that the branch is inside of. Frame zero is the query's call.
#[derive(Clone, Copy)]
pub(crate) struct Frame<'a> {
    pub kind: FrameKind<'a>,
    /// The goal that it came from.
    pub site: Site,
    pub parent: Option<FrameId>,
    /// The nearest call: itself, if it is one.
    pub call: FrameId,
    /// The number of calls that it is or lies in.
    pub depth: u32,
    /// The outermost frame that ends when this one does, having nothing left to do.
    pub outermost: FrameId,
    /// The outermost call among those.
    pub outermost_call: Option<FrameId>,
    /// How many goals the branch had put off when it was entered.
    pub put_off: u32,
}

impl Frame<'_> {
    /// Whether it is a call that had an unbound variable as this argument.
    pub fn was_unknown(&self, position: usize) -> bool {
        matches!(self.kind, FrameKind::Call { unknown, .. } if unknown.unbounded_shr(position as u32) & 1 == 1)
    }
}

#[derive(Clone, Copy)]
pub(crate) enum FrameKind<'a> {
    Call {
        relation: &'a Relation,
        /// Where its arguments start in the branch's.
        arguments: u32,
        /// A bit for each of the first arguments that was an unbound variable.
        unknown: u64,
    },
    /// One way through a choice, a condition, a `Collect` or a table.
    Clause {
        position: u32,
        count: u32,
    },
    Message,
    Wake,
    /// A goal that was put off runs. Its parent is the frame that it was reached in.
    Selected(Reason),
    /// The choice points from this height up are within reach of its cuts.
    Scope {
        height: u32,
    },
}

/// A constraint that the branch has stated, or a unification that replay could not follow in full.
#[derive(Clone, Copy)]
pub(crate) struct Stated {
    pub site: Site,
    pub frame: FrameId,
}

/// The branch being replayed.
pub(crate) struct Branch<'a> {
    pub store: Store<'a>,
    pub frames: Vec<Frame<'a>>,
    pub(super) arguments: Vec<Term>,
    pub stated: Vec<Stated>,
    pub position: Position,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Position {
    /// The innermost frame.
    pub frame: FrameId,
    /// How many times the search has really branched on the way here.
    pub splits: u32,
    /// How many goals it has put off.
    pub put_off: u32,
    /// The share of the query's conjuncts that is done, if each takes an equal part of its own conjunction.
    pub progress: f64,
}

impl<'a> Branch<'a> {
    pub fn frame(&self, id: FrameId) -> &Frame<'a> {
        &self.frames[id as usize]
    }

    pub fn innermost(&self) -> &Frame<'a> {
        self.frame(self.position.frame)
    }

    /// The frames that the branch is in, the innermost first.
    pub fn enclosing(&self) -> impl Iterator<Item = &Frame<'a>> {
        self.outwards(self.position.frame)
    }

    /// A frame, and those around it.
    pub fn outwards(&self, id: FrameId) -> impl Iterator<Item = &Frame<'a>> {
        let outer = |frame: &&Frame| Some(self.frame(frame.parent?));
        std::iter::successors(Some(self.frame(id)), outer)
    }

    /// The relation and the arguments of a frame that is a call.
    pub fn call(&self, frame: &Frame<'a>) -> Option<(&'a Relation, &[Term])> {
        let FrameKind::Call {
            relation,
            arguments,
            ..
        } = frame.kind
        else {
            return None;
        };
        let arguments = &self.arguments[arguments as usize..];
        let count = relation.signature().arity.min(arguments.len());
        Some((relation, &arguments[..count]))
    }
}

/// Where on a branch an observer is called, as in a Prolog tracer.
pub(crate) enum Port<'a> {
    /// The branch has entered a new innermost frame.
    Enter,
    /// It is about to leave its innermost frame, and those out to that one's `outermost`.
    Leave,
    /// It is about to run a goal that has no subgoal and is no call.
    Goal(Site),
    /// A goal that replay cannot run gave a result.
    Result(Site),
    Note(Site),
    Delay(Site),
    PutOff(Site),
    /// It takes one of the ways that such a goal offers.
    Alternative {
        position: u32,
        count: u32,
    },
    End(End<'a>),
}

#[derive(Clone, Copy)]
pub(crate) enum End<'a> {
    /// Which answer it is, from one.
    Answer(usize, &'a Value),
    Failure(Site, Fault),
    /// It is an answer that a `Collect` or a table gathers.
    Collected,
    /// The search stopped before it got further than this goal.
    Open(Site),
    /// A cut or a condition dropped it.
    Pruned,
    /// The rest is past a cap.
    LeftOut(Site),
}

/// A clause that replay is about to enter.
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub position: u32,
    /// Whether the log shows it past its opening tests.
    pub is_recorded: bool,
}

/// Follows a replay, which visits the branches in the program's order.
pub(crate) trait Observer {
    /// What belongs to the branch, and is put back on going to another.
    type Saved: Copy;

    fn save(&self) -> Self::Saved;
    fn restore(&mut self, saved: Self::Saved);
    fn see(&mut self, branch: &Branch, port: Port);

    /// Drops the clauses that are of no interest. It must leave the store as it finds it.
    fn choose(&mut self, _branch: &mut Branch, _site: Site, _clauses: &mut Vec<Candidate>) {}

    /// Whether the replay should stop.
    fn has_had_enough(&self) -> bool {
        false
    }
}
