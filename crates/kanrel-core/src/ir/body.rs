//! The body of a relation.

use std::sync::Arc;

use super::{Goal, GoalId, Location};
use crate::term::{TermId, Terms, Type, Var};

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

    /// A goal that was added.
    pub fn goal(&self, id: GoalId) -> &Goal {
        &self.goals[id.index()].0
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
