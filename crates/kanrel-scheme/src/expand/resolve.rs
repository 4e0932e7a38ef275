//! Finds what identifiers mean, and brings in the library's definitions on the way.

use std::rc::Rc;

use super::Expander;
use crate::error::{Outcome, fail};
use crate::host::Host;
use crate::library::Meaning;
use crate::read::read_all;
use crate::source::Place;
use crate::value::{Binding, Contents, Head, Scope, Symbol, Syntax, Value};

impl Host {
    /// What an identifier means. A name that nothing binds is a global yet to be defined.
    pub fn resolve(&self, identifier: &Value, scope: &Rc<Scope>) -> Outcome<Binding> {
        let (identifier, scope) = match scope.find(identifier) {
            Ok(binding) => return Ok(binding),
            Err(unbound) => unbound,
        };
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

    /// What a name means in the library, if anything.
    pub fn built_in(&self, name: &Symbol) -> Outcome<Option<Binding>> {
        let (scope, identifier) = (&self.library.scope, Value::Symbol(name.clone()));
        let define = |value| self.define(&scope.global(&identifier, name), value);
        match self.library.meanings.get(name.name()) {
            None => return Ok(None),
            Some(_) if scope.own(&identifier).is_some() => {}
            Some(Meaning::Special(special)) => scope.bind(&identifier, Binding::Special(*special)),
            Some(Meaning::Builtin(Value::GoalForm(form))) if form.arity.most == 0 => {
                define(Value::goal(Head::Form(form), Vec::new(), Place::NOWHERE))
            }
            Some(Meaning::Builtin(procedure)) => define(procedure.clone()),
            Some(Meaning::Definition(text)) => {
                let forms =
                    read_all(text, Place::NOWHERE, |_| Ok(())).map_err(|error| error.cause)?;
                let (form, mut expander) = (
                    Syntax::new(&forms[0].0, Place::NOWHERE),
                    Expander::new(self),
                );
                let outcome = match self.library.is_macro(name.name()) {
                    true => expander.define_syntax(&form, scope),
                    false => expander.define_global(&form, scope),
                };
                // An interrupt must not leave half a definition behind.
                outcome.inspect_err(|_| scope.unbind(&identifier))?;
            }
        }
        Ok(scope.own(&identifier))
    }

    pub fn built_in_value(&self, name: &str) -> Outcome<Value> {
        match self.built_in(&Symbol::new(name))? {
            Some(Binding::Global(ref global)) if let Some(value) = &*global.value.borrow() => {
                Ok(value.clone())
            }
            _ => fail(format!("`{name}` is not built in")),
        }
    }
}
