//! Turns a replay into the nodes of a trace.
//!
//! What follows a call comes after it, as its sibling, unless the search has branched inside it.
//! Then each branch holds its own continuation.

use kanrel_ir::Goal;

use super::{NodeData, NodeKind, Status};
use crate::conflict::Conflicts;
use crate::recording::Recording;
use crate::replay::{Branch, End, Frame, FrameKind, Observer, Port, Site};
use crate::snapshot::{SnapshotBuilder, Statement};

/// A node, and the copy that putting the nodes in order takes.
const NODE_BYTES: usize = 240;

pub(super) struct Builder {
    /// In the order made. Each comes after its parent.
    pub nodes: Vec<NodeData>,
    /// For each: itself, or for a clause the first of its choice, which it is shown right after.
    pub anchors: Vec<u32>,
    snapshots: SnapshotBuilder,
    conflicts: Conflicts,
    max_bytes: usize,
    /// The node that takes new ones.
    container: u32,
    /// The branch's newest node.
    previous: u32,
    /// One for each frame of the branch.
    frames: Vec<Opened>,
}

/// How things stood when a frame was entered.
#[derive(Clone, Copy, Default)]
struct Opened {
    container: u32,
    splits: u32,
    /// The node of its nearest call.
    call: u32,
    /// If it is a clause, the node of the first of its choice.
    first_clause: u32,
}

impl Builder {
    pub fn new(recording: &Recording) -> Self {
        let mut root = NodeData::new(NodeKind::Query);
        root.location = recording.query.signature().location.clone();
        Self {
            nodes: vec![root],
            anchors: vec![0],
            snapshots: SnapshotBuilder::new(recording.printer),
            conflicts: Conflicts::new(recording),
            max_bytes: recording.max_bytes(),
            container: 0,
            previous: 0,
            frames: vec![Opened::default()],
        }
    }

    fn add(
        &mut self,
        branch: &Branch,
        kind: NodeKind,
        site: Option<Site>,
        statement: Option<Statement>,
    ) -> u32 {
        let frame = (branch.position.frame as usize).min(self.frames.len() - 1);
        let index = self.nodes.len() as u32;
        self.anchors.push(index);
        self.nodes.push(NodeData {
            parent: self.container,
            call: self.frames[frame].call,
            previous: std::mem::replace(&mut self.previous, index),
            location: site.and_then(|site| branch.store.location(site).cloned()),
            statement,
            ..NodeData::new(kind)
        });
        index
    }

    fn add_goal(&mut self, branch: &Branch, kind: NodeKind, site: Site) -> u32 {
        let statement = self.snapshots.goal(&branch.store, site);
        self.add(branch, kind, Some(site), Some(statement))
    }

