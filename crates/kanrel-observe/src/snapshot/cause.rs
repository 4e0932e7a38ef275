//! Why a branch failed.

use std::fmt;

use kanrel_ir::{Goal, Location, Predicate};
use serde::Serialize;

use super::{MAX_WIDTH, Snapshot, SnapshotBuilder, Statement, shortened};
use crate::Operator;
use crate::json::{self, object};
use crate::replay::{Fault, Site, Stated, Store};
use crate::summary::counted;

/// Of the constraints of a conflict, this many are kept.
const MAX_CONFLICTING: usize = 12;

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
    /// Constraints left no value between them. The statement is the latest that took part, or if
    /// it is not known which did, the latest that may have.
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
    pub(crate) conflict: Conflict,
}

/// Constraints that cannot hold together.
#[derive(Clone, Debug, Default)]
pub(crate) struct Conflict {
    /// Some of them and where each was stated, the domains last.
    pub shown: Vec<(Statement, Option<Location>)>,
    pub count: usize,
}

impl SnapshotBuilder {
    /// Why the goal at a site failed, given the conflict behind that if one is known.
    pub fn cause(&mut self, store: &Store, site: Site, fault: Fault, conflict: &[Stated]) -> Cause {
        let (kind, stated) = match fault {
            _ if let Some(last) = conflict.last() => (CauseKind::Indirect, Some(last.site)),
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
            // Without a conflict, the latest constraint may well be innocent.
            stated: (stated.filter(|_| kind != CauseKind::Indirect || !conflict.is_empty()))
                .and_then(|stated| store.location(stated).cloned()),
            conflict: self.conflict(store, conflict),
        }
    }

    fn conflict(&mut self, store: &Store, conflict: &[Stated]) -> Conflict {
        let is_domain = |site| matches!(store.goal(site), Goal::Constrain(it) if it.predicate == Predicate::WITHIN);
        let mut sites: Vec<_> = conflict.iter().map(|stated| stated.site).collect();
        sites.sort_by_key(|&site| is_domain(site));
        let show = |&site| (self.goal(store, site), store.location(site).cloned());
        let mut shown: Vec<_> = sites.iter().take(MAX_CONFLICTING).map(show).collect();
        self.share_names(shown.iter_mut().map(|(statement, _)| statement));
        Conflict {
            shown,
            count: conflict.len(),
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
            conflict: json::array(&self.conflict.shown, |(statement, stated)| object! {
                text: statement.to_string(),
                stated: json::location(stated),
            }),
        }
    }
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = self.shown.iter().map(|(it, _)| it.within(MAX_WIDTH / 2));
        let more = Some(self.count - self.shown.len()).filter(|&more| more > 0);
        let texts: Vec<_> = shown
            .chain(more.map(|it| counted(it, "other constraint")))
            .collect();
        match &texts[..] {
            [] => f.write_str("no value meets all the constraints so far"),
            [only] => write!(f, "{only} cannot hold"),
            [others @ .., last] => {
                write!(f, "{} and {last} cannot hold together", others.join(", "))
            }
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
            (CauseKind::Indirect, _) => write!(f, "{}", self.conflict),
            (CauseKind::Rejected, _) if *self.statement.operator() == Operator::Fail => {
                f.write_str("this goal always fails")
            }
            _ => write!(f, "{statement} does not hold"),
        }
    }
}
