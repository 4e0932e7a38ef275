//! What is known of each relation, worked out once for each group that call each other.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use kanrel_ir::term::View;
use kanrel_ir::{
    Body, Callee, Goal, GoalId, Guide, Program, Relation, RelationId, SideTable, graph,
};
use rustc_hash::FxHashMap;

use super::descent::{self, Sizes};
use super::purity::{self, Traits};
use super::ranges::{self, Ranges};

/// Relations can be made on demand without end. Past this many, one look takes them for barriers.
const MAX_RELATIONS: usize = 1 << 14;

pub(super) struct Summary {
    pub traits: Traits,
    /// The relations that it calls and that can come to call it, sorted.
    pub cycle: Arc<[RelationId]>,
    pub sizes: Sizes,
    pub ranges: Ranges,
    /// One for each choice that was looked at.
    pub guides: FxHashMap<GoalId, Arc<Guide>>,
    /// Its body in the free order and in the wary one.
    pub bodies: [OnceLock<Arc<Body>>; 2],
}

#[derive(Default)]
pub(super) struct Summaries(Mutex<FxHashMap<RelationId, Arc<Summary>>>);

impl SideTable for Summaries {
    fn forget(&self, relation: RelationId) {
        // Dropping a body can drop more relations, so it waits until the lock is free.
        let summary = self.lock().remove(&relation);
        drop(summary);
    }
}

/// Relations that call each other, and what is known of the others that they call.
pub(super) struct Group<'a> {
    pub program: &'a Program,
    /// Sorted.
    pub ids: Arc<[RelationId]>,
    pub bodies: Vec<&'a Body>,
    /// Whether they call each other at all. If not, there is just one.
    pub is_recursive: bool,
    outside: FxHashMap<RelationId, Arc<Summary>>,
}

/// What a call leads to.
#[derive(Clone, Copy)]
pub(super) enum Target<'a> {
    /// The member of the group at this position.
    Member(usize),
    Outside(&'a Summary),
    /// A relation without a body.
    Unknown,
}

impl Group<'_> {
    pub fn target(&self, callee: &Callee) -> Target<'_> {
        match self.ids.binary_search(&callee.id()) {
            Ok(position) => Target::Member(position),
            Err(_) => {
                (self.outside.get(&callee.id())).map_or(Target::Unknown, |it| Target::Outside(it))
            }
        }
    }
}

/// The relations that a body makes closures of.
pub(super) fn closures(body: &Body) -> impl Iterator<Item = &Callee> {
    body.terms
        .ids()
        .filter_map(|term| match body.terms.view(term) {
            View::Atom(atom) => atom.downcast(),
            _ => None,
        })
}

fn mentioned(body: &Body) -> Vec<&Callee> {
    let calls = body.goal_ids().filter_map(|id| match body.goal(id) {
        Goal::Call(callee, _) => Some(callee),
        _ => None,
    });
    calls.chain(closures(body)).collect()
}

impl Summaries {
    fn lock(&self) -> MutexGuard<'_, FxHashMap<RelationId, Arc<Summary>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The summary of a relation that was looked at.
    pub fn get(program: &Program, relation: RelationId) -> Option<Arc<Summary>> {
        program.side_table::<Self>().lock().get(&relation).cloned()
    }

    /// The summary of any relation. Building bodies may run queries, so no lock is held meanwhile.
    pub fn of(root: &Relation) -> Arc<Summary> {
        let program = root.program();
        if let Some(known) = Self::get(program, root.id()) {
            return known;
        }
        let mut reached = FxHashMap::from_iter([(root.id(), (root.clone(), Vec::new()))]);
        let components = graph::components([root.id()], |id| {
            let relation = reached[&id].0.clone();
            let mut callees = Vec::new();
            for callee in relation
                .body()
                .map_or_else(|_| Vec::new(), |body| mentioned(body))
            {
                let is_new = !reached.contains_key(&callee.id()) && reached.len() < MAX_RELATIONS;
                if is_new
                    && Self::get(program, callee.id()).is_none()
                    && let Ok(relation) = callee.relation()
                {
                    reached.insert(callee.id(), (relation, Vec::new()));
                }
                callees.push(callee.id());
            }
            reached.insert(id, (relation, callees.clone()));
            callees.retain(|callee| reached.contains_key(callee));
            callees
        });
        for mut ids in components {
            ids.sort_unstable();
            let bodies = ids
                .iter()
                .map(|id| reached[id].0.body().map(|body| &**body));
            let Ok(bodies) = bodies.collect() else {
                continue;
            };
            let callees = || ids.iter().flat_map(|id| &reached[id].1);
            let summarised = |&id: &RelationId| Some((id, Self::get(program, id)?));
            let group = Group {
                program,
                bodies,
                is_recursive: callees().any(|callee| ids.binary_search(callee).is_ok()),
                outside: callees().filter_map(summarised).collect(),
                ids: ids.into(),
            };
            let summaries = summarise(&group);
            let mut table = program.side_table::<Self>().lock();
            for (&id, summary) in group.ids.iter().zip(summaries) {
                table.entry(id).or_insert_with(|| Arc::new(summary));
            }
        }
        Self::get(program, root.id()).unwrap_or_else(|| Arc::new(Summary::unknown()))
    }
}

impl Summary {
    fn unknown() -> Self {
        Self {
            traits: Traits::UNKNOWN,
            cycle: Arc::default(),
            sizes: Sizes::default(),
            ranges: Ranges::default(),
            guides: FxHashMap::default(),
            bodies: Default::default(),
        }
    }
}

fn summarise(group: &Group) -> Vec<Summary> {
    let traits = purity::of_group(group);
    let (sizes, ranges) = (
        descent::analyse(group, traits),
        ranges::analyse(group, traits),
    );
    let summary =
        |((sizes, mut guides), (ranges, narrowings)): (descent::Findings, ranges::Findings)| {
            ranges::add_to_guides(narrowings, &mut guides);
            Summary {
                traits,
                cycle: if group.is_recursive {
                    Arc::clone(&group.ids)
                } else {
                    Arc::default()
                },
                sizes,
                ranges,
                guides: guides
                    .into_iter()
                    .map(|(id, guide)| (id, Arc::new(guide)))
                    .collect(),
                bodies: Default::default(),
            }
        };
    sizes.into_iter().zip(ranges).map(summary).collect()
}
