//! A schedule as IR: a relation for each procedure, whose clauses make their calls in its order.
//!
//! The engine has logic variables, so a clause states all its equations and disequalities first.
//! That only prunes, and leaves the last call a tail call.

use std::sync::Arc;

use kanrel_ir::enumeration::nth_atom;
use kanrel_ir::term::{TermId, Type, Value, Var};
use kanrel_ir::{
    Body, BodyBuilder, Callback, Error, Goal, GoalId, Predicate, Program, Relation, Reply,
    Signature, VarInfo, stack,
};
use rustc_hash::FxHashMap;

use super::graph::Form;
use super::normal::{Argument, Clause, Conjunct, Kind, Source, Target};
use super::primitive::Primitive;
use super::step::{Operation, ProcedureId, Schedule, Slot, Step, Test};
use super::{Analysis, Direction, Generators, Mode, Procedure};

/// A query with the goals of all that it calls ordered for its direction.
#[non_exhaustive]
pub struct Scheduled {
    /// Its answers are the ground instances of the query's.
    pub query: Relation,
    /// Whether it is proved to end.
    pub always_ends: bool,
    /// Whether some variable takes its values from a generator.
    pub generates: bool,
    /// Whether it can reach a negation.
    pub negates: bool,
    /// Whether it does just what the written order does.
    pub is_as_written: bool,
}

impl Scheduled {
    /// Orders a query, whose one argument is the output, or says which goal stands in the way.
    pub fn new(query: &Relation, generators: &Generators) -> Result<Self, Error> {
        Self::aimed_at(Target::Directed, query, generators)
    }

    /// The same where no generator is needed, so that it has the query's answers, each as often.
    ///
    /// The error is a [limit](kanrel_ir::Limit) if it needs to look at more than `most` procedures.
    pub fn exactly(query: &Relation, most: usize) -> Result<Self, Error> {
        Self::aimed_at(Target::Race(most), query, &Generators::default())
    }

    fn aimed_at(target: Target, query: &Relation, generators: &Generators) -> Result<Self, Error> {
        let root = (query.clone(), Direction::from_iter([Mode::Out]));
        let analysis = Analysis::aimed_at(target, &[root], generators)?;
        let mut emitter = Emitter {
            analysis: &analysis,
            relations: FxHashMap::default(),
            pending: Vec::new(),
        };
        let root = analysis.roots()[0];
        let mut scheduled = Self {
            query: emitter.relation(root),
            always_ends: analysis.always_ends(0),
            generates: false,
            negates: false,
            is_as_written: true,
        };
        while let Some(id) = emitter.pending.pop() {
            let procedure = &analysis[id];
            let body = emitter.body(procedure)?;
            emitter.relations[&id].define(Ok(body));
            let mut clauses = procedure.clauses.iter();
            scheduled.generates |= clauses.clone().any(|clause| !clause.generated.is_empty());
            scheduled.negates |= procedure.normal.kind == Kind::Primitive(Primitive::Negation);
            scheduled.is_as_written &= procedure.normal.is_as_written
                && clauses.all(|clause| clause.generated.is_empty() && clause.calls.is_sorted());
        }
        Ok(scheduled)
    }
}

struct Emitter<'a> {
    analysis: &'a Analysis,
    relations: FxHashMap<ProcedureId, Relation>,
    /// Those that have no body yet.
    pending: Vec<ProcedureId>,
}

impl Emitter<'_> {
    fn relation(&mut self, id: ProcedureId) -> Relation {
        let declare = || {
            self.pending.push(id);
            let normal = &self.analysis[id].normal;
            let signature = Signature::new(
                Arc::clone(&normal.name),
                normal.parameters.len(),
                normal.location.clone(),
            );
            self.analysis.program().declare(signature)
        };
        self.relations.entry(id).or_insert_with(declare).clone()
    }

    fn body(&mut self, procedure: &Procedure) -> Result<Body, Error> {
        let normal = &procedure.normal;
        if let (Kind::Primitive(_), Source::Goal(relation, goal, arguments)) =
            (normal.kind, &normal.source)
        {
            return Ok(on_its_own(relation.body()?, *goal, arguments));
        }
        let mut body = BodyBuilder::default();
        let (vars, parameters): (_, Vec<_>) = normal
            .parameters
            .iter()
            .map(|info| body.var(info.clone()))
            .unzip();
        let clause = |(clause, schedule)| {
            let writer = ClauseWriter::new(self, &mut body, clause);
            writer.write(schedule, &procedure.direction, &parameters)
        };
        let clauses = normal
            .clauses
            .iter()
            .zip(&procedure.clauses)
            .map(clause)
            .collect();
        // Even one clause is a choice, since every recursion must give way to other branches.
        let mut root = body.add(Goal::Any(clauses), normal.location.clone());
        if normal.kind == Kind::Tabled {
            root = body.add(Goal::Tabled(root), normal.location.clone());
        }
        Ok(body.finish(vars, root))
    }
}

