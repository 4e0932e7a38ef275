//! A static for each instance of generic code, which Rust itself does not offer.

use std::any::TypeId;
use std::sync::{PoisonError, RwLock};

use rustc_hash::{FxBuildHasher, FxHashMap};

/// One value for each Rust type. Once stored, a value never changes and is never freed.
pub(crate) struct PerType<V: 'static>(RwLock<FxHashMap<TypeId, &'static V>>);

impl<V> PerType<V> {
    pub const fn new() -> Self {
        Self(RwLock::new(FxHashMap::with_hasher(FxBuildHasher)))
    }

    /// The value of `T`, which `make` makes if there is none yet.
    pub fn get<T: 'static>(&self, make: impl FnOnce() -> V) -> &'static V {
        self.get_by_id(TypeId::of::<T>(), make)
    }

    pub fn get_by_id(&self, id: TypeId, make: impl FnOnce() -> V) -> &'static V {
        self.find(id).unwrap_or_else(|| {
            // Made outside the lock, so `make` can ask for another type's value.
            let value = make();
            let mut values = self.0.write().unwrap_or_else(PoisonError::into_inner);
            values
                .entry(id)
                .or_insert_with(|| Box::leak(Box::new(value)))
        })
    }

    pub fn find(&self, id: TypeId) -> Option<&'static V> {
        let values = self.0.read().unwrap_or_else(PoisonError::into_inner);
        values.get(&id).copied()
    }
}
