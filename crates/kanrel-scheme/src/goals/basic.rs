//! The goals of pure miniKanren.

use kanrel_core::ir::{Goal, GoalId};
use kanrel_core::term::Class;

use super::GoalForm;
use crate::error::Outcome;
use crate::stage::Stager;
use crate::value::Value;

pub(super) static FORMS: &[GoalForm] = &[
    GoalForm::fixed("succeed", 0, |stager, _| Ok(stager.add(Goal::Succeed))),
    GoalForm::fixed("fail", 0, |stager, _| Ok(stager.add(Goal::Fail))),
    GoalForm::fixed("==", 2, |stager, sides| {
        let goal = Goal::Unify(stager.term(&sides[0])?, stager.term(&sides[1])?);
        Ok(stager.add(goal))
    }),
    GoalForm::fixed("=/=", 2, |stager, sides| {
        let (left, right) = (stager.term(&sides[0])?, stager.term(&sides[1])?);
        Ok(stager.add(Goal::Differ {
            left,
            right,
            ty: None,
        }))
    }),
    GoalForm::fixed("absento", 2, |stager, sides| {
        let (needle, haystack) = (stager.term(&sides[0])?, stager.term(&sides[1])?);
        Ok(stager.add(Goal::Absent { needle, haystack }))
    }),
    GoalForm::fixed("symbolo", 1, |stager, term| {
        has_class(stager, &term[0], Class::Symbol)
    }),
    GoalForm::fixed("numbero", 1, |stager, term| {
        has_class(stager, &term[0], Class::Number)
    }),
    GoalForm::fixed("stringo", 1, |stager, term| {
        has_class(stager, &term[0], Class::Text)
    }),
    GoalForm::fixed("%fresh", 1, |stager, clause| {
        let (vars, goals) = stager.open(&clause[0])?;
        let goal = stager.all(goals);
        Ok(stager.add(Goal::Fresh(vars, goal)))
    }),
    GoalForm::variadic("%conde", 0, |stager, clauses| {
        let clauses = clauses.iter().map(|clause| stager.conjunction(clause));
        let goal = Goal::Any(clauses.collect::<Outcome<_>>()?);
        Ok(stager.add(goal))
    }),
];

/// The conjunction of goals, without a suspension.
pub(crate) static ALL: GoalForm = GoalForm::variadic("goals", 0, |stager, goals| {
    let goals = goals
        .iter()
        .map(|goal| stager.goal(goal))
        .collect::<Outcome<_>>()?;
    Ok(stager.all(goals))
});

fn has_class(stager: &mut Stager, term: &Value, class: Class) -> Outcome<GoalId> {
    let goal = Goal::HasClass(stager.term(term)?, class);
    Ok(stager.add(goal))
}