/// The body that runs one goal of another, and takes the data in that goal's variables.
fn on_its_own(written: &Body, goal: GoalId, arguments: &[(Var, Argument)]) -> Body {
    fn receive(body: &mut BodyBuilder, argument: &Argument, parameters: &mut Vec<Var>) -> TermId {
        let Argument::Closure(relation, captured) = argument else {
            let (var, term) = body.var(VarInfo::default());
            parameters.push(var);
            return term;
        };
        let captured: Vec<_> = captured
            .iter()
            .map(|part| receive(body, part, parameters))
            .collect();
        body.terms.closure(relation, &captured)
    }

    let (mut body, mut parameters) = (BodyBuilder::clone(written), Vec::new());
    let (mut closures, mut goals) = (Vec::new(), Vec::new());
    for (var, argument) in arguments {
        if *argument == Argument::Data {
            parameters.push(*var);
        } else {
            let closure = Goal::Unify(
                body.terms.var(*var),
                receive(&mut body, argument, &mut parameters),
            );
            closures.push(*var);
            goals.push(body.add(closure, None));
        }
    }
    goals.push(goal);
    let root = conjunction(&mut body, closures, goals);
    body.finish(parameters, root)
}

fn conjunction(body: &mut BodyBuilder, vars: Vec<Var>, goals: Vec<GoalId>) -> GoalId {
    let all = body.add(Goal::All(goals), None);
    if vars.is_empty() {
        all
    } else {
        body.add(Goal::Fresh(vars, all), None)
    }
}

struct ClauseWriter<'a, 'b> {
    emitter: &'a mut Emitter<'b>,
    body: &'a mut BodyBuilder,
    clause: &'a Clause,
    terms: Vec<Option<TermId>>,
    /// How often each slot is mentioned.
    uses: Vec<usize>,
    vars: Vec<Var>,
    /// What holds from the start, and what follows in order.
    tests: Vec<Goal>,
    steps: Vec<Goal>,
}

impl<'a, 'b> ClauseWriter<'a, 'b> {
    fn new(emitter: &'a mut Emitter<'b>, body: &'a mut BodyBuilder, clause: &'a Clause) -> Self {
        let nodes = &clause.graph.nodes;
        let operands = clause.conjuncts.iter().flat_map(|conjunct| match conjunct {
            Conjunct::Guard(test, _) => test.operands(),
            Conjunct::Call(_, arguments) => arguments.clone(),
        });
        let mut uses = vec![0; nodes.len()];
        let parts = nodes.iter().flat_map(|node| node.form.parts()).copied();
        operands.chain(parts).for_each(|slot| uses[slot.0] += 1);
        Self {
            emitter,
            body,
            clause,
            terms: vec![None; nodes.len()],
            uses,
            vars: Vec::new(),
            tests: Vec::new(),
            steps: Vec::new(),
        }
    }

    fn write(
        mut self,
        schedule: &Schedule,
        direction: &Direction,
        parameters: &[TermId],
    ) -> GoalId {
        let clause = self.clause;
        let parameters = || {
            clause
                .parameters
                .iter()
                .copied()
                .zip(parameters.iter().copied())
        };
        let parameters: Vec<_> = [Mode::In, Mode::Out]
            .into_iter()
            .flat_map(|mode| direction.select(mode, parameters()))
            .collect();
        for &(slot, parameter) in &parameters {
            self.terms[slot.0].get_or_insert(parameter);
        }
        for (slot, parameter) in parameters {
            let (position, known) = (self.tests.len(), self.term(slot));
            let value = if known == parameter {
                self.value(slot)
            } else {
                Some(known)
            };
            if let Some(value) = value {
                self.tests.insert(position, Goal::Unify(parameter, value));
            }
        }
        for conjunct in &clause.conjuncts {
            if let Conjunct::Guard(test, holds) = conjunct
                && !matches!(test, Test::Less(..))
            {
                let guard = self.guard(test, *holds);
                self.tests.push(guard);
            }
        }
        let mut calls = schedule.calls.iter().map(|&call| &clause.conjuncts[call]);
        for (position, step) in schedule.steps.iter().enumerate() {
            match step {
                // A comparison costs least once its operands are known.
                Step::Guard(test @ Test::Less(..), holds) => {
                    let guard = self.guard(test, *holds);
                    self.steps.push(guard);
                }
                Step::Let(results, Operation::Enumerate(ty)) => self.enumerate(results[0], *ty),
                Step::Let(results, Operation::Call(callee, _))
                    if schedule.generated.contains(&position) =>
                {
                    self.call(*callee, results)
                }
                Step::Let(_, Operation::Call(callee, _))
                    if let Some(Conjunct::Call(_, arguments)) = calls.next() =>
                {
                    self.call(*callee, arguments)
                }
                Step::Guard(..) | Step::Match(..) | Step::Let(..) => {}
            }
        }
        let goals = self.tests.into_iter().chain(self.steps);
        let goals = goals.map(|goal| self.body.add(goal, None)).collect();
        conjunction(self.body, self.vars, goals)
    }