    fn add_call<'a>(&mut self, branch: &Branch<'a>, kind: NodeKind, frame: &Frame<'a>) -> u32 {
        let statement = self.snapshots.call(branch, frame);
        self.add(branch, kind, Some(frame.site), statement)
    }

    /// A choice is shown as the call that it is in.
    fn add_movable(&mut self, branch: &Branch, kind: NodeKind, site: Site) -> u32 {
        let call = branch.frame(branch.innermost().call);
        let statement = match branch.store.goal(site) {
            Goal::Any(_) if call.parent.is_some() => self.snapshots.call(branch, call),
            _ => Some(self.snapshots.goal(&branch.store, site)),
        };
        self.add(branch, kind, Some(site), statement)
    }

    fn enter(&mut self, branch: &Branch) {
        let frame = branch.innermost();
        // The clauses of a choice take the same frame in turn.
        let previous = self
            .frames
            .get(branch.position.frame as usize)
            .map(|opened| opened.first_clause);
        self.frames.truncate(branch.position.frame as usize);
        let outer = self.frames[frame.parent.unwrap_or(0) as usize];
        let (container, splits) = (self.container, branch.position.splits);
        self.frames.push(Opened {
            container,
            splits,
            ..outer
        });
        self.container = match frame.kind {
            FrameKind::Call { .. } => {
                let call = self.add_call(branch, NodeKind::Call, frame);
                self.frames[branch.position.frame as usize].call = call;
                call
            }
            FrameKind::Clause { position, count } => {
                let (position, count) = (position as usize, count as usize);
                let (kind, goal) = match *branch.store.goal(frame.site) {
                    Goal::Any(ref clauses) => {
                        (NodeKind::Clause { position, count }, clauses[position])
                    }
                    Goal::If { otherwise, .. } if position == 1 => (NodeKind::Otherwise, otherwise),
                    ref goal => (NodeKind::Condition, goal.subgoals()[0]),
                };
                let site = frame.site.at(goal);
                let clause = self.add(branch, kind, Some(branch.store.start_of(site)), None);
                let first = previous.filter(|_| position > 0).unwrap_or(clause);
                self.anchors[clause as usize] = first;
                self.frames[branch.position.frame as usize].first_clause = first;
                clause
            }
            FrameKind::Wake => self.add_goal(branch, NodeKind::Wake, frame.site),
            FrameKind::Selected(reason) => {
                self.add_movable(branch, NodeKind::Choose(reason), frame.site)
            }
            FrameKind::Message | FrameKind::Scope { .. } => container,
        };
    }

    fn leave(&mut self, branch: &Branch) {
        let frame = branch.innermost();
        let opened = self.frames[frame.outermost as usize];
        if opened.splits == branch.position.splits {
            while self.container > opened.container {
                let data = &mut self.nodes[self.container as usize];
                data.status.has_passed = true;
                self.container = data.parent;
            }
        }
        // A call that has put a goal off has not succeeded yet.
        if let Some(call) = frame.outermost_call
            && branch.frame(call).put_off == branch.position.put_off
        {
            let exit = self.add_call(branch, NodeKind::Exit, branch.frame(call));
            self.nodes[exit as usize].call = self.frames[call as usize].call;
        }
    }

    fn end(&mut self, branch: &Branch, end: End) {
        let (kind, site) = match end {
            End::Answer(number, _) => (NodeKind::Answer(number), None),
            End::Failure(site, _) => (NodeKind::Failure, Some(site)),
            End::Collected => (NodeKind::Collected, None),
            End::Open(site) => (NodeKind::Open, Some(site)),
            End::Pruned => (NodeKind::Pruned, None),
            End::LeftOut(site) => (NodeKind::LeftOut, Some(site)),
        };
        let node = self.add(branch, kind, site, None) as usize;
        let data = &mut self.nodes[node];
        data.status = Status {
            has_answer: matches!(kind, NodeKind::Answer(_)),
            has_failure: matches!(kind, NodeKind::Failure | NodeKind::Pruned),
            is_open: matches!(
                kind,
                NodeKind::Open | NodeKind::LeftOut | NodeKind::Collected
            ),
            has_passed: false,
        };
        match end {
            End::Answer(_, value) => data.statement = Some(self.snapshots.answer(value)),
            End::Failure(site, fault) => {
                let conflict = self.conflicts.find(branch, site, fault);
                let cause = self.snapshots.cause(&branch.store, site, fault, &conflict);
                if !conflict.is_empty() {
                    data.location.clone_from(&cause.stated);
                }
                data.cause = Some(Box::new(cause));
            }
            _ => {}
        }
    }
}

impl Observer for Builder {
    type Saved = (u32, u32);

    fn save(&self) -> (u32, u32) {
        (self.container, self.previous)
    }

    fn restore(&mut self, saved: (u32, u32)) {
        (self.container, self.previous) = saved;
    }

    fn see(&mut self, branch: &Branch, port: Port) {
        match port {
            Port::Enter => self.enter(branch),
            Port::Leave => self.leave(branch),
            Port::End(end) => self.end(branch, end),
            Port::Goal(site) => {
                let kind = match branch.store.goal(site) {
                    Goal::Unify(..) => NodeKind::Unify,
                    Goal::Fail => NodeKind::Goal,
                    goal if goal.is_test() => NodeKind::Constraint,
                    _ => NodeKind::Goal,
                };
                self.add_goal(branch, kind, site);
            }
            Port::Result(site) => _ = self.add_goal(branch, NodeKind::Exit, site),
            Port::Note(site) => _ = self.add_goal(branch, NodeKind::Note, site),
            Port::Delay(site) => _ = self.add_goal(branch, NodeKind::Delay, site),
            Port::PutOff(site) => _ = self.add_movable(branch, NodeKind::PutOff, site),
            Port::Alternative { count: 1, .. } => {}
            Port::Alternative { position, count } => {
                let (position, count) = (position as usize, count as usize);
                let kind = NodeKind::Alternative { position, count };
                self.container = self.add(branch, kind, None, None);
            }
        }
    }

    fn has_had_enough(&self) -> bool {
        NODE_BYTES * self.nodes.len() + self.snapshots.bytes() > self.max_bytes
    }
}
