//! Where the values come from for a variable that no goal computes.

use rustc_hash::FxHashMap;

use kanrel_ir::term::Type;
use kanrel_ir::{Relation, VarInfo};

/// Relations of one argument whose answers stand in for every value of a variable.
///
/// The most specific one applies: by name, by type, the fallback, and last the one that the
/// variable's type implies.
#[derive(Clone, Debug, Default)]
pub struct Generators {
    by_name: FxHashMap<String, Relation>,
    by_type: FxHashMap<Type, Relation>,
    fallback: Option<Relation>,
}

impl Generators {
    /// Sets the generator of the variables with this name.
    pub fn set_for_name(&mut self, name: impl Into<String>, generator: Relation) {
        self.by_name.insert(name.into(), generator);
    }

    /// Sets the generator of a type, also where it is part of another.
    pub fn set_for_type(&mut self, ty: Type, generator: Relation) {
        self.by_type
            .insert(generator.program().pointee(ty), generator);
    }

    /// Sets the generator of all other variables.
    pub fn set_fallback(&mut self, generator: Relation) {
        self.fallback = Some(generator);
    }

    /// Whether none is set.
    pub fn is_empty(&self) -> bool {
        self.by_name.is_empty() && self.by_type.is_empty() && self.fallback.is_none()
    }

    pub(super) fn find(&self, var: &VarInfo) -> Option<&Relation> {
        let by_name = var.name.as_deref().and_then(|name| self.by_name.get(name));
        by_name
            .or_else(|| self.by_type.get(&var.ty?))
            .or(self.fallback.as_ref())
    }
}
