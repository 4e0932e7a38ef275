//! From the ids in frames and calls to the code that they name.

#![allow(unsafe_code)]

use std::sync::atomic::{AtomicPtr, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use kanrel_ir::Program;
use rustc_hash::FxHashMap;

use super::theory;
use crate::budget::Budget;
use crate::code::{BUILT_IN, Code, CodeId, Entry, EntryId, Target};
use crate::compile::CodeTable;

/// A new machine has slots for the code that its program has, within these bounds.
const SLOTS: std::ops::Range<usize> = 128..4096;

/// The code that one machine has reached, which is compiled as it is. Nothing is ever taken out,
/// so an entry can be borrowed for as long as the links are.
///
/// Invariant: a slot is null, or points at static code or at code in `held`.
pub(crate) struct Links {
    slots: Box<[AtomicPtr<Code>]>,
    held: Mutex<FxHashMap<CodeId, Arc<Code>>>,
    /// The highest id that it was asked for. Code without a slot is found, but slowly.
    highest: AtomicUsize,
    /// That of the machine, which compiling keeps to.
    budget: Mutex<Budget>,
    program: Program,
}

impl Links {
    pub fn new(program: &Program, budget: Budget) -> Arc<Self> {
        let compiled = program.side_table::<CodeTable>().bound();
        Self::with(
            program,
            (compiled + SLOTS.start).min(SLOTS.end),
            FxHashMap::default(),
            budget,
        )
    }

    fn with(
        program: &Program,
        slots: usize,
        held: FxHashMap<CodeId, Arc<Code>>,
        budget: Budget,
    ) -> Arc<Self> {
        Arc::new(Self {
            slots: (0..slots).map(|_| AtomicPtr::default()).collect(),
            held: Mutex::new(held),
            highest: AtomicUsize::new(0),
            budget: Mutex::new(budget),
            program: program.clone(),
        })
    }

    /// New links that hold no code.
    pub fn emptied(&self) -> Arc<Self> {
        Self::with(
            &self.program,
            self.slots.len(),
            FxHashMap::default(),
            self.budget().clone(),
        )
    }

    /// The same links with more slots, if these have proved too few.
    #[inline]
    pub fn enlarged(&self) -> Option<Arc<Self>> {
        let highest = self.highest.load(Ordering::Relaxed);
        (highest >= self.slots.len()).then(|| self.resized(2 * highest))
    }

    #[cold]
    fn resized(&self, slots: usize) -> Arc<Self> {
        Self::with(
            &self.program,
            slots,
            self.held().clone(),
            self.budget().clone(),
        )
    }

    pub fn budget(&self) -> MutexGuard<'_, Budget> {
        self.budget.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    #[inline(always)]
    pub fn entry(&self, id: EntryId) -> &Entry {
        let code = self.code(id.code());
        debug_assert!(id.index() <= code.others.len());
        (code.others.get(id.index().wrapping_sub(1))).map_or(&code.root, |entry| entry)
    }

    #[inline(always)]
    pub fn root(&self, id: CodeId) -> &Entry {
        &self.code(id).root
    }

    #[inline(always)]
    pub fn target<'c>(&'c self, target: &'c Target) -> &'c Entry {
        match target {
            Target::Relation(id) => self.root(*id),
            Target::Local(entry) => entry,
        }
    }

    #[inline(always)]
    fn code(&self, id: CodeId) -> &Code {
        let slot = self.slots.get(id.0 as usize);
        // SAFETY: by the type's invariant.
        let code = slot.and_then(|slot| unsafe { slot.load(Ordering::Acquire).as_ref() });
        code.unwrap_or_else(|| self.link(id))
    }

    fn held(&self) -> MutexGuard<'_, FxHashMap<CodeId, Arc<Code>>> {
        self.held.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[cold]
    #[inline(never)]
    fn link(&self, id: CodeId) -> &Code {
        let code = match (id.relation(), id.theory()) {
            (Some((relation, variant)), _) => {
                let table = self.program.side_table::<CodeTable>();
                let known = self.held().get(&id).cloned().or_else(|| table.get(id));
                let code = known.unwrap_or_else(|| {
                    let relation = self.program.relation(relation);
                    let budget = self.budget().clone();
                    table.add(
                        &relation.expect("a machine pins what it runs"),
                        variant,
                        theory::prepare,
                        budget,
                    )
                });
                // SAFETY: `held` never lets go of it.
                unsafe { &*Arc::as_ptr(self.held().entry(id).or_insert(code)) }
            }
            (None, Some(theory)) => theory::code(theory),
            (None, None) => &BUILT_IN.code,
        };
        match self.slots.get(id.0 as usize) {
            Some(slot) => slot.store(std::ptr::from_ref(code).cast_mut(), Ordering::Release),
            None => _ = self.highest.fetch_max(id.0 as usize, Ordering::Relaxed),
        }
        code
    }
}
