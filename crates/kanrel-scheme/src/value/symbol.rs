//! Interned names.

use std::cell::{Cell, OnceCell, RefCell};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use kanrel_ir::term::Atom;
use rustc_hash::FxHashMap;

/// Invariant: two symbols of a thread with the same name are the same allocation.
#[derive(Clone)]
pub(crate) struct Symbol(Rc<Interned>);

struct Interned {
    name: Arc<str>,
    atom: OnceCell<Atom>,
    is_bound_locally: Cell<bool>,
}

thread_local! {
    static TABLE: RefCell<FxHashMap<Arc<str>, Symbol>> = RefCell::default();
}

impl Symbol {
    pub fn new(name: &str) -> Self {
        TABLE.with_borrow_mut(|table| {
            if let Some(symbol) = table.get(name) {
                return symbol.clone();
            }
            let (name, atom) = (Arc::<str>::from(name), OnceCell::new());
            let symbol = Self(Rc::new(Interned {
                name,
                atom,
                is_bound_locally: Cell::new(false),
            }));
            table.insert(symbol.shared_name(), symbol.clone());
            symbol
        })
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    pub fn is_bound_locally(&self) -> &Cell<bool> {
        &self.0.is_bound_locally
    }

    pub fn shared_name(&self) -> Arc<str> {
        Arc::clone(&self.0.name)
    }

    pub fn atom(&self) -> Atom {
        self.0
            .atom
            .get_or_init(|| Atom::symbol(self.name()))
            .clone()
    }
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Rc::as_ptr(&self.0).hash(state);
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
