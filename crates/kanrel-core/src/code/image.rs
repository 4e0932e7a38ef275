//! Ground terms laid out as they will lie in the heap.

use std::sync::atomic::{AtomicU64, Ordering};

use kanrel_ir::term::word::Word;
use kanrel_ir::term::{TermId, Terms, View};

/// A ground term whose pointers count from the start of `words`.
pub(crate) struct Image {
    /// Unique in the process, so a machine can tell that it has loaded this one.
    pub id: u64,
    pub words: Box<[Word]>,
    pub root: Word,
}

impl Image {
    pub fn new(terms: &Terms, root: TermId) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let mut words = Vec::new();
        let root = terms.fold(root, |term, parts: &[Word]| {
            let address = (words.len() * 4) as u32 | Word::GROUND;
            match terms.view(term) {
                View::Var(_) => unreachable!("an image is ground"),
                View::Atom(atom) => atom.word(),
                View::Pair(..) => {
                    words.extend(parts);
                    Word(address | Word::PAIR)
                }
                View::Struct(constructor, _) => {
                    words.push(constructor.header());
                    words.extend(parts);
                    words.resize(words.len().next_multiple_of(2), Word::PADDING);
                    Word(address | Word::STRUCT)
                }
            }
        });
        Self {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            words: words.into(),
            root,
        }
    }
}
