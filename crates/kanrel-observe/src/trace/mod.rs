//! A search as a tree, in the program's order.

mod build;
mod extent;
mod page;
mod write;

use std::fmt;
use std::sync::Arc;

use kanrel_ir::{Location, Reason};

use self::build::Builder;
use crate::recording::Recording;
use crate::replay::{Index, Observer, replay};
use crate::{Cause, Operator, Statement, Style, Summary};

/// What a search did, as a tree in the program's order, whichever order the search took.
///
/// A call holds what happened in it, and a clause its goals. Where the search has branched, each
/// branch also holds all that followed on it. It displays as indented text.
#[derive(Clone)]
pub struct Trace {
    /// In preorder.
    nodes: Arc<[NodeData]>,
    style: Arc<dyn Style>,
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
    /// The engine puts a goal off, since it could go several ways.
    PutOff,
    /// The engine takes up a goal that it had put off, for this reason.
    Choose(Reason),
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
struct NodeData {
    kind: NodeKind,
    parent: u32,
    /// The call that it happened in. Zero at the top.
    call: u32,
    /// The node before it on its branch, which may lie in a call that has returned.
    previous: u32,
    /// The nodes below it.
    size: u32,
    status: Status,
    location: Option<Location>,
    statement: Option<Statement>,
    cause: Option<Box<Cause>>,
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

impl NodeData {
    fn new(kind: NodeKind) -> Self {
        Self {
            kind,
            parent: 0,
            call: 0,
            previous: 0,
            size: 0,
            status: Status::default(),
            location: None,
            statement: None,
            cause: None,
        }
    }
}

/// Puts nodes that come after their parents into preorder, and fills in their sizes.
/// Siblings are sorted by `anchor`.
fn in_preorder(mut nodes: Vec<NodeData>, anchor: impl Fn(usize) -> u32) -> Arc<[NodeData]> {
    nodes.iter_mut().for_each(|data| data.size = 0);
    for index in (1..nodes.len()).rev() {
        let (parent, size) = (nodes[index].parent as usize, nodes[index].size);
        nodes[parent].size += size + 1;
    }
    let (mut places, mut next_child) = (vec![0; nodes.len()], vec![1; nodes.len()]);
    let mut order: Vec<usize> = (1..nodes.len()).collect();
    order.sort_by_key(|&index| anchor(index));
    for index in order {
        let data = &nodes[index];
        places[index] = next_child[data.parent as usize];
        next_child[data.parent as usize] += data.size + 1;
        next_child[index] = places[index] + 1;
    }
    for data in &mut nodes {
        for link in [&mut data.parent, &mut data.call, &mut data.previous] {
            *link = places[*link as usize];
        }
    }
    for index in 0..nodes.len() {
        while places[index] as usize != index {
            let place = places[index] as usize;
            nodes.swap(index, place);
            places.swap(index, place);
        }
    }
    nodes.into()
}

impl Trace {
    pub(crate) fn new(recording: &Recording) -> Self {
        let mut horizon = recording.log.records.len();
        let (mut builder, coverage) = loop {
            let mut builder = Builder::new(recording);
            let mut coverage = replay(&Index::new(recording, horizon), &mut builder);
            let is_full = builder.has_had_enough();
            if !is_full || horizon == 0 {
                coverage.has_left_out |= is_full;
                break (builder, coverage);
            }
            horizon = horizon.min(coverage.records) / 2;
        };
        for index in (1..builder.nodes.len()).rev() {
            let NodeData { parent, status, .. } = builder.nodes[index];
            let outer = &mut builder.nodes[parent as usize].status;
            outer.has_answer |= status.has_answer;
            outer.has_failure |= status.has_failure;
            outer.is_open |= status.is_open;
        }
        Self {
            nodes: in_preorder(builder.nodes, |index| builder.anchors[index]),
            style: Arc::clone(&recording.printer.style),
            summary: recording.summary(coverage),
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
        (0..self.nodes.len() as u32).map(|index| self.node(index))
    }

    /// The node at a [path](Node::path): which child to take at each level, from zero.
    pub fn get(&self, path: &[usize]) -> Option<Node<'_>> {
        (path.iter()).try_fold(self.root(), |node, &child| node.children().nth(child))
    }

