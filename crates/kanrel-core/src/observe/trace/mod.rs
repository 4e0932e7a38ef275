//! A search as a tree, in the program's order.

mod build;
mod page;
mod write;

use std::fmt;
use std::sync::Arc;

use self::build::Builder;
use super::snapshot::{Album, Draft, DraftCause, Operator};
use super::{Cause, Recorder, Statement, Summary};
use crate::ir::Location;

/// What a search did, as a tree in the program's order, whichever order the search took.
///
/// A call holds what happened in it, and a clause its goals. Where the search has branched, each
/// branch also holds all that followed on it. It displays as indented text.
#[derive(Clone)]
pub struct Trace {
    /// In preorder.
    entries: Arc<[Entry]>,
    album: Arc<Album>,
    summary: Summary,
}

/// What a [`Node`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeKind {
    /// The query.
    Query,
    /// A call, with its arguments as they were then.
    Call,
    /// A call or a callback has succeeded, with its arguments as they are now. The calls that end
    /// together with it, as its last goal, have no exit of their own.
    Exit,
    /// One clause of a choice.
    Clause {
        /// Which, from zero.
        position: usize,
        /// Of how many.
        count: usize,
    },
    /// One of the ways that a callback, a table or a labelling has offered.
    Alternative {
        /// Which, from zero.
        position: usize,
        /// Of how many so far.
        count: usize,
    },
    /// The condition of a conditional, or the goal whose answers are collected.
    Condition,
    /// What a conditional does if its condition has no answer.
    Otherwise,
    /// A unification, with its sides as they were before.
    Unify,
    /// A constraint is stated.
    Constraint,
    /// Any other goal: a callback, a table, a cut.
    Goal,
    /// A goal is delayed.
    Delay,
    /// A delayed goal runs.
    Wake,
    /// The program's own note.
    Note,
    /// The branch is this answer, counted from one.
    Answer(usize),
    /// The branch has failed. The node has a [cause](Node::cause).
    Failure,
    /// The branch is an answer that was collected into a list.
    Collected,
    /// The branch had not ended when the search stopped.
    Open,
    /// A cut or a condition has dropped the branch.
    Pruned,
    /// The rest of the branch is past the cap on memory.
    LeftOut,
}

#[derive(Clone)]
struct Entry {
    kind: NodeKind,
    parent: u32,
    /// The call that it happened in. Zero at the top.
    call: u32,
    /// The nodes below it.
    size: u32,
    status: Status,
    location: Option<Location>,
    statement: Option<Draft>,
    cause: Option<Box<DraftCause>>,
}

/// How the branches below a node end.
#[derive(Clone, Copy, Default)]
struct Status {
    has_answer: bool,
    has_failure: bool,
    is_open: bool,
    /// One has come out of it, and goes on after it.
    has_passed: bool,
}

impl Entry {
    fn new(kind: NodeKind) -> Self {
        Self {
            kind,
            parent: 0,
            call: 0,
            size: 0,
            status: Status::default(),
            location: None,
            statement: None,
            cause: None,
        }
    }
}

/// Puts entries that come after their parents into preorder, and fills in their sizes.
/// Siblings are sorted by `anchor`.
fn in_preorder(mut entries: Vec<Entry>, anchor: impl Fn(usize) -> u32) -> Arc<[Entry]> {
    entries.iter_mut().for_each(|entry| entry.size = 0);
    for index in (1..entries.len()).rev() {
        let (parent, size) = (entries[index].parent as usize, entries[index].size);
        entries[parent].size += size + 1;
    }
    let (mut places, mut next_child) = (vec![0; entries.len()], vec![1; entries.len()]);
    let mut order: Vec<usize> = (1..entries.len()).collect();
    order.sort_by_key(|&index| anchor(index));
    for index in order {
        let entry = &entries[index];
        places[index] = next_child[entry.parent as usize];
        next_child[entry.parent as usize] += entry.size + 1;
        next_child[index] = places[index] + 1;
    }
    for entry in &mut entries {
        (entry.parent, entry.call) = (places[entry.parent as usize], places[entry.call as usize]);
    }
    for index in 0..entries.len() {
        while places[index] as usize != index {
            let place = places[index] as usize;
            entries.swap(index, place);
            places.swap(index, place);
        }
    }
    entries.into()
}

impl Trace {
    pub(super) fn new(recorder: &Recorder) -> Self {
        let location = recorder.query().signature().location.clone();
        let root = Entry {
            location,
            ..Entry::new(NodeKind::Query)
        };
        let mut horizon = recorder.logged();
        let (mut builder, covered) = loop {
            let mut builder = Builder::new(root.clone(), recorder.max_bytes);
            let covered = recorder.script(horizon).replay(&mut builder);
            let is_full = super::replay::Observer::has_had_enough(&builder);
            if !is_full || horizon == 0 {
                builder.has_left_out |= is_full;
                break (builder, covered);
            }
            horizon = horizon.min(covered) / 2;
        };
        for index in (1..builder.entries.len()).rev() {
            let Entry { parent, status, .. } = builder.entries[index];
            let outer = &mut builder.entries[parent as usize].status;
            outer.has_answer |= status.has_answer;
            outer.has_failure |= status.has_failure;
            outer.is_open |= status.is_open;
        }
        Self {
            entries: in_preorder(builder.entries, |index| builder.anchors[index]),
            album: builder.camera.finish(&recorder.style),
            summary: recorder.summary(builder.has_left_out.then_some(covered)),
        }
    }

