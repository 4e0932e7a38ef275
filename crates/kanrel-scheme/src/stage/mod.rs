//! Stages goals into the IR, by running their Scheme code ahead of the search.
//!
//! Scheme code cannot see what a logic variable is bound to, except through `project`. So it gives
//! the same goals whenever it runs, and can run once: a procedure in a goal's position is evaluated
//! on placeholders for its arguments, and becomes a relation. Three things stop that.
//!
//! - The code looks at an argument. From then on that argument is part of the relation's
//!   [`Shape`](crate::shape::Shape), and each value of it makes a relation of its own.
//! - The code has an effect, or takes long. Its clause is [deferred](deferred) to the search.
//! - There is no end of relations. If the cause is closures that hold closures, those are passed
//!   as terms. Otherwise the relations past a quota are staged when the search reaches them.

mod batch;
mod deferred;
mod fill;
pub(crate) mod goals;
mod inline;
mod query;
mod split;
mod stager;
mod terms;

use stager::Stager;
pub(crate) use terms::Decoder;
pub use terms::number;
