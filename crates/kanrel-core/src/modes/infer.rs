//! Inference of orders and determinism across relations that call each other.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::normal::{Conjunct, Predicate, Source};
use super::plan::Plan;
use super::schedule::{Failure, Schedule, Scheduler};
use super::step::Operation;
use super::{Determinism, Direction, Generators, Mode, refusal, sharing, termination, typing};
use crate::ir::{Relation, VarInfo};
use crate::term::Shape;
use crate::{Error, stack};

const MAX_PROCEDURES: usize = 4096;
/// Orders are revised at most this often for the sake of cost. Any order is correct.
const REVISIONS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ProcedureId(pub usize);

/// What callers know of a procedure. The default is the best case, which a recursive call is
/// assumed to be until shown otherwise.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Summary {
    pub can_fail: bool,
    pub branches: bool,
    /// Not proved to come to an end.
    pub endless: bool,
    pub generates: bool,
}

impl Summary {
    pub fn determinism(self) -> Determinism {
        match (self.branches, self.can_fail) {
            (true, _) => Determinism::Many,
            (false, true) => Determinism::AtMostOne,
            (false, false) => Determinism::One,
        }
    }

    fn include(&mut self, other: Self) {
        self.can_fail |= other.can_fail;
        self.branches |= other.branches;
        self.endless |= other.endless;
        self.generates |= other.generates;
    }
}

/// The kinds of call, the first to run first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cost {
    Filter,
    Function,
    UnboundedFunction,
    FiniteChoice,
    EndlessChoice { no_input: bool, generates: bool },
    Generator,
}

impl Cost {
    pub fn branches(self) -> bool {
        self >= Self::FiniteChoice
    }

    pub fn is_sure_to_return(self) -> bool {
        self <= Self::Function
    }
}

/// A predicate in one direction.
pub struct Procedure {
    pub(super) predicate: Rc<Predicate>,
    pub(super) clauses: Vec<Schedule>,
    blocked: Option<Error>,
    pub direction: Direction,
    pub plan: Plan,
    /// What is known of each slot of the plan.
    pub vars: Vec<VarInfo>,
    pub summary: Summary,
    /// Its group of procedures that call each other, if it can come to call itself.
    pub cycle: Option<usize>,
    /// Whether the calls within that group are not proved to end.
    unbounded: bool,
    /// Whether equal calls within that group [share](sharing) their answers.
    pub shares: bool,
}

impl Procedure {
    pub fn name(&self) -> &str {
        &self.predicate.name
    }

    pub fn location(&self) -> Option<&crate::ir::Location> {
        self.predicate.location.as_ref()
    }

    pub fn parameters(&self, mode: Mode) -> Vec<VarInfo> {
        let parameters = self.predicate.parameters.iter().cloned();
        self.direction.select(mode, parameters).collect()
    }

    pub fn parameter_names(&self) -> impl Iterator<Item = Option<&str>> {
        self.predicate
            .parameters
            .iter()
            .map(|info| info.name.as_deref())
    }

    pub fn callees(&self) -> impl Iterator<Item = ProcedureId> {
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

    /// What the plan shows, whatever its callees do.
    fn own_summary(&self) -> Summary {
        let mut summary = Summary::default();
        for node in self.plan.nodes() {
            let enumerates = matches!(node, Plan::Let(_, Operation::Enumerate(_), _));
            summary.include(Summary {
                can_fail: matches!(node, Plan::Fail),
                branches: enumerates || matches!(node, Plan::Fork(_)),
                endless: enumerates,
                generates: false,
            });
        }
        summary.generates = self.clauses.iter().any(|c| !c.generated.is_empty());
        summary
    }
}

/// Relations with their goals ordered for given directions. It displays as a report of the order,
/// the modes and the determinism of each, and of all that they call.
///
/// Invariant: every procedure that an entry can reach has a plan, and a summary that is true of it.
pub struct Analysis {
    pub(crate) procedures: Vec<Procedure>,
    pub(crate) entries: Vec<ProcedureId>,
}

impl Analysis {
    /// Analyses each relation in its direction, or says which goal stands in the way.
    pub fn new(entries: &[(Relation, Direction)], generators: &Generators) -> Result<Self, Error> {
        let mut inference = Inference {
            generators,
            predicates: FxHashMap::default(),
            ids: FxHashMap::default(),
            procedures: vec![],
        };
        let mut ids = vec![];
        for (relation, direction) in entries {
            let (signature, given) = (relation.signature(), direction.modes().len());
            if given != signature.arity {
                let (name, arity) = (&signature.name, signature.arity);
                return Err(Error::program(format!(
                    "`{name}` takes {arity} arguments, but the mode `{direction}` has {given}"
                )));
            }
            let source = inference.unwrapped(Source::relation(relation)?)?;
            ids.push(inference.procedure(&source, direction)?);
        }
        inference.settle()?;
        let mut procedures = inference.procedures;
        let shared = sharing::shared_cycles(&procedures);
        for procedure in &mut procedures {
            procedure.shares = procedure.cycle.is_some_and(|cycle| shared.contains(&cycle));
        }
        match ids.iter().find_map(|id| procedures[id.0].blocked.clone()) {
            Some(error) => Err(error),
            None => Ok(Self {
                procedures,
                entries: ids,
            }),
        }
    }

