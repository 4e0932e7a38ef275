//! The process-wide program, and the tables that say what each Rust type stands for in it.

use std::any::TypeId;
use std::fmt;
use std::sync::{LazyLock, PoisonError, RwLock};

use kanrel_ir::Program;
use kanrel_ir::term::{TermId, Terms};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// Types, constructors and `#[relation]`s stay in it for good. Any other relation stays while a
/// query, a handle or a caller holds it.
pub(crate) static PROGRAM: LazyLock<Program> = LazyLock::new(Program::new);

/// A term in Rust's notation.
pub(crate) fn shown(terms: &Terms, term: TermId) -> impl fmt::Display {
    terms.display(&PROGRAM, term)
}

/// A static for each instance of generic code, which Rust itself does not offer. Once stored, a
/// value never changes and is never freed.
pub(crate) struct PerType<V: 'static>(RwLock<FxHashMap<TypeId, &'static V>>);

impl<V> PerType<V> {
    pub const fn new() -> Self {
        Self(RwLock::new(FxHashMap::with_hasher(FxBuildHasher)))
    }

    /// The value of a type. `make` runs at most once for each, and must not use this table.
    pub fn get(&self, id: TypeId, make: &dyn Fn() -> V) -> &'static V {
        self.find(id).unwrap_or_else(|| {
            let mut values = self.0.write().unwrap_or_else(PoisonError::into_inner);
            (values.entry(id)).or_insert_with(|| Box::leak(Box::new(make())))
        })
    }

    pub fn find(&self, id: TypeId) -> Option<&'static V> {
        let values = self.0.read().unwrap_or_else(PoisonError::into_inner);
        values.get(&id).copied()
    }
}
