//! From a relation's IR to its code, in two passes: [`plan`] inlines and groups the conjuncts,
//! and [`emit`] assigns registers and writes the ops.

mod block;
mod cells;
mod emit;
mod index;
mod pattern;
mod plan;

pub(crate) use index::choice;

use crate::code::{Action, Control, Entry, FIRST};
use crate::ir::Relation;

/// Compiles a relation. One that is malformed gets code that raises the error.
pub(crate) fn relation(relation: &Relation) -> Entry {
    match relation.body().and_then(|body| plan::of(relation, body)) {
        Ok((parameters, plan)) => emit::Emitter::new(relation).entry(&parameters, &plan),
        Err(error) => {
            let slots = relation.signature().arity as u32;
            let action = Action::Control(Control::Raise(Some(error)));
            Entry {
                slots,
                registers: FIRST + slots,
                lead: 0,
                action,
                owner: Some(relation.downgrade()),
            }
        }
    }
}