    /// How many answers the entry at this position has. Without outputs, all answers are the same
    /// one, so the first ends the run.
    pub fn determinism(&self, entry: usize) -> Determinism {
        let procedure = &self.procedures[self.entries[entry].0];
        match procedure.summary.determinism() {
            Determinism::Many if !procedure.direction.modes().contains(&Mode::Out) => {
                Determinism::AtMostOne
            }
            determinism => determinism,
        }
    }

    /// Whether the entry at this position is proved to come to an end, on any inputs.
    pub fn always_ends(&self, entry: usize) -> bool {
        !self.procedures[self.entries[entry].0].summary.endless
    }

    /// The entries and all that they can come to call, callers first.
    pub(crate) fn reachable(&self) -> Vec<ProcedureId> {
        let (mut found, mut seen) = (vec![], vec![false; self.procedures.len()]);
        let mut pending = std::collections::VecDeque::from(self.entries.clone());
        while let Some(id) = pending.pop_front() {
            if !std::mem::replace(&mut seen[id.0], true) {
                found.push(id);
                pending.extend(self.procedures[id.0].callees());
            }
        }
        found
    }
}

pub struct Inference<'a> {
    generators: &'a Generators,
    predicates: FxHashMap<Source, Rc<Predicate>>,
    ids: FxHashMap<(Source, Direction), ProcedureId>,
    procedures: Vec<Procedure>,
}

