//! Runs one branch for as long as it stays one branch.

use super::advance::Demand;
use super::choose::{Chosen, Survivor};
use super::stream::{Kind, Stream};
use super::tree::Tree;
use crate::Error;
use crate::code::{Action, Control, builtin};
use crate::ir::Commit;
use crate::machine::{EntryRef, Flow, Machine};

/// A branch that is in the registers anyway runs this many suspensions more than it was asked for.
const SLACK: u32 = 4;

/// Failed clauses that still have `ticks` suspensions to take, in turn with the running branch.
/// They count as a merge, but get a node only if the branch stops before they are used up.
#[derive(Clone, Copy)]
struct Ghost {
    /// The branch's own count of suspensions when they failed.
    since: u32,
    ticks: u32,
    depth: u32,
}

/// What is left to do after a stretch, besides putting its stream into the tree.
pub(super) enum Ending {
    Plain,
    Cut,
    Raise(Error),
}

pub(super) struct Runner {
    /// The suspensions of the branch's stream so far, without those of the ghosts.
    pub ticks: u32,
    /// The suspensions that the branch was asked for.
    pub need: u32,
    pub is_sequential: bool,
    /// Whether the next branch to run is first in the whole search.
    pub has_turn: bool,
    pub survivors: Vec<Survivor>,
    ghosts: Vec<Ghost>,
    slack: u32,
}

impl Runner {
    pub fn new(runs_ahead: bool) -> Self {
        let (survivors, ghosts) = Default::default();
        let slack = if runs_ahead { SLACK } else { 0 };
        Self {
            ticks: 0,
            need: 0,
            is_sequential: false,
            has_turn: false,
            survivors,
            ghosts,
            slack,
        }
    }

    /// Merges the branch with a stream that only suspends, and whose turn comes second.
    #[inline(always)]
    pub fn haunt(&mut self, ticks: u32, depth: u32) {
        if ticks != 0 && !self.is_sequential {
            self.ghosts.push(Ghost {
                since: self.ticks,
                ticks,
                depth,
            });
        }
    }

    /// Lets an answer pass the ghosts of its own depth. What is left of them follows it out.
    #[inline(always)]
    fn pass_ghosts(&mut self, depth: u32) {
        let mut left = 0;
        while let Some(ghost) = self.ghosts.pop_if(|ghost| ghost.depth == depth) {
            let used = ghost.ticks.min(self.ticks - ghost.since);
            self.ticks += used;
            left += ghost.ticks - used;
        }
        self.haunt(left, depth - 1);
    }

    /// Runs a branch until it fails, splits, answers to a merge, or has suspended enough.
    #[inline(always)]
    pub fn stretch(
        &mut self,
        machine: &mut Machine,
        tree: &mut Tree,
        leaf: Stream,
        demand: Demand,
        poll_at: u64,
    ) -> (Stream, Ending) {
        (self.ticks, self.need) = (leaf.delay, demand.need);
        (self.is_sequential, machine.depth) = (demand.context().is_sequential, leaf.depth);
        let frame = machine.switch_to(leaf.branch());
        let heap = machine.heap.top;
        let mut begun = (leaf.clause != 0).then_some((leaf.clause, frame));
        let has_turn = std::mem::take(&mut self.has_turn);
        let enough = demand.need + self.slack;
        let mut ending = Ending::Plain;
        let mut entry = machine.resume(frame);
        let mut stream = loop {
            machine.steps += 1;
            let chosen = match &entry.action {
                Action::Run(block) => Chosen::Block(block),
                Action::Choose(choice) => self.choose(machine, tree, entry, choice, begun.take()),
                _ if entry.has_effects() && !(has_turn && self.ticks == 0) => {
                    let mut waiting = self.suspend(machine, entry);
                    waiting.is_ready = true;
                    break waiting;
                }
                Action::Service(service) => Chosen::Flow(machine.serve(entry, service)),
                Action::Control(control) => {
                    break self.control(machine, tree, control, &mut ending);
                }
            };
            let mut flow = match chosen {
                Chosen::Block(block) => match machine.run(block) {
                    Ok(()) => {
                        self.ticks += block.ticks;
                        block
                            .exit
                            .as_ref()
                            .map_or(Flow::Return, |call| Flow::Goto(machine.call(call)))
                    }
                    Err(ticks) => {
                        self.ticks += ticks;
                        Flow::Fail
                    }
                },
                Chosen::Flow(flow) => flow,
                Chosen::Split(stream) => break stream,
            };
            let is_due = machine.steps >= poll_at || machine.heap.top >= machine.alarm;
            if is_due {
                flow = machine.divert(flow);
            }
            entry = match flow {
                Flow::Goto(entry) => entry,
                Flow::Return if machine.depth > demand.context().floor => {
                    self.pass_ghosts(machine.depth);
                    machine.pop()
                }
                Flow::Return => {
                    break Stream::paused(Kind::Answer, machine.continuation, machine);
                }
                Flow::Fail => {
                    // The collector still traces from this branch's old variables, to cells
                    // that were bound without the trail.
                    let is_remembered = machine.own < machine.generations.young;
                    let heap = if is_remembered {
                        machine.heap.top
                    } else {
                        heap
                    };
                    machine.retract(0, heap);
                    break Stream::end(0);
                }
            };
            self.ticks += entry.lead;
            if is_due || self.ticks >= enough {
                break self.suspend(machine, entry);
            }
        };
        while let Some(ghost) = self.ghosts.pop() {
            stream.delay += self.ticks - ghost.since;
            self.ticks = ghost.since;
            if stream.delay >= ghost.ticks || stream.kind == Kind::End {
                stream.delay += ghost.ticks;
            } else {
                let context = super::tree::Context {
                    floor: ghost.depth,
                    is_sequential: false,
                };
                let placed = tree.place(stream, context, machine);
                stream = tree.merge(placed, Stream::end(ghost.ticks), ghost.depth);
            }
        }
        (stream.after(self.ticks), ending)
    }

    #[inline(always)]
    fn suspend(&mut self, machine: &mut Machine, entry: EntryRef) -> Stream {
        let frame = machine.park(entry);
        Stream::paused(Kind::Leaf, frame, machine)
    }

    /// A branch that starts at `entry`, with the running entry's arguments.
    fn begin(machine: &mut Machine, entry: EntryRef, own: u32) -> Stream {
        let frame = machine.park(entry);
        Stream::begin(Kind::Leaf, entry.lead, frame, machine, own)
    }

    #[inline(never)]
    fn control(
        &mut self,
        machine: &mut Machine,
        tree: &mut Tree,
        control: &'static Control,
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
                machine.push_settle();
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
                machine.push(&builtin::RETURN, []);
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