    /// The tree from the node at a path down.
    pub fn subtree(&self, path: &[usize]) -> Option<Self> {
        let top = self.get(path)?;
        let range = top.index..=top.index + top.data().size;
        Some(self.select(
            top.index,
            |node| range.contains(&node.index),
            |data| data.parent,
        ))
    }

    /// The root and the nodes that `keep` accepts, each under the nearest of them that was above it.
    pub fn filter(&self, keep: impl FnMut(Node) -> bool) -> Self {
        self.select(0, keep, |data| data.parent)
    }

    /// The calls alone, each under its caller.
    pub fn calls(&self) -> Self {
        self.select(0, |node| node.kind() == NodeKind::Call, |data| data.call)
    }

    /// The calls of the relations of this name, what happens directly in them, and the answers.
    pub fn relation(&self, name: &str) -> Self {
        let name = Operator::Named(name.into());
        let is_named =
            |node: Node| node.data().statement.as_ref().map(Statement::operator) == Some(&name);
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
                next = node.index + node.data().size + 1;
            }
            node.index >= next
        })
    }

    fn select(
        &self,
        top: u32,
        mut keep: impl FnMut(Node) -> bool,
        above: fn(&NodeData) -> u32,
    ) -> Self {
        // For each node, the new position of the nearest kept one: by `above`, by its call, and on
        // its branch.
        let mut nearest = vec![[0; 3]; self.nodes.len()];
        let root = NodeData {
            parent: 0,
            call: 0,
            previous: 0,
            ..self.nodes[top as usize].clone()
        };
        let mut kept = vec![root];
        for node in self.nodes().skip(top as usize + 1) {
            let data = node.data();
            let (parent, call, previous) = (
                nearest[above(data) as usize][0],
                nearest[data.call as usize][1],
                nearest[data.previous as usize][2],
            );
            nearest[node.index as usize] = [parent, call, previous];
            if keep(node) {
                nearest[node.index as usize] = [kept.len() as u32; 3];
                kept.push(NodeData {
                    parent,
                    call,
                    previous,
                    ..data.clone()
                });
            }
        }
        Self {
            nodes: in_preorder(kept, |_| 0),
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
    fn data(self) -> &'a NodeData {
        &self.trace.nodes[self.index as usize]
    }

    /// What it stands for.
    pub fn kind(self) -> NodeKind {
        self.data().kind
    }

    /// The goal or note, with its terms as they stood. For an answer, its one operand is the value.
    pub fn statement(self) -> Option<Statement> {
        self.data().statement.clone()
    }

    /// Why the branch failed, if this is its failure.
    pub fn cause(self) -> Option<Cause> {
        self.data().cause.as_deref().cloned()
    }

    /// Where it was written.
    pub fn location(self) -> Option<&'a Location> {
        self.data().location.as_ref()
    }

    /// The node above it.
    pub fn parent(self) -> Option<Self> {
        (self.index != 0).then(|| self.trace.node(self.data().parent))
    }

    /// The call that it happened in, or for an exit the call that ends.
    pub fn call(self) -> Option<Self> {
        Some(self.trace.node(self.data().call))
            .filter(|call| call.index != self.index && call.kind() == NodeKind::Call)
    }

    /// The nodes directly below it, in the program's order.
    pub fn children(self) -> impl Iterator<Item = Self> {
        let (mut next, last) = (self.index + 1, self.index + self.data().size);
        std::iter::from_fn(move || {
            let child = (next <= last).then(|| self.trace.node(next))?;
            next += child.data().size + 1;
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
        self.data().status.has_answer
    }

    /// Whether every branch that entered it failed in it.
    pub fn has_failed(self) -> bool {
        let ends = self.data().status;
        ends.has_failure && !(ends.has_answer || ends.is_open || ends.has_passed)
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
