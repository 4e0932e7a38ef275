//! The garbage collector: generational, and sliding, so that addresses keep their order.
//!
//! It runs only between steps, when every branch is parked in a frame. The one way for an old
//! object to point at a young one is a variable bound in place, and those are remembered.

use super::bindings::meta;
use super::heap::Header;
use super::marker::{Marker, Marks};
use super::pins::Census;
use super::stress::Stress;
use super::theory::Registry;
use super::{Heap, Machine, Paused};
use crate::Options;
use kanrel_ir::term::word::Word;

/// The old generation may grow by this many nurseries, or by its own size, before it is collected.
const OLD_SLACK: u32 = 5;
/// While most new objects survive, it may grow by this many, or by three times its size.
const GROWING_SLACK: u32 = 40;
/// The most nurseries in a row that grow old without a collection.
const MAX_SKIPS: u32 = 64;

/// A reference into the heap that a strategy holds.
pub(crate) enum Root<'a> {
    /// A term, record or frame.
    Object(&'a mut Word),
    /// A trie.
    Store(&'a mut Word),
    /// The address of a [`Paused`] branch.
    Branch(&'a mut u32),
    /// An address that divides older objects from younger.
    Boundary(&'a mut u32),
}

pub(crate) trait Roots {
    /// Visits each root once. If `only_recent`, it may skip those older than the last collection.
    fn each(&mut self, only_recent: bool, visit: &mut impl FnMut(Root));
}

pub(crate) struct Generations {
    /// Where the young objects start.
    pub young: u32,
    pub next_collection: u32,
    pub collections: u64,
    /// Set when a step took so long that the clock should be read.
    pub has_worked_long: bool,
    /// What the last full collection kept.
    kept: u32,
    pub nursery: u32,
    /// While much survives, collecting the young costs more than it frees. This many nurseries
    /// are left alone before the next look, and `last_skips` were after the one before.
    skips: u32,
    last_skips: u32,
    /// Old variables that were bound since the last collection.
    remembered: Vec<Word>,
    stress: Stress,
    marks: Marks,
    pending: Vec<Word>,
}

impl Generations {
    pub(super) fn new(options: &Options) -> Self {
        let nursery = options.nursery.min(1 << 28) as u32;
        Self {
            nursery,
            young: Heap::START,
            next_collection: if Stress::of(options).is_on() {
                0
            } else {
                nursery
            },
            collections: 0,
            has_worked_long: false,
            kept: 0,
            skips: 0,
            last_skips: 0,
            remembered: Vec::new(),
            stress: Stress::of(options),
            marks: Marks::default(),
            pending: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn remember(&mut self, var: Word) {
        if var.0 < self.young {
            self.remembered.push(var);
        }
    }
}

impl Machine {
    pub fn needs_collection(&self) -> bool {
        self.heap.top >= self.generations.next_collection || self.pins.needs_sweep(self.heap.top)
    }

    /// Whether the next collection should cover the old generation too.
    pub fn needs_full_collection(&self) -> bool {
        let Generations {
            young,
            kept,
            nursery,
            last_skips,
            stress,
            collections,
            ..
        } = self.generations;
        let slack = match last_skips {
            0 => kept.max(nursery.saturating_mul(OLD_SLACK)),
            _ => kept
                .saturating_mul(3)
                .max(nursery.saturating_mul(GROWING_SLACK)),
        };
        young.saturating_sub(kept) >= slack
            || self.pins.needs_sweep(self.heap.top)
            || stress.is_on() && collections % 3 == 0
    }

    /// Collects garbage. The trail's entries from `recent_trail` on were made since the last time.
    pub fn collect(&mut self, roots: &mut impl Roots, is_full: bool, recent_trail: usize) {
        if !is_full && self.generations.skips > 0 {
            self.generations.skips -= 1;
            return self.promote();
        }
        let old_top = self.heap.top;
        let (from, first_entry) = if is_full {
            (Heap::START, 0)
        } else {
            (self.generations.young, recent_trail)
        };
        self.loan.take_if(|loan| loan.last.0 >= from);
        self.gather_remembered(from, first_entry);
        self.mark(roots, from, first_entry);

        let mut marks = std::mem::take(&mut self.generations.marks);
        let top = marks.plan(from);
        marks.forward_roots(roots, !is_full);
        for var in self.generations.remembered.drain(..) {
            self.heap
                .set(var.0, 0, marks.forward(self.heap.get(var.0, 0)));
        }
        for binding in &mut self.trail[first_entry..] {
            let flags = self.heap.meta(binding.var) & !meta::UNDOABLE;
            self.heap.set(binding.var.0, 1, Word(flags));
            (binding.var, binding.value) =
                (marks.forward(binding.var), marks.forward(binding.value));
        }
        self.pins
            .constants
            .values_mut()
            .for_each(|(term, _)| *term = marks.forward(*term));
        self.residents.relocate(from, |copy| marks.forward(copy));
        let sweeps =
            is_full && (self.generations.stress.is_on() || self.pins.needs_sweep(self.heap.top));
        marks.slide(
            from,
            &mut self.heap,
            |heap, address| heap.words(address),
            Heap::put::<2>,
        );
        self.heap.top = top;
        if sweeps {
            self.sweep();
        }

        let generations = &mut self.generations;
        generations.marks = marks;
        generations.collections += 1;
        let (kept, seen) = (top - from, old_top - from);
        self.effort += u64::from(kept / 8);
        if is_full {
            generations.kept = top;
        } else if kept > seen / 4 && !generations.stress.is_on() {
            let least = if kept > seen / 2 { MAX_SKIPS / 2 } else { 8 };
            generations.last_skips = (4 * generations.last_skips).clamp(least, MAX_SKIPS);
            generations.skips = generations.last_skips;
        } else {
            generations.last_skips = 0;
        }
        self.promote();
    }

    /// Sets the alarm for the next collection, once the strategy has looked around.
    #[inline(always)]
    pub fn rearm(&mut self) {
        self.heap.alarm = self.generations.next_collection;
        if let Some(larger) = self.links.enlarged() {
            self.links = larger;
        }
    }

    /// Has the strategy look at the clock before the next step.
    pub fn note_long_work(&mut self) {
        (self.generations.has_worked_long, self.heap.alarm) = (true, 0);
    }

    /// Makes every object old.
    pub fn promote(&mut self) {
        self.generations.remembered.clear();
        let (generations, top) = (&mut self.generations, self.heap.top);
        (generations.young, self.heap_floor) = (top, top);
        generations.next_collection = if generations.stress.is_on() {
            0
        } else {
            top.saturating_add(generations.nursery)
        };
    }

    /// Lists, once each, the cells below `from` that may point above it.
    fn gather_remembered(&mut self, from: u32, first_entry: usize) {
        let remembered = &mut self.generations.remembered;
        remembered.extend(Registry::cells());
        remembered.extend(self.trail[first_entry..].iter().map(|binding| binding.var));
        remembered.retain(|var| var.0 < from);
        remembered.sort_unstable();
        remembered.dedup();
    }

    fn mark(&mut self, roots: &mut impl Roots, from: u32, first_entry: usize) {
        let is_full = from == Heap::START;
        let only_recent = from == self.generations.young && !is_full;
        for binding in &self.trail[first_entry..] {
            self.heap.flag(binding.var, meta::UNDOABLE);
        }
        if is_full {
            self.pins
                .constants
                .retain(|_, (_, used)| std::mem::take(used));
        }
        let Generations {
            marks,
            pending,
            remembered,
            ..
        } = &mut self.generations;
        marks.reset(from, self.heap.top);
        let mut marker = Marker::new(&mut self.heap, marks, pending, is_full);
        remembered
            .iter()
            .for_each(|var| marker.visit_field(var.0, 0));
        for binding in &self.trail[first_entry..] {
            marker.visit(binding.var);
            marker.visit(binding.value);
        }
        self.pins
            .constants
            .values()
            .for_each(|&(term, _)| _ = marker.visit(term));
        (self.residents.from(from)).for_each(|copy| _ = marker.visit(copy));
        marker.visit_roots(roots, only_recent);
        if marker.blank_dead_entries() {
            let mut seen = Marks::default();
            seen.reset(from, marker.heap.top);
            roots.each(only_recent, &mut |root| match root {
                Root::Store(store) => *store = marker.prune(*store, &mut seen),
                Root::Branch(&mut address) => {
                    let store = marker.prune(marker.heap.get(address, Paused::STORE), &mut seen);
                    Paused(address).set_store(marker.heap, store);
                }
                Root::Object(_) | Root::Boundary(_) => {}
            });
        }
    }
}

impl Marker<'_> {
    /// Marks everything that the roots, and the objects visited so far, lead to.
    pub(super) fn visit_roots(&mut self, roots: &mut impl Roots, only_recent: bool) {
        roots.each(only_recent, &mut |root| {
            match root {
                Root::Object(word) => *word = self.visit(*word),
                Root::Store(store) => self.visit_store(*store),
                Root::Branch(address) => self.visit_branch(Paused(*address)),
                Root::Boundary(_) => return,
            }
            self.drain();
        });
        self.drain();
    }
}

impl Marks {
    pub(super) fn forward_roots(&self, roots: &mut impl Roots, only_recent: bool) {
        roots.each(only_recent, &mut |root| match root {
            Root::Object(word) | Root::Store(word) => *word = self.forward(*word),
            Root::Boundary(address) | Root::Branch(address) => {
                *address = self.forward_address(*address)
            }
        });
    }

    /// Calls `put` with the new address and the new content of each marked granule, in order.
    #[inline(always)]
    pub(super) fn slide<H>(
        &self,
        mut to: u32,
        heaps: &mut H,
        get: impl Fn(&H, u32) -> [Word; 2],
        put: impl Fn(&mut H, u32, [Word; 2]),
    ) {
        for (index, &bits) in self.bits.iter().enumerate() {
            let mut bits = bits;
            while bits != 0 {
                let address = self.from + 512 * index as u32 + 8 * bits.trailing_zeros();
                bits &= bits - 1;
                put(
                    heaps,
                    to,
                    get(heaps, address).map(|word| self.forward(word)),
                );
                to += 8;
            }
        }
    }
}

impl Heap {
    /// The atoms and relations that a heap without gaps refers to.
    pub(super) fn census(&self) -> Census {
        let mut census = Census::default();
        for address in (Self::START..self.top).step_by(8) {
            let words = self.words::<2>(address);
            (census.atoms).extend(words.into_iter().filter(|word| word.is_interned()));
            if Header::is_frame(words[0]) {
                let owner = self.entry_id(Word(address)).code().relation();
                census.relations.extend(owner.map(|(relation, _)| relation));
            }
        }
        census
    }
}
