//! Why a branch failed.

use std::fmt;

use kanrel_ir::Location;
use serde::Serialize;

use super::{MAX_WIDTH, Snapshot, SnapshotBuilder, Statement, shortened};
use crate::Operator;
use crate::json::{self, object};
use crate::replay::{Fault, Site, Store};

/// The ways in which a branch can fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CauseKind {
    /// Two values that had to be equal differ at their tops. They are the statement's operands.
    Clash,
    /// A variable would have had to contain itself.
    Cycle,
    /// The statement is a constraint, and was broken.
    Constraint,
    /// The statement is a goal without an answer: `false`, a callback, a table.
    Rejected,
    /// Constraints left no value between them. The statement is the latest that took part.
    Indirect,
}

/// Why a branch failed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cause {
    /// In what way.
    pub kind: CauseKind,
    /// What could not hold.
    pub statement: Statement,
    /// Where it was stated, if it is a constraint.
    pub stated: Option<Location>,
}

impl SnapshotBuilder {
    /// Why the goal at a site failed.
    pub fn cause(&mut self, store: &Store, site: Site, fault: Fault) -> Cause {
        let (kind, stated) = match fault {
            Fault::Clash(_) => (CauseKind::Clash, None),
            Fault::Cycle(_) => (CauseKind::Cycle, None),
            Fault::Broken(stated, _) => (CauseKind::Constraint, Some(stated)),
            Fault::Rejected => (CauseKind::Rejected, None),
            Fault::Hidden(stated) => (CauseKind::Indirect, Some(stated)),
            Fault::NoValueLeft => (CauseKind::Indirect, store.tally.hidden.or(Some(site))),
        };
        Cause {
            kind,
            statement: match fault {
                Fault::Clash(sides) | Fault::Cycle(sides) => {
                    self.statement(store, Operator::Unify, &sides)
                }
                _ => self.goal(store, stated.unwrap_or(site)),
            },
            stated: stated.and_then(|stated| store.location(stated).cloned()),
        }
    }
}

impl Cause {
    pub(crate) fn json(&self) -> impl Serialize {
        let kind = match self.kind {
            CauseKind::Clash => "clash",
            CauseKind::Cycle => "cycle",
            CauseKind::Constraint => "constraint",
            CauseKind::Rejected => "rejected",
            CauseKind::Indirect => "indirect",
        };
        object! {
            kind: kind,
            text: self.to_string(),
            terms: json::array(&self.statement.operands(), Snapshot::to_string),
            stated: json::location(&self.stated),
        }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let statement = self.statement.within(MAX_WIDTH);
        let shown = |term: &Snapshot| shortened(term.text(), MAX_WIDTH / 2);
        match (self.kind, &self.statement.operands()[..]) {
            (CauseKind::Clash, [left, right]) => {
                write!(f, "{} clashes with {}", shown(left), shown(right))
            }
            (CauseKind::Cycle, [var, term]) => write!(
                f,
                "{} would be part of itself in {}",
                shown(var),
                shown(term)
            ),
            (CauseKind::Indirect, _) => {
                write!(f, "no value meets all constraints, {statement} among them")
            }
            (CauseKind::Rejected, _) if *self.statement.operator() == Operator::Fail => {
                f.write_str("this goal always fails")
            }
            _ => write!(f, "{statement} does not hold"),
        }
    }
}
