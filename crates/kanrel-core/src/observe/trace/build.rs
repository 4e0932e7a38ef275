//! Turns a replay into the nodes of a trace.
//!
//! What follows a call comes after it, as its sibling, unless the search has branched inside it.
//! Then each branch holds its own continuation.

use super::{Entry, NodeKind, Status};
use crate::ir::Goal;
use crate::observe::probe::is_test;
use crate::observe::replay::{Branch, End, Event, Frame, FrameKind, Observer, Site};
use crate::observe::snapshot::{Camera, Draft, Operator};

#[derive(Default)]
pub(super) struct Builder {
    /// In the order made. Each comes after its parent.
    pub entries: Vec<Entry>,
    /// For each: itself, or for a clause the first of its choice, which it is shown right after.
    pub anchors: Vec<u32>,
    pub camera: Camera,
    pub max_bytes: usize,
    pub has_left_out: bool,
    /// The node that takes new ones.
    container: u32,
    /// One for each frame of the branch.
    frames: Vec<Opened>,
}

/// How things stood when a frame was entered.
#[derive(Clone, Copy)]
struct Opened {
    container: u32,
    splits: u32,
    /// The node of its nearest call.
    call: u32,
    /// If it is a clause, the node of the first of its choice.
    first_clause: u32,
}

impl Builder {
    pub fn new(root: Entry, max_bytes: usize) -> Self {
        let query = Opened {
            container: 0,
            splits: 0,
            call: 0,
            first_clause: 0,
        };
        Self {
            entries: vec![root],
            anchors: vec![0],
            frames: vec![query],
            max_bytes,
            ..Self::default()
        }
    }

    fn add(
        &mut self,
        branch: &Branch,
        kind: NodeKind,
        site: Option<Site>,
        statement: Option<Draft>,
    ) -> u32 {
        let frame = (branch.position.frame as usize).min(self.frames.len() - 1);
        self.anchors.push(self.entries.len() as u32);
        self.entries.push(Entry {
            parent: self.container,
            call: self.frames[frame].call,
            location: site.and_then(|site| branch.store.location(site).cloned()),
            statement,
            ..Entry::new(kind)
        });
        self.entries.len() as u32 - 1
    }

    fn add_goal(&mut self, branch: &Branch, kind: NodeKind, site: Site) -> u32 {
        let statement = self.camera.goal(&branch.store, site);
        self.add(branch, kind, Some(site), Some(statement))
    }

    fn add_call<'a>(&mut self, branch: &Branch<'a>, kind: NodeKind, frame: &Frame<'a>) -> u32 {
        let statement = branch.call(frame).map(|(relation, arguments)| {
            let name = Operator::Named(relation.signature().name.clone());
            self.camera.statement(&branch.store, name, arguments)
        });
        self.add(branch, kind, Some(frame.site), statement)
    }

    fn enter(&mut self, branch: &Branch) {
        let frame = branch.frame(branch.position.frame);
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
            FrameKind::Message | FrameKind::Scope { .. } => container,
        };
    }

    fn leave(&mut self, branch: &Branch) {
        let frame = branch.frame(branch.position.frame);
        let opened = self.frames[frame.outermost as usize];
        if opened.splits == branch.position.splits {
            while self.container > opened.container {
                let entry = &mut self.entries[self.container as usize];
                entry.status.has_passed = true;
                self.container = entry.parent;
            }
        }
        if let Some(call) = frame.outermost_call {
            let exit = self.add_call(branch, NodeKind::Exit, branch.frame(call));
            self.entries[exit as usize].call = self.frames[call as usize].call;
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
        self.has_left_out |= kind == NodeKind::LeftOut;
        let node = self.add(branch, kind, site, None) as usize;
        let entry = &mut self.entries[node];
        entry.status = Status {
            has_answer: matches!(kind, NodeKind::Answer(_)),
            has_failure: matches!(kind, NodeKind::Failure | NodeKind::Pruned),
            is_open: matches!(
                kind,
                NodeKind::Open | NodeKind::LeftOut | NodeKind::Collected
            ),
            has_passed: false,
        };
        match end {
            End::Answer(_, value) => entry.statement = Some(self.camera.answer(value)),
            End::Failure(site, fault) => {
                entry.cause = Some(Box::new(self.camera.cause(&branch.store, site, fault)))
            }
            _ => {}
        }
    }
}

impl<'a> Observer<'a> for Builder {
    type Saved = u32;

    fn save(&self) -> u32 {
        self.container
    }

    fn restore(&mut self, container: u32) {
        self.container = container;
    }

    fn see(&mut self, branch: &Branch<'a>, event: Event<'a>) {
        match event {
            Event::Enter => self.enter(branch),
            Event::Leave => self.leave(branch),
            Event::End(end) => self.end(branch, end),
            Event::Goal(site) => {
                let kind = match branch.store.goal(site) {
                    Goal::Unify(..) => NodeKind::Unify,
                    Goal::Fail => NodeKind::Goal,
                    goal if is_test(goal) => NodeKind::Constraint,
                    _ => NodeKind::Goal,
                };
                self.add_goal(branch, kind, site);
            }
            Event::Result(site) => _ = self.add_goal(branch, NodeKind::Exit, site),
            Event::Note(site) => _ = self.add_goal(branch, NodeKind::Note, site),
            Event::Delay(site) => _ = self.add_goal(branch, NodeKind::Delay, site),
            Event::Way { count: 1, .. } => {}
            Event::Way { position, count } => {
                let (position, count) = (position as usize, count as usize);
                self.container = self.add(
                    branch,
                    NodeKind::Alternative { position, count },
                    None,
                    None,
                );
            }
        }
    }

    fn has_had_enough(&self) -> bool {
        // Putting the entries in order takes a second copy.
        (2 * size_of::<Entry>() + 32) * self.entries.len() + self.camera.bytes() > self.max_bytes
    }
}
