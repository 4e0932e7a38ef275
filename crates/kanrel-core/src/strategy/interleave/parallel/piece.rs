//! A piece of pending search that belongs to no heap.

use super::super::stream::Stream;
use super::super::tree::{ROOT, Tree};
use crate::machine::{Machine, Parcel};

/// Copying this many bytes, or scanning the marks of this many, costs about one step.
const COPIED_PER_STEP: u64 = 200;
const SCANNED_PER_STEP: u64 = 100_000;
/// What any move costs, in steps.
const OVERHEAD: u64 = 12;

/// A stream with everything that its branches need.
pub(super) struct Piece {
    tree: Tree,
    parcel: Parcel,
    /// What making it cost, in steps.
    pub cost: u64,
}

impl Piece {
    /// Takes a stream out of its tree. Nothing that it needs may lie below `from` in the heap.
    pub fn cut(stream: Stream, source: &mut Tree, machine: &mut Machine, from: u32) -> Self {
        let mut tree = Tree::new(Stream::end(0));
        let root = tree.transplant(stream, source);
        tree.set(ROOT, root);
        let parcel = machine.pack(&mut tree, from);
        let cost = OVERHEAD
            + u64::from(parcel.bytes()) / COPIED_PER_STEP
            + u64::from(machine.heap.top - from) / SCANNED_PER_STEP;
        Self { tree, parcel, cost }
    }

    /// The stream, in another tree and heap.
    pub fn graft(mut self, target: &mut Tree, machine: &mut Machine) -> Stream {
        machine.receive(self.parcel, &mut self.tree);
        target.transplant(self.tree[ROOT], &mut self.tree)
    }
}
