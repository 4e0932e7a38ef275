//! The goals of pure miniKanren, constraints included.

use kanrel_ir::{Goal, Predicate};

use super::GoalForm;
use crate::error::Outcome;

macro_rules! constraint {
    ($name:literal, $arity:literal, $predicate:ident) => {
        GoalForm::fixed($name, $arity, |stager, operands| {
            let constraint = Predicate::$predicate.of(stager.terms(operands)?, None);
            Ok(stager.add(constraint.into()))
        })
    };
}

pub(super) static FORMS: &[GoalForm] = &[
    GoalForm::fixed("succeed", 0, |stager, _| Ok(stager.add(Goal::Succeed))),
    GoalForm::fixed("fail", 0, |stager, _| Ok(stager.add(Goal::Fail))),
    GoalForm::fixed("==", 2, |stager, sides| {
        let goal = Goal::Unify(stager.term(&sides[0])?, stager.term(&sides[1])?);
        Ok(stager.add(goal))
    }),
    constraint!("=/=", 2, DIFFER),
    constraint!("absento", 2, ABSENT),
    constraint!("symbolo", 1, SYMBOL),
    constraint!("numbero", 1, NUMBER),
    constraint!("stringo", 1, TEXT),
    // Finite domains, under cKanren's names.
    constraint!("domfd", 2, WITHIN),
    constraint!("plusfd", 3, SUM),
    constraint!("minusfd", 3, DIFFERENCE),
    constraint!("timesfd", 3, PRODUCT),
    constraint!("<fd", 2, LESS),
    constraint!("<=fd", 2, LESS_OR_EQUAL),
    constraint!("distinctfd", 1, DISTINCT),
    constraint!("labelfd", 1, LABEL),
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
pub(in crate::stage) static ALL: GoalForm = GoalForm::variadic("goals", 0, |stager, goals| {
    let goals = goals
        .iter()
        .map(|goal| stager.goal(goal))
        .collect::<Outcome<_>>()?;
    Ok(stager.all(goals))
});
