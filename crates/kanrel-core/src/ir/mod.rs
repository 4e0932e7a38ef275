//! The first-order program that every front end builds and every back end reads.

mod body;
mod callback;
mod goal;
mod integer;
mod location;
mod relation;
mod remark;

pub use crate::facts::{Facts, FactsBuilder};
pub use body::{Body, BodyBuilder, VarInfo};
pub use callback::{Callback, Reply, Values};
pub use goal::{Commit, Goal, GoalId, IfStuck, Trigger};
pub use integer::IntegerGoal;
pub use location::Location;
pub(crate) use relation::WeakRelation;
pub use relation::{Relation, Signature};
pub use remark::{Piece, Remark};
