//! The places where a replay has more than one way to go.

use super::branch::Position;
use super::store::Mark;
use super::{Action, Candidate, Cursor, End, Event, FrameKind, Observer, Outcome, Replay, Task};
use crate::ir::Goal;
use crate::observe::log::{Label, RecordId};

pub(super) struct Fork<'a, Saved> {
    task: Task,
    /// Its ways are the replay's from here up, the next one last.
    first_way: usize,
    count: u32,
    /// Whether a cut or a condition has dropped whatever of it has no record.
    pub is_pruned: bool,
    /// Whether more than one of its ways got anywhere.
    is_split: bool,
    cursor: Cursor<'a>,
    position: Position,
    next: Option<u32>,
    store: Mark,
    frames: usize,
    arguments: usize,
    tasks: usize,
    delayed: usize,
    saved: Saved,
}

#[derive(Clone, Copy)]
pub(super) enum Way<'a> {
    /// A clause, and its record.
    Clause(u32, Option<RecordId>),
    /// The same task again, with only these records ahead.
    Records(u32, &'a [RecordId]),
}

impl<'a, O: Observer<'a>> Replay<'a, '_, O> {
    /// Leaves `self.ways[first_way..]` for [`backtrack`](Self::backtrack) to take in turn.
    fn fork<T>(
        &mut self,
        task: Task,
        first_way: usize,
        count: usize,
        recorded: usize,
    ) -> Result<T, ()> {
        self.ways[first_way..].reverse();
        self.forks.push(Fork {
            task,
            first_way,
            count: count as u32,
            is_pruned: false,
            is_split: recorded > 1,
            cursor: self.cursor,
            position: self.branch.position,
            next: self.next,
            store: self.branch.store.mark(),
            frames: self.branch.frames.len(),
            arguments: self.branch.arguments.len(),
            tasks: self.tasks.len(),
            delayed: self.delayed.len(),
            saved: self.observer.save(),
        });
        Err(())
    }

    /// Forks over the records ahead: each of the first `singles` alone, then the rest together.
    pub(super) fn fork_records<T>(&mut self, task: Task, singles: usize) -> Result<T, ()> {
        let ((singles, rest), first_way) = (self.cursor.ahead.split_at(singles), self.ways.len());
        let groups = singles
            .chunks(1)
            .chain(Some(rest).filter(|rest| !rest.is_empty()));
        self.ways.extend(
            (0..)
                .zip(groups)
                .map(|(position, records)| Way::Records(position, records)),
        );
        let count = self.ways.len() - first_way;
        self.fork(task, first_way, count, count)
    }

    /// Reads the next record. If there are several, the task is done again for each.
    pub(super) fn read(&mut self, task: Task) -> Result<Label, ()> {
        match *self.cursor.ahead {
            [] => self.stop(task.site),
            [record] => Ok(self.advance(record)),
            _ => self.fork_records(task, self.cursor.ahead.len()),
        }
    }

    /// Forks over the `count` clauses of a goal.
    pub(super) fn fork_clauses(&mut self, task: Task, count: usize) -> Outcome {
        if self.cursor.unrecorded.is_some() {
            return self.stop(task.site);
        }
        let (index, ahead) = (&self.script.index, self.cursor.ahead);
        let records = |position| {
            let start = ahead.partition_point(|&id| index.label(id) < Label::Clause(position));
            (ahead[start..].iter().copied())
                .take_while(move |&id| index.label(id) == Label::Clause(position))
        };
        self.candidates.clear();
        self.candidates
            .extend((0..count as u32).map(|position| Candidate {
                position,
                is_recorded: records(position).next().is_some(),
            }));
        self.observer
            .choose(&mut self.branch, task.site, &mut self.candidates);
        let first_way = self.ways.len();
        for &Candidate {
            position,
            is_recorded,
        } in &self.candidates
        {
            self.ways
                .extend(records(position).map(|record| Way::Clause(position, Some(record))));
            self.ways
                .extend((!is_recorded).then_some(Way::Clause(position, None)));
        }
        self.fork(task, first_way, count, ahead.len())
    }

