//! Runs one branch for as long as it stays one branch.

use std::ops::ControlFlow::{self, Break, Continue};

use kanrel_ir::term::word::Word;
use kanrel_ir::{Commit, Error};

use super::advance::Demand;
use super::choose::Survivor;
use super::stream::{Kind, Stream};
use super::tree::{Context, Tree};
use crate::code::{BUILT_IN, Choice, Control, Entry, Service};
use crate::machine::{Arrival, Flow, Links, Machine, Policy, Step};

/// A branch that is in the registers anyway runs this many suspensions more than it was asked for.
const SLACK: u32 = 4;

/// Failed clauses that still have suspensions to take, in turn with the running branch.
/// They count as a merge, but get a node only if the branch stops before they are used up.
#[derive(Clone, Copy)]
struct Failure {
    /// The branch's own count of suspensions when they failed.
    since: u32,
    suspensions: u32,
    depth: u32,
}

/// What is left to do after a run, besides putting its stream into the tree.
pub(super) enum Ending {
    Plain,
    Cut,
    Raise(Error),
}

pub(super) struct Runner {
    /// The suspensions of the branch's stream so far, without those of its failures.
    pub suspensions: u32,
    /// The suspensions that the branch was asked for.
    pub demanded: u32,
    pub is_sequential: bool,
    /// Whether the next branch to run is first in the whole search.
    pub has_turn: bool,
    pub survivors: Vec<Survivor>,
    failures: Vec<Failure>,
    slack: u32,
}

impl Runner {
    pub fn new(runs_ahead: bool) -> Self {
        let (survivors, failures) = Default::default();
        let slack = if runs_ahead { SLACK } else { 0 };
        Self {
            suspensions: 0,
            demanded: 0,
            is_sequential: false,
            has_turn: false,
            survivors,
            failures,
            slack,
        }
    }

    /// Merges the branch with a stream that only suspends, and whose turn comes second.
    #[inline(always)]
    pub fn merge_failure(&mut self, suspensions: u32, depth: u32) {
        if suspensions != 0 && !self.is_sequential {
            self.failures.push(Failure {
                since: self.suspensions,
                suspensions,
                depth,
            });
        }
    }

    /// Lets an answer pass the failures of its own depth. What is left of them follows it out.
    #[inline(always)]
    fn pass_failures(&mut self, depth: u32) {
        let mut left = 0;
        while let Some(failure) = self.failures.pop_if(|failure| failure.depth == depth) {
            let used = failure.suspensions.min(self.suspensions - failure.since);
            self.suspensions += used;
            left += failure.suspensions - used;
        }
        self.merge_failure(left, depth - 1);
    }

    /// Runs a branch until it fails, splits, answers to a merge, or has suspended enough.
    #[inline(always)]
    pub fn run(
        &mut self,
        machine: &mut Machine,
        links: &Links,
        tree: &mut Tree,
        leaf: Stream,
        demand: Demand,
        poll_at: u64,
    ) -> (Stream, Ending) {
        (self.suspensions, self.demanded) = (leaf.suspensions, demand.suspensions);
        (self.is_sequential, machine.depth) = (demand.context().is_sequential, leaf.depth);
        let frame = machine.switch_to(leaf.branch());
        let mut ending = Ending::Plain;
        let mut turn = Turn {
            heap: machine.heap.top,
            begun: (leaf.clause != 0).then_some((leaf.clause, frame)),
            has_turn: std::mem::take(&mut self.has_turn),
            enough: demand.suspensions + self.slack,
            floor: demand.context().floor,
            ending: &mut ending,
            runner: self,
            tree,
            links,
        };
        let entry = machine.resume(links, frame);
        let mut stream = machine.follow(&mut turn, entry, poll_at);
        while let Some(failure) = self.failures.pop() {
            stream.suspensions += self.suspensions - failure.since;
            self.suspensions = failure.since;
            if stream.suspensions >= failure.suspensions || stream.kind == Kind::End {
                stream.suspensions += failure.suspensions;
            } else {
                let context = Context {
                    floor: failure.depth,
                    is_sequential: false,
                };
                let placed = tree.place(stream, context, machine);
                stream = tree.merge(placed, Stream::end(failure.suspensions), failure.depth);
            }
        }
        (stream.after(self.suspensions), ending)
    }

    /// A branch that starts at `entry`, with the running entry's arguments.
    fn begin(machine: &mut Machine, entry: &Entry, own: u32) -> Stream {
        let frame = machine.park(entry);
        Stream::begin(Kind::Leaf, entry.suspensions, frame, machine, own)
    }

