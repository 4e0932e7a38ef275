//! Which clauses of a choice can come back to its relation.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::{Action, Block, Choice, Control, Entry, EntryId, Mask, Op, Service, Target};
use kanrel_ir::{Goal, Program, Relation, RelationId, stack};

/// Relations that callbacks make come and go, so no more choices than this are remembered.
const REMEMBERED: usize = 1 << 12;

/// The clauses with at least one recursive call, and those with at least two.
#[derive(Clone, Copy, Default)]
pub(super) struct Recursive {
    pub once: Mask,
    pub twice: Mask,
}

#[derive(Default)]
pub(super) struct Recursion {
    /// By the id of the choice, which its relation keeps from being used again.
    known: FxHashMap<EntryId, (Recursive, Option<Relation>)>,
}

impl Recursion {
    pub fn of(&mut self, program: &Program, entry: &Entry, choice: &Choice) -> Recursive {
        if let Some(&(known, _)) = self.known.get(&entry.id) {
            return known;
        }
        let owner = (entry.id.code().relation()).and_then(|(id, _)| program.relation(id));
        let mut recursive = Recursive::default();
        if let Some(owner) = &owner {
            for (clause, index) in choice.clauses.iter().zip(0..) {
                let calls = calls_in_block(&clause.block, owner);
                recursive.once |= Mask::from(calls >= 1) << index;
                recursive.twice |= Mask::from(calls >= 2) << index;
            }
        }
        if self.known.len() == REMEMBERED {
            self.known.clear();
        }
        self.known.insert(entry.id, (recursive, owner));
        recursive
    }
}

fn calls_in_block(block: &Block, owner: &Relation) -> usize {
    let pushed = block.ops().iter().map(|op| match op {
        Op::Push { entry, .. } => calls_in(entry, owner),
        _ => 0,
    });
    let exit = block.exit().map_or(0, |call| match &call.target {
        Target::Relation(callee) => (callee.relation())
            .is_some_and(|(callee, _)| reaches(callee, owner))
            .into(),
        Target::Local(entry) => calls_in(entry, owner),
    });
    exit + pushed.sum::<usize>()
}

fn calls_in(entry: &Entry, owner: &Relation) -> usize {
    stack::with_room(|| match &entry.action {
        Action::Run(block) => calls_in_block(block, owner),
        Action::Choose(choice) => (choice.clauses.iter())
            .map(|clause| calls_in_block(&clause.block, owner))
            .max()
            .unwrap_or(0),
        Action::Service(Service::Delay(delay)) => calls_in(&delay.goal, owner),
        Action::Service(Service::Apply(..)) => 1,
        Action::Control(Control::If {
            then, otherwise, ..
        }) => calls_in(then, owner).max(calls_in(otherwise, owner)),
        _ => 0,
    })
}

/// Looks at no more relations than a program written by hand has in one cycle: types, and so
/// relations, can be instantiated without end.
fn reaches(from: RelationId, to: &Relation) -> bool {
    const MOST: usize = 256;
    let (mut pending, mut seen) = (vec![from], FxHashSet::default());
    while let Some(id) = pending.pop() {
        if id == to.id() {
            return true;
        }
        let relation = to.program().relation(id);
        let Some(Ok(body)) = relation.as_ref().map(Relation::body) else {
            continue;
        };
        let (mut goals, mut visited) = (vec![body.root()], FxHashSet::default());
        while let Some(goal) = goals.pop().map(|id| body.goal(id)) {
            goals.extend(goal.subgoals().into_iter().filter(|&id| visited.insert(id)));
            if let Goal::Call(callee, _) = goal
                && seen.len() < MOST
                && seen.insert(callee.id())
            {
                pending.push(callee.id());
            }
        }
    }
    false
}
