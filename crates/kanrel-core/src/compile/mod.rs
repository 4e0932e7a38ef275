//! From a relation's IR to its code, in two passes: [`plan`] inlines and groups the conjuncts,
//! and [`emit`] assigns registers and writes the ops.

mod block;
mod cells;
mod emit;
mod pace;
mod pattern;
mod plan;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use kanrel_ir::{Constraint, Error, Location, Program, Relation, RelationId, SideTable};

use crate::budget::Budget;
use crate::code::{Action, Assembler, Code, CodeId, Control, Entry, Prepared, Variant};

/// Asks a constraint's theory about it.
pub(crate) type Prepare = fn(&Program, &Constraint, Option<&Location>) -> Result<Prepared, Error>;

/// The code of a program's relations, by relation and variant.
#[derive(Default)]
pub(crate) struct CodeTable(Mutex<Vec<Option<Arc<Code>>>>);

impl CodeTable {
    fn lock(&self) -> MutexGuard<'_, Vec<Option<Arc<Code>>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// More than the id of any code in it.
    pub fn bound(&self) -> usize {
        self.lock().len()
    }

    pub fn get(&self, id: CodeId) -> Option<Arc<Code>> {
        self.lock().get(id.0 as usize)?.clone()
    }

    /// Compiles a relation. One that is malformed, or that outruns the budget, gets code that raises the error.
    pub fn add(
        &self,
        relation: &Relation,
        variant: Variant,
        prepare: Prepare,
        budget: Budget,
    ) -> Arc<Code> {
        // Compiling builds bodies, which may run queries, so no lock is held meanwhile.
        let (id, bodies) = (CodeId::of(relation.id(), variant), plan::Bodies::default());
        let (code, is_defined) = (Assembler::new(id), relation.body().is_ok());
        let pace = pace::Pace::new(budget);
        let planned = plan::of(relation, variant, &bodies, prepare, &pace);
        let emitter = emit::Emitter(&code, &pace);
        let root = planned.map(|(parameters, plan)| emitter.entry(&parameters, &plan));
        let root = root
            .and_then(|root| pace.charge(0).map(|()| root))
            .unwrap_or_else(|error| {
                let raise = Action::Control(Control::Raise(Some(error)));
                Entry::new(relation.signature().arity, raise)
            });
        let (code, index) = (Arc::new(code.finish(root)), id.0 as usize);
        // A later search may find it defined, or have more time.
        if !is_defined || pace.interruption.get().is_some() {
            return code;
        }
        let mut table = self.lock();
        if table.len() <= index {
            table.resize(index + 1, None);
        }
        Arc::clone(table[index].get_or_insert_with(|| Arc::clone(&code)))
    }
}

impl SideTable for CodeTable {
    fn forget(&self, relation: RelationId) {
        for variant in Variant::all() {
            // Dropping code can drop more relations, so it waits until the lock is free.
            let index = CodeId::of(relation, variant).0 as usize;
            let code = self.lock().get_mut(index).and_then(Option::take);
            drop(code);
        }
    }
}
