//! What each goal does in a replay. It reads records exactly where [`probe`] makes them.

use smallvec::SmallVec;

use super::{
    Action, Delayed, End, Event, Fault, FrameKind, Observer, Outcome, Replay, Site, Task, Term, Top,
};
use crate::ir::{Body, Commit, Goal, Relation, Remark, Trigger};
use crate::observe::log::Label;
use crate::observe::probe::{self, Opening};
use crate::term::{Constructor, TermId, View};

/// A clause without a record is followed through this many frames, since its calls may be inlined.
const UNRECORDED_FRAMES: u32 = 24;

impl<'a, O: Observer<'a>> Replay<'a, '_, O> {
    pub(super) fn perform(&mut self, task: Task) -> Outcome {
        if self.wake(task)? {
            return Ok(());
        }
        let site = task.site;
        self.branch.store.is_trusted = !self.cursor.ahead.is_empty();
        match task.action {
            Action::Goal => return self.goal(task),
            Action::Conjuncts(position) => self.conjunct(task, position),
            Action::Entered if self.cursor.unrecorded.is_some() => {}
            Action::Entered => _ = self.read(task)?,
            Action::Leave(outer) if self.cursor.unrecorded.is_some_and(|clause| outer < clause) => {
                return self.stop(site);
            }
            Action::Leave(outer) => {
                self.emit(Event::Leave);
                self.branch.position.frame = outer;
            }
            Action::Held(height) => {
                self.read(task)?;
                let is_first = matches!(
                    self.branch.store.goal(site),
                    Goal::If {
                        commit: Commit::First,
                        ..
                    }
                );
                let forks = &mut self.forks[height as usize..];
                let pruned = if is_first { forks.len() } else { 1 };
                forks[..pruned]
                    .iter_mut()
                    .for_each(|fork| fork.is_pruned = true);
                self.conjunct(task, 0);
            }
            Action::Result => return self.result(task),
            Action::Collected if self.cursor.unrecorded.is_some() => return self.stop(site),
            Action::Collected => return self.end(End::Collected),
            Action::Answer => {
                let (label, index) = (self.read(task)?, &self.script.index);
                return self.end(match label {
                    Label::Answer(answer) => End::Answer(
                        index.answer_number(self.cursor.at),
                        &index.log.answers[answer as usize],
                    ),
                    _ => End::Failure(site, Fault::NoValueLeft),
                });
            }
        }
        Ok(())
    }

    /// Runs a delayed goal first, if the log has one next and this is the place for it.
    fn wake(&mut self, task: Task) -> Result<bool, ()> {
        let index = &self.script.index;
        let Some(Label::Wake(record)) = self.cursor.ahead.first().map(|&id| index.label(id)) else {
            return Ok(false);
        };
        let record = index.original(record);
        let Ok(found) = self
            .delayed
            .binary_search_by_key(&record, |delayed| delayed.record)
        else {
            return self.stop(task.site);
        };
        let Delayed {
            site, is_prompt, ..
        } = self.delayed[found];
        // The machine finishes a run of tests before it wakes anything.
        let is_due = match (task.action, self.branch.store.goal(task.site)) {
            _ if is_prompt => true,
            (Action::Conjuncts(_), _) | (Action::Goal, Goal::All(_) | Goal::Fresh(..)) => false,
            (Action::Goal, goal) if probe::is_test(goal) => false,
            (Action::Leave(_), _) | (Action::Goal, Goal::Call(..) | Goal::Scope(_)) => {
                self.is_triggered(site)
            }
            _ => true,
        };
        if !is_due {
            return Ok(false);
        }
        let wakes =
            (self.cursor.ahead).partition_point(|&id| matches!(index.label(id), Label::Wake(_)));
        let &[wake] = self.cursor.ahead else {
            return self.fork_records(task, wakes);
        };
        self.advance(wake);
        self.push(task);
        let woken = Task {
            action: Action::Goal,
            site,
            share: [task.share[0], 0.0],
            ..task
        };
        if !is_prompt {
            self.enter(FrameKind::Wake, woken);
        }
        let site = site.at(self.branch.store.goal(site).subgoals()[0]);
        self.push(Task { site, ..woken });
        Ok(true)
    }

