//! What identifiers mean.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use kanrel_ir::stack::with_room;
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Global, Local};
use super::{Identity, Macro, Special, Symbol, Syntax, Value};

#[derive(Clone)]
pub(crate) enum Binding {
    Local(Rc<Local>),
    Global(Rc<Global>),
    Macro(Rc<Macro>),
    Special(Special),
}

/// The bindings of one form, or of a module if it has no parent.
#[derive(Default)]
pub(crate) struct Scope {
    bindings: RefCell<FxHashMap<Identity, Binding>>,
    parent: Option<Rc<Scope>>,
    /// The last of its ancestors.
    module: Option<Rc<Scope>>,
    /// The names that a module took from elsewhere, and has not defined since.
    pub imported: RefCell<FxHashSet<Identity>>,
    /// The operands of a module's `provide` forms.
    pub provided: RefCell<Vec<Syntax>>,
}

impl Scope {
    pub fn module() -> Rc<Self> {
        Rc::default()
    }

    pub fn child(self: &Rc<Self>) -> Rc<Self> {
        Rc::new(Self {
            parent: Some(Rc::clone(self)),
            module: Some(Rc::clone(self.module.as_ref().unwrap_or(self))),
            bindings: RefCell::default(),
            imported: RefCell::default(),
            provided: RefCell::default(),
        })
    }

    /// What this very scope binds the identifier to.
    pub fn own(&self, identifier: &Value) -> Option<Binding> {
        self.bindings.borrow().get(&identifier.identity()).cloned()
    }

    /// What an identifier is bound to, or else the symbol and the module that it leads to.
    pub fn find<'a>(
        self: &'a Rc<Self>,
        mut identifier: &'a Value,
    ) -> Result<Binding, (&'a Value, &'a Rc<Self>)> {
        let mut scope = self;
        loop {
            if !identifier.is_bound_locally().is_some_and(Cell::get) {
                scope = scope.module.as_ref().unwrap_or(scope);
            }
            if let Some(binding) = scope.own(identifier) {
                return Ok(binding);
            }
            match (&scope.parent, identifier) {
                (Some(parent), _) => scope = parent,
                (None, Value::Alias(alias)) => {
                    (identifier, scope) = (&alias.original, &alias.scope)
                }
                (None, _) => return Err((identifier, scope)),
            }
        }
    }

    pub fn bind(&self, identifier: &Value, binding: Binding) {
        if let Some(flag) = identifier
            .is_bound_locally()
            .filter(|_| self.parent.is_some())
        {
            flag.set(true);
        }
        self.imported.borrow_mut().remove(&identifier.identity());
        let _replaced = self
            .bindings
            .borrow_mut()
            .insert(identifier.identity(), binding);
    }

    pub fn unbind(&self, identifier: &Value) {
        let _removed = self.bindings.borrow_mut().remove(&identifier.identity());
    }

    /// Some of the names that the forms around this one bind, the nearest first.
    pub fn local_names(&self) -> Vec<Symbol> {
        const MOST: usize = 64;
        let scopes = std::iter::successors(Some(self), |scope| scope.parent.as_deref());
        let names = |scope: &Self| -> Vec<_> {
            scope
                .bindings
                .borrow()
                .keys()
                .take(MOST)
                .filter_map(|name| name.0.identifier().cloned())
                .collect()
        };
        scopes
            .take(MOST)
            .filter(|scope| scope.parent.is_some())
            .flat_map(names)
            .take(MOST)
            .collect()
    }

    /// The symbols that this module gives a meaning of its own.
    pub fn own_definitions(&self) -> Vec<(Symbol, Binding)> {
        let mut definitions = self.definitions();
        definitions.retain(|(name, _)| {
            !self
                .imported
                .borrow()
                .contains(&Value::Symbol(name.clone()).identity())
        });
        definitions
    }

    /// The variable that a definition of the identifier in this module sets.
    pub fn global(self: &Rc<Self>, identifier: &Value, name: &Symbol) -> Rc<Global> {
        if let Some(Binding::Global(global)) = self.own(identifier)
            && global.module.as_ptr() == Rc::as_ptr(self)
        {
            self.imported.borrow_mut().remove(&identifier.identity());
            return global;
        }
        let global = Rc::new(Global {
            name: name.clone(),
            value: RefCell::new(None),
            is_assigned: Cell::new(false),
            staged_in: Cell::new(None),
            module: Rc::downgrade(self),
            nearby: RefCell::default(),
        });
        self.bind(identifier, Binding::Global(Rc::clone(&global)));
        global
    }

    /// The symbols that have a meaning here.
    pub fn definitions(&self) -> Vec<(Symbol, Binding)> {
        let defined = |(name, binding): (&Identity, &Binding)| match (&name.0, binding) {
            (_, Binding::Global(global)) if global.value.borrow().is_none() => None,
            (Value::Symbol(name), _) => Some((name.clone(), binding.clone())),
            _ => None,
        };
        self.bindings.borrow().iter().filter_map(defined).collect()
    }

    /// Breaks the cycles between a module and its definitions.
    pub fn clear(&self) {
        for binding in self.bindings.take().into_values() {
            if let Binding::Global(global) = binding {
                global.value.take();
            }
        }
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        with_room(|| drop((self.parent.take(), self.bindings.take())));
    }
}
