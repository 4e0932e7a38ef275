//! Tabled relations.

use kanrel_ir::Goal;

use super::GoalForm;

pub(super) static FORMS: &[GoalForm] = &[GoalForm::fixed("%tabled", 1, |stager, clause| {
    let goal = stager.conjunction(&clause[0])?;
    Ok(stager.add(Goal::Tabled(goal)))
})];
