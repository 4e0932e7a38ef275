//! Tabling: each distinct call of a tabled goal is solved once, and its answers are kept.
//!
//! A [solver] fills the tables, on a machine of its own. A branch of the solver that calls a
//! tabled goal is parked, and resumed once for each answer that the table ever gets.
//! Any other branch [reads](reader) the table as a lazy sequence, and gives the solver a slice of
//! work whenever it runs out of answers. So the strategies know nothing of tables.

mod agenda;
mod answers;
mod branches;
mod completion;
mod conditions;
mod demand;
mod pairs;
mod reader;
mod solver;
mod space;
mod task;

pub(crate) use reader::Tabling;
