//! What each goal does in a replay. It reads records exactly where [`probes`] makes them.

use kanrel_ir::term::{Constructor, Value, View};
use kanrel_ir::{Callee, Commit, Event, Goal, Predicate, Relation, Remark};
use kanrel_passes::probes::{self, Opening};

use super::{
    Action, End, Fault, FrameKind, Observer, Outcome, Port, Replay, Site, Stated, Store, Task,
    Term, Top,
};

/// A clause without a record is followed through this many frames, since its calls may be inlined.
const UNRECORDED_FRAMES: u32 = 24;

/// Whether a goal that replay cannot run reads a table. The only such call is of a tabled relation.
fn is_table(goal: &Goal) -> bool {
    matches!(goal, Goal::Tabled(_) | Goal::Call(..))
}

impl<'a, O: Observer> Replay<'a, '_, O> {
    pub(super) fn perform(&mut self, task: Task) -> Outcome {
        if self.wake(task)? {
            return Ok(());
        }
        let site = task.site;
        self.branch.store.is_trusted = !self.cursor.ahead.is_empty();
        match task.action {
            Action::Goal if self.is_movable(site) => return self.reach(task),
            Action::Goal | Action::Selected => return self.goal(task),
            Action::Conjuncts(position) => self.conjunct(task, position),
            Action::Entered if self.cursor.unrecorded.is_some() => {}
            Action::Entered => _ = self.read(task)?,
            Action::Leave(outer) if self.cursor.unrecorded.is_some_and(|clause| outer < clause) => {
                return self.stop(site);
            }
            Action::Leave(outer) => {
                self.emit(Port::Leave);
                self.branch.position.frame = outer;
            }
            Action::Held(height) => {
                self.read(task)?;
                let is_first = matches!(self.branch.store.goal(site), Goal::If { commit, .. } if *commit == Commit::First);
                self.prune(height as usize, if is_first { usize::MAX } else { 1 });
                self.conjunct(task, 0);
            }
            Action::Result => return self.result(task),
            Action::Collected if self.cursor.unrecorded.is_some() => return self.stop(site),
            Action::Collected => return self.end(End::Collected),
            Action::Tabled => {
                self.read(task)?;
                self.branch.store.learn_rests(&self.index.rests, site);
                return self.end(End::Collected);
            }
            Action::Answer => {
                let (event, index) = (self.read(task)?, self.index);
                return self.end(match event {
                    Event::Answer(answer) => End::Answer(
                        index.answer_number(self.cursor.at),
                        &self.recording.log.answers[answer as usize],
                    ),
                    _ => End::Failure(site, Fault::NoValueLeft),
                });
            }
        }
        Ok(())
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
            self.push(task.doing(action).sharing([start + part, whole - part]));
        }
        self.push(task.running(task.site.at(*first)).sharing([start, part]));
    }

    fn goal(&mut self, task: Task) -> Outcome {
        let site = task.site;
        let remark = || self.branch.store.body(site.env).remark(site.goal);

        match self.branch.store.goal(site) {
            Goal::Succeed if remark().is_some() => self.emit(Port::Note(site)),
            Goal::Succeed => {}
            Goal::All(_) => {
                if matches!(remark(), Some(Remark::Message(_))) {
                    self.enter(FrameKind::Message, task);
                }
                let order =
                    probes::order_in(self.branch.store.body(site.env), site.goal, task.order);
                self.conjunct(Task { order, ..task }, 0);
            }
            Goal::Fresh(vars, goal) => {
                let site = self.branch.store.fresh(site.at(*goal), vars);
                self.push(task.running(site));
            }
            Goal::Call(callee, arguments)
                if let Ok(relation) = self.branch.store.relation(callee)
                    && !probes::is_opaque(callee, task.order, self.recording.log.tables) =>
            {
                return self.call(task, relation, &site.terms(arguments));
            }
            Goal::Apply(closure, arguments) => {
                let Some((relation, mut captured)) = self.closure(site.term(*closure)) else {
                    return self.stop(site);
                };
                captured.extend(site.terms(arguments));
                return self.call(task, relation, &captured);
            }
            Goal::Any(clauses) if clauses.is_empty() => {
                return self.end(End::Failure(site, Fault::Rejected));
            }
            Goal::Any(clauses) => return self.fork_clauses(task, clauses.len()),
            Goal::If { .. } => return self.fork_clauses(task, 2),
            Goal::Scope(goal) => {
                let height = self.choices.len() as u32;
                self.enter(FrameKind::Scope { height }, task);
                self.push(task.running(site.at(*goal)));
            }
            Goal::Cut if self.cursor.unrecorded.is_some() => return self.stop(site),
            Goal::Cut => self.cut(site),
            Goal::Delay { .. } => return self.delay(task),
            goal if goal.is_test() => {
                if !self.gathers_variables(site) {
                    self.emit(Port::Goal(site));
                }
                let outcome = self.branch.store.test(site);
                if matches!(goal, Goal::Constrain(_))
                    || self.branch.store.tally.hidden == Some(site)
                {
                    let frame = self.branch.position.frame;
                    self.branch.stated.push(Stated { site, frame });
                }
                return self.check(site, outcome);
            }
            goal => {
                if !self.is_movable(site) {
                    self.read(task)?;
                }
                if !self.is_drain(site) {
                    self.emit(Port::Goal(site));
                }
                self.coverage.has_table |= is_table(goal);
                let next = self.cursor.ahead.first().map(|&id| self.index.event(id));
                if matches!(
                    (goal, next),
                    (Goal::Collect { .. }, _) | (Goal::Tabled(_), Some(Event::Clause(_)))
                ) {
                    return self.fork_collect(task);
                }
                self.push(task.doing(Action::Result));
            }
        }
        Ok(())
    }

    /// Whether a goal is the front end's own, which makes one term of the query's variables.
    fn gathers_variables(&self, site: Site) -> bool {
        let (store, query) = (&self.branch.store, self.branch.store.query);
        let is_whole = |term| {
            matches!(query.terms.view(term), View::Var(var)
                if query.parameters() == [var] && query.var_info(var).name.is_none())
        };
        site.env == 0
            && matches!(*store.goal(site), Goal::Unify(left, right) if is_whole(left) || is_whole(right))
            && store
                .location(site)
                .is_some_and(|it| Some(it) == self.recording.query.signature().location.as_ref())
    }

    /// Whether a goal is the engine's own, and no part of the program.
    fn is_drain(&self, site: Site) -> bool {
        matches!(self.branch.store.goal(site), Goal::Constrain(it) if it.predicate == Predicate::DRAIN)
    }

    fn cut(&mut self, site: Site) {
        self.emit(Port::Goal(site));
        let height = self.branch.enclosing().find_map(|frame| match frame.kind {
            FrameKind::Scope { height } => Some(height as usize),
            _ => None,
        });
        self.prune(height.unwrap_or(0), usize::MAX);
    }

    /// Marks `count` choice points from `height` up as pruned.
    fn prune(&mut self, height: usize, count: usize) {
        for choice in self.choices[height..].iter_mut().take(count) {
            choice.is_pruned = true;
        }
    }

    fn closure(&self, term: Term) -> Option<(&'a Relation, Vec<Term>)> {
        let store = &self.branch.store;
        let (closure, Top::Compound(Some(Constructor::CLOSURE), &[code, captured])) =
            store.resolve(term)
        else {
            return None;
        };
        let code = store.atom(store.walk(closure.site.term(code)))?;
        let relation = store.relation(code.downcast::<Callee>()?).ok()?;
        Some((relation, store.items(closure.site.term(captured)).0))
    }

    fn call(&mut self, task: Task, relation: &'a Relation, terms: &[Term]) -> Outcome {
        let frames = self.branch.frames.len() as u32;
        let is_far = |clause| frames - clause > UNRECORDED_FRAMES;
        let body = match self.recording.body(relation, task.order) {
            _ if self.recording.budget.check_memory(self.bytes()).is_err() => {
                return self.end(End::LeftOut(task.site));
            }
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
        let site = store.call(body, terms);
        // What a front end makes of a callback's goals is no call that the program has.
        let is_callback = |site| matches!(store.goal(site), Goal::Host { .. });
        let is_glue = is_callback(task.site)
            && (relation.signature().location.is_none() || is_callback(site));
        if let Some(tabled) = self.tabled_version(task.site, relation) {
            // To the program they are one, and this one knows the names of the parameters.
            *tabled = relation;
        } else if !is_glue {
            let arguments = self.branch.arguments.len() as u32;
            self.branch.arguments.extend(terms);
            let kind = FrameKind::Call {
                relation,
                arguments,
                unknown,
            };
            self.enter(kind, task);
        }
        self.begin(relation, task.running(site));
        Ok(())
    }

    /// The relation of the innermost call, if that only tables the one that it calls at `site`.
    fn tabled_version(&mut self, site: Site, callee: &Relation) -> Option<&mut &'a Relation> {
        let body = self.branch.store.body(site.env);
        if !matches!(*body.goal(body.root()), Goal::Tabled(goal) if goal == site.goal) {
            return None;
        }
        let call = self.branch.innermost().call as usize;
        let FrameKind::Call { relation, .. } = &mut self.branch.frames[call].kind else {
            return None;
        };
        let [outer, inner] = [*relation, callee].map(Relation::signature);
        ((&outer.name, &outer.location) == (&inner.name, &inner.location)
            && !probes::is_tabled(callee.callee()))
        .then_some(relation)
    }

    /// Schedules the root goal of a call.
    pub(super) fn begin(&mut self, relation: &Relation, task: Task) {
        let body = self.branch.store.body(task.site.env);
        self.push(task.doing(Action::Goal));
        let opening = || probes::openings(body)[body.root().index()];
        if *self
            .openings
            .entry((relation.id(), task.order))
            .or_insert_with(opening)
            == Opening::Other
        {
            self.push(task.doing(Action::Entered));
        }
    }

    /// Takes over what the machine logged of a goal that replay cannot run.
    fn result(&mut self, task: Task) -> Outcome {
        let (site, log) = (task.site, self.recording.log);
        let (goal, is_drain) = (self.branch.store.goal(site), self.is_drain(site));
        if self.cursor.ahead.is_empty()
            && self.recording.search.is_exhausted
            && !self.index.is_cut(self.cursor.at)
        {
            // A tabled relation's own goal has no name, but its call has.
            let call = self.branch.frame(self.branch.innermost().call);
            let is_root = site.goal == self.branch.store.body(site.env).root();
            let site = if is_table(goal) && is_root {
                call.site
            } else {
                site
            };
            return self.end(End::Failure(site, Fault::Rejected));
        }
        let event = self.read(task)?;
        let store = &mut self.branch.store;
        store.is_trusted = !self.cursor.ahead.is_empty();
        let import = |store: &mut Store<'a>, value: &'a Value, known: &[Term]| {
            store.import(site, value.terms(), value.root(), known)
        };
        let outcome = match (event, goal) {
            (Event::Step, _) => return Ok(()),
            (Event::Reply(relation), Goal::Host { input, output, .. }) => {
                let relation = &log.relations[relation as usize];
                let mut arguments = store.holes(site.term(*input), usize::MAX);
                if let &[next] = self.cursor.ahead
                    && let Event::Value(list) = self.index.event(next)
                {
                    arguments.extend(store.items(site.term(*output)).0);
                    let list = import(store, &log.values[list as usize], &arguments);
                    arguments = store.items(list).0;
                    self.advance(next);
                }
                return self.call(task, relation, &arguments);
            }
            (Event::Value(value), Goal::Host { input, output, .. }) => {
                let holes = store.holes(site.term(*input), usize::MAX);
                let value = import(store, &log.values[value as usize], &holes);
                store.equate(site, [site.term(*output), value])
            }
            (Event::Copy(copy), _) => {
                let terms = match *goal {
                    Goal::Collect { list, .. } => smallvec::smallvec![list],
                    _ => store.body(site.env).operands(site.goal),
                };
                if !matches!(goal, Goal::Host { .. }) && !is_drain {
                    store.tally.hidden = Some(site);
                }
                let copy = store.import(site, log.terms.terms(), log.copies[copy as usize], &[]);
                let (terms, copies) = (site.terms(&terms), store.items(copy).0);
                if is_table(goal) {
                    store.take_answer(&self.index.rests, log, site, &terms, &copies)
                } else {
                    (terms.iter().zip(copies))
                        .try_for_each(|(&term, copy)| store.equate(site, [term, copy]))
                }
            }
            _ => Err(Fault::Rejected),
        };
        self.check(site, outcome)?;
        if !is_drain {
            self.emit(Port::Result(site));
        }
        Ok(())
    }
}
