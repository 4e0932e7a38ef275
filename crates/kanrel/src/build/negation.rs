//! The negation whose answers do not depend on the order of conjuncts.

use std::rc::Rc;

use kanrel_ir::{self as ir, Commit};

use super::goals::introduce;
use crate::Goal;
use crate::stage::{self, Draft, in_scope, location, needing_ground, once};

/// `!goal`: holds when the goal has no answer.
///
/// It waits until the outer variables that the goal uses are ground, so it is sound wherever it
/// stands. If they never are, the query yields an error of kind `Stuck`. The variables that
/// `inner` makes, `_` included, are its own: `!parent(_, x)` says that `x` has no parent.
#[track_caller]
pub fn not(inner: impl FnOnce() -> Goal) -> Goal {
    not_dyn(&mut once(inner))
}

#[track_caller]
fn not_dyn(inner: &mut dyn FnMut() -> Goal) -> Goal {
    let place = Some(location(std::panic::Location::caller()));
    let (vars, goal) = in_scope(inner);
    let goal = if vars.is_empty() {
        goal
    } else {
        introduce(vars, goal)
    };
    stage::goal(|stager| Draft::Compound {
        terms: Vec::new(),
        parts: vec![stager.draft(goal)],
        assemble: Rc::new(move |body, parts, outer| {
            let test = ir::Goal::If {
                condition: parts[0],
                commit: Commit::First,
                then: vec![body.add(ir::Goal::Fail, place.clone())],
                otherwise: body.add(ir::Goal::Succeed, place.clone()),
            };
            let outer: Vec<_> = outer.iter().map(|&var| body.terms.var(var)).collect();
            let awaited = match outer[..] {
                [only] => only,
                _ => body.terms.list(&outer, None),
            };
            needing_ground("not", awaited, body.add(test, place.clone()))
        }),
    })
}
