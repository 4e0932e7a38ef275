//! The names that every program starts with.
//!
//! A definition written in Scheme is expanded when a program first mentions it, so a program pays
//! only for what it uses.

mod unbound;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(crate) use unbound::is_unsupported;

use crate::error::{Outcome, fail};
use crate::expand::{Binding, Scope, Special, Syntax};
use crate::goals::{self, GoalForm};
use crate::host::Host;
use crate::procedures::{self, Primitive};
use crate::read::read_all;
use crate::source::Place;
use crate::value::{Head, Symbol, Value};

/// Each holds only `define` and `define-syntax` forms, and those alone start a line with `(`.
const FILES: &[&str] = &[
    include_str!("minikanren.scm"),
    include_str!("domains.scm"),
    include_str!("syntax.scm"),
    include_str!("lists.scm"),
    include_str!("procedures.scm"),
    include_str!("tables.scm"),
    include_str!("testing.scm"),
];

/// The modules that are built in, but must be required.
pub(crate) const MODULES: &[(&str, &str)] = &[("minikanren/numbers", include_str!("numbers.scm"))];

#[derive(Clone, Copy)]
enum Entry {
    Special(Special),
    Primitive(&'static Primitive),
    Goal(&'static GoalForm),
    Definition(&'static str),
}

pub(crate) struct Library {
    /// The entries that have been used.
    pub scope: Rc<Scope>,
    entries: FxHashMap<&'static str, Entry>,
}

impl Library {
    pub fn new() -> Self {
        let specials = Special::ALL
            .iter()
            .map(|&(name, special, _)| (name, Entry::Special(special)));
        let primitives = procedures::TABLES.iter().copied().flatten();
        let goals = goals::TABLES.iter().copied().flatten();
        let entries = specials
            .chain(primitives.map(|primitive| (primitive.name, Entry::Primitive(primitive))))
            .chain(goals.map(|form| (form.name, Entry::Goal(form))))
            .chain(FILES.iter().copied().flat_map(definitions));
        Self {
            scope: Scope::module(),
            entries: entries.collect(),
        }
    }

    /// The names that programs are meant to use.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.entries
            .keys()
            .copied()
            .filter(|name| !name.starts_with('%'))
    }

    pub fn is_macro(&self, name: &str) -> bool {
        matches!(self.entries.get(name), Some(Entry::Definition(text)) if text.starts_with("(define-syntax"))
    }
}

fn definitions(file: &'static str) -> impl Iterator<Item = (&'static str, Entry)> {
    let starts: Vec<_> = file
        .match_indices("\n(")
        .map(|(at, _)| at + 1)
        .chain([file.len()])
        .collect();
    (1..starts.len()).filter_map(move |index| {
        let text = &file[starts[index - 1]..starts[index]];
        let mut words = text
            .split([' ', '\n', '\r', '(', ')'])
            .filter(|word| !word.is_empty());
        Some((words.nth(1)?, Entry::Definition(text)))
    })
}

impl Host {
    /// What a name means in the library, if anything.
    pub fn built_in(&self, name: &Symbol) -> Outcome<Option<Binding>> {
        let (scope, identifier) = (&self.library.scope, Value::Symbol(name.clone()));
        let define = |value| self.define(&scope.global(&identifier, name), value);
        match self.library.entries.get(name.name()) {
            None => return Ok(None),
            Some(_) if scope.own(&identifier).is_some() => {}
            Some(Entry::Special(special)) => scope.bind(&identifier, Binding::Special(*special)),
            Some(Entry::Primitive(primitive)) => define(Value::Primitive(primitive)),
            Some(Entry::Goal(form)) if form.arity.most == 0 => {
                define(Value::goal(Head::Form(form), Vec::new(), Place::NOWHERE))
            }
            Some(Entry::Goal(form)) => define(Value::GoalForm(form)),
            Some(Entry::Definition(text)) => {
                let forms = read_all(text, Place::NOWHERE).or_else(|error| fail(error.message))?;
                let outcome = self.evaluate(&Syntax::new(&forms[0].0, Place::NOWHERE), scope);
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
