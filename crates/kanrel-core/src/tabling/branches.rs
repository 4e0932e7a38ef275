//! The solver's parked branches. Each can be resumed any number of times.

use crate::code::Entry;
use crate::machine::{EMPTY_STORE, Links, Machine, Root, Roots};
use kanrel_ir::term::word::Word;

#[derive(Clone, Copy)]
pub(super) struct BranchId(u32);

struct Branch {
    frame: Word,
    store: Word,
    is_recent: bool,
}

/// Invariant: `recent` lists, once each, the branches written since the last collection.
#[derive(Default)]
pub(super) struct Branches {
    slots: Vec<Branch>,
    free: Vec<BranchId>,
    recent: Vec<BranchId>,
}

impl Machine {
    /// Starts a run of the solver, during which nothing older is changed for good.
    pub(super) fn begin_on(&mut self, store: Word) {
        (self.store, self.own, self.trail_below) = (store, self.heap.top, self.heap.top);
        // The solver has no use for depths. From here a count cannot wrap either way.
        self.depth = u32::MAX / 2;
    }
}

impl Branches {
    /// Parks the running branch at `entry`. That ends its run.
    #[inline]
    pub fn park(&mut self, machine: &mut Machine, entry: &Entry) -> BranchId {
        let frame = machine.park(entry);
        machine.commit();
        self.add(frame, machine.store)
    }

    #[inline]
    pub fn add(&mut self, frame: Word, store: Word) -> BranchId {
        let id = self.free.pop().unwrap_or_else(|| {
            self.slots.push(Branch {
                frame,
                store,
                is_recent: false,
            });
            BranchId(self.slots.len() as u32 - 1)
        });
        let branch = &mut self.slots[id.0 as usize];
        (branch.frame, branch.store) = (frame, store);
        if !std::mem::replace(&mut branch.is_recent, true) {
            self.recent.push(id);
        }
        id
    }

    #[inline]
    pub fn resume<'c>(&self, machine: &mut Machine, links: &'c Links, id: BranchId) -> &'c Entry {
        let branch = &self.slots[id.0 as usize];
        machine.begin_on(branch.store);
        machine.resume(links, branch.frame)
    }

    #[inline]
    pub fn remove(&mut self, id: BranchId) {
        let branch = &mut self.slots[id.0 as usize];
        (branch.frame, branch.store) = (Word::NULL, EMPTY_STORE);
        self.free.push(id);
    }

    pub fn len(&self) -> usize {
        self.slots.len() - self.free.len()
    }

    pub fn after_collection(&mut self) {
        for id in self.recent.drain(..) {
            self.slots[id.0 as usize].is_recent = false;
        }
    }
}

impl Roots for Branches {
    fn each(&mut self, only_recent: bool, visit: &mut impl FnMut(Root)) {
        let mut visit_branch = |branch: &mut Branch| {
            visit(Root::Object(&mut branch.frame));
            visit(Root::Store(&mut branch.store));
        };
        if only_recent {
            (self.recent.iter()).for_each(|id| visit_branch(&mut self.slots[id.0 as usize]));
        } else {
            self.slots.iter_mut().for_each(visit_branch);
        }
    }
}
