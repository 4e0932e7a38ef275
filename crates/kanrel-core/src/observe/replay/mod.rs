//! Works out what a log implies: every goal of every branch, with its terms.
//!
//! Replay does not search. It follows the records depth-first and repeats only the tests between
//! them, so a branch goes as far as it went on the machine, and a callback is not run again.

mod branch;
mod constraint;
mod fork;
mod goals;
mod index;
mod integer;
mod store;
mod unify;

use rustc_hash::FxHashMap;

pub(super) use branch::{Branch, Candidate, End, Event, Frame, FrameId, FrameKind, Observer};
pub(super) use store::{Site, Store, Term, Top};
pub(super) use unify::Fault;

use self::branch::Position;
use self::fork::{Fork, Way};
use self::index::Index;
use super::log::{Label, Log, RecordId};
use super::probe::Opening;
use crate::ir::{Body, Relation};

/// What a replay reads.
pub(super) struct Script<'a> {
    query: &'a Relation,
    index: Index<'a>,
    is_exhausted: bool,
    max_bytes: usize,
}

impl<'a> Script<'a> {
    /// The first `horizon` records of a log. A branch that needs over `max_bytes` is left out.
    pub fn new(
        query: &'a Relation,
        log: &'a Log,
        horizon: usize,
        is_exhausted: bool,
        max_bytes: usize,
    ) -> Self {
        let index = Index::new(log, horizon);
        Self {
            query,
            index,
            is_exhausted,
            max_bytes,
        }
    }

    /// Shows every branch to `observer`, and gives the number of records that it got to.
    pub fn replay<'b, O: Observer<'b>>(&'b self, observer: &mut O) -> usize {
        let Ok(body) = self.query.body() else {
            return 0;
        };
        let mut replay = Replay {
            script: self,
            observer,
            branch: Branch {
                store: Store::new(body),
                frames: Vec::new(),
                arguments: Vec::new(),
                position: Position::default(),
            },
            cursor: Cursor {
                at: 0,
                ahead: self.index.after(0),
                unrecorded: None,
            },
            next: None,
            tasks: Vec::new(),
            delayed: Vec::new(),
            forks: Vec::new(),
            ways: Vec::new(),
            candidates: Vec::new(),
            openings: FxHashMap::default(),
            records_read: 0,
        };
        replay.run(body);
        replay.records_read
    }
}

/// Where the branch is in the log.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    at: RecordId,
    /// The records that may come next.
    ahead: &'a [RecordId],
    /// The frame of a clause without a record. It is followed only to see whether it fails at once.
    unrecorded: Option<FrameId>,
}

/// Something that the branch has yet to do.
#[derive(Clone, Copy)]
struct Task {
    action: Action,
    site: Site,
    /// Its part of the query's progress: where that starts, and how much it is.
    share: [f64; 2],
    next: Option<u32>,
}

#[derive(Clone, Copy)]
enum Action {
    Goal,
    /// The conjuncts of a conjunction or a condition, from this one on.
    Conjuncts(u32),
    /// Reads the record of a call that has one.
    Entered,
    /// Goes back to this frame.
    Leave(FrameId),
    /// A condition has an answer. Its fork is at this height.
    Held(u32),
    /// Reads what a goal that replay cannot run has done.
    Result,
    Collected,
    Answer,
}

/// A goal that was delayed.
#[derive(Clone, Copy)]
struct Delayed {
    record: RecordId,
    site: Site,
    /// Whether it ran at once, so that there is nothing to tell.
    is_prompt: bool,
}

/// `Err` if the branch has ended.
type Outcome = Result<(), ()>;

struct Replay<'a, 'o, O: Observer<'a>> {
    script: &'a Script<'a>,
    observer: &'o mut O,
    branch: Branch<'a>,
    cursor: Cursor<'a>,
    /// The first of the branch's tasks.
    next: Option<u32>,
    tasks: Vec<Task>,
    /// In the order of their records.
    delayed: Vec<Delayed>,
    forks: Vec<Fork<'a, O::Saved>>,
    ways: Vec<Way<'a>>,
    candidates: Vec<Candidate>,
    openings: FxHashMap<*const Body, Opening>,
    records_read: usize,
}

