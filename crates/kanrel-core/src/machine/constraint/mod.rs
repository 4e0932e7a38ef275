//! Constraints hang on a variable as its attributes, and wake only when it is bound.
//!
//! A variable's attribute record is stored the way its value would be, so each branch has its own.

mod absent;
mod custom;
mod delay;
mod differ;
mod integer;
mod registry;

pub(super) use integer::{Agenda, Purpose};
pub(super) use registry::Registry;

use super::Machine;
use super::bindings::meta;
use crate::term::Class;
use crate::term::word::Word;

/// What an unbound variable must satisfy.
#[derive(Clone, Copy)]
pub(super) struct Attributes {
    /// The class that it is confined to, by its number, or nil. An integer variable has its tie.
    class: Word,
    /// A list of the terms that must not occur in it.
    pub absent: Word,
    /// A list of what to check when it is bound: a pair is a disequality, and a record starts
    /// with its [`Watcher`] kind.
    pub watchers: Word,
}

/// The kinds of watcher that are records.
pub(super) struct Watcher;

impl Watcher {
    /// `[kind, delayed goal, term]`
    const BOUND: Word = Word::int(0);
    /// `[kind, delayed goal, the terms not yet known to be ground]`
    const GROUND: Word = Word::int(1);
}

const CLASSES: [Class; 3] = [Class::Number, Class::Text, Class::Symbol];

impl Attributes {
    const NONE: Self = Self {
        class: Word::NIL,
        absent: Word::NIL,
        watchers: Word::NIL,
    };

    pub fn class(self) -> Option<Class> {
        (self.class != Word::NIL).then(|| match self.class.is_record() {
            true => Class::Number,
            false => CLASSES[self.class.as_int() as usize],
        })
    }
}

impl Machine {
    #[inline(always)]
    fn unpack(&self, record: Word) -> Attributes {
        let [class, absent, watchers] = self.heap.fields(record);
        Attributes {
            class,
            absent,
            watchers,
        }
    }

    #[inline(always)]
    pub(super) fn constraints_on(&self, var: Word) -> Attributes {
        if self.heap.meta(var) & meta::CONSTRAINED == 0 {
            return Attributes::NONE;
        }
        match self.attributes(var) {
            Word::NULL => Attributes::NONE,
            record => self.unpack(record),
        }
    }

    #[inline(always)]
    fn constrain(&mut self, var: Word, attributes: Attributes) {
        let record = self
            .heap
            .record([attributes.class, attributes.absent, attributes.watchers]);
        self.heap.flag(var, meta::CONSTRAINED);
        self.write(var, record);
    }

    /// Has `watcher` checked when an unbound variable is bound.
    fn watch(&mut self, var: Word, watcher: Word) {
        let attributes = self.constraints_on(var);
        let watchers = self.heap.pair(watcher, attributes.watchers);
        self.constrain(
            var,
            Attributes {
                watchers,
                ..attributes
            },
        );
    }

    /// Checks the attributes of a variable that has just been bound to `value`.
    pub(super) fn wake(&mut self, record: Word, value: Word) -> bool {
        let (attributes, value) = (self.unpack(record), self.walk(value));
        if attributes
            .class()
            .is_some_and(|class| !self.has_class(value, class))
            || attributes.absent != Word::NIL && !self.all_absent(attributes.absent, value)
        {
            return false;
        }
        let mut watchers = attributes.watchers;
        while watchers != Word::NIL {
            let [watcher, rest] = self.heap.split(watchers);
            if !watcher.is_pair() {
                self.recheck_delay(watcher);
            } else if !self.recheck_differ(watcher, value) {
                return false;
            }
            watchers = rest;
        }
        // This comes last, since it may bind `value`.
        !attributes.class.is_record() || self.wake_integer(attributes, value)
    }

    #[inline]
    pub(super) fn has_class(&mut self, term: Word, class: Class) -> bool {
        let term = self.walk(term);
        if !term.is_var() {
            return Class::of(term) == Some(class);
        }
        let attributes = self.constraints_on(term);
        match attributes.class() {
            Some(known) => known == class,
            None => {
                self.constrain(
                    term,
                    Attributes {
                        class: Word::int(class as i32),
                        ..attributes
                    },
                );
                true
            }
        }
    }
}
