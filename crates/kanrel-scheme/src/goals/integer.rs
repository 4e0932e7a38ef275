//! Finite domains, under cKanren's names.

use kanrel_core::ir::{Goal, GoalId, IntegerGoal};
use kanrel_core::term::TermId;

use super::GoalForm;
use crate::error::Outcome;
use crate::stage::Stager;
use crate::value::Value;

macro_rules! form {
    ($name:literal, $arity:literal, $make:expr) => {
        GoalForm::fixed($name, $arity, |stager, operands| {
            constraint::<$arity>(stager, operands, $make)
        })
    };
}

pub(super) static FORMS: &[GoalForm] = &[
    form!("domfd", 2, IntegerGoal::Within),
    form!("plusfd", 3, IntegerGoal::Sum),
    form!("minusfd", 3, IntegerGoal::Difference),
    form!("timesfd", 3, IntegerGoal::Product),
    form!("<fd", 2, IntegerGoal::Less),
    form!("<=fd", 2, IntegerGoal::LessOrEqual),
    form!("distinctfd", 1, |[list]| IntegerGoal::Distinct(list)),
    form!("labelfd", 1, |[term]| IntegerGoal::Label(term)),
];

fn constraint<const N: usize>(
    stager: &mut Stager,
    operands: &[Value],
    make: fn([TermId; N]) -> IntegerGoal,
) -> Outcome<GoalId> {
    let terms = stager.terms(operands)?;
    let goal = make(std::array::from_fn(|index| terms[index]));
    Ok(stager.add(Goal::Integer(goal, None)))
}
