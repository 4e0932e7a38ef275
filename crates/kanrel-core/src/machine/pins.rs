//! What the heap's words refer to outside the heap, and must keep alive.

use std::any::Any;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{EntryRef, Machine};
use crate::code::Image;
use crate::ir::Relation;
use crate::term::Atom;
use crate::term::word::Word;

/// Rough sizes, by which pins count as memory.
const ATOM_BYTES: usize = 128;
const RELATION_BYTES: usize = 2048;

/// Invariant: every interned atom in the heap and every entry that a frame names is held here,
/// directly or through a relation. Only [`replace`](Self::replace) lets go of anything.
#[derive(Default)]
pub(super) struct Pins {
    atoms: FxHashMap<Word, Atom>,
    relations: FxHashSet<Relation>,
    /// The entries of the relations that closures have named.
    pub closures: FxHashMap<Word, EntryRef>,
    /// The large constants in the heap, and whether each was used since the last full collection.
    pub constants: FxHashMap<u64, (Word, bool)>,
    /// The bytes of the answers that collections have gathered.
    pub gathered: usize,
    /// What was held after the last sweep.
    kept: usize,
}

/// What a sweep of the heap found in use.
#[derive(Default)]
pub(super) struct Census {
    pub atoms: FxHashSet<Word>,
    pub entries: FxHashMap<usize, EntryRef>,
}

impl Census {
    /// The relations that the entries belong to.
    pub fn owners(&self) -> impl Iterator<Item = Relation> {
        (self.entries.values()).filter_map(|entry| entry.owner.as_ref()?.upgrade())
    }
}

impl Pins {
    pub fn relation(&mut self, relation: Relation) {
        self.relations.insert(relation);
    }

    fn held(&self) -> usize {
        self.atoms.len() * ATOM_BYTES + self.relations.len() * RELATION_BYTES
    }

    pub fn bytes(&self) -> usize {
        self.held() + self.gathered
    }

    /// Whether enough has piled up to pay for a sweep of a heap of this size.
    pub fn needs_sweep(&self, heap: u32) -> bool {
        self.held() > 2 * self.kept + heap as usize + (256 << 10)
    }

    /// Holds just what is in use.
    pub fn replace(&mut self, census: Census) {
        let atom = |&word: &Word| (word, Atom::from_word(word));
        (self.atoms, self.relations) = (
            census.atoms.iter().map(atom).collect(),
            census.owners().collect(),
        );
        self.closures.clear();
        self.kept = self.held();
    }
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
    /// An atom's word, which stays valid for as long as the heap holds it.
    pub(super) fn pin(&mut self, atom: &Atom) -> Word {
        let word = atom.word();
        if word.is_interned() {
            self.pins.atoms.entry(word).or_insert_with(|| atom.clone());
            self.check_pins();
        }
        word
    }

    /// The atom that a word of the heap names.
    pub(super) fn atom(&self, word: Word) -> Atom {
        let pinned = word
            .is_interned()
            .then(|| self.pins.atoms.get(&word).cloned());
        pinned.flatten().unwrap_or_else(|| Atom::from_word(word))
    }

    pub(super) fn check_pins(&mut self) {
        if self.pins.needs_sweep(self.heap.top) {
            self.alarm = 0;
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
        let bytes = u32::try_from(4 * image.words.len()).unwrap_or(!7);
        let base = self.heap.allocate(bytes);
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
