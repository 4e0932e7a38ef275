//! The impure goals: those whose answers depend on what is known when they run.

use std::sync::Arc;

use kanrel_ir::term;
use kanrel_ir::{Callback, Commit, Error, Goal, GoalId, Reply};

use super::GoalForm;
use crate::error::Outcome;
use crate::stage::Stager;
use crate::value::Value;

pub(super) static FORMS: &[GoalForm] = &[
    GoalForm::variadic("%conda", 0, |stager, clauses| {
        committed(stager, clauses, Commit::All)
    }),
    GoalForm::variadic("%condu", 0, |stager, clauses| {
        committed(stager, clauses, Commit::First)
    }),
    GoalForm::fixed("onceo", 1, |stager, goal| {
        let (condition, otherwise) = (stager.operand(&goal[0])?, stager.add(Goal::Fail));
        let once = stager.add(Goal::If {
            condition,
            commit: Commit::First,
            then: Vec::new(),
            otherwise,
        });
        Ok(stager.add(Goal::Fresh(Vec::new(), once)))
    }),
    GoalForm::variadic("%project", 1, |stager, operands| {
        let goal = stager.project(&operands[0], &operands[1..])?;
        Ok(stager.add(Goal::Fresh(Vec::new(), goal)))
    }),
    GoalForm::fixed("cut", 0, |stager, _| Ok(stager.add(Goal::Cut))),
    GoalForm::fixed("%scope", 1, |stager, clause| {
        let goal = Goal::Scope(stager.conjunction(&clause[0])?);
        Ok(stager.add(goal))
    }),
    GoalForm::fixed("%nafo", 1, |stager, clause| negation(stager, &clause[0])),
    GoalForm::fixed("%findallo", 3, |stager, operands| {
        let (template, list) = (stager.term(&operands[0])?, stager.term(&operands[1])?);
        let goal = stager.conjunction(&operands[2])?;
        Ok(stager.add(Goal::Collect {
            template,
            goal,
            list,
        }))
    }),
    GoalForm::fixed("groundo", 1, |stager, term| {
        let (input, output) = (stager.term(&term[0])?, stager.term(&Value::Nil)?);
        Ok(stager.add(Goal::Host {
            callback: Arc::new(IsGround),
            input,
            output,
        }))
    }),
];

/// `conda` or `condu`, of a clause for each condition and one for what follows it.
fn committed(stager: &mut Stager, clauses: &[Value], commit: Commit) -> Outcome<GoalId> {
    let mut otherwise = stager.add(Goal::Fail);
    for [condition, then] in clauses.as_chunks().0.iter().rev() {
        let (condition, then) = (
            stager.conjunction(condition)?,
            stager.clause(then, Vec::new())?,
        );
        otherwise = stager.add(Goal::If {
            condition,
            commit,
            then,
            otherwise,
        });
    }
    Ok(stager.add(Goal::Fresh(Vec::new(), otherwise)))
}

pub(super) fn negation(stager: &mut Stager, clause: &Value) -> Outcome<GoalId> {
    let condition = stager.conjunction(clause)?;
    let (then, otherwise) = (vec![stager.add(Goal::Fail)], stager.add(Goal::Succeed));
    // The suspension lets a relation that calls itself through a negation take turns with others.
    let condition = stager.add(Goal::Fresh(Vec::new(), condition));
    Ok(stager.add(Goal::If {
        condition,
        commit: Commit::First,
        then,
        otherwise,
    }))
}

struct IsGround;

impl Callback for IsGround {
    fn name(&self) -> &str {
        "groundo"
    }

    fn operands(&self, _: &term::Terms, input: term::TermId, _: term::TermId) -> Vec<term::TermId> {
        vec![input]
    }

    fn call(&self, input: &term::Value) -> Result<Reply, Error> {
        Ok(if input.terms().is_ground(input.root()) {
            Reply::Succeed
        } else {
            Reply::Fail
        })
    }
}
