//! A search of one goal inside other work, whose answers are branches that go on elsewhere.

use super::advance::{Advancer, Demand, round_after};
use super::stream::{Kind, Stream};
use super::tree::ROOT;
use crate::machine::{Machine, Root, Roots};
use crate::meter::Collectable;
use kanrel_ir::Error;
use kanrel_ir::term::word::Word;

pub(crate) struct Nested {
    advancer: Advancer,
    /// The suspensions that have left the root.
    elapsed: u64,
}

#[derive(Clone, Copy)]
pub(crate) enum Progress {
    /// A branch that has returned to depth zero: its continuation and its bindings.
    Answer {
        frame: Word,
        store: Word,
    },
    End,
    /// It has used its steps, or the machine needs attention.
    Paused,
}

impl Nested {
    /// Starts at `frame`, with the machine's store and depth. The trail must be empty.
    pub fn new(machine: &mut Machine, frame: Word, is_sequential: bool) -> Self {
        let branch = Stream::begin(Kind::Leaf, 0, frame, machine, machine.heap.top);
        let mut advancer = Advancer::new(branch, false);
        if is_sequential {
            let scope = advancer.tree.node(Kind::Scope, 0, [branch, Stream::end(0)]);
            advancer.tree.set(ROOT, scope);
        }
        Self {
            advancer,
            elapsed: 0,
        }
    }

    /// Runs until there is news, or until the step `until`.
    pub fn advance(&mut self, machine: &mut Machine, until: u64) -> Result<Progress, Error> {
        let (advancer, first_step) = (&mut self.advancer, machine.steps);
        loop {
            if advancer.is_idle() {
                self.elapsed += u64::from(std::mem::take(&mut advancer.tree[ROOT].suspensions));
                let root = advancer.tree[ROOT];
                if root.kind == Kind::End {
                    return Ok(Progress::End);
                } else if root.has_answer() {
                    let [answer, rest] = advancer.tree.split(root);
                    advancer.tree.set(ROOT, rest);
                    let frame = machine.switch_to(answer.branch());
                    machine.commit();
                    let store = machine.store;
                    return Ok(Progress::Answer { frame, store });
                } else if root.is_ready {
                    advancer.grant_turn();
                }
                advancer.ask(Demand::of_root(1 + round_after(self.elapsed) as u32));
            }
            let is_due = machine.steps >= until || machine.heap.is_due();
            if is_due && machine.steps != first_step {
                return Ok(Progress::Paused);
            }
            advancer.advance(machine, until)?;
        }
    }

    pub fn bytes(&self) -> usize {
        512 + self.advancer.tree.memory()
    }

    pub fn after_collection(&mut self) {
        self.advancer.tree.forget_writes();
    }
}

impl Roots for Nested {
    fn each(&mut self, only_recent: bool, visit: &mut impl FnMut(Root)) {
        self.advancer.tree.each(only_recent, visit);
    }
}