    fn is_triggered(&self, site: Site) -> bool {
        let store = &self.branch.store;
        let has_fired = |trigger: &Trigger| match *trigger {
            Trigger::Bound(term) => !matches!(store.resolve(site.term(term)).1, Top::Var(_)),
            Trigger::Ground(term) => store.holes(site.term(term), 1).is_empty(),
        };
        matches!(store.goal(site), Goal::Delay { triggers, .. } if triggers.iter().any(has_fired))
    }

    fn conjunct(&mut self, task: Task, position: u32) {
        let (Goal::All(goals) | Goal::If { then: goals, .. }) = self.branch.store.goal(task.site)
        else {
            unreachable!("no other goal has conjuncts")
        };
        let [first, rest @ ..] = &goals[position as usize..] else {
            return;
        };
        let [start, whole] = task.share;
        let part = whole / (1 + rest.len()) as f64;
        if !rest.is_empty() {
            let action = Action::Conjuncts(position + 1);
            self.push(Task {
                action,
                share: [start + part, whole - part],
                ..task
            });
        }
        self.push(Task {
            action: Action::Goal,
            site: task.site.at(*first),
            share: [start, part],
            ..task
        });
    }

    fn goal(&mut self, task: Task) -> Outcome {
        let site = task.site;
        let remark = || self.branch.store.body(site.env).remark(site.goal);
        let terms = |ids: &[TermId]| {
            ids.iter()
                .map(|&id| site.term(id))
                .collect::<SmallVec<[_; 8]>>()
        };
        match self.branch.store.goal(site) {
            Goal::Succeed if remark().is_some() => self.emit(Event::Note(site)),
            Goal::Succeed => {}
            Goal::All(_) => {
                if matches!(remark(), Some(Remark::Message(_))) {
                    self.enter(FrameKind::Message, task);
                }
                self.conjunct(task, 0);
            }
            Goal::Fresh(vars, goal) => {
                let env = self.branch.store.fresh(site.env, vars);
                self.push(Task {
                    site: Site { env, goal: *goal },
                    ..task
                });
            }
            Goal::Call(relation, arguments) if !probe::is_tabled(relation) => {
                return self.call(task, relation, &terms(arguments));
            }
            Goal::Apply(closure, arguments) => {
                let Some((relation, mut captured)) = self.closure(site.term(*closure)) else {
                    return self.stop(site);
                };
                captured.extend(terms(arguments));
                return self.call(task, relation, &captured);
            }
            Goal::Any(clauses) if clauses.is_empty() => {
                return self.end(End::Failure(site, Fault::Rejected));
            }
            Goal::Any(clauses) => return self.fork_clauses(task, clauses.len()),
            Goal::If { .. } => return self.fork_clauses(task, 2),
            Goal::Scope(goal) => {
                let height = self.forks.len() as u32;
                self.enter(FrameKind::Scope { height }, task);
                self.push(Task {
                    site: site.at(*goal),
                    ..task
                });
            }
            Goal::Cut if self.cursor.unrecorded.is_some() => return self.stop(site),
            Goal::Cut => self.cut(site),
            Goal::Delay { .. } => {
                self.read(task)?;
                let (record, index) = (self.cursor.at, &self.script.index);
                let is_own = |&next| matches!(index.label(next), Label::Wake(id) if index.original(id) == record);
                let is_prompt =
                    self.cursor.ahead.first().is_some_and(is_own) && self.is_triggered(site);
                self.delayed.push(Delayed {
                    record,
                    site,
                    is_prompt,
                });
                if !is_prompt {
                    self.emit(Event::Delay(site));
                }
            }
            goal if probe::is_test(goal) => {
                self.emit(Event::Goal(site));
                let outcome = self.branch.store.test(site);
                return self.check(site, outcome);
            }
            goal => {
                self.read(task)?;
                self.emit(Event::Goal(site));
                if matches!(goal, Goal::Collect { .. }) {
                    return self.fork_collect(task);
                }
                self.push(Task {
                    action: Action::Result,
                    ..task
                });
            }
        }
        Ok(())
    }

    fn cut(&mut self, site: Site) {
        self.emit(Event::Goal(site));
        let height = self.branch.enclosing().find_map(|frame| match frame.kind {
            FrameKind::Scope { height } => Some(height as usize),
            _ => None,
        });
        let forks = self.forks[height.unwrap_or(0)..].iter_mut();
        forks.for_each(|fork| fork.is_pruned = true);
    }

