//! Calls that the machine makes for itself, in the middle of a block.

use std::sync::{Mutex, PoisonError};

use kanrel_ir::term::word::Word;
use kanrel_ir::{Body, Callee, Relation, SideTable, Signature};
use rustc_hash::FxHashMap;

use super::Machine;
use crate::code::{CodeId, EntryId, Variant};

/// A relation of the engine's own, which a program gets when it first needs it.
pub(super) struct Helper {
    pub name: &'static str,
    pub arity: usize,
    /// Gets the relation itself, for recursion.
    pub build: fn(&Relation) -> Body,
}

#[derive(Default)]
struct Helpers(Mutex<FxHashMap<&'static str, Callee>>);

impl SideTable for Helpers {}

impl Machine {
    pub(super) fn schedule_helper(&mut self, helper: &Helper, arguments: &[Word]) {
        let add = || {
            let mut signature = Signature::new(helper.name, helper.arity, None);
            signature.path = format!("kanrel_core::{}", helper.name).into();
            let relation = self.program().declare(signature);
            relation.define(Ok((helper.build)(&relation)));
            relation.keep()
        };
        let Helpers(helpers) = self.program().side_table();
        let mut helpers = helpers.lock().unwrap_or_else(PoisonError::into_inner);
        let callee = helpers.entry(helper.name).or_insert_with(add).clone();
        drop(helpers);
        self.schedule_call(&callee, arguments);
    }

    /// Has a relation that the program keeps run before the branch goes on.
    pub(super) fn schedule_call(&mut self, callee: &Callee, arguments: &[Word]) {
        if callee.signature().arity != arguments.len() {
            return self.schedule_raise(callee.signature().wrong_arity(arguments.len()));
        }
        let root = EntryId::new(CodeId::of(callee.id(), Variant::PLAIN), 0);
        let frame = self
            .heap
            .frame_of(root, Word::NULL, arguments, |&word| word);
        self.schedule(frame, frame);
    }
}
