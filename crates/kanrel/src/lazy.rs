//! Goals that wait until more is known.
//!
//! A delayed goal holds for the time being, and runs once, on each branch, as soon as its trigger
//! fires. Delaying changes how long a search takes and the order of its answers, never their set:
//! a goal that still waits when an answer is ready runs then, and the answer stands only if it
//! succeeds. [`Query::waiting`](crate::Query::waiting) has such goals reported instead.
//!
//! ```
//! use kanrel::lazy::{bound, when};
//! use kanrel::prelude::*;
//!
//! /// Takes no step until one of the lists tells it which.
//! #[relation]
//! fn same_length(xs: Term<Vec<char>>, ys: Term<Vec<bool>>) -> Goal {
//!     when(bound(xs).or(bound(ys)), match (xs, ys) {
//!         ([], []) => true,
//!         ([_, xs @ ..], [_, ys @ ..]) => same_length(xs, ys),
//!         _ => false,
//!     })
//! }
//!
//! // Without the delay, this would try longer and longer lists for ever.
//! let mut found = query!(|xs| { let ys; same_length(xs, ys) && ys == [true] && xs == ['a', 'b'] });
//! assert!(!found.is_satisfiable()?);
//! # Ok::<(), kanrel::Error>(())
//! ```

use std::fmt;

use kanrel_ir::term::TermId;
use kanrel_ir::{self as ir, IfStuck};

use crate::stage::AnyTerm;
use crate::{Goal, Logic, Term, stage};

/// What a delayed goal waits for: [`bound`], [`ground`], or either of several.
#[derive(Clone)]
#[must_use]
pub struct Trigger(Vec<(Event, AnyTerm)>);

type Event = fn(TermId) -> ir::Trigger;

/// Fires when the term is no longer a variable. Its parts may still be.
pub fn bound<T: Logic>(term: Term<T>) -> Trigger {
    Trigger(vec![(ir::Trigger::Bound, term.erase())])
}

/// Fires when the term has no variable left.
pub fn ground<T: Logic>(term: Term<T>) -> Trigger {
    Trigger(vec![(ir::Trigger::Ground, term.erase())])
}

impl Trigger {
    /// Fires when either does.
    pub fn or(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }
}

impl fmt::Debug for Trigger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Trigger")
    }
}

/// Delays a goal until the trigger fires.
#[track_caller]
pub fn when(trigger: Trigger, goal: Goal) -> Goal {
    let (events, terms): (Vec<_>, Vec<_>) = trigger.0.into_iter().unzip();
    stage::compound(&terms, &[goal], move |body, terms, goals| ir::Goal::Delay {
        name: match body.goal(goals[0]) {
            ir::Goal::Call(relation, _) => relation.signature().name.clone(),
            _ => "when".into(),
        },
        triggers: events
            .iter()
            .zip(terms)
            .map(|(event, &term)| event(term))
            .collect(),
        if_stuck: IfStuck::Run,
        goal: goals[0],
    })
}

/// Delays a goal until the term is no longer a variable.
#[track_caller]
pub fn when_bound<T: Logic>(term: Term<T>, goal: Goal) -> Goal {
    when(bound(term), goal)
}

/// Delays a goal until the term has no variable left.
#[track_caller]
pub fn when_ground<T: Logic>(term: Term<T>, goal: Goal) -> Goal {
    when(ground(term), goal)
}
