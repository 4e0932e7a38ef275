//! Walks the tree, sharing out a number of suspensions among its branches.

use std::sync::Arc;

use super::runner::{Ending, Runner};
use super::stream::{Kind, Stream};
use super::tree::{Context, Place, ROOT, Tree, align};
use crate::machine::{Links, Machine};
use kanrel_ir::Error;

/// After this many steps without a suspension, a branch waits for its turn: it may never suspend,
/// and must not hold up the answers that come before it.
const MAX_UNSUSPENDED_STEPS: u64 = 1 << 14;

/// A round asks for this fraction of the suspensions so far, which bounds the work wasted on
/// running ahead of the last answer that is wanted.
const ROUND_FRACTION: u64 = 10;
const MAX_ROUND: u64 = 1 << 22;

pub(super) fn round_after(suspensions: u64) -> u64 {
    (suspensions / ROUND_FRACTION).min(MAX_ROUND)
}

const SEQUENTIAL: u32 = 1 << 2;

/// A demand that a stream be ready, or known to start with so many suspensions.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub place: Place,
    pub suspensions: u32,
    floor: u32,
    /// [`SEQUENTIAL`], and a bit for each child that waits for another thread, by its place in
    /// the pair. One word, since the walk does little but push and pop demands.
    flags: u32,
}

impl Demand {
    #[inline(always)]
    pub fn new(place: Place, demanded: u32, context: Context) -> Self {
        Self {
            place,
            suspensions: demanded,
            floor: context.floor,
            flags: if context.is_sequential { SEQUENTIAL } else { 0 },
        }
    }

    #[inline(always)]
    pub fn context(&self) -> Context {
        Context {
            floor: self.floor,
            is_sequential: self.flags & SEQUENTIAL != 0,
        }
    }

    pub fn of_root(demanded: u32) -> Self {
        Self::new(ROOT, demanded, Context::TOP)
    }

    #[inline(always)]
    pub fn is_met_by(&self, stream: &Stream) -> bool {
        stream.is_ready | (stream.suspensions >= self.suspensions)
    }

    /// What this demand on a merge asks of its two children.
    #[inline(always)]
    pub fn shares(&self, merge: &Stream) -> [Self; 2] {
        let demanded = self.suspensions - merge.suspensions;
        let context = Context {
            floor: merge.depth,
            is_sequential: false,
        };
        [
            Self::new(merge.first(), demanded.div_ceil(2), context),
            Self::new(merge.second(), demanded / 2, context),
        ]
    }
}

/// Why [`Advancer::advance`] returned.
pub(super) enum Pause {
    /// The demands are met, or the machine needs attention.
    Plain,
    /// The demand in hand is on a remote stream.
    Remote(Demand),
    /// What is left of the demands waits for other threads.
    PutOff,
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

    pub fn ask(&mut self, demand: Demand) {
        self.demands.push(demand);
    }

    pub fn give_up(&mut self) {
        self.demands.clear();
    }

    /// Whether the stream in hand is at or below this place, which is `level` below the first demand.
    pub fn is_inside(&self, place: Place, level: usize) -> bool {
        (self.demands.get(level)).is_some_and(|demand| demand.place == place)
    }

    /// Whether the walk has gone below the first demand.
    pub fn is_inside_child(&self) -> bool {
        self.demands.len() > 1
    }

    /// Leaves the demand in hand unmet, and tells whether there is another to go on with.
    pub fn put_off(&mut self) -> bool {
        let place = self.demands.pop().map_or(0, |demand| demand.place);
        let outer = self.demands.last_mut();
        outer.map(|outer| outer.flags |= 1 << (place % 2)).is_some()
    }

    /// Lets the branch that everything waits for take its turn, and gives it. It is the first all
    /// the way down.
    pub fn grant_turn(&mut self) -> Stream {
        let mut place = ROOT;
        while self.tree[place].kind != Kind::Leaf {
            self.tree[place].is_ready = false;
            place = self.tree[place].first();
        }
        self.tree[place].is_ready = false;
        self.runner.has_turn = true;
        self.tree[place]
    }

