//! The ground instances of a term, smallest first.

use rustc_hash::FxHashSet;

use super::functor::part_types;
use super::grammar::{Grammar, Rule};
use crate::program::Program;
use crate::term::{Terms, Type, Value, View};

/// Every way to fill the holes of a value, by the total size of what fills them.
///
/// A value's size is the number of its list cells and of its enum variants that have fields, plus
/// the bits of its integers and of its characters' positions. A field that unification ignores
/// takes only its smallest value.
///
/// Invariant: the next instance is the one of this `rank` among those of this `size`, if it exists.
pub struct Instances {
    pattern: Value,
    grammar: Grammar,
    holes: Rule,
    size: usize,
    rank: u128,
}

impl Instances {
    /// The instances of a value of type `ty`, whose holes are numbered from zero. The error is an
    /// opaque type that a hole may hold.
    pub fn new(program: &Program, pattern: &Value, ty: Type) -> Result<Self, Type> {
        let (grammar, holes) = Grammar::new(program, &hole_types(program, pattern, ty), false);
        grammar.opaque().map_or(Ok(()), Err)?;
        Ok(Self {
            pattern: pattern.clone(),
            grammar,
            holes,
            size: 0,
            rank: 0,
        })
    }

    /// Whether a hole, or a part of one, can have this type.
    pub fn mention(&self, ty: Type) -> bool {
        self.grammar.types.contains_key(&ty)
    }
}

impl Iterator for Instances {
    type Item = Value;

    fn next(&mut self) -> Option<Value> {
        while self.rank == self.grammar.count(self.holes, self.size) {
            if self.size >= self.grammar.extent(self.holes).0 {
                return None;
            }
            (self.size, self.rank) = (self.size + 1, 0);
        }
        let (mut terms, mut values) = (Terms::default(), Vec::new());
        let member = (self.holes, self.size, self.rank);
        self.grammar.select(member, &mut terms, &mut values);
        self.rank += 1;
        let root = terms.import(self.pattern.terms(), self.pattern.root(), |_, hole| {
            values[hole.0 as usize]
        });
        Some(Value::new(terms, root))
    }
}

/// The type of each hole, by number, and whether it lies in an ignored value.
fn hole_types(program: &Program, value: &Value, ty: Type) -> Vec<(Type, bool)> {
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
            View::Struct(constructor, _) => is_ignored || program.ignores_fields(constructor),
            _ => is_ignored,
        };
        // The parts of a closure have no type here, and are as opaque as it is.
        let typed = part_types(program, terms, term, ty).into_iter();
        let parts = (terms.parts(term).iter()).zip(typed.chain(std::iter::repeat(ty)));
        pending.extend(parts.map(|(&part, ty)| (part, ty, is_ignored)));
    }
    types
}
