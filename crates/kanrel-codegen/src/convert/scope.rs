//! The Rust variables at one point of a generated function, and when they can be moved.

use rustc_hash::FxHashMap;

use super::names::Names;
use kanrel_passes::modes::step::Slot;

/// How a variable holds its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hold {
    Owned,
    /// Owned, but something else still needs it: a borrow, a later branch or a closure's next call.
    Pinned,
    Reference,
    /// There is no variable: the text is an expression, which is used once.
    Inline,
}

#[derive(Clone)]
pub struct Binding {
    pub text: String,
    pub hold: Hold,
    pub is_copy: bool,
}

impl Binding {
    /// The value as the operand of a comparison.
    pub fn place(&self) -> String {
        let star = if self.hold == Hold::Reference {
            "*"
        } else {
            ""
        };
        format!("{star}{}", self.text)
    }

    /// The value as the argument of a function that borrows it.
    pub fn reference(&self) -> String {
        let borrow = if self.hold == Hold::Reference {
            ""
        } else {
            "&"
        };
        format!("{borrow}{}", self.text)
    }

    /// The expression that gives the value and leaves the variable as it is.
    pub fn duplicate(&self) -> String {
        match self.hold {
            _ if self.is_copy => self.place(),
            Hold::Inline => self.text.clone(),
            _ => format!("{}.clone()", self.text),
        }
    }
}

#[derive(Clone, Default)]
pub struct Scope {
    pub names: Names,
    bindings: FxHashMap<Slot, Binding>,
}

impl Scope {
    pub fn bind(&mut self, slot: Slot, text: String, hold: Hold, is_copy: bool) {
        self.bindings.insert(
            slot,
            Binding {
                text,
                hold,
                is_copy,
            },
        );
    }

    pub fn has(&self, slot: Slot) -> bool {
        self.bindings.contains_key(&slot)
    }

    pub fn get(&self, slot: Slot) -> &Binding {
        &self.bindings[&slot]
    }

    pub fn pin(&mut self, slot: Slot) {
        if let Some(Binding {
            hold: hold @ Hold::Owned,
            ..
        }) = self.bindings.get_mut(&slot)
        {
            *hold = Hold::Pinned;
        }
    }

    pub fn pin_all(&mut self) {
        let owned = self.bindings.values_mut().filter(|b| b.hold == Hold::Owned);
        owned.for_each(|binding| binding.hold = Hold::Pinned);
    }

    /// Expressions for these values, in order. Each is moved unless it is needed again.
    pub fn take(&mut self, slots: &[Slot], is_needed: impl Fn(Slot) -> bool) -> Vec<String> {
        let take = |(position, &slot): (usize, &Slot)| {
            let binding = self.get(slot);
            let is_last = !is_needed(slot) && !slots[position + 1..].contains(&slot);
            match binding.hold {
                Hold::Owned if is_last => binding.text.clone(),
                _ => binding.duplicate(),
            }
        };
        slots.iter().enumerate().map(take).collect()
    }
}
