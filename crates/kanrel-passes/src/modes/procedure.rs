//! A relation in one direction, and what is known of it.

use std::rc::Rc;

use kanrel_ir::{Error, Location, VarInfo};

use super::normal::{Argument, Kind, NormalForm, Source};
use super::plan::Plan;
use super::primitive::Primitive;
use super::step::{Operation, ProcedureId, Schedule};
use super::{Determinism, Direction, Mode};

/// What callers know of a procedure. The default is the best case, which a recursive call is
/// assumed to be until shown otherwise.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Summary {
    /// It may have no answer.
    pub can_fail: bool,
    /// It may have several.
    pub branches: bool,
    /// Not proved to come to an end.
    pub endless: bool,
    pub(super) generates: bool,
    pub(super) scans: bool,
    pub(super) tables: bool,
}

impl Summary {
    /// How many answers that makes.
    pub fn determinism(self) -> Determinism {
        match (self.branches, self.can_fail) {
            (true, _) => Determinism::Many,
            (false, true) => Determinism::AtMostOne,
            (false, false) => Determinism::One,
        }
    }

    pub(super) fn include(&mut self, other: Self) {
        self.can_fail |= other.can_fail;
        self.branches |= other.branches;
        self.endless |= other.endless;
        self.generates |= other.generates;
        self.scans |= other.scans;
        self.tables |= other.tables;
    }
}

/// A relation, or a disjunction in it, in one direction.
pub struct Procedure {
    pub(super) normal: Rc<NormalForm>,
    pub(super) clauses: Vec<Schedule>,
    pub(super) blocked: Option<Error>,
    /// Which parameters are inputs.
    pub direction: Direction,
    /// What it does.
    pub plan: Plan,
    /// What is known of each slot of the plan.
    pub vars: Vec<VarInfo>,
    /// What its callers know.
    pub summary: Summary,
    /// Its group of procedures that call each other, if it can come to call itself.
    pub(super) cycle: Option<usize>,
    /// Whether the calls within that group are not proved to end.
    pub(super) unbounded: bool,
    /// Whether equal calls within that group share their answers.
    pub shares: bool,
}

impl Procedure {
    /// What it is called.
    pub fn name(&self) -> &str {
        &self.normal.name
    }

    /// Where it was written.
    pub fn location(&self) -> Option<&Location> {
        self.normal.location.as_ref()
    }

    /// Its inputs or its outputs.
    pub fn parameters(&self, mode: Mode) -> Vec<VarInfo> {
        let parameters = self.normal.parameters.iter().cloned();
        self.direction.select(mode, parameters).collect()
    }

    /// The names of all its parameters.
    pub fn parameter_names(&self) -> impl Iterator<Item = Option<&str>> {
        self.normal
            .parameters
            .iter()
            .map(|info| info.name.as_deref())
    }

    pub(super) fn callees(&self) -> impl Iterator<Item = ProcedureId> {
        self.plan.nodes().filter_map(|node| match node {
            Plan::Let(_, Operation::Call(callee, _), _) => Some(*callee),
            _ => None,
        })
    }

    /// Whether a call of `callee` from here is recursive.
    pub fn recurs_through(&self, callee: &Self) -> bool {
        self.cycle.is_some() && self.cycle == callee.cycle
    }

    /// Whether such calls may follow each other for ever, so that each must wait its turn.
    pub fn may_loop_through(&self, callee: &Self) -> bool {
        self.unbounded && self.recurs_through(callee)
    }

    /// What a primitive does in this direction, if it can run in it.
    pub(super) fn primitive_summary(&self, primitive: Primitive) -> Option<Summary> {
        let Source::Goal(relation, goal, arguments) = &self.normal.source else {
            return None;
        };
        let mut modes = self.direction.modes().iter();
        let mut is_known = |argument: &Argument| {
            modes
                .by_ref()
                .take(argument.data())
                .filter(|&&mode| mode == Mode::Out)
                .count()
                == 0
        };
        let known = arguments.iter().filter(|(_, argument)| is_known(argument));
        primitive.summary(
            relation.body().ok()?,
            *goal,
            &Vec::from_iter(known.map(|&(var, _)| var)),
        )
    }

    /// What the plan shows, whatever its callees do.
    pub(super) fn own_summary(&self) -> Summary {
        if let Kind::Primitive(primitive) = self.normal.kind {
            return self.primitive_summary(primitive).unwrap_or_default();
        }
        let mut summary = Summary {
            tables: self.normal.kind == Kind::Tabled,
            ..Summary::default()
        };
        for node in self.plan.nodes() {
            let enumerates = matches!(node, Plan::Let(_, Operation::Enumerate(_), _));
            summary.include(Summary {
                can_fail: matches!(node, Plan::Fail),
                branches: enumerates || matches!(node, Plan::Fork(_)),
                endless: enumerates,
                ..Summary::default()
            });
        }
        summary.generates = self.clauses.iter().any(|c| !c.generated.is_empty());
        summary
    }
}
