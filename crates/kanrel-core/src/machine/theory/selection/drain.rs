//! Runs the goals that a branch has put off, until none is left.
//!
//! Determinate goals go first, then the best ranked. Neither may go on for ever, since any goal
//! that waits could be the one that fails. So now and then the oldest has its turn.

use std::sync::{Arc, LazyLock};

use kanrel_ir::term::word::Word;
use kanrel_ir::{Reason, TheoryId};

use super::queue::Queued;
use super::rank::{Class, Rank};
use super::weigh::Weight;
use crate::code::{Action, Assembler, Code, CodeId, Entry, Movable, Service};
use crate::machine::{Flow, Links, Machine};
use crate::options::Contender;

/// The steps of the theory's code. The first is its predicate.
const BEGIN: u8 = 0;
const RETURN: u8 = 1;
const RESUME: u8 = 2;
const RECALL: u8 = 3;

/// Determinate steps do not suspend. After the first few, each this many take a nap instead.
const NAP_STEPS: i32 = 256;
const NAP_SUSPENSIONS: u32 = 32;

/// The determinate steps, and the splits, after which the oldest goal first has its turn.
const FIRST_STEPS: i32 = 1 << 12;
const FIRST_TURNS: i32 = 1 << 12;
/// The determinate steps after which it has every turn, if it always goes first.
const FEW_STEPS: i32 = 64;
/// A split that nothing known limits counts as this many turns.
const GUESS_TURNS: i32 = 4;
/// Every count must fit a word.
const MAX_COUNT: i32 = 1 << 25;

/// The determinate steps that a goal takes before the drain looks at the others.
pub(super) fn quantum(contender: Contender) -> u32 {
    if contender == Contender::Oldest {
        32
    } else {
        256
    }
}

pub(super) struct Entries {
    /// Its root is where a goal returns to, and takes a [`Drain`].
    pub code: Code,
    nap: Arc<Entry>,
    /// `[frame]`: suspends, then asks again for the goal's remembered answers.
    pub recall: Arc<Entry>,
}

pub(super) static ENTRIES: LazyLock<Entries> = LazyLock::new(|| {
    let code = Assembler::new(CodeId::of_theory(TheoryId::SELECTION));
    let entry = |slots, step| {
        Entry::new(
            slots,
            Action::Service(Service::Theory(TheoryId::SELECTION, step)),
        )
    };
    Entries {
        nap: code.add(entry(Drain::SLOTS, RESUME).after(NAP_SUSPENSIONS)),
        recall: code.add(entry(1, RECALL).after(1)),
        code: code.finish(entry(Drain::SLOTS, RETURN)),
    }
});

/// The arguments of a drain's frame.
#[derive(Clone, Copy)]
pub(super) struct Drain {
    pub queue: Word,
    /// The frames to weigh, the next one first.
    pub unweighed: Word,
    /// The determinate steps since the last split, and how many there may be.
    steps: i32,
    most_steps: i32,
    /// The splits since the oldest goal had its turn, and how many there may be.
    turns: i32,
    most_turns: i32,
}

impl Drain {
    pub const SLOTS: usize = 6;

    pub fn of([queue, unweighed, counts @ ..]: [Word; Self::SLOTS]) -> Self {
        let [steps, most_steps, turns, most_turns] = counts.map(Word::as_int);
        Self {
            queue,
            unweighed,
            steps,
            most_steps,
            turns,
            most_turns,
        }
    }

    fn arguments(self) -> [Word; Self::SLOTS] {
        let counts = [self.steps, self.most_steps, self.turns, self.most_turns];
        let [steps, most_steps, turns, most_turns] = counts.map(Word::int);
        [
            self.queue,
            self.unweighed,
            steps,
            most_steps,
            turns,
            most_turns,
        ]
    }
}

impl Machine {
    fn takes_oldest(&self) -> bool {
        self.selector.contender == Some(Contender::Oldest)
    }

    /// Has the goals in this queue, and those put off by then, run before the continuation.
    pub fn push_drain(&mut self, queue: Word) {
        let most_steps = if self.takes_oldest() {
            FEW_STEPS
        } else {
            FIRST_STEPS
        };
        let drain = Drain {
            queue,
            unweighed: Word::NIL,
            steps: 0,
            most_steps,
            turns: 0,
            most_turns: FIRST_TURNS,
        };
        self.push(&ENTRIES.code.root, drain.arguments());
    }

