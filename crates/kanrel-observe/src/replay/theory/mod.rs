//! What replay knows of each theory. A new theory needs nothing here: the engine judges its
//! constraints. A [`Model`] is faster, and also tells which part of a term is at fault.

mod absence;
mod disequality;
mod engine;
mod integers;
mod types;

pub(crate) use engine::Problem;

use kanrel_ir::term::Type;
use kanrel_ir::{Constraint, Predicate, Program, TheoryId};

use super::constraint::Check;
use super::store::{Site, Store, Term};
use super::unify::Fault;
use crate::operator::Operator;

/// A theory's constraints, on the terms of a replay.
struct Model {
    theory: TheoryId,
    /// States a predicate for the goal at a site. False if it has neither decided it nor left
    /// checks that will.
    state: fn(&mut Store, Site, Predicate, &[Term]) -> Result<bool, Fault>,
    /// Whether a constraint on this type can fail in ways that `state` does not see.
    is_partial: fn(&Store, Type) -> bool,
    /// What the public API calls a predicate, if not by its name.
    operator: fn(Predicate) -> Option<Operator>,
}

fn model(predicate: Predicate) -> Option<&'static Model> {
    const MODELS: &[Model] = &[
        disequality::MODEL,
        types::MODEL,
        absence::MODEL,
        integers::MODEL,
    ];
    MODELS.iter().find(|it| it.theory == predicate.theory)
}

/// What a constraint says, in the terms of the public API.
pub(crate) fn operator(program: &Program, predicate: Predicate) -> Operator {
    (model(predicate).and_then(|model| (model.operator)(predicate)))
        .unwrap_or_else(|| Operator::Named(program[predicate].name.into()))
}

impl Store<'_> {
    /// States the constraint of the goal at `site`. One that stays undecided is the suspect for a
    /// failure that replay cannot see: now, and whenever one of its variables is bound.
    pub(super) fn constrain(&mut self, site: Site, constraint: &Constraint) -> Result<(), Fault> {
        let (Constraint { predicate, ty, .. }, terms) = (constraint, site.terms(&constraint.terms));
        if (model(*predicate).zip(*ty)).is_some_and(|(model, ty)| (model.is_partial)(self, ty)) {
            self.tally.hidden = Some(site);
        }
        terms.iter().for_each(|&term| self.examine(self.walk(term)));
        // The engine refuses to compile any other.
        let is_well_formed = self.program[*predicate].arity == Some(terms.len());
        if !(is_well_formed && self.impose(site, *predicate, &terms)?) {
            self.tally.hidden = Some(site);
            for term in terms {
                for hole in self.holes(term, usize::MAX) {
                    self.check_later(hole, site, Check::Whole);
                }
            }
        }
        Ok(())
    }

    /// As [`Model::state`], for any theory.
    pub(super) fn impose(
        &mut self,
        site: Site,
        predicate: Predicate,
        terms: &[Term],
    ) -> Result<bool, Fault> {
        match model(predicate) {
            Some(model) => (model.state)(self, site, predicate, terms),
            None => engine::state(self, site, terms),
        }
    }
}
