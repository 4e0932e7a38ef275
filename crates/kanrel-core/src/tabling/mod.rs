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
mod pairs;
mod reader;
mod solver;
mod space;

use self::solver::Solver;
use self::space::Space;
use crate::{Options, Strategy};

/// A machine's part in tabling.
pub(crate) struct Tabling {
    strategy: Strategy,
    collect_always: bool,
    role: Role,
}

#[derive(Default)]
enum Role {
    /// No table has been called.
    #[default]
    None,
    /// It runs the query.
    Query(Box<Solver>),
    /// It is the solver's. The space is the real one while a condition runs, and empty otherwise.
    Solver(Box<Space>),
}

impl Tabling {
    pub fn new(options: &Options) -> Self {
        Self {
            strategy: options.strategy,
            collect_always: options.collect_always,
            role: Role::None,
        }
    }

    /// The memory of the tables and their solver.
    pub fn bytes(&self) -> usize {
        match &self.role {
            Role::Query(solver) => solver.bytes(),
            Role::None | Role::Solver(_) => 0,
        }
    }
}
