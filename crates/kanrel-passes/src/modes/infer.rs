//! Inference of orders and determinism across relations that call each other.

use std::ops::Index;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::describe::refusal;
use super::normal::{Conjunct, Kind, NormalForm, Source, Target};
use super::plan::Plan;
use super::procedure::{Procedure, Summary};
use super::schedule::{Callees, Cost, Failure, Scheduler};
use super::step::{Operation, ProcedureId};
use super::{Determinism, Direction, Generators, Mode, merge, sharing, termination};
use kanrel_ir::enumeration;
use kanrel_ir::term::Shape;
use kanrel_ir::{Error, Limit, Program, Relation, VarInfo, graph, stack};

const MAX_PROCEDURES: usize = 4096;

/// Orders are revised at most this often for the sake of cost. Any order is correct.
const REVISIONS: usize = 4;

/// Relations with their goals ordered for given directions. It displays as a report of the order,
/// the modes and the determinism of each, and of all that they call.
///
/// Invariant: every procedure that a root can reach has a plan, and a summary that is true of it.
pub struct Analysis {
    program: Program,
    procedures: Vec<Procedure>,
    roots: Vec<ProcedureId>,
}

impl Index<ProcedureId> for Analysis {
    type Output = Procedure;

    fn index(&self, id: ProcedureId) -> &Procedure {
        &self.procedures[id.0]
    }
}

impl Analysis {
    /// Analyses each relation in its direction, or says which goal stands in the way.
    pub fn new(roots: &[(Relation, Direction)], generators: &Generators) -> Result<Self, Error> {
        Self::aimed_at(Target::Source, roots, generators)
    }

    pub(super) fn aimed_at(
        target: Target,
        roots: &[(Relation, Direction)],
        generators: &Generators,
    ) -> Result<Self, Error> {
        let program = roots
            .first()
            .map_or_else(Program::new, |root| root.0.program().clone());
        let mut inference = Inference {
            program: &program,
            target,
            generators,
            normal_forms: FxHashMap::default(),
            ids: FxHashMap::default(),
            procedures: vec![],
        };
        let mut ids = vec![];
        for (relation, direction) in roots {
            let (signature, given) = (relation.signature(), direction.modes().len());
            if given != signature.arity {
                let (name, arity) = (&signature.name, signature.arity);
                return Err(Error::program(format!(
                    "`{name}` takes {arity} arguments, but the mode `{direction}` has {given}"
                )));
            }
            let source = inference.source(relation)?;
            ids.push(inference.procedure(&source, direction)?);
        }
        inference.settle()?;
        let mut procedures = inference.procedures;
        let shared = sharing::shared_cycles(&program, &procedures);
        for procedure in &mut procedures {
            procedure.shares = procedure.cycle.is_some_and(|cycle| shared.contains(&cycle));
        }
        match ids.iter().find_map(|id| procedures[id.0].blocked.clone()) {
            Some(error) => Err(error),
            None => Ok(Self {
                program,
                procedures,
                roots: ids,
            }),
        }
    }

    /// The program of its relations.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The procedures that were asked for, in order.
    pub fn roots(&self) -> &[ProcedureId] {
        &self.roots
    }

    /// How many answers the root at this position has. Without outputs, all answers are the same
    /// one, so the first ends the run.
    pub fn determinism(&self, root: usize) -> Determinism {
        let procedure = &self[self.roots[root]];
        match procedure.summary.determinism() {
            Determinism::Many if !procedure.direction.modes().contains(&Mode::Out) => {
                Determinism::AtMostOne
            }
            determinism => determinism,
        }
    }

    /// Whether the root at this position is proved to come to an end, on any inputs.
    pub fn always_ends(&self, root: usize) -> bool {
        !self[self.roots[root]].summary.endless
    }

    /// The roots and all that they can come to call, callers first.
    pub fn reachable(&self) -> Vec<ProcedureId> {
        let (mut found, mut seen) = (vec![], vec![false; self.procedures.len()]);
        let mut pending = std::collections::VecDeque::from(self.roots.clone());
        while let Some(id) = pending.pop_front() {
            if !std::mem::replace(&mut seen[id.0], true) {
                found.push(id);
                pending.extend(self.procedures[id.0].callees());
            }
        }
        found
    }
}

struct Inference<'a> {
    program: &'a Program,
    target: Target,
    generators: &'a Generators,
    normal_forms: FxHashMap<Source, Rc<NormalForm>>,
    ids: FxHashMap<(Source, Direction), ProcedureId>,
    procedures: Vec<Procedure>,
}

