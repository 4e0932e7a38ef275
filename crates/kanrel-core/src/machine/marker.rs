//! Finds what is live in a part of the heap, and where it will lie once slid together.

use super::bindings::meta;
use super::heap::Header;
use super::trie::{EMPTY, WIDTH};
use super::{Heap, Paused};
use kanrel_ir::term::word::Word;

/// One bit for each granule from `from` up.
#[derive(Default)]
pub(super) struct Marks {
    pub from: u32,
    pub bits: Vec<u64>,
    /// For each word of `bits`, the new address of its first marked granule.
    starts: Vec<u32>,
}

impl Marks {
    pub fn reset(&mut self, from: u32, top: u32) {
        self.from = from;
        self.bits.clear();
        self.bits.resize((top - from) as usize / 512 + 1, 0);
    }

    #[inline(always)]
    fn locate(&self, address: u32) -> (usize, u64) {
        let granule = (address - self.from) / 8;
        (granule as usize / 64, 1 << (granule % 64))
    }

    #[inline(always)]
    fn is_marked(&self, address: u32) -> bool {
        let (index, bit) = self.locate(address);
        self.bits[index] & bit != 0
    }

    /// Marks a granule, and tells whether it was unmarked.
    #[inline(always)]
    fn mark(&mut self, address: u32) -> bool {
        let (index, bit) = self.locate(address);
        let bits = self.bits[index];
        self.bits[index] = bits | bit;
        bits & bit == 0
    }

    /// Marks the granules of an object after its first.
    #[inline(always)]
    fn mark_rest(&mut self, address: u32, granules: u32) {
        let (index, bit) = self.locate(address);
        if granules <= bit.leading_zeros() {
            self.bits[index] |= (bit << granules) - bit;
        } else {
            (1..granules).for_each(|granule| _ = self.mark(address + 8 * granule));
        }
    }

    fn unmark(&mut self, address: u32, granules: u32) {
        for granule in 0..granules {
            let (index, bit) = self.locate(address + 8 * granule);
            self.bits[index] &= !bit;
        }
    }

    /// Plans to slide the marked granules together from `to` on, and gives where they will end.
    pub fn plan(&mut self, mut to: u32) -> u32 {
        self.starts.clear();
        self.starts.extend(self.bits.iter().map(|bits| {
            to += 8 * bits.count_ones();
            to - 8 * bits.count_ones()
        }));
        to
    }

    /// Where an address will be. One that is not marked gets that of the next that is.
    #[inline(always)]
    pub fn forward_address(&self, address: u32) -> u32 {
        if address < self.from {
            return address;
        }
        let (index, bit) = self.locate(address);
        self.starts[index] + 8 * (self.bits[index] & (bit - 1)).count_ones()
    }

    #[inline(always)]
    pub fn forward(&self, word: Word) -> Word {
        if word.is_immediate() {
            word
        } else {
            Word(self.forward_address(word.address()) | word.tag())
        }
    }
}

/// A trie entry whose value is live only if its variable turns out to be.
struct Undecided {
    entry: Word,
    /// What the variable's second word held: the link to another of these, or its flags.
    previous: Word,
}

/// A marking in progress. On its way it replaces each variable that is bound for good by its value.
pub(super) struct Marker<'a> {
    pub heap: &'a mut Heap,
    pub marks: &'a mut Marks,
    /// Marked objects whose parts have yet to be visited.
    pub pending: &'a mut Vec<Word>,
    /// Whether tries let go of the variables that nothing else holds.
    pub is_weak: bool,
    undecided: Vec<Undecided>,
    entries: usize,
}

impl<'a> Marker<'a> {
    pub fn new(
        heap: &'a mut Heap,
        marks: &'a mut Marks,
        pending: &'a mut Vec<Word>,
        is_weak: bool,
    ) -> Self {
        Self {
            heap,
            marks,
            pending,
            is_weak,
            undecided: Vec::new(),
            entries: 0,
        }
    }

    #[inline(always)]
    fn is_traced(&self, word: Word) -> bool {
        !word.is_immediate() && word.0 >= self.marks.from
    }

    #[inline(always)]
    fn lasting_value(&self, word: Word) -> Option<Word> {
        if !word.is_var() || word.0 < self.marks.from {
            return None;
        }
        let [value, flags] = self.heap.words(word.0);
        (!value.is_record() && flags.0 & meta::UNDOABLE == 0).then_some(value)
    }

    /// Marks a term or record, and gives the word to use for it from now on.
    #[inline(always)]
    pub fn visit(&mut self, mut word: Word) -> Word {
        if let Some(value) = self.lasting_value(word) {
            word = if self.lasting_value(value).is_some() {
                self.shorten(word)
            } else {
                value
            };
        }
        if self.is_traced(word) && self.marks.mark(word.address()) {
            self.pending.push(word);
        }
        word
    }

    /// The end of a chain of bindings. Every link then points there, so no chain is followed twice.
    #[inline(never)]
    fn shorten(&mut self, mut link: Word) -> Word {
        let mut end = link;
        while let Some(value) = self.lasting_value(end) {
            end = value;
        }
        while let Some(next) = self.lasting_value(link) {
            self.heap.set(link.0, 0, end);
            link = next;
        }
        end
    }

