//! The body of a relation.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Callee, Goal, GoalId, Piece, Placement, Probe, Relation, Remark};
use crate::error::Error;
use crate::location::Location;
use crate::term::{TermId, Terms, Type, Var, View};

/// What is known about a variable. The search does not depend on it.
#[derive(Clone, Debug, Default)]
pub struct VarInfo {
    /// Its name in the source.
    pub name: Option<Arc<str>>,
    /// Its type, in a typed program.
    pub ty: Option<Type>,
}

/// A body under construction.
#[derive(Clone, Debug, Default)]
pub struct BodyBuilder {
    /// The terms of the goals.
    pub terms: Terms,
    vars: Vec<VarInfo>,
    goals: Vec<(Goal, Option<Location>)>,
    remarks: FxHashMap<GoalId, Remark>,
    probes: FxHashMap<GoalId, Probe>,
    placements: FxHashMap<GoalId, Placement>,
    /// What it calls, until its relation holds that.
    callees: Vec<Relation>,
}

impl BodyBuilder {
    /// Declares a variable, and gives it as a term too. It must become a parameter or be
    /// introduced by a [`Goal::Fresh`] around its uses.
    pub fn var(&mut self, info: VarInfo) -> (Var, TermId) {
        let var = Var(self.vars.len() as u32);
        self.vars.push(info);
        (var, self.terms.var(var))
    }

    /// Adds a goal, which can be used any number of times.
    ///
    /// # Panics
    /// If a subgoal or a term of it was not added before.
    pub fn add(&mut self, goal: Goal, location: Option<Location>) -> GoalId {
        assert!(
            goal.subgoals()
                .iter()
                .all(|goal| goal.index() < self.goals.len())
        );
        assert!(
            goal.terms()
                .iter()
                .all(|term| term.index() < self.terms.len())
        );
        self.goals.push((goal, location));
        GoalId(self.goals.len() as u32 - 1)
    }

    /// The goal that calls a relation, which the body holds from now on.
    pub fn call(&mut self, relation: &Relation, arguments: Vec<TermId>) -> Goal {
        if self.callees.last() != Some(relation) {
            self.callees.push(relation.clone());
        }
        Goal::Call(relation.callee().clone(), arguments)
    }

    /// Adds a probe.
    pub fn add_probe(&mut self, probe: Probe) -> GoalId {
        let goal = self.add(Goal::Succeed, None);
        self.probes.insert(goal, probe);
        goal
    }

    /// The probe that a goal is.
    pub fn probe(&self, id: GoalId) -> Option<&Probe> {
        self.probes.get(&id)
    }

    /// Adds a goal with a mark that says when it runs.
    pub fn add_placed(
        &mut self,
        goal: Goal,
        location: Option<Location>,
        placement: Option<Placement>,
    ) -> GoalId {
        let goal = self.add(goal, location);
        self.placements
            .extend(placement.map(|placement| (goal, placement)));
        goal
    }

    /// The mark that says when a goal runs.
    pub fn placement(&self, id: GoalId) -> Option<&Placement> {
        self.placements.get(&id)
    }

    /// Adds a goal that holds, and that shows `text` in a trace.
    pub fn note(&mut self, text: Vec<Piece>, location: Option<Location>) -> GoalId {
        let note = self.add(Goal::Succeed, location);
        self.remarks.insert(note, Remark::Note(text));
        note
    }

    /// Adds a goal that runs `goal`, and whose failures are explained with `text`.
    pub fn message(
        &mut self,
        text: Vec<Piece>,
        goal: GoalId,
        location: Option<Location>,
    ) -> GoalId {
        let message = self.add(Goal::All(vec![goal]), location);
        self.remarks.insert(message, Remark::Message(text));
        message
    }

    /// The note or message that a goal is. To everything but an observer, it is a plain goal.
    pub fn remark(&self, id: GoalId) -> Option<&Remark> {
        self.remarks.get(&id)
    }

