//! Running Scheme code ahead of its time, and noticing when that is not allowed.

use std::cell::Cell;

use super::Host;
use crate::error::{Outcome, Stop};
use crate::value::code::Global;
use crate::value::{Contents, Value, while_staging};

/// The most work that one clause's code may do ahead of the search, which may never reach it.
const FUEL: usize = 200_000;

#[derive(Default)]
pub(crate) struct Speculation {
    /// Set exactly while code runs ahead.
    fuel: Cell<Option<usize>>,
    /// All the work that staging has done.
    pub work: Cell<usize>,
}

impl Speculation {
    #[inline]
    pub fn burn(&self, work: usize) -> Outcome<()> {
        if let Some(fuel) = self.fuel.get() {
            self.fuel.set(Some(fuel.saturating_sub(work)));
            if work > fuel {
                return Err(Stop::Defer);
            }
        }
        Ok(())
    }

    pub fn account(&self, work: usize) {
        self.work.set(self.work.get().wrapping_add(work));
    }

    fn is_on(&self) -> bool {
        self.fuel.get().is_some()
    }
}

impl Host {
    pub fn speculate<T>(&self, body: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        let outer = self.speculation.fuel.replace(Some(FUEL));
        let outcome = while_staging(body);
        let left = self.speculation.fuel.replace(outer);
        self.speculation.account(FUEL - left.unwrap_or(FUEL));
        outcome
    }

    /// Comes before looking at the top of a value.
    #[inline]
    pub fn inspect(&self, value: &Value) -> Outcome<()> {
        match value {
            Value::Variable(variable) => variable
                .placeholder
                .map_or(Ok(()), |placeholder| Err(Stop::Inspect(placeholder.slot))),
            _ => Ok(()),
        }
    }

    /// Comes before looking at how a list ends.
    pub fn inspect_spine(&self, list: &Value) -> Outcome<()> {
        match list.is_list() {
            true => Ok(()),
            false => self.inspect(list.tail()),
        }
    }

    /// Comes before looking at any part of a value.
    pub fn inspect_all(&self, mut value: &Value) -> Outcome<()> {
        let has_placeholder = |value: &Value| value.contents().has(Contents::PLACEHOLDER);
        while let Some(pair) = value.as_pair().filter(|_| has_placeholder(value)) {
            value = if has_placeholder(&pair.car) {
                &pair.car
            } else {
                &pair.cdr
            };
        }
        self.inspect(value)
    }

    /// Comes before anything that must happen in its turn.
    pub fn effect(&self) -> Outcome<()> {
        if self.speculation.is_on() {
            Err(Stop::Defer)
        } else {
            Ok(())
        }
    }

    /// Comes before a change to a variable or an object.
    pub fn mutate(&self) -> Outcome<()> {
        self.effect()?;
        let mut memo = self.memo.borrow_mut();
        if memo.reads_state {
            memo.forget_relations();
        }
        Ok(())
    }

    /// Comes before reading what can change. It cannot while a search runs no Scheme code.
    pub fn read_mutable(&self) -> Outcome<()> {
        if self.speculation.is_on() {
            let mut memo = self.memo.borrow_mut();
            if memo.defers {
                return Err(Stop::Defer);
            }
            memo.reads_state = true;
        }
        Ok(())
    }

    #[inline]
    pub fn read_global(&self, global: &Global) -> Outcome<()> {
        if self.speculation.is_on() {
            global.staged_in.set(Some(self.memo.borrow().generation));
            if global.is_assigned.get() {
                self.read_mutable()?;
            }
        }
        Ok(())
    }

    /// Forgets the relations that took a global's value for a constant.
    pub fn invalidate(&self, global: &Global) {
        let mut memo = self.memo.borrow_mut();
        if global.staged_in.get() == Some(memo.generation) {
            memo.forget_relations();
        }
    }

    pub fn define(&self, global: &Global, value: Value) {
        self.invalidate(global);
        global.value.replace(Some(value));
    }
}