    fn fresh(&mut self, slot: Slot) -> TermId {
        let (var, term) = self.body.var(self.clause.graph.nodes[slot.0].info.clone());
        self.vars.push(var);
        term
    }

    /// What stands for a slot. A compound that is mentioned twice gets a variable, to be built once.
    fn term(&mut self, slot: Slot) -> TermId {
        if let Some(known) = self.terms[slot.0] {
            return known;
        }
        let term = match stack::with_room(|| self.value(slot)) {
            Some(value) if self.uses[slot.0] < 2 || self.body.terms.is_ground(value) => value,
            value => {
                let var = self.fresh(slot);
                self.tests
                    .extend(value.map(|value| Goal::Unify(var, value)));
                var
            }
        };
        *self.terms[slot.0].insert(term)
    }

    fn terms(&mut self, slots: &[Slot]) -> Vec<TermId> {
        slots.iter().map(|&slot| self.term(slot)).collect()
    }

    /// What the clause's equations say that a slot is.
    fn value(&mut self, slot: Slot) -> Option<TermId> {
        let form = self.clause.graph.form(slot);
        let (parts, terms) = (self.terms(form.parts()), &mut self.body.terms);
        Some(match form {
            Form::Free => return None,
            Form::Compound(functor, _) => functor.build(terms, &parts),
            Form::Closure(relation, _) => terms.closure(relation, &parts),
            Form::Constant(constant) => terms.import(constant.terms(), constant.root, |_, _| {
                unreachable!("a constant is ground")
            }),
        })
    }

    fn guard(&mut self, test: &Test, holds: bool) -> Goal {
        let (mut terms, mut ty) = (self.terms(&test.operands()), None);
        let predicate = match test {
            Test::Equal(..) if holds => return Goal::Unify(terms[0], terms[1]),
            Test::Equal(..) => Predicate::DIFFER,
            Test::Is(_, atom) => {
                terms.push(atom.build(&mut self.body.terms, &[]));
                Predicate::DIFFER
            }
            Test::Less(left, _) => {
                ty = self.clause.graph.nodes[left.0].info.ty;
                if holds {
                    Predicate::LESS
                } else {
                    terms.reverse();
                    Predicate::LESS_OR_EQUAL
                }
            }
            Test::HasClass(_, class) => Predicate::of_class(*class),
            Test::Absent(..) => Predicate::ABSENT,
        };
        predicate.of(terms, ty).into()
    }

    fn call(&mut self, callee: ProcedureId, slots: &[Slot]) {
        let (procedure, mut arguments) = (&self.emitter.analysis[callee], self.terms(slots));
        let mut deliveries = Vec::new();
        // Outputs that are partly known could make ever new tables, where the analysis saw one.
        if procedure.normal.kind == Kind::Tabled {
            for (argument, &slot) in procedure
                .direction
                .select(Mode::Out, arguments.iter_mut().zip(slots))
            {
                let wanted = std::mem::replace(argument, self.fresh(slot));
                deliveries.push(Goal::Unify(wanted, *argument));
            }
        }
        let call = self.body.call(&self.emitter.relation(callee), arguments);
        self.steps.push(call);
        self.steps.append(&mut deliveries);
    }

    fn enumerate(&mut self, slot: Slot, ty: Type) {
        let (term, program) = (self.term(slot), self.emitter.analysis.program());
        self.steps.push(Goal::Host {
            callback: Arc::new(Atoms(program.clone(), ty)),
            input: term,
            output: term,
        });
    }
}

/// Gives an unknown each value of a type of plain atoms.
struct Atoms(Program, Type);

impl Callback for Atoms {
    fn name(&self) -> &str {
        "generate"
    }

    fn call(&self, input: &Value) -> Result<Reply, Error> {
        if input.terms().is_ground(input.root()) {
            return Ok(Reply::Succeed);
        }
        let (program, ty) = (self.0.clone(), self.1);
        let atoms = (0..).map_while(move |position| nth_atom(&program, ty, position));
        Ok(Reply::Each(Box::new(
            atoms.map(|atom| Ok(Value::build(|terms| terms.atom(atom)))),
        )))
    }
}