    /// Every goal added, each after its subgoals.
    pub fn goal_ids(&self) -> impl Iterator<Item = GoalId> + use<> {
        (0..self.goals.len() as u32).map(GoalId)
    }

    /// A goal that was added.
    pub fn goal(&self, id: GoalId) -> &Goal {
        &self.goals[id.index()].0
    }

    /// The terms that a goal can bind: its own, and its subgoals' free variables.
    pub fn operands(&self, id: GoalId) -> SmallVec<[TermId; 4]> {
        let mut operands = self.goal(id).terms();
        operands.extend(self.free_variables(&self.goal(id).subgoals()).into_values());
        operands
    }

    /// The variables that some goals mention and do not introduce, each with a term for it.
    pub fn free_variables(&self, goals: &[GoalId]) -> BTreeMap<Var, TermId> {
        let (mut free, mut inner) = (BTreeMap::new(), FxHashSet::<Var>::default());
        let (mut pending, mut seen) = (goals.to_vec(), FxHashSet::default());
        while let Some(id) = pending.pop() {
            let goal = self.goal(id);
            pending.extend(
                goal.subgoals()
                    .into_iter()
                    .filter(|&goal| seen.insert(goal)),
            );
            if let Goal::Fresh(vars, _) = goal {
                inner.extend(vars);
            }
            for term in goal
                .terms()
                .into_iter()
                .flat_map(|term| self.terms.bottom_up(term))
            {
                if let View::Var(var) = self.terms.view(term) {
                    free.insert(var, term);
                }
            }
        }
        free.retain(|var, _| !inner.contains(var));
        free
    }

    /// Where a goal was written.
    pub fn location(&self, id: GoalId) -> Option<&Location> {
        self.goals[id.index()].1.as_ref()
    }

    /// What is known about a variable.
    pub fn var_info(&self, var: Var) -> &VarInfo {
        &self.vars[var.0 as usize]
    }

    /// The number of variables declared.
    pub fn var_count(&self) -> usize {
        self.vars.len()
    }

    /// The number of goals added.
    pub fn goal_count(&self) -> usize {
        self.goals.len()
    }

    /// The body that runs `root` on these parameters.
    pub fn finish(self, parameters: Vec<Var>, root: GoalId) -> Body {
        Body {
            parts: self,
            parameters,
            root,
        }
    }
}

/// A relation's parameters and goal. It dereferences to the goals and terms that were added.
#[derive(Clone, Debug)]
pub struct Body {
    parts: BodyBuilder,
    parameters: Vec<Var>,
    root: GoalId,
}

impl Body {
    /// Gives up its handles, and gives one on each relation that it calls or makes a closure of.
    pub(super) fn take_callees(&mut self) -> Result<Vec<Relation>, Error> {
        let mut callees = std::mem::take(&mut self.parts.callees);
        callees.sort_unstable_by_key(Relation::id);
        callees.dedup();
        let (held, mut outcome) = (callees.len(), Ok(()));
        let mut hold = |callee: &Callee| {
            let known = callees[..held].binary_search_by_key(&callee.id(), Relation::id);
            if !known.is_ok_and(|known| callees[known].callee() == callee) {
                match callee.relation() {
                    Ok(relation) => callees.push(relation),
                    Err(error) => outcome = Err(error),
                }
            }
        };
        for (goal, _) in &self.parts.goals {
            if let Goal::Call(callee, _) = goal {
                hold(callee);
            }
        }
        (self.parts.terms).release_atoms(|atom| atom.downcast().into_iter().for_each(&mut hold));
        outcome.map(|()| callees)
    }

    /// The parameters, in order.
    pub fn parameters(&self) -> &[Var] {
        &self.parameters
    }

    /// The goal that a call runs.
    pub fn root(&self) -> GoalId {
        self.root
    }
}

impl std::ops::Deref for Body {
    type Target = BodyBuilder;

    fn deref(&self) -> &BodyBuilder {
        &self.parts
    }
}
