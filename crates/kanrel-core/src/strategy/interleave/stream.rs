//! A stream: a sequence of suspensions and answers, as far as it has been worked out.

use super::tree::Place;
use crate::machine::{Machine, Paused};
use kanrel_ir::term::word::Word;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    /// A branch that can run: its frame.
    Leaf,
    /// A branch that has returned: its continuation.
    Answer,
    /// A stream that another thread's machine holds.
    Remote,
    /// No more answers.
    End,
    /// An `Answer`, then another stream.
    Cons,
    /// Two streams in turn.
    Merge,
    /// One stream, then the other: the merge of depth-first search.
    Append,
    /// A condition, and the branch to take if it has no answer.
    IfAll,
    /// The same, keeping only the first answer.
    IfFirst,
    /// A stream that is searched depth-first, and that cuts prune.
    Scope,
}

/// Invariant: an answer's depth is that of the node above it. A deeper one has reached the
/// conjunct that waits for it, and is [placed](super::tree::Tree::place) as a branch that runs that conjunct.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stream {
    /// Those that are known to come first.
    pub suspensions: u32,
    pub kind: Kind,
    /// Whether what follows the suspensions is known: an end, an answer, or a branch that waits for
    /// its exact turn. It is up to the nodes above to go on from there.
    pub is_ready: bool,
    /// For a branch that has begun a choice, the first clause that it has not tried.
    pub clause: u8,
    pub depth: u32,
    /// A branch's address, a remote's number, or the place of a node's first child.
    pub link: u32,
}

impl Stream {
    #[inline(always)]
    pub const fn end(suspensions: u32) -> Self {
        Self {
            suspensions,
            kind: Kind::End,
            is_ready: true,
            clause: 0,
            depth: 0,
            link: 0,
        }
    }

    #[inline(always)]
    pub fn of_branch(kind: Kind, suspensions: u32, depth: u32, branch: Paused) -> Self {
        Self {
            suspensions,
            kind,
            is_ready: kind == Kind::Answer,
            clause: 0,
            depth,
            link: branch.0,
        }
    }

    /// A new branch at `frame`, with the machine's trie and depth.
    #[inline(always)]
    pub fn begin(
        kind: Kind,
        suspensions: u32,
        frame: Word,
        machine: &mut Machine,
        own: u32,
    ) -> Self {
        let branch = machine.branch_off(frame, own, machine.trail.len());
        Self::of_branch(kind, suspensions, machine.depth, branch)
    }

    /// The running branch, paused at `frame`.
    #[inline(always)]
    pub fn paused(kind: Kind, frame: Word, machine: &mut Machine) -> Self {
        Self::of_branch(kind, 0, machine.depth, machine.pause(frame))
    }

    #[inline(always)]
    pub fn branch(&self) -> Paused {
        debug_assert!(self.is_branch());
        Paused(self.link)
    }

    /// The place of its first child.
    #[inline(always)]
    pub fn first(&self) -> Place {
        debug_assert!(self.kind > Kind::End);
        self.link
    }

    #[inline(always)]
    pub fn second(&self) -> Place {
        self.first() ^ 1
    }

    #[inline(always)]
    pub fn is_branch(&self) -> bool {
        self.kind <= Kind::Answer
    }

    #[inline(always)]
    pub fn has_answer(&self) -> bool {
        matches!(self.kind, Kind::Answer | Kind::Cons)
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.kind == Kind::End && self.suspensions == 0
    }

    pub fn with_suspensions(self, suspensions: u32) -> Self {
        Self {
            suspensions,
            ..self
        }
    }

    #[inline(always)]
    pub fn after(mut self, suspensions: u32) -> Self {
        self.suspensions += suspensions;
        self
    }
}