impl<'a, O: Observer<'a>> Replay<'a, '_, O> {
    fn run(&mut self, query: &'a Body) {
        let site = self.branch.store.call(query, &[]);
        let (action, share) = (Action::Answer, [1.0, 0.0]);
        let task = Task {
            action,
            site,
            share,
            next: None,
        };
        self.push(task);
        let (relation, arguments, unknown) = (self.script.query, 0, 0);
        self.branch.frames.push(Frame {
            kind: FrameKind::Call {
                relation,
                arguments,
                unknown,
            },
            site,
            parent: None,
            call: 0,
            depth: 0,
            outermost: 0,
            outermost_call: None,
        });
        self.begin(
            query,
            Task {
                share: [0.0, 1.0],
                ..task
            },
        );
        self.push(Task {
            action: Action::Entered,
            share: [0.0, 1.0],
            ..task
        });
        while !self.observer.has_had_enough() {
            let outcome = match self.next {
                Some(index) => {
                    let task = self.tasks[index as usize];
                    (self.next, self.branch.position.progress) = (task.next, task.share[0]);
                    self.perform(task)
                }
                None => Err(()),
            };
            if outcome.is_err() && !self.backtrack() {
                return;
            }
        }
    }

    fn push(&mut self, task: Task) {
        let next = self.next.replace(self.tasks.len() as u32);
        self.tasks.push(Task { next, ..task });
    }

    fn emit(&mut self, event: Event<'a>) {
        self.observer.see(&self.branch, event);
    }

    fn end<T>(&mut self, end: End<'a>) -> Result<T, ()> {
        self.emit(Event::End(end));
        Err(())
    }

    fn check(&mut self, site: Site, outcome: Result<(), Fault>) -> Outcome {
        outcome.or_else(|fault| self.end(End::Failure(site, fault)))
    }

    /// Ends a branch that needs a record, and has none.
    fn stop<T>(&mut self, site: Site) -> Result<T, ()> {
        self.end(match self.branch.store.tally.hidden {
            _ if self.script.index.is_cut(self.cursor.at) => End::LeftOut(site),
            _ if !self.script.is_exhausted => End::Open(site),
            Some(hidden) => End::Failure(site, Fault::Hidden(hidden)),
            None => End::Pruned,
        })
    }

    fn advance(&mut self, record: RecordId) -> Label {
        (self.cursor.at, self.cursor.ahead) = (record, self.script.index.after(record));
        self.records_read += 1;
        self.script.index.label(record)
    }

    /// Enters a frame. One with nothing after it ends with its parent, as a tail call does.
    fn enter(&mut self, kind: FrameKind<'a>, task: Task) {
        let (id, parent) = (
            self.branch.frames.len() as FrameId,
            self.branch.position.frame,
        );
        let is_call = matches!(kind, FrameKind::Call { .. });
        let outer = self.branch.frame(parent);
        let mut frame = Frame {
            kind,
            site: task.site,
            parent: Some(parent),
            call: if is_call { id } else { outer.call },
            depth: outer.depth + u32::from(is_call),
            outermost: id,
            outermost_call: is_call.then_some(id),
        };
        if matches!(
            self.next.map(|next| self.tasks[next as usize].action),
            Some(Action::Leave(_))
        ) {
            frame.outermost = outer.outermost;
            frame.outermost_call = outer.outermost_call.or(frame.outermost_call);
        } else {
            let (action, share) = (Action::Leave(parent), [task.share[0] + task.share[1], 0.0]);
            self.push(Task {
                action,
                share,
                ..task
            });
        }
        self.branch.frames.push(frame);
        self.branch.position.frame = id;
        self.emit(Event::Enter);
    }

    fn bytes(&self) -> usize {
        self.branch.store.bytes()
            + size_of_val(self.branch.frames.as_slice())
            + size_of_val(self.branch.arguments.as_slice())
            + size_of_val(self.tasks.as_slice())
            + size_of_val(self.forks.as_slice())
            + size_of_val(self.ways.as_slice())
    }
}