impl Callees for Inference<'_> {
    fn procedure(&mut self, source: &Source, way: &Direction) -> Result<ProcedureId, Error> {
        let key = (source.clone(), way.clone());
        if let Some(&id) = self.ids.get(&key) {
            return Ok(id);
        }
        let (id, normal) = (
            ProcedureId(self.procedures.len()),
            self.normal_form(source)?,
        );
        if self.target == Target::Race(id.0) {
            return Err(Limit::Steps(id.0 as u64).into());
        } else if id.0 == MAX_PROCEDURES {
            let name = &normal.name;
            let message = format!("`{name}` is reached among over {MAX_PROCEDURES} directions");
            return Err(refusal(message, normal.location.as_ref()));
        }
        self.ids.insert(key, id);
        self.procedures.push(Procedure {
            normal,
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

    fn cost(&mut self, source: &Source, direction: &Direction) -> Result<Cost, Failure> {
        let id = self.procedure(source, direction)?;
        let procedure = &self.procedures[id.0];
        if let Some(error) = &procedure.blocked {
            return Err(Failure::Blocked(error.clone()));
        }
        let (summary, no_input) = (procedure.summary, !direction.modes().contains(&Mode::In));
        Ok(match (summary.branches, summary.endless) {
            (false, false) if summary.can_fail => Cost::Filter,
            (false, false) => Cost::Function,
            (false, true) => Cost::UnboundedFunction,
            (true, false) if summary.scans => Cost::Scan,
            (true, false) => Cost::FiniteChoice,
            (true, true) if summary.tables && !no_input && !summary.generates => Cost::Table,
            (true, true) => Cost::EndlessChoice {
                no_input,
                generates: summary.generates,
            },
        })
    }

    fn is_supplied(&self, var: &VarInfo) -> bool {
        self.generators.find(var).is_some()
    }

    fn generator(
        &mut self,
        var: &VarInfo,
        within: &Source,
    ) -> Result<Option<(Cost, Operation)>, Failure> {
        let supplied = match self.generators.find(var) {
            _ if matches!(self.target, Target::Race(_)) => return Ok(None),
            Some(relation) if relation.signature().arity != 1 => {
                let name = &relation.signature().name;
                let message = format!("the generator `{name}` must take exactly one argument");
                return Err(Error::program(message).into());
            }
            Some(relation) => Some(self.source(relation)?),
            None => None,
        };
        // A generator cannot lean on itself for a variable that it leaves open.
        let supplied = supplied.filter(|source| {
            !matches!((source, within), (Source::Goal(own, ..), Source::Goal(user, ..)) if own == user)
        });
        let source = match (supplied, var.ty) {
            (Some(source), _) => source,
            (None, Some(ty)) if enumeration::functors(self.program, ty).is_some() => {
                Source::Values(ty)
            }
            (None, Some(ty))
                if matches!(
                    self.program[ty].shape,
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
}

impl Inference<'_> {
    fn normal_form(&mut self, source: &Source) -> Result<Rc<NormalForm>, Error> {
        if !self.normal_forms.contains_key(source) {
            let normal = Rc::new(NormalForm::new(self.program, source, self.target)?);
            self.normal_forms.insert(source.clone(), normal);
        }
        Ok(Rc::clone(&self.normal_forms[source]))
    }

    /// A relation, or the one that it calls if it does nothing but hand on its arguments.
    fn source(&mut self, relation: &Relation) -> Result<Source, Error> {
        if relation.program() != self.program {
            let name = &relation.signature().name;
            return Err(Error::program(format!(
                "`{name}` is a relation of another program"
            )));
        }
        let source = Source::relation(relation)?;
        let normal = self.normal_form(&source)?;
        if let (Kind::Clauses, [clause]) = (normal.kind, &normal.clauses[..])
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
        let (normal, direction) = (Rc::clone(&procedure.normal), procedure.direction.clone());
        if let Kind::Primitive(primitive) = normal.kind {
            let procedure = &mut self.procedures[id.0];
            if procedure.primitive_summary(primitive).is_none() {
                let message = format!(
                    "`{}` cannot be converted: a variable of a negation never gets a value",
                    normal.name
                );
                procedure.blocked = Some(refusal(message, normal.location.as_ref()));
            }
            return Ok(());
        }
        let schedule = |clause| Scheduler::run(self, &normal, clause, &direction);
        let clauses: Result<Vec<_>, _> = normal.clauses.iter().map(schedule).collect();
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
        (procedure.plan, procedure.vars) = merge::plan(self.program, inputs, &procedure.clauses);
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
        let callees = |id: ProcedureId| calls[id.0].iter().map(|call| call.callee);
        for group in graph::components((0..calls.len()).map(ProcedureId), callees) {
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
