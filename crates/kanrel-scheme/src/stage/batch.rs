//! Stages a set of relations that call each other: all of them, or none.

use std::collections::VecDeque;
use std::sync::Arc;

use kanrel_ir::{Relation, Signature};
use rustc_hash::FxHashMap;

use super::Stager;
use super::split::{Gaps, Split};
use crate::error::{Outcome, Stop};
use crate::host::Host;
use crate::shape::Shape;
use crate::slot::Slot;
use crate::source::Place;
use crate::value::{Head, Value};

/// How far staging runs ahead of the search. It lasts through all the tries of a batch.
#[derive(Clone, Copy)]
pub(super) struct Quota {
    /// How many relations one procedure may become, before and after the work is spent.
    variants: [usize; 2],
    work: usize,
    work_before: usize,
}

/// The most relations that are remembered. Others are staged again when needed.
const MAX_REMEMBERED: usize = 100_000;

/// Goals that were made during the search keep their data as constants if they have more. Each
/// would be a variable that every goal passes on to the next.
const MAX_DATA: usize = 256;

pub(super) struct Batch {
    relations: FxHashMap<Shape, Relation>,
    /// Those that have no body yet, and the names of their parameters.
    pending: VecDeque<(Shape, Vec<Option<Arc<str>>>)>,
    /// How many each procedure has become. Goals count as one procedure.
    variants: FxHashMap<Option<u32>, usize>,
    quota: Quota,
    /// Whether something was learnt, so that the batch will be made again.
    is_void: bool,
}

impl Host {
    /// The quota before a query starts.
    pub(super) fn quota_ahead(&self) -> Quota {
        Quota {
            variants: [1024, 8],
            work: 300_000,
            work_before: self.speculation.work.get(),
        }
    }

    /// The quota when the search has reached the end of what was staged.
    pub(super) fn quota_on_demand(&self) -> Quota {
        Quota {
            variants: [16, 1],
            work: 2_000,
            ..self.quota_ahead()
        }
    }

    /// Runs `root`, and defines the relations that it asks for.
    /// [`Stop::Restart`] means that something was learnt, and that another try will get further.
    pub(super) fn batch<T>(
        &self,
        quota: Quota,
        root: impl FnOnce(&mut Batch) -> Outcome<T>,
    ) -> Outcome<T> {
        let (relations, pending, variants) = Default::default();
        let mut batch = Batch {
            relations,
            pending,
            variants,
            quota,
            is_void: false,
        };
        let generation = self.memo.borrow().generation;
        let result = self.learn(root(&mut batch))?;
        batch.is_void = result.is_none();
        // Goes on after a lesson, to learn all that one try can teach.
        while let Some((shape, names)) = batch.pending.pop_front() {
            let relation = batch.relations[&shape].clone();
            match self.learn(Stager::new(self, &mut batch).body_of(&shape, names))? {
                Some(body) => relation.define(Ok(body)),
                None => batch.is_void = true,
            }
        }
        let mut memo = self.memo.borrow_mut();
        let result = result
            .filter(|_| !batch.is_void && memo.generation == generation)
            .ok_or(Stop::Restart)?;
        if memo.relations.len() > MAX_REMEMBERED {
            memo.relations.clear();
        }
        memo.relations.extend(batch.relations);
        Ok(result)
    }

    fn learn<T>(&self, outcome: Outcome<T>) -> Outcome<Option<T>> {
        match outcome {
            Err(Stop::Restart) => Ok(None),
            Err(Stop::Inspect(slot)) if slot != Slot::Running => {
                let mut memo = self.memo.borrow_mut();
                memo.inspected.insert(slot);
                if let Slot::Argument(lambda, _) | Slot::Captured(lambda, _) = slot {
                    memo.inspecting.insert(lambda);
                }
                Ok(None)
            }
            other => other.map(Some),
        }
    }
}

impl Batch {
    /// The relation for a procedure and its arguments, or for a goal, and the terms to pass it.
    pub fn relation(&mut self, host: &Host, call: &[Value]) -> Outcome<(Relation, Vec<Value>)> {
        Ok(self
            .find(host, call, false)?
            .expect("only the quota refuses a relation"))
    }

    /// The same, unless the procedure has become too many relations already.
    pub fn relation_within_quota(
        &mut self,
        host: &Host,
        call: &[Value],
    ) -> Outcome<Option<(Relation, Vec<Value>)>> {
        match self.find(host, call, true)? {
            None if self.is_void => Err(Stop::Restart),
            found => Ok(found),
        }
    }

    fn find(
        &mut self,
        host: &Host,
        call: &[Value],
        has_quota: bool,
    ) -> Outcome<Option<(Relation, Vec<Value>)>> {
        let mut split = host.split(call, Gaps::Data)?;
        if !has_quota && split.terms.len() > MAX_DATA {
            split = host.split(call, Gaps::Variables)?;
        }
        let (relation, mut terms) = match self.known(host, &split.shape) {
            Some(relation) => (relation, split.terms),
            None if has_quota && !self.admits(host, &call[0]) => return Ok(None),
            None => self.declare(host, &call[0], split),
        };
        for term in &mut terms {
            if let Value::Closure(closure) = term {
                // No code looks at its arguments, so any data will do, and fills the last gaps.
                let arity = closure.code.arity.least;
                let call = [vec![term.clone()], vec![Value::Nil; arity]].concat();
                let Some((code, mut captured)) =
                    host.deeper(|| self.find(host, &call, has_quota))?
                else {
                    return Ok(None);
                };
                captured.truncate(captured.len() - arity);
                *term = Value::goal(Head::Closure(code), captured, Place::NOWHERE);
            }
        }
        Ok(Some((relation, terms)))
    }

    fn admits(&mut self, host: &Host, callee: &Value) -> bool {
        let work = host
            .speculation
            .work
            .get()
            .wrapping_sub(self.quota.work_before);
        let is_spent = self.is_void || work > self.quota.work;
        let variants = self.variants.entry(match callee {
            Value::Closure(closure) => Some(closure.code.id),
            _ => None,
        });
        let variants = variants.or_default();
        *variants += 1;
        *variants <= self.quota.variants[usize::from(is_spent)]
    }

    fn known(&self, host: &Host, shape: &Shape) -> Option<Relation> {
        let memo = host.memo.borrow();
        memo.relations
            .get(shape)
            .or_else(|| self.relations.get(shape))
            .cloned()
    }

    fn declare(&mut self, host: &Host, callee: &Value, split: Split) -> (Relation, Vec<Value>) {
        let (name, place) = origin(callee);
        let relation = host.program.declare(Signature::new(
            name,
            split.terms.len(),
            host.location(place),
        ));
        self.relations.insert(split.shape.clone(), relation.clone());
        self.pending.push_back((split.shape, split.names));
        (relation, split.terms)
    }
}

/// What a procedure or goal is called, and where it was written.
pub(super) fn origin(callee: &Value) -> (Arc<str>, Place) {
    match callee {
        Value::Closure(closure) => (closure.code.name.shared_name(), closure.code.place),
        Value::Goal(goal) => match (goal.arguments.iter().find_map(Value::as_clause), &goal.head) {
            (Some(clause), _) => (clause.code.name.shared_name(), goal.place),
            (None, Head::Form(form)) => (form.name.into(), goal.place),
            _ => ("goal".into(), goal.place),
        },
        _ => ("goal".into(), Place::NOWHERE),
    }
}
