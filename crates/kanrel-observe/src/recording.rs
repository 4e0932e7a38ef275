//! What a report is made from.

use std::cell::RefCell;
use std::sync::Arc;

use kanrel_core::Budget;
use kanrel_core::log::Log;
use kanrel_ir::{Body, Error, ErrorKind, Relation, RelationId, Relations};
use kanrel_passes::order::{self, Order};
use rustc_hash::FxHashMap;

use crate::style::Printer;
use crate::summary::{Omission, Summary};

/// An observed search as it stands.
pub(crate) struct Recording<'a> {
    pub query: &'a Relation,
    pub log: &'a Log,
    pub printer: &'a Printer,
    /// That of making the report. A replayed branch that needs more memory is left out.
    pub budget: Budget,
    /// How far the search got, with nothing left out.
    pub search: Summary,
    /// The relations that replay has reached.
    pub relations: Relations,
    /// Who ordered the query's conjuncts.
    pub order: Order,
    pub reordered: Reordered,
}

/// The bodies that the engine has ordered, of the relations that replay has reached.
#[derive(Default)]
pub(crate) struct Reordered {
    bodies: boxcar::Vec<Arc<Body>>,
    positions: RefCell<FxHashMap<RelationId, usize>>,
}

/// How much of a log a report covers.
#[derive(Clone, Copy, Default)]
pub(crate) struct Coverage {
    pub records: usize,
    pub has_left_out: bool,
    /// Whether a branch in it calls a table.
    pub has_table: bool,
}

impl Recording<'_> {
    /// The body that ran for a relation that was called in this order.
    pub fn body<'a>(&'a self, relation: &'a Relation, order: Order) -> Result<&'a Body, Error> {
        if order == Order::Written {
            return Ok(relation.body()?);
        }
        let Reordered { bodies, positions } = &self.reordered;
        let known = positions.borrow().get(&relation.id()).copied();
        let position = match known {
            Some(position) => position,
            None => bodies.push(order::body(relation, order)?),
        };
        positions.borrow_mut().insert(relation.id(), position);
        Ok(&bodies[position])
    }

    pub fn max_bytes(&self) -> usize {
        self.budget.max_memory.unwrap_or(usize::MAX)
    }

    pub fn summary(&self, coverage: Coverage) -> Summary {
        let (logged, is_log_full) = (self.log.records.len() - 1, self.log.is_full);
        let mut summary = self.search.clone();
        summary.omission = (coverage.has_left_out.then_some(coverage.records))
            .or(is_log_full.then_some(logged))
            .map(|covered| Omission {
                max_bytes: self.max_bytes(),
                covered,
                logged,
                is_log_full,
            });
        if self.budget.cancel.is_cancelled() {
            let message = "the report was cancelled, and is incomplete";
            summary.stop = Some(Error::new(ErrorKind::Cancelled, message));
        }
        summary
    }
}
