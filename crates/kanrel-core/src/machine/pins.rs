//! What the heap's words refer to outside the heap, and must keep alive.

use std::any::Any;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Machine;
use crate::code::{CodeId, Image, Variant};
use kanrel_ir::term::Atom;
use kanrel_ir::term::word::{AtomKind, Word};
use kanrel_ir::{Callee, Program, Relation, RelationId};

/// Rough sizes, by which pins count as memory.
const ATOM_BYTES: usize = 128;
const RELATION_BYTES: usize = 2048;

/// Invariant: every interned atom in the heap and every relation that a frame names is held here,
/// directly or through a relation. Only a [sweep](Machine::sweep) lets go of anything.
#[derive(Default)]
pub(super) struct Pins {
    atoms: FxHashMap<Word, Atom>,
    pub relations: FxHashSet<Relation>,
    /// The relations that closures have named, by their atoms.
    pub closures: FxHashMap<Word, RelationId>,
    /// The large constants in the heap, and whether each was used since the last full collection.
    pub constants: FxHashMap<u64, (Word, bool)>,
    /// The bytes of the answers that collections have gathered.
    pub gathered: Arc<AtomicUsize>,
    /// What was held after the last sweep.
    kept: usize,
}

/// What a sweep of the heap found in use.
#[derive(Default)]
pub(super) struct Census {
    pub atoms: FxHashSet<Word>,
    pub relations: FxHashSet<RelationId>,
}

impl Census {
    pub fn relations(&self, program: &Program) -> impl Iterator<Item = Relation> {
        (self.relations.iter()).filter_map(|&id| program.relation(id))
    }
}

impl Pins {
    fn held(&self) -> usize {
        self.atoms.len() * ATOM_BYTES + self.relations.len() * RELATION_BYTES
    }

    pub fn bytes(&self) -> usize {
        self.held() + self.gathered.load(Ordering::Relaxed)
    }

    /// Whether enough has piled up to pay for a sweep of a heap of this size.
    pub fn needs_sweep(&self, heap: u32) -> bool {
        self.held() > 2 * self.kept + heap as usize + (256 << 10)
    }
}

/// The same atom. If it names a relation, it now holds that too.
fn holding(atom: Atom) -> Atom {
    let callee = atom
        .word()
        .is_atom_of(AtomKind::Other)
        .then(|| atom.downcast());
    let relation = callee.flatten().and_then(|it| Callee::relation(it).ok());
    relation.map_or(atom, |relation| relation.to_atom())
}

/// Lets the heap refer to any Rust value, as an atom that equals only itself.
struct Handle(Arc<dyn Any + Send + Sync>);

impl PartialEq for Handle {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Handle {}

impl Hash for Handle {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).addr().hash(state);
    }
}

impl fmt::Debug for Handle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<handle>")
    }
}

impl Machine {
    /// Holds just what a heap without gaps refers to.
    pub(super) fn sweep(&mut self) {
        let census = self.heap.census();
        let atoms = census.atoms.iter().map(|&word| (word, self.atom(word)));
        let held = (atoms.collect(), census.relations(self.program()).collect());
        // Other relations may take the ids of those that go.
        self.links = self.links.emptied();
        (self.pins.atoms, self.pins.relations) = held;
        self.pins.closures.clear();
        self.pins.kept = self.pins.held();
    }

    /// Pins a relation, and gives the id of its code.
    pub(super) fn adopt(&mut self, relation: Relation, variant: Variant) -> CodeId {
        let code = CodeId::of(relation.id(), variant);
        self.hold_relation(relation);
        code
    }

    pub fn hold_relation(&mut self, relation: Relation) {
        self.pins.relations.insert(relation);
        self.check_pins();
    }

    /// An atom's word, which stays valid for as long as the heap holds it.
    pub(super) fn pin(&mut self, atom: &Atom) -> Word {
        let word = atom.word();
        if word.is_interned() {
            self.pins
                .atoms
                .entry(word)
                .or_insert_with(|| holding(atom.clone()));
            self.check_pins();
        }
        word
    }

    /// The atom that a word of the heap names.
    pub(super) fn atom(&self, word: Word) -> Atom {
        match word.is_interned().then(|| self.pins.atoms.get(&word)) {
            Some(Some(pinned)) => pinned.clone(),
            Some(None) => holding(Atom::from_word(word)),
            None => Atom::from_word(word),
        }
    }

    fn check_pins(&mut self) {
        if self.pins.needs_sweep(self.heap.top) {
            self.heap.alarm = 0;
        }
    }

    /// A word that stands for a Rust value.
    pub fn hold(&mut self, value: impl Any + Send + Sync) -> Word {
        self.pin(&Atom::opaque(Handle(Arc::new(value))))
    }

    /// The value that a word from [`hold`](Self::hold) stands for.
    pub fn held<T: Any + Send + Sync>(&self, word: Word) -> Arc<T> {
        let value = self
            .atom(word)
            .downcast::<Handle>()
            .map(|handle| Arc::clone(&handle.0));
        value
            .and_then(|value| value.downcast().ok())
            .expect("a handle of this type")
    }

    /// A large constant, which is copied into the heap on its first use.
    #[inline(never)]
    pub(super) fn constant(&mut self, image: &Image) -> Word {
        if let Some((term, used)) = self.pins.constants.get_mut(&image.id) {
            *used = true;
            return *term;
        }
        let Some(base) = self.heap.try_allocate(4 * image.words.len() as u64) else {
            return Word::NIL;
        };
        let place = |word: Word| {
            if word.is_immediate() {
                word
            } else {
                Word(word.0 + base)
            }
        };
        image
            .words
            .iter()
            .zip(0..)
            .for_each(|(&word, index)| self.heap.set(base, index, place(word)));
        self.heap_floor = self.heap.top;
        self.pins
            .constants
            .insert(image.id, (place(image.root), true));
        place(image.root)
    }
}
