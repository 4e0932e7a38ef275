//! The goals that only the engine can run, and what each does in a direction.

use kanrel_ir::term::{TermId, Var};
use kanrel_ir::{Body, Goal, GoalId, Predicate};

use super::procedure::Summary;
use crate::order;

/// A goal that is a procedure of its own, without clauses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Primitive {
    Arithmetic,
    LookUp,
    Negation,
}

impl Primitive {
    pub fn of(body: &Body, id: GoalId) -> Option<Self> {
        match body.goal(id) {
            Goal::Constrain(constraint) => matches!(
                constraint.predicate,
                Predicate::SUM
                    | Predicate::DIFFERENCE
                    | Predicate::PRODUCT
                    | Predicate::QUOTIENT
                    | Predicate::REMAINDER
            )
            .then_some(Self::Arithmetic),
            Goal::Facts(..) => Some(Self::LookUp),
            _ => order::is_ground_negation(body, id).then_some(Self::Negation),
        }
    }

    /// What the goal does when these variables are known, unless it cannot run yet.
    pub fn summary(self, body: &Body, id: GoalId, known: &[Var]) -> Option<Summary> {
        let is_known = |&term: &TermId| body.terms.vars(term).iter().all(|var| known.contains(var));
        let given: Vec<bool> = body.operands(id).iter().map(is_known).collect();
        let mut summary = Summary {
            can_fail: true,
            ..Summary::default()
        };
        match (self, body.goal(id), &given[..]) {
            (Self::Arithmetic, _, [true, true, _]) => {}
            (
                Self::Arithmetic,
                Goal::Constrain(constraint),
                [true, false, true] | [false, true, true],
            ) if matches!(constraint.predicate, Predicate::SUM | Predicate::DIFFERENCE) => {}
            // It stays a constraint, and what is left of it is labelled in the answer.
            (Self::Arithmetic, ..) => (summary.branches, summary.endless) = (true, true),
            (Self::LookUp, ..) => {
                summary.branches = given.contains(&false);
                summary.scans = summary.branches && !given.contains(&true);
            }
            (Self::Negation, ..) if given.contains(&false) => return None,
            (Self::Negation, ..) => summary.endless = true,
        }
        Some(summary)
    }
}
