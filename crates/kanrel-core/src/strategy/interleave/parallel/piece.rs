//! A piece of pending search that belongs to no heap.

use std::time::{Duration, Instant};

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
        let started = Instant::now();
        let mut tree = Tree::new(Stream::end(0));
        let root = tree.transplant(stream, source);
        tree.set(ROOT, root);
        let parcel = machine.pack(&mut tree, from);
        let cost = started.elapsed();
        Self { tree, parcel, cost }
    }

    /// The stream, in another tree and heap.
    pub fn graft(mut self, target: &mut Tree, machine: &mut Machine) -> Stream {
        machine.receive(self.parcel, &mut self.tree);
        target.transplant(self.tree[ROOT], &mut self.tree)
    }
}
