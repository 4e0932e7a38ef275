//! A subtree with a machine of its own, and the handle that its parent keeps.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError};

use rayon_core::Scope;

use super::super::advance::{Advancer, Demand};
use super::super::stream::{Kind, Stream};
use super::super::tree::{Place, ROOT, Tree};
use super::Team;
use super::piece::Piece;
use super::worker::{Counts, Worker, finish};
use crate::Options;
use crate::machine::{Heap, Machine};
use crate::meter::Meter;
use kanrel_ir::{Program, stack};

/// A shard with fewer streams than this hands itself in.
const MIN_STREAMS: usize = 32;
const MAX_PATIENCE: u32 = 1 << 9;

struct Shard {
    machine: Machine,
    advancer: Advancer,
    meter: Meter,
    reported: Counts,
    /// The answers that it runs past. Each may halve its share of the turns, so it earns this by
    /// being asked again.
    patience: u32,
}

enum State {
    New(Box<Piece>),
    Idle(Box<Shard>),
    Away,
    /// The start of its stream, and the shard if that is not all of it.
    Back(Box<Piece>, Option<Box<Shard>>),
}

/// A stream that is worked out elsewhere.
#[derive(Clone)]
pub(in super::super) struct Remote(Arc<Mutex<State>>);

impl Remote {
    pub(super) fn new(piece: Piece, team: &Team) -> Self {
        let mut tally = team.tally();
        tally.shards += 1;
        tally.goal = piece.cost.min(tally.goal);
        tally.spent += piece.cost;
        Self(Arc::new(Mutex::new(State::New(Box::new(piece)))))
    }

    fn update<R>(&self, change: impl FnOnce(State) -> (State, R)) -> R {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (next, result) = change(std::mem::replace(&mut state, State::Away));
        *state = next;
        result
    }

    /// Has it work on a demand, unless it is at work or has something to hand in.
    pub(super) fn launch<'team>(
        &self,
        demand: Demand,
        parent: &Machine,
        team: &'team Team,
        scope: &Scope<'team>,
    ) {
        let Some(state) = self.update(|state| match state {
            State::New(_) | State::Idle(_) => (State::Away, Some(state)),
            _ => (state, None),
        }) else {
            return;
        };
        let (remote, program, mut budget) = (
            self.clone(),
            parent.program().clone(),
            parent.budget.clone(),
        );
        // The asking thread counts the steps of all, and alone can pause.
        (budget.max_steps, budget.max_total_steps, budget.pause_at) = (None, None, None);
        team.runnable.fetch_add(1, Ordering::Relaxed);
        scope.spawn(move |_| {
            let mut shard = match state {
                State::New(piece) => Shard::new(&program, *piece, team),
                State::Idle(shard) => shard,
                _ => unreachable!("only these are launched"),
            };
            shard.machine.set_budget(budget);
            let back = stack::with_room(|| shard.serve(demand, team));
            remote.update(|_| (back, ()));
            team.runnable.fetch_sub(1, Ordering::Relaxed);
        });
    }

    /// What it has handed in, if anything, in place of its stream `own`.
    pub(super) fn receive(
        &self,
        own: Stream,
        tree: &mut Tree,
        machine: &mut Machine,
    ) -> Option<Stream> {
        let (piece, goes_on) = self.update(|state| match state {
            State::Back(piece, Some(shard)) => (State::Idle(shard), Some((piece, true))),
            State::Back(piece, None) => (State::Away, Some((piece, false))),
            _ => (state, None),
        })?;
        let mut stream = piece.graft(tree, machine);
        if !goes_on {
            tree.take_remote(own);
        } else if stream.kind == Kind::Cons {
            let end = tree.after_answers(stream.second());
            tree.set(end, own.with_suspensions(tree[end].suspensions));
        } else {
            stream = own.with_suspensions(stream.suspensions);
        }
        Some(stream.after(own.suspensions))
    }
}

impl Shard {
    fn new(program: &Program, piece: Piece, team: &Team) -> Box<Self> {
        let options = Options {
            nursery: team.options.nursery / 2,
            ..team.options.clone()
        };
        let mut machine = Machine::new(program, &options);
        machine.finished = Some(team.finished.clone());
        let mut advancer = Advancer::new(Stream::end(0), true);
        let root = piece.graft(&mut advancer.tree, &mut machine);
        advancer.tree.set(ROOT, root);
        machine.promote();
        Box::new(Self {
            machine,
            advancer,
            meter: Meter::default(),
            reported: Counts::default(),
            patience: 0,
        })
    }

    /// Works on a demand, and hands in what is then known of the stream.
    fn serve(mut self: Box<Self>, demand: Demand, team: &Team) -> State {
        let mut worker = Worker {
            machine: &mut self.machine,
            advancer: &mut self.advancer,
            meter: &mut self.meter,
            reported: &mut self.reported,
            team,
        };
        if !team.is_closed {
            worker.fulfil(demand.suspensions, demand.context().floor, self.patience);
        }
        let (finished_from, end) = self.finish_answers();
        let (tree, machine) = (&mut self.advancer.tree, &mut self.machine);
        if end != ROOT {
            self.patience = (2 * self.patience + 1).min(MAX_PATIENCE);
        }
        let rest = tree[end];
        if team.is_closed || rest.is_ready || tree.below(rest).nth(MIN_STREAMS).is_none() {
            let piece = Piece::cut(tree[ROOT], tree, machine, Heap::START);
            let mut tally = team.tally();
            tally.shards -= 1;
            tally.counts.memory -= self.reported.memory;
            tally.spent += piece.cost;
            return State::Back(Box::new(piece), None);
        }
        tree.set(end, Stream::end(rest.suspensions));
        let piece = Piece::cut(tree[ROOT], tree, machine, finished_from);
        tree.set(ROOT, rest.with_suspensions(0));
        team.tally().spent += piece.cost;
        State::Back(Box::new(piece), Some(self))
    }

    /// Copies out the leading answers that are final, which spares moving their bindings. Gives
    /// the address above which the leading answers lie, and the place of what follows them.
    fn finish_answers(&mut self) -> (u32, Place) {
        let (tree, machine) = (&mut self.advancer.tree, &mut self.machine);
        let (mut from, mut place) = (machine.heap.top, ROOT);
        while tree[place].kind == Kind::Cons {
            if !finish(tree[place].first(), tree, machine) {
                from = Heap::START;
            }
            place = tree[place].second();
        }
        (from, place)
    }
}
