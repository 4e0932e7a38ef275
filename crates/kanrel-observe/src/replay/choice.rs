//! The places where a replay has more than one way to go.

use kanrel_ir::{Event, Goal, RecordId};

use super::branch::Position;
use super::store::Mark;
use super::{Action, Candidate, Cursor, End, FrameKind, Observer, Outcome, Port, Replay, Task};

pub(super) struct ChoicePoint<'a, Saved> {
    task: Task,
    /// Its alternatives are the replay's from here up, the next one last.
    base: usize,
    count: u32,
    /// Whether a cut or a condition has dropped whatever of it has no record.
    pub is_pruned: bool,
    /// Whether more than one of its alternatives got anywhere.
    is_split: bool,
    cursor: Cursor<'a>,
    position: Position,
    next: Option<u32>,
    store: Mark,
    frames: usize,
    arguments: usize,
    stated: usize,
    tasks: usize,
    delayed: usize,
    saved: Saved,
}

#[derive(Clone, Copy)]
pub(super) enum Alternative<'a> {
    /// A clause, and its record.
    Clause(u32, Option<RecordId>),
    /// The same task again, with only these records ahead.
    Records(u32, &'a [RecordId]),
}

impl<'a, O: Observer> Replay<'a, '_, O> {
    /// Leaves `self.alternatives[base..]` for [`backtrack`](Self::backtrack) to take in turn.
    fn fork<T>(&mut self, task: Task, base: usize, count: usize, recorded: usize) -> Result<T, ()> {
        self.alternatives[base..].reverse();
        self.choices.push(ChoicePoint {
            task,
            base,
            count: count as u32,
            is_pruned: false,
            is_split: recorded > 1,
            cursor: self.cursor,
            position: self.branch.position,
            next: self.next,
            store: self.branch.store.mark(),
            frames: self.branch.frames.len(),
            arguments: self.branch.arguments.len(),
            stated: self.branch.stated.len(),
            tasks: self.tasks.len(),
            delayed: self.delayed.len(),
            saved: self.observer.save(),
        });
        Err(())
    }

    /// Forks over the records ahead: each of the first `singles` alone, then the rest together.
    pub(super) fn fork_records<T>(&mut self, task: Task, singles: usize) -> Result<T, ()> {
        let (singles, rest) = self.cursor.ahead.split_at(singles);
        let rest = Some(rest).filter(|rest| !rest.is_empty());
        let base = self.alternatives.len();
        for (position, records) in (0..).zip(singles.chunks(1).chain(rest)) {
            self.alternatives
                .push(Alternative::Records(position, records));
        }
        let count = self.alternatives.len() - base;
        self.fork(task, base, count, count)
    }

    /// Reads the next record. If there are several, the task is done again for each.
    pub(super) fn read(&mut self, task: Task) -> Result<Event, ()> {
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
        let base = self.offer_clauses(task, count);
        self.fork(task, base, count, self.cursor.ahead.len())
    }

    /// Adds the clauses that the observer wants as alternatives, and gives where those start.
    fn offer_clauses(&mut self, task: Task, count: usize) -> usize {
        let (index, ahead) = (self.index, self.cursor.ahead);
        let records = |position| {
            let start = ahead.partition_point(|&id| index.event(id) < Event::Clause(position));
            (ahead[start..].iter().copied())
                .take_while(move |&id| index.event(id) == Event::Clause(position))
        };
        let (candidates, base) = (&mut self.candidates, self.alternatives.len());
        candidates.clear();
        candidates.extend((0..count as u32).map(|position| Candidate {
            position,
            is_recorded: records(position).next().is_some(),
        }));
        self.observer
            .choose(&mut self.branch, task.site, candidates);
        for clause in &self.candidates {
            let unrecorded = (!clause.is_recorded).then_some(None);
            let records = records(clause.position).map(Some).chain(unrecorded);
            let alternative = |record| Alternative::Clause(clause.position, record);
            self.alternatives.extend(records.map(alternative));
        }
        base
    }

    /// Takes the next alternative of the newest choice point that has one.
    pub(super) fn backtrack(&mut self) -> bool {
        loop {
            let Some(choice) = self.choices.last() else {
                return false;
            };
            if self.alternatives.len() == choice.base {
                self.choices.pop();
                continue;
            }
            let branch = &mut self.branch;
            branch.store.undo(choice.store);
            branch.frames.truncate(choice.frames);
            branch.arguments.truncate(choice.arguments);
            branch.stated.truncate(choice.stated);
            self.tasks.truncate(choice.tasks);
            self.delayed.truncate(choice.delayed);
            (self.cursor, branch.position, self.next) =
                (choice.cursor, choice.position, choice.next);
            self.observer.restore(choice.saved);
            let (task, count, is_pruned) = (choice.task, choice.count, choice.is_pruned);
            let splits = u32::from(choice.is_split);
            match self.alternatives.pop().expect("an alternative is left") {
                Alternative::Records(position, records) => {
                    self.cursor.ahead = records;
                    self.push(task);
                    self.emit(Port::Alternative { position, count });
                }
                Alternative::Clause(position, record) => {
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
                let action = Action::Held(self.choices.len() as u32 - 1);
                let rest = [share[0] + share[1], task.share[1] - share[1]];
                self.push(task.doing(action).sharing(rest));
                condition
            }
            Goal::Collect { goal, .. } => {
                self.push(task.doing(Action::Collected));
                goal
            }
            Goal::Tabled(goal) => {
                self.push(task.doing(Action::Tabled));
                goal
            }
            _ => unreachable!("no other goal has clauses"),
        };
        self.push(task.running(task.site.at(first)).sharing(share));
        Ok(())
    }

    /// Forks between gathering the answers of a `Collect` or a table, and going on with them.
    pub(super) fn fork_collect(&mut self, task: Task) -> Outcome {
        let (index, ahead) = (self.index, self.cursor.ahead);
        let results = &ahead[ahead.partition_point(|&id| index.event(id) <= Event::Clause(0))..];
        let base = self.offer_clauses(task, 1);
        // Its goal has just shown why a table is empty.
        if !(results.is_empty() && matches!(self.branch.store.goal(task.site), Goal::Tabled(_))) {
            self.alternatives.push(Alternative::Records(0, results));
        }
        self.fork(task.doing(Action::Result), base, 1, 1)
    }
}
