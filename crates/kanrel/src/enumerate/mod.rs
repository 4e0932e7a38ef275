//! Every value of a type, smallest first.

mod grammar;

use kanrel_core::Error;
use kanrel_core::ir::Reply;
use kanrel_core::term::{Terms, Type, Value, View};
use rustc_hash::FxHashSet;

use self::grammar::{Grammar, Rule};
use crate::binary::{Bit, has_leading_zero};
use crate::callback::immediate;
use crate::logic::constructors::typed_parts;
use crate::logic::type_of;
use crate::{Goal, Logic, Term};

/// Makes a term ground in every possible way, smallest first.
///
/// Only what is still unknown is enumerated, so a ground term has one answer, and the goal ends if
/// the unknown parts are of finite types. The order is the same under every strategy. A value's
/// size is the number of its list cells and of its enum variants that have fields, plus the bits of
/// its integers. Characters start at `'a'`.
///
/// An [ignored](crate::Ignored) field takes one value. A type with [its own equality](crate::Unify)
/// may give equal values more than once. An [opaque](crate::Opaque) value cannot be invented: an
/// unknown that may hold one is an error.
///
/// ```
/// use kanrel::prelude::*;
///
/// let mut pairs = query!(|pair: (bool, Option<u8>)| enumerate(pair) && pair.0 == true);
/// assert_eq!(pairs.first_n(3)?, [(true, None), (true, Some(0)), (true, Some(1))]);
/// assert_eq!(pairs.count(), 254);
/// # Ok::<(), kanrel::Error>(())
/// ```
#[track_caller]
pub fn enumerate<T: Logic>(term: Term<T>) -> Goal {
    let ty = type_of::<T>();
    immediate(
        "enumerate",
        [term.erase(); 2],
        Box::new(move |value| instances(value, ty)),
    )
}

fn instances(value: &Value, ty: Type) -> Result<Reply, Error> {
    if value.terms().is_ground(value.root()) {
        return Ok(Reply::Succeed);
    }
    let (grammar, holes) = Grammar::of(&hole_types(value, ty))?;
    // Not every list of bits is a number.
    let has_bits = grammar.mentions(type_of::<Bit>());
    let is_valid = move |instance: &Result<Value, Error>| !matches!(instance, Ok(value) if has_bits && has_leading_zero(value.terms(), value.root()));
    let instances = Instances {
        pattern: value.clone(),
        grammar,
        holes,
        size: 0,
        rank: 0,
    };
    Ok(Reply::Each(Box::new(instances.filter(is_valid))))
}

/// The type of each hole, by number, and whether it lies in an ignored value.
fn hole_types(value: &Value, ty: Type) -> Vec<(Type, bool)> {
    let terms = value.terms();
    let mut types = vec![(ty, true); terms.vars(value.root()).len()];
    let (mut pending, mut seen) = (vec![(value.root(), ty, false)], FxHashSet::default());
    while let Some((term, ty, is_ignored)) = pending.pop() {
        if terms.is_ground(term) || !seen.insert((term, is_ignored)) {
            continue;
        }
        let is_ignored = match terms.view(term) {
            View::Var(hole) => {
                let known = &mut types[hole.0 as usize];
                *known = (ty, known.1 && is_ignored);
                continue;
            }
            View::Struct(constructor, _) => is_ignored || grammar::ignores_fields(constructor),
            _ => is_ignored,
        };
        pending.extend(typed_parts(terms, term, ty).map(|(part, ty)| (part, ty, is_ignored)));
    }
    types
}

/// Invariant: the next instance is the one of this `rank` among those of this `size`, if it exists.
struct Instances {
    pattern: Value,
    grammar: Grammar,
    holes: Rule,
    size: usize,
    rank: u128,
}

impl Iterator for Instances {
    type Item = Result<Value, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.rank == self.grammar.count(self.holes, self.size) {
            if self.size >= self.grammar.greatest_size(self.holes) {
                return None;
            }
            (self.size, self.rank) = (self.size + 1, 0);
        }
        let (mut terms, mut values) = (Terms::default(), Vec::new());
        self.grammar
            .select(self.holes, self.size, self.rank, &mut terms, &mut values);
        self.rank += 1;
        let root = terms.import(self.pattern.terms(), self.pattern.root(), |_, hole| {
            values[hole.0 as usize]
        });
        Some(Ok(Value::new(terms, root)))
    }
}
