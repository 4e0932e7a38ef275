//! A piece of pending search that belongs to no heap.

use std::time::Duration;

use super::super::stream::Stream;
use super::super::tree::{ROOT, Tree};
use crate::machine::{Machine, Parcel};

/// A stream with everything that its branches need.
pub(super) struct Piece {
    tree: Tree,
    parcel: Parcel,
    /// How long making it took.
    pub cost: Duration,
}

impl Piece {
    /// Takes a stream out of its tree. Nothing that it needs may lie below `from` in the heap.
    pub fn cut(stream: Stream, source: &mut Tree, machine: &mut Machine, from: u32) -> Self {
        let started = machine.budget.clock.now();
        let mut tree = Tree::new(Stream::end(0));
        let root = tree.transplant(stream, source);
        tree.set(ROOT, root);
        let parcel = machine.pack(&mut tree, from);
        let cost = machine.budget.clock.now().saturating_sub(started);
        Self { tree, parcel, cost }
    }

    /// The stream, in another tree and heap.
    pub fn graft(mut self, target: &mut Tree, machine: &mut Machine) -> Stream {
        match machine.receive(self.parcel, &mut self.tree) {
            true => target.transplant(self.tree[ROOT], &mut self.tree),
            false => Stream::end(0),
        }
    }
}