    fn closure(&self, term: Term) -> Option<(&'a Relation, Vec<Term>)> {
        let store = &self.branch.store;
        let (closure, Top::Compound(Some(Constructor::CLOSURE), &[code, captured])) =
            store.resolve(term)
        else {
            return None;
        };
        let View::Atom(code) = store.written(store.walk(closure.site.term(code))) else {
            return None;
        };
        Some((code.downcast()?, store.items(closure.site.term(captured)).0))
    }

    fn call(&mut self, task: Task, relation: &'a Relation, terms: &[Term]) -> Outcome {
        let frames = self.branch.frames.len() as u32;
        let is_far = |clause| frames - clause > UNRECORDED_FRAMES;
        let body = match relation.body() {
            _ if self.bytes() > self.script.max_bytes => return self.end(End::LeftOut(task.site)),
            Ok(body)
                if body.parameters().len() == terms.len()
                    && !self.cursor.unrecorded.is_some_and(is_far) =>
            {
                body
            }
            _ => return self.stop(task.site),
        };
        let store = &mut self.branch.store;
        let is_unknown = |&term: &Term| u64::from(matches!(store.resolve(term).1, Top::Var(_)));
        let unknown = terms
            .iter()
            .take(64)
            .rfold(0, |bits, term| bits << 1 | is_unknown(term));
        let (site, arguments) = (store.call(body, terms), self.branch.arguments.len() as u32);
        self.branch.arguments.extend(terms);
        self.enter(
            FrameKind::Call {
                relation,
                arguments,
                unknown,
            },
            task,
        );
        self.begin(body, Task { site, ..task });
        Ok(())
    }

    /// Schedules the root goal of a call.
    pub(super) fn begin(&mut self, body: &'a Body, task: Task) {
        self.push(Task {
            action: Action::Goal,
            ..task
        });
        let opening = || probe::openings(body)[body.root().index()];
        if *self.openings.entry(body).or_insert_with(opening) == Opening::Other {
            self.push(Task {
                action: Action::Entered,
                ..task
            });
        }
    }

    /// Takes over what the machine logged of a goal that replay cannot run.
    fn result(&mut self, task: Task) -> Outcome {
        let (site, log) = (task.site, self.script.index.log);
        let goal = self.branch.store.goal(site);
        if self.cursor.ahead.is_empty()
            && self.script.is_exhausted
            && !self.script.index.is_cut(self.cursor.at)
        {
            return self.end(End::Failure(site, Fault::Rejected));
        }
        let label = self.read(task)?;
        let store = &mut self.branch.store;
        store.is_trusted = !self.cursor.ahead.is_empty();
        let outcome = match (label, goal) {
            (Label::Step, _) => return Ok(()),
            (Label::Reply(relation), Goal::Host { input, output, .. }) => {
                let relation = &log.relations[relation as usize];
                let mut arguments = store.holes(site.term(*input), usize::MAX);
                if let &[next] = self.cursor.ahead
                    && let Label::Value(list) = self.script.index.label(next)
                {
                    arguments.extend(store.items(site.term(*output)).0);
                    let list = store.import(site, &log.copies[list as usize], &arguments);
                    arguments = store.items(list).0;
                    self.advance(next);
                }
                return self.call(task, relation, &arguments);
            }
            (Label::Value(value), Goal::Host { input, output, .. }) => {
                let holes = store.holes(site.term(*input), usize::MAX);
                let value = store.import(site, &log.copies[value as usize], &holes);
                store.equate(site, [site.term(*output), value])
            }
            (Label::Copy(copy), _) => {
                let terms = match *goal {
                    Goal::Collect { list, .. } => smallvec::smallvec![list],
                    _ => probe::operands(store.body(site.env), site.goal),
                };
                if !matches!(goal, Goal::Host { .. }) {
                    store.tally.hidden = Some(site);
                }
                let copy = store.import(site, &log.copies[copy as usize], &[]);
                (terms.iter().zip(store.items(copy).0))
                    .try_for_each(|(&term, copy)| store.equate(site, [site.term(term), copy]))
            }
            _ => Err(Fault::Rejected),
        };
        self.check(site, outcome)?;
        self.emit(Event::Result(site));
        Ok(())
    }
}
