//! Advances one tree of a parallel search, and hands parts of it to idle threads.

use std::collections::VecDeque;
use std::sync::atomic::Ordering;
use std::time::Duration;

use rayon_core::Scope;

use super::super::advance::{Advancer, Demand, Pause};
use super::super::stream::{Kind, Stream};
use super::super::tree::{Context, Place, ROOT, Tree};
use super::Team;
use super::piece::Piece;
use super::shard::Remote;
use crate::machine::{EMPTY_STORE, Heap, Machine};
use crate::meter::{Collectable, Meter};

/// The most answers of the whole query that a worker runs past.
const FINAL_PATIENCE: u32 = 1 << 12;
/// The steps between two looks for idle threads.
const GLANCE_STEPS: u64 = 128;
/// The most streams that one look for work to hand over visits.
const MAX_SURVEY: usize = 128;
/// About what moving one stream takes, with its part of the heap.
const MOVE_NANOS: u128 = 500;
/// A subtree of this many streams is likely to last. A smaller one may fail at once, so only an
/// idle thread takes it.
const LASTING_STREAMS: u128 = 32;

#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    pub steps: u64,
    pub unifications: u64,
    pub collections: u64,
    pub memory: usize,
}

pub(super) struct Worker<'a> {
    pub machine: &'a mut Machine,
    pub advancer: &'a mut Advancer,
    pub meter: &'a mut Meter,
    /// What it has added to the team's counts so far.
    pub reported: &'a mut Counts,
    pub team: &'a Team,
}

/// Copies out the answer at `place` if it is final, so that moving it needs none of its bindings.
pub(super) fn finish(place: Place, tree: &mut Tree, machine: &mut Machine) -> bool {
    let answer = tree[place];
    let continuation = machine.switch_to(answer.branch());
    let finished = machine.finish(continuation, answer.depth);
    machine.undo(0);
    if let Some(frame) = finished {
        (machine.depth, machine.store) = (answer.depth, EMPTY_STORE);
        let own = machine.heap.top;
        tree.set(place, Stream::begin(Kind::Answer, 0, frame, machine, own));
    }
    finished.is_some()
}

impl<'a> Worker<'a> {
    /// Works until the root has the suspensions demanded, running past at most `patience` answers.
    pub fn fulfil(&mut self, demanded: u32, floor: u32, patience: u32) {
        let context = Context {
            floor,
            is_sequential: false,
        };
        let tree = &mut self.advancer.tree;
        let root = tree.place(tree[ROOT], context, self.machine);
        tree.set(ROOT, root);
        let mut demand = Demand::new(ROOT, demanded, context);
        // Below this depth an answer starts no new search, so it takes no turns from the rest.
        let mut patience = if floor <= 1 { FINAL_PATIENCE } else { patience };
        let runnable = &self.team.runnable;
        loop {
            let is_waiting = rayon_core::in_place_scope(|scope| {
                let is_waiting = self.pass(&mut demand, &mut patience, scope);
                if is_waiting {
                    self.run_past_answers(demand, scope);
                }
                runnable.fetch_sub(1, Ordering::Relaxed);
                is_waiting
            });
            runnable.fetch_add(1, Ordering::Relaxed);
            if !self.report() || !is_waiting {
                return;
            }
        }
    }

    /// While the root waits for shards, so do the answers found here. Works on what follows them.
    fn run_past_answers(&mut self, root: Demand, scope: &Scope<'a>) {
        let mut pending = vec![root];
        while let Some(mut demand) = pending.pop() {
            let stream = self.advancer.tree[demand.place];
            if stream.kind == Kind::Cons && demand.context().floor <= 1 {
                if self.pass(&mut demand, &mut { FINAL_PATIENCE }, scope) {
                    pending.push(demand);
                }
            } else if stream.kind == Kind::Merge && !demand.is_met_by(&stream) {
                pending.extend(demand.shares(&stream));
            }
        }
    }

    /// Does all that can be done here, and tells whether more must wait for shards.
    fn pass(&mut self, demand: &mut Demand, patience: &mut u32, scope: &Scope<'a>) -> bool {
        let (mut poll_at, mut has_news, mut polled) = (0, true, self.team.now());
        loop {
            if self.advancer.is_idle() {
                let stream = self.advancer.tree[demand.place];
                if stream.kind == Kind::Cons
                    && stream.suspensions < demand.suspensions
                    && *patience > 0
                {
                    (demand.place, demand.suspensions) =
                        (stream.second(), demand.suspensions - stream.suspensions);
                    *patience -= 1;
                    let (tree, machine) = (&mut self.advancer.tree, &mut *self.machine);
                    if !machine.is_finished(tree[stream.first()].branch()) {
                        finish(stream.first(), tree, machine);
                    }
                    continue;
                } else if demand.is_met_by(&stream) {
                    return false;
                }
                self.advancer.ask(*demand);
            }
            let machine = &*self.machine;
            let is_due = machine.steps >= poll_at;
            if is_due || machine.heap.is_due() {
                if !self.poll() {
                    self.advancer.give_up();
                    return false;
                }
                let since = std::mem::replace(&mut polled, self.team.now());
                if self.team.is_starving() {
                    self.team.tally().starved += polled.saturating_sub(since);
                }
                poll_at = (self.machine.steps + self.team.grain()).min(self.meter.poll_at);
            }
            let allowance = if has_news || self.team.is_starving() {
                self.team.allowance()
            } else {
                Duration::ZERO
            };
            if std::mem::take(&mut has_news) || !allowance.is_zero() {
                self.survey(*demand, allowance, scope);
            }
            let until = poll_at.min(self.machine.steps + GLANCE_STEPS);
            // A branch raises its error only in its turn, which the asking thread alone grants.
            match self.advancer.advance(self.machine, until) {
                Ok(Pause::Remote(demand)) => {
                    has_news = self.visit_remote(demand, scope);
                    if !has_news && !self.advancer.put_off() {
                        return true;
                    }
                }
                Ok(Pause::PutOff) => return true,
                Ok(Pause::Plain) | Err(_) => {}
            }
        }
    }

