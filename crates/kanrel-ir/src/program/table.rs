//! Which of a program's relations are still in use.
//!
//! Counting holders frees a relation at once, but not one that is in a cycle of calls. So the
//! relations of a cycle are merged into one group, which is counted and freed as a whole.
//! While some relation is still undefined, the look for cycles may be put off for a few releases.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::relation::{Definition, RelationId};
use crate::graph;

/// What each definition and release earns, in visits to a call, towards the next look for cycles.
const CREDIT: usize = 16;

type Unused = SmallVec<[Arc<Definition>; 1]>;

struct Slot {
    definition: Arc<Definition>,
    /// The member that holds its group.
    leader: RelationId,
    is_defined: bool,
    /// It stays as long as the program does, so calls of it need no counting.
    is_kept: bool,
    group: Group,
}

#[derive(Default)]
struct Group {
    members: SmallVec<[RelationId; 1]>,
    /// What its members call outside it.
    callees: Vec<RelationId>,
    /// The handles on its members, and their places among the callees of other groups.
    holders: usize,
    /// Whether all that it reaches is defined, so that no new cycle can pass through it.
    is_closed: bool,
}

/// Invariant: every cycle among groups passes through a relation of `recent`.
#[derive(Default)]
pub(super) struct Table {
    slots: Vec<Option<Slot>>,
    free: Vec<RelationId>,
    /// Those defined since the last look for cycles.
    recent: Vec<RelationId>,
    /// How many are neither defined nor kept.
    undefined: usize,
    /// What the last look cost and has not been earned since. While definitions are still
    /// missing, looking after each would take quadratic time.
    debt: usize,
}

impl Table {
    /// Adds a relation with one holder.
    pub fn add(&mut self, define: impl FnOnce(RelationId) -> Definition) -> Arc<Definition> {
        let id = self.free.pop().unwrap_or_else(|| {
            self.slots.push(None);
            RelationId(u32::try_from(self.slots.len() - 1).expect("fewer than 2^32 relations"))
        });
        let definition = Arc::new(define(id));
        self.undefined += 1;
        self.slots[id.index()] = Some(Slot {
            definition: Arc::clone(&definition),
            leader: id,
            is_defined: false,
            is_kept: false,
            group: Group {
                members: smallvec![id],
                holders: 1,
                ..Group::default()
            },
        });
        definition
    }

    pub fn get(&self, id: RelationId) -> Option<&Arc<Definition>> {
        Some(&self.slots.get(id.index())?.as_ref()?.definition)
    }

    pub fn definitions(&self) -> impl Iterator<Item = &Arc<Definition>> {
        self.slots.iter().flatten().map(|slot| &slot.definition)
    }

    pub fn hold(&mut self, id: RelationId) {
        self.group_mut(id).holders += 1;
    }

    pub fn keep(&mut self, id: RelationId) {
        let slot = self.slot_mut(id);
        let is_awaited = !std::mem::replace(&mut slot.is_kept, true) && !slot.is_defined;
        self.undefined -= usize::from(is_awaited);
        self.hold(id);
    }

    /// Notes the calls of a relation's body.
    pub fn define(&mut self, id: RelationId, mut callees: Vec<RelationId>) {
        let slot = self.slot_mut(id);
        slot.is_defined = true;
        self.undefined -= usize::from(!self.slot(id).is_kept);
        callees.retain(|&callee| callee != id && !self.slot(callee).is_kept);
        callees.iter().for_each(|&callee| self.hold(callee));
        self.debt = self.debt.saturating_sub(CREDIT * (1 + callees.len()));
        self.recent.extend((!callees.is_empty()).then_some(id));
        self.group_mut(id).callees = callees;
    }

    /// Takes away one holder, and gives the relations that are then unused. Their ids stay
    /// reserved until they are [recycled](Self::recycle).
    pub fn release(&mut self, id: RelationId) -> Unused {
        self.debt = self.debt.saturating_sub(CREDIT);
        self.group_mut(id).holders -= 1;
        let mut unused = SmallVec::new();
        self.free_if_unheld(id, &mut unused);
        if !self.recent.is_empty() && (self.debt == 0 || self.undefined == 0) {
            // A cycle may have lost its last handle while the look was put off.
            for member in self.merge_cycles() {
                self.free_if_unheld(member, &mut unused);
            }
        }
        unused
    }

    pub fn recycle(&mut self, ids: impl IntoIterator<Item = RelationId>) {
        self.free.extend(ids);
    }

    fn free_if_unheld(&mut self, id: RelationId, unused: &mut Unused) {
        let mut unheld = SmallVec::<[_; 8]>::new();
        unheld.extend((self.group_mut(id).holders == 0).then_some(id));
        while let Some(id) = unheld.pop() {
            let group = std::mem::take(self.group_mut(id));
            for callee in group.callees {
                let holders = &mut self.group_mut(callee).holders;
                *holders -= 1;
                unheld.extend((*holders == 0).then_some(callee));
            }
            for member in group.members {
                let slot = self.slots[member.index()].take().expect("it is a member");
                self.undefined -= usize::from(!slot.is_defined);
                unused.push(slot.definition);
            }
        }
    }

    /// Gives a member of each group that it has looked at, each after those that it calls.
    fn merge_cycles(&mut self) -> Vec<RelationId> {
        let (recent, mut cost) = (std::mem::take(&mut self.recent), 0);
        let open = |&id: &RelationId| {
            let leader = self.slots[id.index()].as_ref()?.leader;
            (!self.slot(leader).group.is_closed).then_some(leader)
        };
        let components = graph::components(recent.iter().filter_map(open), |leader| {
            let callees = &self.slot(leader).group.callees;
            cost += 1 + callees.len();
            callees.iter().filter_map(open)
        });
        components.iter().for_each(|leaders| self.merge(leaders));
        self.debt = cost;
        components.iter().map(|leaders| leaders[0]).collect()
    }

    fn merge(&mut self, leaders: &[RelationId]) {
        let size = |&&leader: &&RelationId| self.slot(leader).group.members.len();
        let leader = *(leaders.iter().max_by_key(size)).expect("a component is not empty");
        let mut merged = std::mem::take(self.group_mut(leader));
        for &other in leaders.iter().filter(|&&other| other != leader) {
            let group = std::mem::take(self.group_mut(other));
            for &member in &group.members {
                self.slot_mut(member).leader = leader;
            }
            merged.members.extend(group.members);
            merged.callees.extend(group.callees);
            merged.holders += group.holders;
        }
        let calls = merged.callees.len();
        (merged.callees).retain(|&callee| self.slot(callee).leader != leader);
        merged.holders -= calls - merged.callees.len();
        let is_closed = |&callee: &RelationId| self.slot(self.slot(callee).leader).group.is_closed;
        merged.is_closed = self.slot(leader).is_defined && merged.callees.iter().all(is_closed);
        self.slot_mut(leader).group = merged;
    }

    fn slot(&self, id: RelationId) -> &Slot {
        self.slots[id.index()].as_ref().expect("it has a holder")
    }

    fn slot_mut(&mut self, id: RelationId) -> &mut Slot {
        self.slots[id.index()].as_mut().expect("it has a holder")
    }

    fn group_mut(&mut self, id: RelationId) -> &mut Group {
        &mut self.slot_mut(self.slot(id).leader).group
    }
}