    #[inline(always)]
    pub fn visit_field(&mut self, address: u32, index: u32) {
        let word = self.heap.get(address, index);
        if self.is_traced(word) {
            let word = self.visit(word);
            self.heap.set(address, index, word);
        }
    }

    /// Marks everything that the objects visited so far lead to.
    pub fn drain(&mut self) {
        while let Some(object) = self.pending.pop() {
            let address = object.address();
            if object.is_pair() {
                self.visit_field(address, 1);
                self.visit_field(address, 0);
            } else if object.is_var() {
                self.visit_field(address, 0);
                while self.heap.get(address, 1).is_record() {
                    let Undecided { entry, previous } =
                        self.undecided[self.heap.get(address, 1).0 as usize >> 3];
                    self.heap.set(address, 1, previous);
                    self.visit_field(entry.address(), 1);
                }
            } else {
                let header = self.heap.get(address, 0);
                let granules = if object.is_struct() {
                    self.heap.parts(object).1 / 2 + 1
                } else {
                    Header::granules(header)
                };
                self.marks.mark_rest(address, granules);
                self.visit_field(address, 1);
                for index in if Header::is_frame(header) { 4 } else { 2 }..2 * granules {
                    self.visit_field(address, index);
                }
            }
        }
    }

    pub fn visit_branch(&mut self, branch: Paused) {
        if branch.0 < self.marks.from || !self.marks.mark(branch.0) {
            return;
        }
        let granules = branch.granules(self.heap);
        self.marks.mark_rest(branch.0, granules);
        self.visit_field(branch.0, Paused::FRAME);
        (Paused::BINDINGS..2 * granules).for_each(|index| self.visit_field(branch.0, index));
        self.visit_store(self.heap.get(branch.0, Paused::STORE));
    }

    /// Marks a trie. It recurses, but no deeper than a key has digits.
    #[inline(always)]
    pub fn visit_store(&mut self, slot: Word) {
        if slot.0 >= self.marks.from && self.marks.mark(slot.address()) {
            self.scan_store(slot);
        }
    }

    fn scan_store(&mut self, slot: Word) {
        let address = slot.address();
        if slot.is_record() {
            self.marks.mark_rest(address, WIDTH as u32 / 2);
            self.heap
                .words::<WIDTH>(address)
                .into_iter()
                .for_each(|child| self.visit_store(child));
        } else if slot.is_struct() {
            self.scan_bucket(slot);
        } else {
            self.entries += 1;
            let var = self.heap.get(address, 0);
            if self.is_weak && var.0 >= self.marks.from && !self.marks.is_marked(var.0) {
                let link = Word((self.undecided.len() as u32) << 3 | Word::RECORD);
                self.undecided.push(Undecided {
                    entry: slot,
                    previous: self.heap.get(var.0, 1),
                });
                self.heap.set(var.0, 1, link);
            } else {
                self.visit_field(address, 0);
                self.visit_field(address, 1);
            }
        }
    }

    /// Buckets are too rare to be worth letting go of anything.
    #[cold]
    fn scan_bucket(&mut self, mut bucket: Word) {
        loop {
            let [entry, rest] = self.heap.words(bucket.address());
            for entry in [entry, rest]
                .into_iter()
                .filter(|entry| entry.is_pair() && entry.0 >= self.marks.from)
                .collect::<Vec<_>>()
            {
                self.marks.mark(entry.address());
                self.pending.push(entry);
            }
            if !rest.is_struct() || rest.0 < self.marks.from || !self.marks.mark(rest.address()) {
                return;
            }
            bucket = rest;
        }
    }

    /// Blanks the entries whose variables are dead, and tells whether they are worth pruning.
    pub fn blank_dead_entries(&mut self) -> bool {
        let mut dead = 0;
        for &Undecided { entry, .. } in &self.undecided {
            if !self.marks.is_marked(self.heap.get(entry.address(), 0).0) {
                self.heap.put(entry.0, [EMPTY; 2]);
                dead += 1;
            }
        }
        4 * dead > self.entries
    }

    /// A trie without its blank entries and the nodes that hold nothing else.
    pub fn prune(&mut self, slot: Word, seen: &mut Marks) -> Word {
        let address = slot.address();
        if slot == EMPTY || slot.is_struct() {
            return slot;
        }
        if slot.is_pair() {
            if self.heap.get(address, 0) == EMPTY {
                self.marks.unmark(address, 1);
            }
        } else if seen.mark(address) {
            let children = self
                .heap
                .words::<WIDTH>(address)
                .map(|child| self.prune(child, seen));
            children
                .iter()
                .zip(0..)
                .for_each(|(&child, index)| self.heap.set(address, index, child));
            if children == [EMPTY; WIDTH] {
                self.marks.unmark(address, WIDTH as u32 / 2);
            }
        }
        if self.marks.is_marked(address) {
            slot
        } else {
            EMPTY
        }
    }
}
