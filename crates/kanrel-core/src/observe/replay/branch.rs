//! What an observer sees of a replay.

use super::store::{Site, Store, Term};
use super::unify::Fault;
use crate::ir::Relation;
use crate::term::Value;

pub(in crate::observe) type FrameId = u32;

/// Something that the branch is inside of. Frame zero is the query's call.
#[derive(Clone, Copy)]
pub(in crate::observe) struct Frame<'a> {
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
}

#[derive(Clone, Copy)]
pub(in crate::observe) enum FrameKind<'a> {
    Call {
        relation: &'a Relation,
        /// Where its arguments start in the branch's.
        arguments: u32,
        /// A bit for each of the first arguments that was an unbound variable.
        unknown: u64,
    },
    /// One way through a choice, a condition or a `Collect`.
    Clause {
        position: u32,
        count: u32,
    },
    Message,
    Wake,
    /// The forks from this height up are within reach of its cuts.
    Scope {
        height: u32,
    },
}

/// The branch being replayed.
pub(in crate::observe) struct Branch<'a> {
    pub store: Store<'a>,
    pub frames: Vec<Frame<'a>>,
    pub(super) arguments: Vec<Term>,
    pub position: Position,
}

#[derive(Clone, Copy, Default)]
pub(in crate::observe) struct Position {
    /// The innermost frame.
    pub frame: FrameId,
    /// How many times the search has really branched on the way here.
    pub splits: u32,
    /// The share of the query's conjuncts that is done, if each takes an equal part of its own conjunction.
    pub progress: f64,
}

impl<'a> Branch<'a> {
    pub fn frame(&self, id: FrameId) -> &Frame<'a> {
        &self.frames[id as usize]
    }

    /// The frames that the branch is in, the innermost first.
    pub fn enclosing(&self) -> impl Iterator<Item = &Frame<'a>> {
        let innermost = self.frame(self.position.frame);
        std::iter::successors(Some(innermost), |frame| Some(self.frame(frame.parent?)))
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
        Some((
            relation,
            &arguments[..relation.signature().arity.min(arguments.len())],
        ))
    }
}

pub(in crate::observe) enum Event<'a> {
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
    /// It takes one of the ways that such a goal offers.
    Way {
        position: u32,
        count: u32,
    },
    End(End<'a>),
}

#[derive(Clone, Copy)]
pub(in crate::observe) enum End<'a> {
    /// Which answer it is, from one.
    Answer(usize, &'a Value),
    Failure(Site, Fault),
    /// It is an answer that a `Collect` gathers.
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
pub(in crate::observe) struct Candidate {
    pub position: u32,
    /// Whether the log shows it past its opening tests.
    pub is_recorded: bool,
}

/// Follows a replay, which visits the branches in the program's order.
pub(in crate::observe) trait Observer<'a> {
    /// What belongs to the branch, and is put back on going to another.
    type Saved: Copy;

    fn save(&self) -> Self::Saved;
    fn restore(&mut self, saved: Self::Saved);
    fn see(&mut self, branch: &Branch<'a>, event: Event<'a>);

    /// Drops the clauses that are of no interest. It must leave the store as it finds it.
    fn choose(&mut self, _branch: &mut Branch<'a>, _site: Site, _clauses: &mut Vec<Candidate>) {}

    /// Whether the replay should stop.
    fn has_had_enough(&self) -> bool {
        false
    }
}
