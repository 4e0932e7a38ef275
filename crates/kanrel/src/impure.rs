//! Prolog's operators, whose answers depend on what is known when they run.
//!
//! With these, reordering conjuncts can change a program's answers, and a relation may no longer
//! run backwards. Prefer `match`, `if`, `!=` and the sound negation [`!goal`](crate::build::not).
//! [`solve!`](crate::solve) moves no goal past one of these.
//!
//! | Operator | Depth-first | The other strategies |
//! |---|---|---|
//! | [`scope`] and [`cut`] | as in Prolog | the scope runs depth-first, so its answers are the same |
//! | [`once`], [`if_then_else`] | keep Prolog's first answer | the same: the condition runs depth-first |
//! | [`not`], [`if_any`] | as in Prolog | the same answers, and the goal is searched fairly |
//! | [`collect`] | lists answers in Prolog's order | the same: the goal runs depth-first |
//! | [`is_ground`], [`is_bound`] | look at the current branch | the same |
//!
//! So a program's set of answers never depends on the strategy. The price is that an endless branch
//! inside a goal that runs depth-first hides the branches after it. [`once_fair`] avoids that, and
//! is the one operator whose answer does depend on the strategy.
//!
//! ```
//! use kanrel::impure::{cut, scope};
//! use kanrel::prelude::*;
//!
//! #[relation]
//! fn head_or_zero(list: Term<Vec<i32>>, out: Term<i32>) -> Goal {
//!     scope((list == [out, ..] && cut()) || out == 0)
//! }
//!
//! // The cut prunes its own scope. The caller's alternatives are left.
//! let mut found = query!(|x| head_or_zero([4, 5], x) || head_or_zero([], x)).strategy(Strategy::DepthFirst);
//! assert_eq!(found.values()?, [4, 0]);
//! # Ok::<(), kanrel::Error>(())
//! ```

use kanrel_ir::term::View;
use kanrel_ir::{self as ir, Commit, Purity};

use crate::build::{fail, succeed};
use crate::callback::{immediate, verdict};
use crate::{Goal, Logic, Term, stage};

/// Runs a goal depth-first, and bounds the reach of the [`cut`]s written in it.
#[track_caller]
pub fn scope(goal: Goal) -> Goal {
    stage::compound(&[], &[goal], |_, _, goals| ir::Goal::Scope(goals[0]))
}

/// Drops the alternatives that are left since the nearest [`scope`] around it was entered.
///
/// The goals that [`once`], [`if_then_else`] and [`collect`] run depth-first are scopes too. The
/// scope must be in the same relation, with no negation, condition or delay in between. Otherwise
/// the query yields an error.
#[track_caller]
pub fn cut() -> Goal {
    stage::leaf(|_| ir::Goal::Cut)
}

/// The goal's first answer in depth-first order.
#[track_caller]
pub fn once(goal: Goal) -> Goal {
    if_then_else(goal, succeed(), fail())
}

/// The first answer of the goal that the query's own strategy finds.
#[track_caller]
pub fn once_fair(goal: Goal) -> Goal {
    conditional(Commit::First, [goal, succeed(), fail()])
}

/// Prolog's `condition -> then ; otherwise`: `then` runs on the condition's first answer in
/// depth-first order, and `otherwise` if there is none.
#[track_caller]
pub fn if_then_else(condition: Goal, then: Goal, otherwise: Goal) -> Goal {
    conditional(Commit::First, [scope(condition), then, otherwise])
}

/// Prolog's `condition *-> then ; otherwise`, miniKanren's `conda`: `then` runs on every answer of
/// the condition, and `otherwise` if there is none.
#[track_caller]
pub fn if_any(condition: Goal, then: Goal, otherwise: Goal) -> Goal {
    conditional(Commit::All, [condition, then, otherwise])
}

/// Negation as failure: holds if the goal has no answer now. It binds nothing.
#[track_caller]
pub fn not(goal: Goal) -> Goal {
    conditional(Commit::First, [goal, fail(), succeed()])
}

/// `list` has a copy of `template` for each answer of `goal`, in depth-first order. The goal must
/// have finitely many, and binds nothing.
///
/// ```
/// use kanrel::impure::collect;
/// use kanrel::prelude::*;
///
/// let mut found = query!(|all| { let front; collect(front, list::append(front, _, [1, 2]), all) });
/// assert_eq!(found.values()?, [[vec![], vec![1], vec![1, 2]]]);
/// # Ok::<(), kanrel::Error>(())
/// ```
#[track_caller]
pub fn collect<T: Logic>(template: Term<T>, goal: Goal, list: Term<Vec<T>>) -> Goal {
    // The template is evaluated inside, where the goal has bound its variables.
    let copy = crate::build::var::<T>();
    let goal = scope(goal & crate::build::eq(copy, template));
    stage::compound(&[copy.erase(), list.erase()], &[goal], |_, terms, goals| {
        ir::Goal::Collect {
            template: terms[0],
            goal: goals[0],
            list: terms[1],
        }
    })
}

/// Holds if the term has no variable now.
#[track_caller]
pub fn is_ground<T: Logic>(term: Term<T>) -> Goal {
    immediate(
        "is_ground",
        Purity::Impure,
        [term.erase(); 2],
        Box::new(|value| Ok(verdict(value.terms().is_ground(value.root())))),
    )
}

/// Holds if the term is not a variable now. Its parts may be.
#[track_caller]
pub fn is_bound<T: Logic>(term: Term<T>) -> Goal {
    immediate(
        "is_bound",
        Purity::Impure,
        [term.erase(); 2],
        Box::new(|value| Ok(verdict(!matches!(value.view(), View::Var(_))))),
    )
}

#[track_caller]
fn conditional(commit: Commit, parts: [Goal; 3]) -> Goal {
    stage::compound(&[], &parts, move |_, _, goals| ir::Goal::If {
        condition: goals[0],
        commit,
        then: vec![goals[1]],
        otherwise: goals[2],
    })
}