    /// Works on the demands. All but the last on the stack are unmet.
    #[inline(never)]
    pub fn advance(&mut self, machine: &mut Machine, poll_at: u64) -> Result<Pause, Error> {
        let Some(mut demand) = self.demands.pop() else {
            return Ok(Pause::Plain);
        };
        let links = Arc::clone(&machine.links);
        loop {
            if demand.is_met_by(&self.tree[demand.place]) {
                match self.demands.pop() {
                    Some(outer) => demand = outer,
                    None => return Ok(Pause::Plain),
                }
            }
            let stream = loop {
                let stream = &self.tree[demand.place];
                if stream.kind != Kind::Merge {
                    break stream;
                }
                let wants = |share: &Demand| {
                    !share.is_met_by(&self.tree[share.place])
                        && demand.flags >> (share.place % 2) & 1 == 0
                };
                let share = match demand.shares(stream) {
                    [first, _] if wants(&first) => first,
                    [_, second] if wants(&second) => second,
                    _ => break stream,
                };
                self.demands.push(std::mem::replace(&mut demand, share));
                machine.effort += 10;
            };
            match stream.kind {
                Kind::Merge => {
                    if self.combine(demand, machine) {
                        demand.flags &= SEQUENTIAL;
                    } else if demand.flags & !SEQUENTIAL != 0
                        && !demand.is_met_by(&self.tree[demand.place])
                    {
                        let Some(mut outer) = self.demands.pop() else {
                            return Ok(Pause::PutOff);
                        };
                        outer.flags |= 1 << (demand.place % 2);
                        demand = outer;
                    }
                }
                Kind::Leaf => {
                    self.run_branch(demand, machine, &links, poll_at)?;
                    if machine.steps >= poll_at || machine.heap.is_due() {
                        self.demands.push(demand);
                        return Ok(Pause::Plain);
                    }
                }
                Kind::Remote => {
                    self.demands.push(demand);
                    return Ok(Pause::Remote(demand));
                }
                _ => {
                    if let Some(inner) = self.visit_control(demand, machine) {
                        self.demands.push(std::mem::replace(&mut demand, inner));
                    }
                }
            }
        }
    }

    /// Takes from both children of a merge what they have. Tells whether that took the node apart.
    #[inline(always)]
    fn combine(&mut self, demand: Demand, machine: &Machine) -> bool {
        let tree = &mut self.tree;
        let link = tree[demand.place].first();
        let pair = tree.children_mut(link & !1);
        let (first, second) = (link as usize % 2, !link as usize % 2);
        let mut delays = (pair[first].suspensions, pair[second].suspensions);
        let taken = align(&mut delays.0, &mut delays.1);
        (pair[first].suspensions, pair[second].suspensions) = delays;
        let has_news = pair[first ^ (taken as usize % 2)].is_ready;
        let node = &mut tree[demand.place];
        node.suspensions += taken;
        node.link ^= taken % 2;
        if !has_news {
            return false;
        }
        let node = tree[demand.place];
        let [first, second] = tree.take(node);
        let merged = tree
            .merge(first, second, node.depth)
            .after(node.suspensions);
        let merged = tree.place(merged, demand.context(), machine);
        tree.set(demand.place, merged);
        true
    }

    #[inline(never)]
    fn run_branch(
        &mut self,
        demand: Demand,
        machine: &mut Machine,
        links: &Links,
        poll_at: u64,
    ) -> Result<(), Error> {
        let leaf = self.tree[demand.place];
        let (stream, ending) =
            (self.runner).run(machine, links, &mut self.tree, leaf, demand, poll_at);
        let mut stream = self.tree.place(stream, demand.context(), machine);
        if stream.suspensions != leaf.suspensions {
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
            let alternative = std::mem::replace(&mut self.tree[node.second()], Stream::end(0));
            self.tree.discard(alternative);
        }
    }

    /// Gives the demand on the first child of a node that runs no other, or else takes what it has.
    #[inline(never)]
    fn visit_control(&mut self, demand: Demand, machine: &Machine) -> Option<Demand> {
        let tree = &mut self.tree;
        let node = tree[demand.place];
        let context = match node.kind {
            Kind::Append => demand.context(),
            kind => Context {
                floor: node.depth,
                is_sequential: demand.context().is_sequential || kind == Kind::Scope,
            },
        };
        let (place, demanded) = (node.first(), demand.suspensions - node.suspensions);
        let child = tree.place(tree[place], context, machine);
        tree[place] = child;
        let is_sole = node.kind == Kind::Append && tree[place + 1].is_empty();
        if !is_sole && !child.is_ready && child.suspensions < demanded {
            return Some(Demand::new(place, demanded, context));
        }
        let suspensions = node.suspensions + std::mem::take(&mut tree[place].suspensions);
        if !is_sole && child.kind != Kind::End && !child.has_answer() {
            (tree[demand.place].suspensions, tree[demand.place].is_ready) =
                (suspensions, child.is_ready);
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
        let stream = tree.place(stream.after(suspensions), demand.context(), machine);
        tree.set(demand.place, stream);
        None
    }
}
