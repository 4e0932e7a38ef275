//! Works out what a log implies: every goal of every branch, with its terms.
//!
//! Replay does not search. It follows the records depth-first and repeats only the tests between
//! them, so a branch goes as far as it went on the machine, and a callback is not run again.

mod branch;
mod choice;
mod constraint;
mod goals;
mod index;
mod input;
mod store;
mod table;
mod theory;
mod unify;
mod waiting;

use kanrel_ir::{Event, RecordId, RelationId};
use kanrel_passes::order::Order;
use kanrel_passes::probes::Opening;
use rustc_hash::FxHashMap;

use self::branch::Position;
use self::choice::{Alternative, ChoicePoint};
use crate::recording::{Coverage, Recording};

pub(super) use branch::{
    Branch, Candidate, End, Frame, FrameId, FrameKind, Observer, Port, Stated,
};
pub(super) use index::Index;
pub(super) use input::Covered;
pub(super) use store::{Site, Store, Term, Top};
pub(super) use theory::{Problem, operator};
pub(super) use unify::Fault;

/// The tasks between two looks at the budget.
const POLL_TASKS: u64 = 64;

/// Shows every branch to `observer`, and tells how much of the log that covers.
pub(crate) fn replay(index: &Index, observer: &mut impl Observer) -> Coverage {
    let recording = index.recording;
    let Ok(body) = recording.body(recording.query, recording.order) else {
        return Coverage::default();
    };
    let mut replay = Replay {
        recording,
        index,
        observer,
        branch: Branch {
            store: Store::new(recording, body),
            frames: Vec::new(),
            arguments: Vec::new(),
            stated: Vec::new(),
            position: Position::default(),
        },
        cursor: Cursor {
            at: 0,
            ahead: index.after(0),
            unrecorded: None,
        },
        next: None,
        tasks: Vec::new(),
        delayed: Vec::new(),
        choices: Vec::new(),
        alternatives: Vec::new(),
        candidates: Vec::new(),
        openings: FxHashMap::default(),
        coverage: Coverage::default(),
    };
    replay.run();
    replay.coverage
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
    /// Who orders the conjuncts of what it calls.
    order: Order,
    next: Option<u32>,
}

impl Task {
    fn doing(self, action: Action) -> Self {
        Self { action, ..self }
    }

    /// The task of running the goal at `site`.
    fn running(self, site: Site) -> Self {
        Self {
            site,
            ..self.doing(Action::Goal)
        }
    }

    fn sharing(self, share: [f64; 2]) -> Self {
        Self { share, ..self }
    }
}

#[derive(Clone, Copy)]
enum Action {
    Goal,
    /// The same for a movable goal whose time has come.
    Selected,
    /// The conjuncts of a conjunction or a condition, from this one on.
    Conjuncts(u32),
    /// Reads the record of a call that has one.
    Entered,
    /// Goes back to this frame.
    Leave(FrameId),
    /// A condition has an answer. Its choice point is at this height.
    Held(u32),
    /// Reads what a goal that replay cannot run has done.
    Result,
    Collected,
    /// A tabled goal that was entered has an answer.
    Tabled,
    Answer,
}

/// A goal that was delayed or put off.
#[derive(Clone, Copy)]
struct Delayed {
    record: RecordId,
    task: Task,
    /// The frame that it was reached in.
    frame: FrameId,
    /// Whether it ran at once, so that there is nothing to tell.
    is_prompt: bool,
}

/// `Err` if the branch has ended.
type Outcome = Result<(), ()>;

struct Replay<'a, 'o, O: Observer> {
    recording: &'a Recording<'a>,
    index: &'a Index<'a>,
    observer: &'o mut O,
    branch: Branch<'a>,
    cursor: Cursor<'a>,
    /// The first of the branch's tasks.
    next: Option<u32>,
    tasks: Vec<Task>,
    /// In the order of their records.
    delayed: Vec<Delayed>,
    choices: Vec<ChoicePoint<'a, O::Saved>>,
    alternatives: Vec<Alternative<'a>>,
    candidates: Vec<Candidate>,
    openings: FxHashMap<(RelationId, Order), Opening>,
    coverage: Coverage,
}

impl<'a, O: Observer> Replay<'a, '_, O> {
    fn run(&mut self) {
        let query = self.branch.store.query;
        let site = self.branch.store.call(query, &[]);
        let task = Task {
            action: Action::Answer,
            site,
            share: [1.0, 0.0],
            order: self.recording.order,
            next: None,
        };
        self.push(task);
        let (relation, arguments, unknown) = (self.recording.query, 0, 0);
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
            put_off: 0,
        });
        let task = task.sharing([0.0, 1.0]);
        self.begin(relation, task);
        self.push(task.doing(Action::Entered));
        let budget = &self.recording.budget;
        for tasks in 0u64.. {
            let is_due = tasks.is_multiple_of(POLL_TASKS);
            if self.observer.has_had_enough() || is_due && budget.check(tasks).is_err() {
                return;
            }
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

    fn emit(&mut self, port: Port<'a>) {
        self.observer.see(&self.branch, port);
    }

    fn end<T>(&mut self, end: End<'a>) -> Result<T, ()> {
        self.coverage.has_left_out |= matches!(end, End::LeftOut(_));
        self.emit(Port::End(end));
        Err(())
    }

    fn check(&mut self, site: Site, outcome: Result<(), Fault>) -> Outcome {
        outcome.or_else(|fault| self.end(End::Failure(site, fault)))
    }

    /// Ends a branch that needs a record, and has none.
    fn stop<T>(&mut self, site: Site) -> Result<T, ()> {
        self.end(match self.branch.store.tally.hidden {
            _ if self.index.is_cut(self.cursor.at) => End::LeftOut(site),
            _ if !self.recording.search.is_exhausted => End::Open(site),
            Some(hidden) => End::Failure(site, Fault::Hidden(hidden)),
            None => End::Pruned,
        })
    }

    fn advance(&mut self, record: RecordId) -> Event {
        (self.cursor.at, self.cursor.ahead) = (record, self.index.after(record));
        self.coverage.records += 1;
        self.index.event(record)
    }

    /// Enters a frame. One with nothing after it ends with its parent, as a tail call does.
    fn enter(&mut self, kind: FrameKind<'a>, task: Task) {
        self.enter_under(self.branch.position.frame, kind, task);
    }

    /// The same, for a frame that lies in another than the one that the branch goes back to.
    fn enter_under(&mut self, parent: FrameId, kind: FrameKind<'a>, task: Task) {
        let id = self.branch.frames.len() as FrameId;
        let current = self.branch.position.frame;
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
            put_off: self.branch.position.put_off,
        };
        if let Some(Action::Leave(_)) = self.next.map(|next| self.tasks[next as usize].action)
            && parent == current
        {
            frame.outermost = outer.outermost;
            frame.outermost_call = outer.outermost_call.or(frame.outermost_call);
        } else {
            let end = task.share[0] + task.share[1];
            self.push(task.doing(Action::Leave(current)).sharing([end, 0.0]));
        }
        self.branch.frames.push(frame);
        self.branch.position.frame = id;
        self.emit(Port::Enter);
    }

    fn bytes(&self) -> usize {
        self.branch.store.bytes()
            + size_of_val(self.branch.frames.as_slice())
            + size_of_val(self.branch.arguments.as_slice())
            + size_of_val(self.branch.stated.as_slice())
            + size_of_val(self.tasks.as_slice())
            + size_of_val(self.choices.as_slice())
            + size_of_val(self.alternatives.as_slice())
    }
}