    /// How far the search got, and what was left out.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The top of the tree.
    pub fn root(&self) -> Node<'_> {
        self.node(0)
    }

    /// Every node, each before its children.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node<'_>> + DoubleEndedIterator {
        (0..self.entries.len() as u32).map(|index| self.node(index))
    }

    /// The node at a [path](Node::path): which child to take at each level, from zero.
    pub fn get(&self, path: &[usize]) -> Option<Node<'_>> {
        (path.iter()).try_fold(self.root(), |node, &child| node.children().nth(child))
    }

    /// The tree from the node at a path down.
    pub fn subtree(&self, path: &[usize]) -> Option<Self> {
        let top = self.get(path)?;
        let range = top.index..=top.index + top.entry().size;
        Some(self.select(
            top.index,
            |node| range.contains(&node.index),
            |entry| entry.parent,
        ))
    }

    /// The root and the nodes that `keep` accepts, each under the nearest of them that was above it.
    pub fn filter(&self, keep: impl FnMut(Node) -> bool) -> Self {
        self.select(0, keep, |entry| entry.parent)
    }

    /// The calls alone, each under its caller.
    pub fn calls(&self) -> Self {
        self.select(0, |node| node.kind() == NodeKind::Call, |entry| entry.call)
    }

    /// The calls of the relations of this name, what happens directly in them, and the answers.
    pub fn relation(&self, name: &str) -> Self {
        let is_named = |node: Node| matches!(&node.entry().statement, Some(Draft(Operator::Named(own), ..)) if **own == *name);
        self.filter(|node| match node.kind() {
            NodeKind::Answer(_) => true,
            NodeKind::Call | NodeKind::Exit if is_named(node) => true,
            NodeKind::Exit => false,
            _ => node.call().is_some_and(is_named),
        })
    }

    /// The tree without the parts in which everything [failed](Node::has_failed).
    pub fn without_failures(&self) -> Self {
        let mut next = 0;
        self.filter(|node| {
            if node.index >= next && node.has_failed() {
                next = node.index + node.entry().size + 1;
            }
            node.index >= next
        })
    }

    fn select(
        &self,
        top: u32,
        mut keep: impl FnMut(Node) -> bool,
        above: fn(&Entry) -> u32,
    ) -> Self {
        // For each entry, the new position of the nearest kept one: by `above`, and by its call.
        let mut nearest = vec![[0; 2]; self.entries.len()];
        let root = Entry {
            parent: 0,
            call: 0,
            ..self.entries[top as usize].clone()
        };
        let mut kept = vec![root];
        for node in self.nodes().skip(top as usize + 1) {
            let entry = node.entry();
            let (parent, call) = (
                nearest[above(entry) as usize][0],
                nearest[entry.call as usize][1],
            );
            nearest[node.index as usize] = [parent, call];
            if keep(node) {
                nearest[node.index as usize] = [kept.len() as u32; 2];
                kept.push(Entry {
                    parent,
                    call,
                    ..entry.clone()
                });
            }
        }
        Self {
            entries: in_preorder(kept, |_| 0),
            ..self.clone()
        }
    }

    fn node(&self, index: u32) -> Node<'_> {
        Node { trace: self, index }
    }
}

/// A node of a [`Trace`]. It displays as one line.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    trace: &'a Trace,
    index: u32,
}

impl<'a> Node<'a> {
    fn entry(self) -> &'a Entry {
        &self.trace.entries[self.index as usize]
    }

    /// What it stands for.
    pub fn kind(self) -> NodeKind {
        self.entry().kind
    }

    /// The goal or note, with its terms as they stood. For an answer, its one operand is the value.
    pub fn statement(self) -> Option<Statement> {
        Some(self.entry().statement.as_ref()?.finish(&self.trace.album))
    }

    /// Why the branch failed, if this is its failure.
    pub fn cause(self) -> Option<Cause> {
        Some(self.entry().cause.as_ref()?.finish(&self.trace.album))
    }

    /// Where it was written.
    pub fn location(self) -> Option<&'a Location> {
        self.entry().location.as_ref()
    }

    /// The node above it.
    pub fn parent(self) -> Option<Self> {
        (self.index != 0).then(|| self.trace.node(self.entry().parent))
    }

    /// The call that it happened in, or for an exit the call that ends.
    pub fn call(self) -> Option<Self> {
        Some(self.trace.node(self.entry().call))
            .filter(|call| call.index != self.index && call.kind() == NodeKind::Call)
    }

    /// The nodes directly below it, in the program's order.
    pub fn children(self) -> impl Iterator<Item = Self> {
        let (mut next, last) = (self.index + 1, self.index + self.entry().size);
        std::iter::from_fn(move || {
            let child = (next <= last).then(|| self.trace.node(next))?;
            next += child.entry().size + 1;
            Some(child)
        })
    }

    /// Which child to take at each level, from the root to here.
    pub fn path(self) -> Vec<usize> {
        let position = |node: Self| {
            node.parent()?
                .children()
                .position(|child| child.index == node.index)
        };
        let mut path: Vec<_> = std::iter::successors(Some(self), |node| node.parent())
            .filter_map(position)
            .collect();
        path.reverse();
        path
    }

    /// Whether it is an answer, or has one below it.
    pub fn has_answer(self) -> bool {
        self.entry().status.has_answer
    }

    /// Whether every branch that entered it failed in it.
    pub fn has_failed(self) -> bool {
        let Status {
            has_answer,
            has_failure,
            is_open,
            has_passed,
        } = self.entry().status;
        has_failure && !(has_answer || is_open || has_passed)
    }
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
