//! Goals that wait until more is known.

use std::collections::BTreeSet;

use kanrel_ir::term::TermId;
use kanrel_ir::{BodyBuilder, Goal, GoalId, IfStuck, Trigger};

use super::GoalForm;
use super::control::negation;
use crate::error::Outcome;
use crate::stage::Stager;
use crate::value::Value;

pub(super) static FORMS: &[GoalForm] = &[
    GoalForm::variadic("%freezeo", 1, |stager, operands| {
        delay(stager, "freezeo", operands, Trigger::Bound)
    }),
    GoalForm::variadic("%freeze-groundo", 1, |stager, operands| {
        delay(stager, "freeze-groundo", operands, Trigger::Ground)
    }),
    GoalForm::fixed("%noto", 1, |stager, clause| {
        let outer = stager.body.var_count();
        let goal = negation(stager, &clause[0])?;
        let triggers = vec![Trigger::Ground(variables_of(&mut stager.body, goal, outer))];
        Ok(stager.add(Goal::Delay {
            name: "noto".into(),
            triggers,
            if_stuck: IfStuck::Error,
            goal,
        }))
    }),
];

/// Delays the clause that comes first until one of the other operands fires the trigger.
fn delay(
    stager: &mut Stager,
    name: &str,
    operands: &[Value],
    trigger: fn(TermId) -> Trigger,
) -> Outcome<GoalId> {
    let triggers = stager
        .terms(&operands[1..])?
        .into_iter()
        .map(trigger)
        .collect();
    let goal = stager.conjunction(&operands[0])?;
    Ok(stager.add(Goal::Delay {
        name: name.into(),
        triggers,
        if_stuck: IfStuck::Run,
        goal,
    }))
}

/// The list of those variables of a goal that are among the first `outer` of its body.
fn variables_of(body: &mut BodyBuilder, goal: GoalId, outer: usize) -> TermId {
    let (mut pending, mut vars) = (vec![goal], BTreeSet::new());
    while let Some(goal) = pending.pop().map(|goal| body.goal(goal)) {
        pending.extend(goal.subgoals());
        vars.extend(
            goal.terms()
                .into_iter()
                .flat_map(|term| body.terms.vars(term)),
        );
    }
    vars.retain(|var| (var.0 as usize) < outer);
    let items: Vec<_> = vars.into_iter().map(|var| body.terms.var(var)).collect();
    body.terms.list(&items, None)
}
