//! The goals that do not run where they are reached: those that are delayed, and those that the
//! engine puts off.

use kanrel_ir::{Event, Goal, RecordId, Trigger};
use kanrel_passes::probes;

use super::{Action, Delayed, FrameKind, Observer, Outcome, Port, Replay, Site, Task, Top};

impl<O: Observer> Replay<'_, '_, O> {
    pub(super) fn is_movable(&self, site: Site) -> bool {
        probes::is_movable(self.branch.store.body(site.env), site.goal)
    }

    /// Runs a movable goal now or later, as the machine did.
    pub(super) fn reach(&mut self, task: Task) -> Outcome {
        if self.read(task)? == Event::PutOff {
            self.keep(task, false);
            self.branch.position.put_off += 1;
            self.emit(Port::PutOff(task.site));
        } else {
            self.push(task.doing(Action::Selected));
        }
        Ok(())
    }

    pub(super) fn delay(&mut self, task: Task) -> Outcome {
        self.read(task)?;
        let (record, index) = (self.cursor.at, self.index);
        let is_own = |&next| match index.event(next) {
            Event::Wake(id) => index.original(id) == record,
            _ => false,
        };
        let is_prompt =
            self.cursor.ahead.first().is_some_and(is_own) && self.is_triggered(task.site);
        self.keep(task, is_prompt);
        if !is_prompt {
            self.emit(Port::Delay(task.site));
        }
        Ok(())
    }

    fn keep(&mut self, task: Task, is_prompt: bool) {
        let (record, frame) = (self.cursor.at, self.branch.position.frame);
        self.delayed.push(Delayed {
            record,
            task,
            frame,
            is_prompt,
        });
    }

    /// Runs a waiting goal first, if the log has one next and this is the place for it.
    pub(super) fn wake(&mut self, task: Task) -> Result<bool, ()> {
        let index = self.index;
        let Some(event @ (Event::Wake(record) | Event::Select(record, _))) =
            self.cursor.ahead.first().map(|&id| index.event(id))
        else {
            return Ok(false);
        };
        let record = index.original(record);
        let Ok(found) = (self.delayed).binary_search_by_key(&record, |delayed| delayed.record)
        else {
            return self.stop(task.site);
        };
        let Delayed {
            task: waiting,
            frame,
            is_prompt,
            ..
        } = self.delayed[found];
        let site = waiting.site;
        let is_due = match (task.action, self.branch.store.goal(task.site)) {
            // The machine selects goals only where it drains them.
            (action, _) if matches!(event, Event::Select(..)) => {
                matches!(
                    action,
                    Action::Answer | Action::Held(_) | Action::Result | Action::Collected
                )
            }
            _ if is_prompt => true,
            // It finishes a run of tests before it wakes anything.
            (Action::Conjuncts(_) | Action::Selected, _)
            | (Action::Goal, Goal::All(_) | Goal::Fresh(..)) => false,
            (Action::Goal, goal) if goal.is_test() => false,
            (Action::Leave(_), _) | (Action::Goal, Goal::Call(..) | Goal::Scope(_)) => {
                self.is_triggered(site)
            }
            _ => true,
        };
        if !is_due {
            return Ok(false);
        }
        let &[wake] = self.cursor.ahead else {
            let is_wake =
                |&id: &RecordId| matches!(index.event(id), Event::Wake(_) | Event::Select(..));
            return self.fork_records(task, self.cursor.ahead.partition_point(is_wake));
        };
        self.advance(wake);
        self.push(task);
        if let Event::Select(_, reason) = event {
            self.enter_under(frame, FrameKind::Selected(reason), waiting);
            self.push(waiting.doing(Action::Selected));
            return Ok(true);
        }
        let woken = waiting.running(site).sharing([task.share[0], 0.0]);
        if !is_prompt {
            self.enter(FrameKind::Wake, woken);
        }
        let site = site.at(self.branch.store.goal(site).subgoals()[0]);
        self.push(woken.running(site));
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
}