    /// Takes the next way of the newest fork that has one.
    pub(super) fn backtrack(&mut self) -> bool {
        loop {
            let Some(fork) = self.forks.last() else {
                return false;
            };
            if self.ways.len() == fork.first_way {
                self.forks.pop();
                continue;
            }
            let branch = &mut self.branch;
            branch.store.undo(fork.store);
            branch.frames.truncate(fork.frames);
            branch.arguments.truncate(fork.arguments);
            self.tasks.truncate(fork.tasks);
            self.delayed.truncate(fork.delayed);
            (self.cursor, branch.position, self.next) = (fork.cursor, fork.position, fork.next);
            self.observer.restore(fork.saved);
            let (task, count, is_pruned) = (fork.task, fork.count, fork.is_pruned);
            let splits = u32::from(fork.is_split);
            match self.ways.pop().expect("the fork has a way left") {
                Way::Records(position, records) => {
                    self.cursor.ahead = records;
                    self.push(task);
                    self.emit(Event::Way { position, count });
                }
                Way::Clause(position, record) => {
                    if self
                        .take_clause(task, [position, count], record, is_pruned)
                        .is_err()
                    {
                        continue;
                    }
                }
            }
            // A clause's own frame is entered before the split, so that it keeps what follows.
            self.branch.position.splits += splits;
            return true;
        }
    }

    fn take_clause(
        &mut self,
        task: Task,
        [position, count]: [u32; 2],
        record: Option<RecordId>,
        is_pruned: bool,
    ) -> Outcome {
        let goal = self.branch.store.goal(task.site);
        self.enter(FrameKind::Clause { position, count }, task);
        match record {
            Some(record) => _ = self.advance(record),
            None if is_pruned => return self.end(End::Pruned),
            // This one's probe comes before its tests.
            None if position == 1 && matches!(goal, Goal::If { .. }) => {
                return self.stop(task.site);
            }
            None => {
                (self.cursor.ahead, self.cursor.unrecorded) =
                    (&[], Some(self.branch.position.frame))
            }
        }
        let mut share = task.share;
        let first = match *goal {
            Goal::Any(ref clauses) => clauses[position as usize],
            Goal::If { otherwise, .. } if position == 1 => otherwise,
            Goal::If {
                condition,
                ref then,
                ..
            } => {
                share[1] /= (1 + then.len()) as f64;
                let action = Action::Held(self.forks.len() as u32 - 1);
                self.push(Task {
                    action,
                    share: [share[0] + share[1], task.share[1] - share[1]],
                    ..task
                });
                condition
            }
            Goal::Collect { goal, .. } => {
                self.push(Task {
                    action: Action::Collected,
                    ..task
                });
                goal
            }
            _ => unreachable!("no other goal has clauses"),
        };
        self.push(Task {
            action: Action::Goal,
            site: task.site.at(first),
            share,
            ..task
        });
        Ok(())
    }

    /// Forks between gathering the answers of a `Collect` and going on with them.
    pub(super) fn fork_collect(&mut self, task: Task) -> Outcome {
        let (index, ahead) = (&self.script.index, self.cursor.ahead);
        let (clauses, results) =
            ahead.split_at(ahead.partition_point(|&id| index.label(id) <= Label::Clause(0)));
        self.candidates.clear();
        self.candidates.push(Candidate {
            position: 0,
            is_recorded: !clauses.is_empty(),
        });
        self.observer
            .choose(&mut self.branch, task.site, &mut self.candidates);
        let first_way = self.ways.len();
        if !self.candidates.is_empty() {
            self.ways.push(Way::Clause(0, clauses.first().copied()));
        }
        self.ways.push(Way::Records(0, results));
        self.fork(
            Task {
                action: Action::Result,
                ..task
            },
            first_way,
            1,
            1,
        )
    }
}