    pub(super) fn serve_drain<'c>(&mut self, links: &'c Links, step: u8) -> Flow<'c> {
        let quantum = self.selector.contender.map_or(0, quantum);
        // Another branch may have run in between, and then this is only an estimate.
        let used = quantum - std::mem::replace(&mut self.selector.fuel, quantum);
        match step {
            BEGIN => {
                self.push_drain(Word::NIL);
                Flow::Return
            }
            RECALL => {
                let [frame] = self.registers.arguments();
                let movable = self.load_movable(links, frame);
                self.recall(frame, movable)
            }
            _ => {
                let mut drain = Drain::of(self.registers.arguments());
                let naps = drain.steps / NAP_STEPS;
                drain.steps += if step == RETURN { 1 + used as i32 } else { 0 };
                match naps > 0 && drain.steps / NAP_STEPS > naps {
                    true => self.enter(&ENTRIES.nap, &drain.arguments()),
                    false => self.drain(links, drain),
                }
            }
        }
    }

    /// Puts the arguments of a goal that was put off into the registers.
    #[inline]
    fn load_movable<'c>(&mut self, links: &'c Links, frame: Word) -> &'c Movable {
        let continuation = self.continuation;
        let entry = self.resume(links, frame);
        self.continuation = continuation;
        match &entry.action {
            Action::Service(Service::Movable(movable)) => movable,
            _ => unreachable!("only a movable goal is put off"),
        }
    }

    fn drain<'c>(&mut self, links: &'c Links, mut drain: Drain) -> Flow<'c> {
        let news @ [mut woken, mut unranked] = self.news();
        while woken != Word::NIL {
            let [frame, rest] = self.heap.split(woken);
            (drain.unweighed, woken) = (self.heap.pair(frame, drain.unweighed), rest);
        }
        let is_overdue = drain.steps >= drain.most_steps;
        let (frame, movable, weight, reason) = loop {
            if drain.unweighed != Word::NIL && !self.heap.is_exhausted() {
                let [frame, rest] = self.heap.split(drain.unweighed);
                drain.unweighed = rest;
                if is_overdue {
                    let token = self.new_var();
                    self.add_ranked(
                        &mut drain.queue,
                        Rank::new(Class::Unweighed, 0),
                        [token, frame],
                    );
                    continue;
                }
                let movable = self.load_movable(links, frame);
                self.effort += 4;
                match self.weigh(movable) {
                    Weight::Open => {
                        let watcher = self.set_watching(frame, movable);
                        unranked = self.heap.pair(watcher, unranked);
                        continue;
                    }
                    weight => break (frame, movable, weight, Reason::Determinate),
                }
            }
            while unranked != Word::NIL && !self.heap.is_exhausted() {
                let [watcher, rest] = self.heap.split(unranked);
                let goal @ [token, frame] = self.heap.split(watcher);
                if self.is_live(token) {
                    let movable = self.load_movable(links, frame);
                    let rank = self.rank(movable, watcher);
                    self.add_ranked(&mut drain.queue, rank, goal);
                }
                unranked = rest;
            }
            if self.heap.is_exhausted() {
                return Flow::Fail;
            }
            let oldest = self.overdue(&mut drain);
            let Some(Queued {
                rank, token, frame, ..
            }) = oldest.or_else(|| self.dequeue(&mut drain.queue))
            else {
                if news != [Word::NIL; 2] {
                    self.set_news([Word::NIL; 2]);
                }
                return Flow::Return;
            };
            self.void(token);
            let (class, is_by_age) = (rank.class(), oldest.is_some() || self.takes_oldest());
            if class == Class::Unweighed && !is_by_age && !is_overdue {
                drain.unweighed = self.heap.pair(frame, Word::NIL);
                continue;
            } else if class != Class::Test || is_overdue {
                drain.steps = 0;
                self.selector.splits = (self.selector.splits + 1) % MAX_COUNT;

                drain.turns += if class > Class::Sized { GUESS_TURNS } else { 1 };
                drain.turns = drain.turns.min(MAX_COUNT);
            }
            let movable = self.load_movable(links, frame);
            if class == Class::Recalled {
                self.leave_drain(drain, news, Word::NIL);
                return self.recall(frame, movable);
            }
            break (
                frame,
                movable,
                Weight::Open,
                if is_by_age {
                    Reason::Overdue
                } else {
                    class.reason(movable)
                },
            );
        };
        if !matches!(weight, Weight::Fails) {
            self.leave_drain(drain, news, unranked);
        }
        self.proceed_with(links, movable, weight, self.selected(frame, reason))
    }

    /// Makes the drain the continuation, with the news that it has not dealt with.
    fn leave_drain(&mut self, drain: Drain, old_news: [Word; 2], unranked: Word) {
        if old_news != [Word::NIL, unranked] {
            self.set_news([Word::NIL, unranked]);
        }
        self.push(&ENTRIES.code.root, drain.arguments());
    }

    fn add_ranked(&mut self, queue: &mut Word, rank: Rank, [token, frame]: [Word; 2]) {
        let priority = match self.takes_oldest() {
            true => rank.priority_by_age(),
            false => rank.priority(),
        };
        *queue = self.heap.enqueue(
            *queue,
            Queued {
                priority,
                rank,
                token,
                frame,
            },
        );
        self.effort += 8;
    }

    /// The oldest goal, if it must have its turn. It is often a poor choice that multiplies the
    /// work, so each time the next must wait longer.
    fn overdue(&mut self, drain: &mut Drain) -> Option<Queued> {
        if self.takes_oldest() {
            return None;
        } else if drain.steps >= drain.most_steps {
            drain.most_steps = (4 * drain.most_steps).min(MAX_COUNT);
        } else if drain.turns >= drain.most_turns {
            (drain.turns, drain.most_turns) = (0, (2 * drain.most_turns).min(MAX_COUNT));
        } else {
            return None;
        }
        let goals = self
            .queued(drain.queue)
            .filter(|goal| goal.rank.class() != Class::Stuck);
        goals.min_by_key(|goal| goal.frame)
    }
}