impl Inference<'_> {
    /// The procedure for a predicate and a direction, which is given a first order if it is new.
    pub fn procedure(&mut self, source: &Source, way: &Direction) -> Result<ProcedureId, Error> {
        let key = (source.clone(), way.clone());
        if let Some(&id) = self.ids.get(&key) {
            return Ok(id);
        }
        let (id, predicate) = (ProcedureId(self.procedures.len()), self.predicate(source)?);
        if id.0 == MAX_PROCEDURES {
            let name = &predicate.name;
            let message = format!("`{name}` is reached among over {MAX_PROCEDURES} directions");
            return Err(refusal(message, predicate.location.as_ref()));
        }
        self.ids.insert(key, id);
        self.procedures.push(Procedure {
            predicate,
            clauses: vec![],
            blocked: None,
            direction: way.clone(),
            plan: Plan::Fail,
            vars: vec![],
            summary: Summary::default(),
            cycle: None,
            unbounded: false,
            shares: false,
        });
        stack::with_room(|| self.order(id))?;
        let calls = termination::calls(id, &self.procedures[id.0].clauses);
        self.summarise(&[id], calls.iter());
        Ok(id)
    }

    pub fn cost(&mut self, source: &Source, direction: &Direction) -> Result<Cost, Failure> {
        let id = self.procedure(source, direction)?;
        let procedure = &self.procedures[id.0];
        if let Some(error) = &procedure.blocked {
            return Err(Failure::Blocked(error.clone()));
        }
        let summary = procedure.summary;
        Ok(match (summary.branches, summary.endless) {
            (false, false) if summary.can_fail => Cost::Filter,
            (false, false) => Cost::Function,
            (false, true) => Cost::UnboundedFunction,
            (true, false) => Cost::FiniteChoice,
            (true, true) => Cost::EndlessChoice {
                no_input: !direction.modes().contains(&Mode::In),
                generates: summary.generates,
            },
        })
    }

    pub fn is_supplied(&self, var: &VarInfo) -> bool {
        self.generators.find(var).is_some()
    }

    /// What yields the values of a variable of `within`, if anything does.
    pub fn generator(
        &mut self,
        var: &VarInfo,
        within: &Source,
    ) -> Result<Option<(Cost, Operation)>, Failure> {
        let supplied = match self.generators.find(var) {
            Some(relation) if relation.signature().arity != 1 => {
                let name = &relation.signature().name;
                let message = format!("the generator `{name}` must take exactly one argument");
                return Err(Error::program(message).into());
            }
            Some(relation) => Some(self.unwrapped(Source::relation(relation)?)?),
            None => None,
        };
        // A generator cannot lean on itself for a variable that it leaves open.
        let supplied = supplied.filter(|source| {
            !matches!((source, within), (Source::Goal(own, ..), Source::Goal(user, ..)) if own == user)
        });
        let source = match (supplied, var.ty) {
            (Some(source), _) => source,
            (None, Some(ty)) if typing::functors(ty).is_some() => Source::Values(ty),
            (None, Some(ty))
                if matches!(
                    ty.info().shape,
                    Shape::Int { .. } | Shape::Char | Shape::Text
                ) =>
            {
                return Ok(Some((Cost::Generator, Operation::Enumerate(ty))));
            }
            (None, _) => return Ok(None),
        };
        let direction = Direction::from_iter([Mode::Out]);
        let cost = self.cost(&source, &direction)?;
        let id = self.procedure(&source, &direction)?;
        Ok(Some((cost, Operation::Call(id, vec![]))))
    }

    fn predicate(&mut self, source: &Source) -> Result<Rc<Predicate>, Error> {
        if !self.predicates.contains_key(source) {
            let predicate = Rc::new(Predicate::new(source)?);
            self.predicates.insert(source.clone(), predicate);
        }
        Ok(Rc::clone(&self.predicates[source]))
    }

    /// The relation that an entry calls, if it does nothing but hand on its arguments.
    fn unwrapped(&mut self, source: Source) -> Result<Source, Error> {
        if let [clause] = &self.predicate(&source)?.clauses[..]
            && let [Conjunct::Call(callee, arguments)] = &clause.conjuncts[..]
            && *arguments == clause.parameters
            && arguments.is_sorted_by(|left, right| left < right)
            && arguments.iter().all(|&slot| clause.graph.is_free(slot))
        {
            return Ok(Source::clone(callee));
        }
        Ok(source)
    }

    /// Orders every clause of a procedure by what is known of its callees now.
    fn order(&mut self, id: ProcedureId) -> Result<(), Error> {
        let procedure = &self.procedures[id.0];
        let (predicate, direction) = (Rc::clone(&procedure.predicate), procedure.direction.clone());
        let schedule = |clause| Scheduler::run(self, &predicate, clause, &direction);
        let clauses: Result<Vec<_>, _> = predicate.clauses.iter().map(schedule).collect();
        let procedure = &mut self.procedures[id.0];
        procedure.clauses = match clauses {
            Ok(clauses) => clauses,
            Err(Failure::Fatal(error)) => return Err(error),
            Err(Failure::Blocked(error)) => {
                procedure.blocked = Some(error);
                vec![]
            }
        };
        let inputs = procedure.parameters(Mode::In);
        (procedure.plan, procedure.vars) = Plan::merge(inputs, &procedure.clauses);
        Ok(())
    }

    /// Replaces the assumptions about recursive calls by facts, and revises the orders by them.
    fn settle(&mut self) -> Result<(), Error> {
        for round in 0.. {
            let assumed: Vec<_> = self.procedures.iter().map(|p| p.summary).collect();
            self.summarise_all();
            let is_blocked = |id: ProcedureId| self.procedures[id.0].blocked.is_some();
            let is_sound = !self.procedures.iter().any(|p| p.callees().any(is_blocked));
            let is_stable = round > 0 && self.procedures.iter().map(|p| p.summary).eq(assumed);
            if is_sound && (is_stable || round >= REVISIONS) {
                break;
            }
            for id in (0..self.procedures.len()).rev() {
                if self.procedures[id].blocked.is_none() {
                    self.order(ProcedureId(id))?;
                }
            }
        }
        Ok(())
    }

    fn summarise_all(&mut self) {
        let calls = self.procedures.iter().enumerate();
        let calls = calls.map(|(id, p)| termination::calls(ProcedureId(id), &p.clauses));
        let calls: Vec<_> = calls.collect();
        for group in termination::components(&calls) {
            self.summarise(&group, group.iter().flat_map(|id| &calls[id.0]));
        }
    }

    /// Procedures that all reach each other share one summary.
    fn summarise<'a>(
        &mut self,
        group: &[ProcedureId],
        calls: impl Iterator<Item = &'a termination::Call>,
    ) {
        let (inner, outer): (Vec<_>, Vec<_>) = calls.partition(|c| group.contains(&c.callee));
        let unbounded = !termination::ends(&inner);
        let mut summary = Summary {
            endless: unbounded,
            ..Summary::default()
        };
        for call in outer {
            summary.include(self.procedures[call.callee.0].summary);
        }
        for id in group {
            summary.include(self.procedures[id.0].own_summary());
        }
        for id in group {
            let procedure = &mut self.procedures[id.0];
            (procedure.summary, procedure.unbounded) = (summary, unbounded);
            procedure.cycle = (!inner.is_empty()).then_some(group[0].0);
        }
    }
}
