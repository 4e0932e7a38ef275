//! Procedures, goals and objects as atoms.

use std::fmt;

use kanrel_ir::term::{Atom, Constructor};
use kanrel_ir::{ConstructorInfo, Program};
use rustc_hash::FxHashMap;

use crate::shape::Shape;
use crate::value::{Identity, Value};

/// An atom for something that only the session understands.
#[derive(PartialEq, Eq, Hash)]
struct Foreign {
    index: usize,
    text: String,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Original {
    Value(Identity),
    Shape(Shape),
}

/// What the foreign atoms stand for.
pub(crate) struct Foreigners {
    /// A procedure or goal over logic variables: an atom for its shape, and a list for its gaps.
    pub enclosure: Constructor,
    atoms: FxHashMap<Original, Atom>,
    originals: Vec<Original>,
    /// The objects among them, by how they are written.
    pub objects: FxHashMap<String, Vec<Value>>,
}

impl Foreigners {
    pub fn new(program: &Program) -> Self {
        let enclosure = program.add_constructor(ConstructorInfo::new("procedure", 2));
        Self {
            enclosure: enclosure.expect("a new program has room for a constructor"),
            atoms: FxHashMap::default(),
            originals: Vec::new(),
            objects: FxHashMap::default(),
        }
    }

    /// The atom for `key`. A new one stands for `original`, and is written as `text`.
    pub fn atom(&mut self, key: Original, original: Original, text: String) -> Atom {
        let atom = self.atoms.entry(key).or_insert_with(|| {
            let index = self.originals.len();
            self.originals.push(original);
            Atom::opaque(Foreign { index, text })
        });
        atom.clone()
    }

    pub fn original(&self, atom: &Atom) -> Option<Original> {
        self.originals
            .get(atom.downcast::<Foreign>()?.index)
            .cloned()
    }
}

impl fmt::Debug for Foreign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
