//! A procedure as one decision tree.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::step::{Operation, Slot, Test};
use kanrel_ir::enumeration::Functor;
use kanrel_ir::stack;

/// What a procedure does from some point on. The inputs are the first slots.
///
/// Invariant: on each path a slot is set at most once, and before it is read.
#[derive(Debug, Default, PartialEq)]
pub enum Plan {
    /// No answer.
    #[default]
    Fail,
    /// One answer: these outputs.
    Return(Vec<Slot>),
    /// The last part is for all other functors, and absent if the type has none.
    Switch(Slot, Vec<Case>, Option<Box<Plan>>),
    /// The first plan if the test holds, and the second if not.
    If(Test, Box<[Plan; 2]>),
    /// Sets the slots, and goes on with each answer of the operation.
    Let(Vec<Slot>, Operation, Box<Plan>),
    /// The answers of every arm.
    Fork(Vec<Plan>),
}

/// One arm of a switch.
#[derive(Debug, PartialEq)]
pub struct Case {
    /// What it matches.
    pub functor: Functor,
    /// Where the fields go.
    pub fields: Vec<Slot>,
    /// What follows.
    pub next: Plan,
}

impl Plan {
    /// This node and all below it, in the order written.
    pub fn nodes(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.arms().into_iter().rev());
            Some(node)
        })
    }

    /// The nodes directly below this one.
    fn arms(&self) -> SmallVec<[&Self; 4]> {
        match self {
            Self::Fail | Self::Return(_) => smallvec![],
            Self::Switch(_, cases, otherwise) => {
                let cases = cases.iter().map(|case| &case.next);
                cases.chain(otherwise.as_deref()).collect()
            }
            Self::If(_, arms) => arms.iter().collect(),
            Self::Let(_, _, next) => smallvec![&**next],
            Self::Fork(arms) => arms.iter().collect(),
        }
    }

    /// Every read of a slot in or below this node.
    pub fn reads(&self) -> impl Iterator<Item = Slot> {
        self.nodes().flat_map(|node| match node {
            Self::Fail | Self::Fork(_) => vec![],
            Self::Return(slots) => slots.clone(),
            Self::Switch(slot, ..) => vec![*slot],
            Self::If(test, _) => test.operands(),
            Self::Let(_, operation, _) => operation.operands().to_vec(),
        })
    }

    /// Whether this only returns `slots`, so that the call that set them is a tail call.
    pub fn returns(&self, slots: &[Slot]) -> bool {
        matches!(self, Self::Return(returned) if returned == slots)
    }

    /// Drops the values that nothing reads, and the steps that decide nothing. Gives what is read.
    pub(super) fn prune(&mut self) -> FxHashSet<Slot> {
        let below = |plan: &mut Self| stack::with_room(|| plan.prune());
        let mut reads = FxHashSet::default();
        match self {
            Self::Fail => {}
            Self::Return(slots) => reads.extend(&*slots),
            Self::Fork(arms) => {
                reads.extend(arms.iter_mut().flat_map(below));
                arms.retain(|arm| !matches!(arm, Self::Fail));
                if let [only] = &mut arms[..] {
                    *self = std::mem::take(only);
                }
            }
            Self::If(test, arms) => {
                reads.extend(arms.iter_mut().flat_map(below).chain(test.operands()));
            }
            Self::Switch(slot, cases, otherwise) => {
                let arms = cases.iter_mut().map(|case| &mut case.next);
                reads.extend(arms.chain(otherwise.as_deref_mut()).flat_map(below));
                let mut fields = cases.iter().flat_map(|case| &case.fields);
                let mut arms = cases
                    .iter()
                    .map(|case| &case.next)
                    .chain(otherwise.as_deref());
                if arms
                    .next()
                    .is_some_and(|first| arms.all(|arm| stack::with_room(|| arm == first)))
                    && !fields.any(|field| reads.contains(field))
                {
                    *self = std::mem::take(&mut cases[0].next);
                } else {
                    reads.insert(*slot);
                }
            }
            Self::Let(results, operation, next) => {
                reads = below(next);
                let is_pure = matches!(operation, Operation::Build(..) | Operation::Constant(_));
                if is_pure && !reads.contains(&results[0]) {
                    *self = std::mem::take(next);
                } else {
                    reads.extend(operation.operands());
                }
            }
        }
        if !matches!(self, Self::Return(_))
            && self.arms().iter().all(|arm| matches!(arm, Self::Fail))
        {
            *self = Self::Fail;
            reads.clear();
        }
        reads
    }
}