    /// Takes what a shard has handed in, or else sets it to work. Tells which.
    fn visit_remote(&mut self, demand: Demand, scope: &Scope<'a>) -> bool {
        let (tree, machine) = (&mut self.advancer.tree, &mut *self.machine);
        let own = tree[demand.place];
        let remote = tree.remote(own).clone();
        let Some(stream) = remote.receive(own, tree, machine) else {
            self.launch(demand, scope);
            return false;
        };
        let stream = tree.place(stream, demand.context(), machine);
        tree.set(demand.place, stream);
        true
    }

    fn launch(&self, mut demand: Demand, scope: &Scope<'a>) {
        let own = self.advancer.tree[demand.place];
        demand.suspensions -= own.suspensions;
        let remote = self.advancer.tree.remote(own);
        remote.launch(demand, self.machine, self.team, scope);
    }

    /// Visits the streams with the largest demands: sets shards to work before the walk reaches
    /// them, and makes new ones.
    fn survey(&mut self, root: Demand, mut allowance: Duration, scope: &Scope<'a>) {
        let (team, tree) = (self.team, &self.advancer.tree);
        // A tree that is cheap to move is dealt out in even shares, so that it need not be
        // divided once it has grown.
        let deals = root.suspensions > 2 * team.ideal_demand
            && !self.advancer.is_inside_child()
            && tree.len() as u128 * MOVE_NANOS < allowance.as_nanos()
            && tree.len() as u128 > 16 * LASTING_STREAMS;
        let mut queue = VecDeque::from([(root, 0)]);
        for _ in 0..MAX_SURVEY {
            let Some((demand, level)) = queue.pop_front() else {
                return;
            };
            let stream = self.advancer.tree[demand.place];
            if demand.is_met_by(&stream) {
                continue;
            }
            let demanded = demand.suspensions - stream.suspensions;
            let is_large = u64::from(demanded) >= team.grain();
            let least = if self.advancer.is_inside(demand.place, level) {
                None
            } else if deals {
                (demanded <= team.ideal_demand).then_some(LASTING_STREAMS)
            } else {
                (is_large && (team.is_starving() || team.options.parallel_after == 0)).then_some(1)
            };
            if stream.kind == Kind::Remote
                || least.is_some_and(|least| self.hand_over(demand, least, &mut allowance))
            {
                self.launch(demand, scope);
                allowance = allowance.min(team.allowance());
            } else if stream.kind == Kind::Merge && (is_large || demanded > team.ideal_demand) {
                queue.extend(demand.shares(&stream).map(|share| (share, level + 1)));
            }
        }
    }

    /// Makes a shard of a stream, if it has `least` streams and the move is affordable.
    fn hand_over(&mut self, demand: Demand, least: u128, allowance: &mut Duration) -> bool {
        let (tree, most) = (&mut self.advancer.tree, allowance.as_nanos() / MOVE_NANOS);
        let stream = tree[demand.place];
        if most < least {
            return false;
        }
        let (started, mut counted) = (self.team.now(), 0);
        let is_movable = tree.below(stream).all(|stream| {
            counted += 1;
            counted <= most && stream.kind != Kind::Remote
        });
        let cost = self.team.since(started);
        let mut tally = self.team.tally();
        tally.spent += cost;
        *allowance = if counted > most && tally.save_up(*allowance) {
            Duration::ZERO
        } else {
            allowance.saturating_sub(cost)
        };
        drop(tally);
        if !is_movable || counted < least {
            return false;
        }
        let piece = Piece::cut(stream.with_suspensions(0), tree, self.machine, Heap::START);
        let remote = tree.add_remote(Remote::new(piece, self.team));
        tree.set(demand.place, remote.after(stream.suspensions));
        true
    }

    /// Does what is due between two steps, and tells whether to go on.
    fn poll(&mut self) -> bool {
        let goes_on =
            self.report() && (self.meter.poll(self.machine, &mut self.advancer.tree)).is_ok();
        if self.advancer.tree.is_exhausted() {
            self.machine.heap.exhaust();
        }
        if !goes_on {
            self.team.is_stopped.store(true, Ordering::Relaxed);
        }
        goes_on
    }

    /// Adds its news to the team's counts, and tells whether the search may go on.
    fn report(&mut self) -> bool {
        let (machine, tree) = (&*self.machine, &mut self.advancer.tree);
        tree.elsewhere = 0;
        let now = Counts {
            steps: machine.steps,
            unifications: machine.unifications,
            collections: machine.generations.collections,
            memory: machine.memory() + tree.memory(),
        };
        let before = std::mem::replace(self.reported, now);
        let tally = &mut *self.team.tally();
        let counts = &mut tally.counts;
        counts.steps += now.steps - before.steps;
        counts.unifications += now.unifications - before.unifications;
        counts.collections += now.collections - before.collections;
        tree.elsewhere = counts.memory - before.memory;
        counts.memory = tree.elsewhere + now.memory;
        tally.peak_memory = tally.peak_memory.max(counts.memory);
        counts.steps < tally.last_step && !self.team.is_stopped.load(Ordering::Relaxed)
    }
}
