//! The variant of a body whose conjuncts the engine orders.
//!
//! `purity` finds the barriers, which no goal may pass. Between them, `rewrite` puts the tests
//! first and marks the other goals as movable. `descent` and `ranges` work out the guides by which
//! the engine then chooses among those.

mod descent;
mod paths;
mod purity;
mod ranges;
mod rewrite;
mod summary;

use std::sync::Arc;

use kanrel_ir::{Body, Error, Relation};

pub(crate) use self::purity::is_ground_negation;
use self::summary::Summaries;

/// Who orders the conjuncts of a piece of code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Order {
    /// The program.
    #[default]
    Written,
    /// The engine.
    Free,
    /// The engine, in a query whose barriers could meet a closure or a delayed goal. A call of a
    /// closure is then a barrier too, and a delayed goal keeps the written order.
    Wary,
}

/// What the engine must know of a query before it orders its conjuncts.
#[derive(Clone, Copy, Debug)]
pub struct Verdict {
    /// The freest order that keeps its answers.
    pub order: Order,
    /// Whether it can reach a callback with effects.
    pub has_effects: bool,
}

/// Looks at a query, and at all that it can call.
pub fn verdict(query: &Relation) -> Verdict {
    let traits = Summaries::of(query).traits;
    Verdict {
        order: traits.order(),
        has_effects: traits.has_effects(),
    }
}

/// A relation's body in an order. The original's goals and terms are valid in it.
///
/// Outside its [written](kanrel_ir::Placement::Written) parts, it is meant to call relations in the
/// same order.
pub fn body(relation: &Relation, order: Order) -> Result<Arc<Body>, Error> {
    let written = relation.body()?;
    if order == Order::Written {
        return Ok(Arc::clone(written));
    }
    let summary = Summaries::of(relation);
    let rewrite = || Arc::new(rewrite::body(relation.program(), written, &summary, order));
    Ok(Arc::clone(
        summary.bodies[usize::from(order == Order::Wary)].get_or_init(rewrite),
    ))
}
