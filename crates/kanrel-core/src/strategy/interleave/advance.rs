//! Walks the tree, sharing out a number of suspensions among its branches.

use super::stretch::{Ending, Runner};
use super::tree::{Context, Kind, Place, ROOT, Stream, Tree, align};
use crate::Error;
use crate::machine::Machine;

/// After this many steps without a suspension, a branch waits for its turn: it may never suspend,
/// and must not hold up the answers that come before it.
const MAX_UNSUSPENDED_STEPS: u64 = 1 << 14;

/// A demand that a stream be ready, or known to start with `need` suspensions.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    place: Place,
    pub need: u32,
    pub context: Context,
}

pub(super) struct Advancer {
    pub tree: Tree,
    /// The path from the root to the stream in hand.
    demands: Vec<Demand>,
    runner: Runner,
    last_suspension: u64,
}

impl Advancer {
    pub fn new(root: Stream, runs_ahead: bool) -> Self {
        Self {
            tree: Tree::new(root),
            demands: Vec::new(),
            runner: Runner::new(runs_ahead),
            last_suspension: 0,
        }
    }

    pub fn is_idle(&self) -> bool {
        self.demands.is_empty()
    }

    /// Asks the root for `need` suspensions.
    pub fn ask(&mut self, need: u32) {
        self.demands.push(Demand {
            place: ROOT,
            need,
            context: Context::TOP,
        });
    }

    /// Lets the branch that everything waits for take its turn. It is the first all the way down.
    pub fn grant_turn(&mut self) {
        let mut place = ROOT;
        while self.tree[place].kind != Kind::Leaf {
            self.tree[place].is_ready = false;
            place = self.tree[place].first();
        }
        self.tree[place].is_ready = false;
        self.runner.has_turn = true;
    }

    /// Works on the demands until they are met or the machine needs attention.
    #[inline(never)]
    pub fn advance(&mut self, machine: &mut Machine, poll_at: u64) -> Result<(), Error> {
        let Some(mut demand) = self.demands.pop() else {
            return Ok(());
        };
        loop {
            let stream = &self.tree[demand.place];
            let inner = if stream.is_ready || stream.delay >= demand.need {
                match self.demands.pop() {
                    Some(outer) => demand = outer,
                    None => return Ok(()),
                }
                continue;
            } else if stream.kind == Kind::Merge {
                self.visit_merge(demand, machine)
            } else if stream.kind == Kind::Leaf {
                self.run_branch(demand, machine, poll_at)?;
                if machine.steps >= poll_at || machine.heap.top >= machine.alarm {
                    self.demands.push(demand);
                    return Ok(());
                }
                continue;
            } else {
                self.visit_control(demand, machine)
            };
            if let Some(inner) = inner {
                self.demands.push(demand);
                demand = inner;
            }
        }
    }

    /// Gives the child that must go further, or else takes from both what they have.
    #[inline(always)]
    fn visit_merge(&mut self, demand: Demand, machine: &Machine) -> Option<Demand> {
        let node = self.tree[demand.place];
        let (place, need) = (node.first(), demand.need - node.delay);
        let context = Context {
            floor: node.depth,
            is_sequential: false,
        };
        let pair = self.tree.children_mut(place);
        let [first, second] = &*pair;
        if !first.is_ready && first.delay < need.div_ceil(2) {
            return Some(Demand {
                place,
                need: need.div_ceil(2),
                context,
            });
        }
        let need = need / 2;
        if !second.is_ready && second.delay < need {
            return Some(Demand {
                place: place + 1,
                need,
                context,
            });
        }
        let delay = node.delay + align(pair);
        if pair[0].is_ready {
            let [first, second] = self.tree.take(node);
            let merged = self.tree.merge(first, second, node.depth).after(delay);
            let merged = self.tree.place(merged, demand.context, machine);
            self.tree.set(demand.place, merged);
        } else {
            self.tree[demand.place].delay = delay;
        }
        None
    }

    #[inline(always)]
    fn run_branch(
        &mut self,
        demand: Demand,
        machine: &mut Machine,
        poll_at: u64,
    ) -> Result<(), Error> {
        let leaf = self.tree[demand.place];
        let (stream, ending) = self
            .runner
            .stretch(machine, &mut self.tree, leaf, demand, poll_at);
        let mut stream = self.tree.place(stream, demand.context, machine);
        if stream.delay != leaf.delay {
            self.last_suspension = machine.steps;
        } else if stream.kind == Kind::Leaf
            && machine.steps - self.last_suspension > MAX_UNSUSPENDED_STEPS
        {
            (stream.is_ready, self.last_suspension) = (true, machine.steps);
        }
        self.tree.set(demand.place, stream);
        match ending {
            Ending::Plain => {}
            Ending::Cut => self.cut(),
            Ending::Raise(error) => return Err(error),
        }
        Ok(())
    }

    /// Drops the alternatives between the branch in hand and its scope.
    #[cold]
    fn cut(&mut self) {
        for demand in self.demands.iter().rev() {
            let node = self.tree[demand.place];
            if node.kind == Kind::Scope {
                return;
            }
            let alternative = std::mem::replace(&mut self.tree[node.first() + 1], Stream::end(0));
            self.tree.discard(alternative);
        }
    }

    /// The same as [`visit_merge`](Self::visit_merge), for the nodes that run only their first child.
    #[inline(never)]
    fn visit_control(&mut self, demand: Demand, machine: &Machine) -> Option<Demand> {
        let tree = &mut self.tree;
        let node = tree[demand.place];
        let context = match node.kind {
            Kind::Append => demand.context,
            kind => Context {
                floor: node.depth,
                is_sequential: demand.context.is_sequential || kind == Kind::Scope,
            },
        };
        let (place, need) = (node.first(), demand.need - node.delay);
        let child = tree.place(tree[place], context, machine);
        tree[place] = child;
        let is_sole = node.kind == Kind::Append && tree[place + 1].is_empty();
        if !is_sole && !child.is_ready && child.delay < need {
            return Some(Demand {
                place,
                need,
                context,
            });
        }
        let delay = node.delay + std::mem::take(&mut tree[place].delay);
        if !is_sole && child.kind != Kind::End && !child.has_answer() {
            (tree[demand.place].delay, tree[demand.place].is_ready) = (delay, child.is_ready);
            return None;
        }
        let [child, other] = tree.take(node);
        let stream = match node.kind {
            _ if is_sole => child,
            _ if child.kind == Kind::End => other,
            Kind::IfAll => {
                tree.discard(other);
                child
            }
            kind => {
                let [answer, rest] = tree.split(child);
                let rest = match kind {
                    Kind::IfFirst => {
                        tree.discard(rest);
                        tree.discard(other);
                        Stream::end(0)
                    }
                    _ if rest.is_empty() => tree.place(other, context, machine),
                    _ => tree.node(kind, node.depth, [rest, other]),
                };
                tree.cons(answer, rest)
            }
        };
        let stream = tree.place(stream.after(delay), demand.context, machine);
        tree.set(demand.place, stream);
        None
    }
}
