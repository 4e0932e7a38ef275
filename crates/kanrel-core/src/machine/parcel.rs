//! Copies what some branches need out of one heap, and into another.

use super::marker::{Marker, Marks};
use super::{Heap, Machine, Root, Roots};
use kanrel_ir::Relation;
use kanrel_ir::term::Atom;
use kanrel_ir::term::word::Word;

/// A heap without gaps, and what keeps its atoms and code alive. It refers to no machine.
pub(crate) struct Parcel {
    heap: Heap,
    atoms: Vec<Atom>,
    relations: Vec<Relation>,
    last_key: u32,
}

impl Machine {
    /// Copies what `roots` reach, all of which lies above `from`, and points them at the copies.
    /// Objects keep their order, so variables keep their ages.
    pub fn pack(&mut self, roots: &mut impl Roots, from: u32) -> Parcel {
        // Marking shortens chains, which must not make an old object point at a young one.
        if from < self.generations.young {
            self.promote();
        }
        let (mut marks, mut pending) = (Marks::default(), Vec::new());
        marks.reset(from, self.heap.top);
        Marker::new(&mut self.heap, &mut marks, &mut pending, false).visit_roots(roots, false);
        let mut heap = Heap::new();
        let bytes = marks.plan(Heap::START) - Heap::START;
        if heap.try_allocate(bytes.into()).is_none() || self.heap.is_exhausted() {
            heap.exhaust();
            return Parcel {
                heap,
                atoms: Vec::new(),
                relations: Vec::new(),
                last_key: 0,
            };
        }
        marks.forward_roots(roots, false);
        marks.slide(
            Heap::START,
            &mut (&self.heap, &mut heap),
            |(source, _), address| source.words(address),
            |(_, target), address, words| target.put(address, words),
        );
        let census = heap.census();
        Parcel {
            atoms: census.atoms.iter().map(|&word| self.atom(word)).collect(),
            relations: census.relations(self.program()).collect(),
            last_key: self.keys.last(),
            heap,
        }
    }

    /// Adds a parcel to this heap, and points the `roots` that were packed with it there.
    /// False if either heap is exhausted: the roots are then of no use.
    pub fn receive(&mut self, parcel: Parcel, roots: &mut impl Roots) -> bool {
        let start = self
            .heap
            .try_allocate((parcel.heap.top - Heap::START).into());
        let Some(start) = start.filter(|_| !parcel.heap.is_exhausted()) else {
            self.heap.exhaust();
            return false;
        };
        let shift = start - Heap::START;
        let moved = |word: Word| {
            let stays = word.is_immediate() || word.0 < Heap::START;
            Word(word.0 + if stays { 0 } else { shift })
        };

        for address in (Heap::START..parcel.heap.top).step_by(8) {
            let words = parcel.heap.words::<2>(address);
            self.heap.put(address + shift, words.map(moved));
        }
        roots.each(false, &mut |root| match root {
            Root::Object(word) | Root::Store(word) => *word = moved(*word),
            Root::Boundary(address) | Root::Branch(address) => *address += shift,
        });
        self.heap_floor = self.heap.top;
        self.keys.pass(parcel.last_key);
        parcel.atoms.iter().for_each(|atom| _ = self.pin(atom));
        self.pins.relations.extend(parcel.relations);
        true
    }
}
