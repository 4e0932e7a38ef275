//! What identifiers mean.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Syntax;
use super::forms::Special;
use super::rules::Macro;
use crate::code::{Global, Local};
use crate::error::Outcome;
use crate::host::Host;
use crate::value::{Contents, Identity, Symbol, Value};

/// An identifier that one use of a macro introduced. Unless the expansion binds it, it means what
/// `original` means where the macro was defined: that is all there is to hygiene.
pub(crate) struct Alias {
    pub original: Value,
    pub symbol: Symbol,
    pub scope: Rc<Scope>,
    is_bound_locally: Cell<bool>,
}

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
    imported: RefCell<FxHashSet<Identity>>,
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

impl Host {
    /// What an identifier means. A name that nothing binds is a global yet to be defined.
    pub fn resolve(&self, identifier: &Value, scope: &Rc<Scope>) -> Outcome<Binding> {
        let (mut identifier, mut scope) = (identifier, scope);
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
                (None, _) => break,
            }
        }
        let name = identifier.expect_identifier()?;
        match self.built_in(name)? {
            Some(binding) => self.import(scope, name, binding),
            None => drop(scope.global(identifier, name)),
        }
        self.resolve(identifier, scope)
    }

    /// Gives a module its own copy of a variable, which it can redefine without harm to others.
    pub fn import(&self, module: &Rc<Scope>, name: &Symbol, binding: Binding) {
        let identifier = Value::Symbol(name.clone());
        match binding {
            Binding::Global(global) if !global.is_assigned.get() => {
                let (value, copy) = (
                    global.value.borrow().clone(),
                    module.global(&identifier, name),
                );
                value
                    .into_iter()
                    .for_each(|value| self.define(&copy, value));
            }
            other => module.bind(&identifier, other),
        }
        module.imported.borrow_mut().insert(identifier.identity());
    }

    /// Whether two identifiers mean the same, as `free-identifier=?` has it.
    pub fn means_same(&self, a: (&Value, &Rc<Scope>), b: (&Value, &Rc<Scope>)) -> Outcome<bool> {
        if a.0.identifier().is_none() || a.0.identifier() != b.0.identifier() {
            return Ok(false);
        }
        Ok(match (self.resolve(a.0, a.1)?, self.resolve(b.0, b.1)?) {
            (Binding::Local(a), Binding::Local(b)) => Rc::ptr_eq(&a, &b),
            (Binding::Local(_), _) | (_, Binding::Local(_)) => false,
            _ => true,
        })
    }

    /// Syntax as data: without aliases.
    pub fn strip(&self, syntax: &Value) -> Outcome<Value> {
        if !syntax.contents().has(Contents::ALIAS) {
            return Ok(syntax.clone());
        }
        if let Value::Alias(alias) = syntax {
            return Ok(Value::Symbol(alias.symbol.clone()));
        }
        self.reserve(syntax.pair_count())?;
        self.deeper(|| {
            let items = syntax
                .pairs()
                .map(|pair| Ok((self.strip(&pair.car)?, pair.place)));
            let items = items.collect::<Outcome<_>>()?;
            Ok(Value::syntax_list(
                items,
                self.strip(syntax.tail())?,
                syntax.place(),
            ))
        })
    }
}

impl Value {
    pub fn alias(original: &Value, symbol: &Symbol, scope: &Rc<Scope>) -> Self {
        Self::Alias(Rc::new(Alias {
            original: original.clone(),
            symbol: symbol.clone(),
            scope: Rc::clone(scope),
            is_bound_locally: Cell::new(false),
        }))
    }

    /// Its name, if it is a symbol or an alias of one.
    pub fn identifier(&self) -> Option<&Symbol> {
        match self {
            Self::Symbol(symbol) => Some(symbol),
            Self::Alias(alias) => Some(&alias.symbol),
            _ => None,
        }
    }

    /// Whether any form has bound the identifier. If none has, a look-up can skip them all.
    fn is_bound_locally(&self) -> Option<&Cell<bool>> {
        match self {
            Self::Symbol(symbol) => Some(symbol.is_bound_locally()),
            Self::Alias(alias) => Some(&alias.is_bound_locally),
            _ => None,
        }
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.identifier()
            .is_some_and(|symbol| symbol.name() == name)
    }

    pub fn expect_identifier(&self) -> Outcome<&Symbol> {
        let problem = || crate::error::fail(format!("expected a name, but found {}", self.brief()));
        self.identifier().map_or_else(problem, Ok)
    }
}

impl Drop for Alias {
    fn drop(&mut self) {
        crate::value::with_room(|| drop(std::mem::take(&mut self.original)));
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        crate::value::with_room(|| drop((self.parent.take(), self.bindings.take())));
    }
}