    #[inline(never)]
    fn control(
        machine: &mut Machine,
        tree: &mut Tree,
        control: &Control,
        ending: &mut Ending,
    ) -> Stream {
        machine.commit();
        let unshared = machine.heap.top;
        match control {
            Control::If {
                condition,
                commit,
                then,
                levels,
                otherwise,
            } => {
                let otherwise = Self::begin(machine, otherwise, unshared);
                machine.continuation = machine.park(then);
                machine.depth += levels;
                let depth = machine.depth;
                machine.push_settle(*commit);
                let kind = if *commit == Commit::All {
                    Kind::IfAll
                } else {
                    Kind::IfFirst
                };
                tree.node(
                    kind,
                    depth,
                    [Self::begin(machine, condition, unshared), otherwise],
                )
            }
            Control::Collect(goal) => {
                let depth = machine.depth;
                let deliver = machine.open_bag();
                let mut deliver = Stream::begin(Kind::Leaf, 0, deliver, machine, unshared);
                deliver.depth = depth;
                tree.node(
                    Kind::IfAll,
                    depth,
                    [Self::begin(machine, goal, unshared), deliver],
                )
            }
            Control::Scope(goal) => {
                machine.push(&BUILT_IN.code.root, []);
                tree.node(
                    Kind::Scope,
                    machine.depth,
                    [Self::begin(machine, goal, machine.own), Stream::end(0)],
                )
            }
            Control::Cut => {
                *ending = Ending::Cut;
                Stream::begin(Kind::Answer, 0, machine.continuation, machine, machine.own)
            }
            Control::Raise(error) => {
                *ending = Ending::Raise(machine.raised(error.as_ref()));
                Stream::end(0)
            }
            Control::Answer | Control::Commit(_) | Control::Leave => {
                unreachable!("interleaving never enters these")
            }
        }
    }
}

/// One run of a branch. It stops with the stream that the branch has become.
struct Turn<'a, 'c> {
    runner: &'a mut Runner,
    tree: &'a mut Tree,
    links: &'c Links,
    /// Where the heap stood at the start.
    heap: u32,
    /// The clause to go on with, and its frame, if the branch starts inside a choice.
    begun: Option<(u8, Word)>,
    has_turn: bool,
    /// The suspensions after which it stops.
    enough: u32,
    floor: u32,
    /// Borrowed, so that passing it to a call does not force the whole turn into memory.
    ending: &'a mut Ending,
}

impl Turn<'_, '_> {
    /// The branch, parked until its exact turn, if the entry must wait for that.
    #[inline(always)]
    fn wait(&self, machine: &mut Machine, entry: &Entry) -> Option<Stream> {
        let must_wait = entry.has_effects() && !(self.has_turn && self.runner.suspensions == 0);
        must_wait.then(|| Stream {
            is_ready: true,
            ..Stream::paused(Kind::Leaf, machine.park(entry), machine)
        })
    }
}

impl<'c> Policy<'c> for Turn<'_, 'c> {
    type Stop = Stream;

    #[inline(always)]
    fn links(&self) -> &'c Links {
        self.links
    }

    #[inline(always)]
    fn choose(
        &mut self,
        machine: &mut Machine,
        entry: &'c Entry,
        choice: &'c Choice,
    ) -> Step<'c, Stream> {
        (self.runner).choose(
            machine,
            self.links,
            self.tree,
            entry,
            choice,
            self.begun.take(),
        )
    }

    #[inline(always)]
    fn control(
        &mut self,
        machine: &mut Machine,
        entry: &'c Entry,
        control: &'c Control,
    ) -> Step<'c, Stream> {
        let waiting = self.wait(machine, entry);
        Step::Stop(
            waiting.unwrap_or_else(|| Runner::control(machine, self.tree, control, self.ending)),
        )
    }

    #[inline(always)]
    fn serve(
        &mut self,
        machine: &mut Machine,
        entry: &'c Entry,
        service: &'c Service,
    ) -> Step<'c, Stream> {
        match self.wait(machine, entry) {
            Some(waiting) => Step::Stop(waiting),
            None => Step::Go(machine.serve(self.links, entry, service)),
        }
    }

    #[inline(always)]
    fn suspend(&mut self, suspensions: u32) -> bool {
        self.runner.suspensions += suspensions;
        true
    }

    #[inline(always)]
    fn suspend_in_vain(&mut self, suspensions: u32) {
        self.runner.suspensions += suspensions;
    }

    #[inline(always)]
    fn fail(&mut self, machine: &mut Machine) -> ControlFlow<Stream, Flow<'c>> {
        // The collector still traces from this branch's old variables, to cells that were bound
        // without the trail.
        let is_remembered = machine.own < machine.generations.young;
        machine.retract(
            0,
            if is_remembered {
                machine.heap.top
            } else {
                self.heap
            },
        );
        Break(Stream::end(0))
    }

    #[inline(always)]
    fn leave(&mut self, machine: &mut Machine) -> ControlFlow<Stream> {
        if machine.depth <= self.floor {
            return Break(Stream::paused(Kind::Answer, machine.continuation, machine));
        }
        self.runner.pass_failures(machine.depth);
        Continue(())
    }

    #[inline(always)]
    fn arrive(&mut self, entry: &'c Entry, is_due: bool) -> Arrival {
        self.runner.suspensions += entry.suspensions;
        match is_due || self.runner.suspensions >= self.enough {
            true => Arrival::Stop,
            false => Arrival::Enter,
        }
    }

    #[inline(always)]
    fn stop(&mut self, machine: &mut Machine, entry: &'c Entry) -> Stream {
        Stream::paused(Kind::Leaf, machine.park(entry), machine)
    }
}
