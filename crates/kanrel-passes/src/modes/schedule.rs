//! The order of one clause's goals in one direction.
//!
//! Guards and matches run as soon as they can. An assignment counts as done once its parts are
//! known, but is placed just before its first use, so a test that fails has allocated nothing.
//! Then comes the cheapest call, and a generator only when no call can run.

use super::describe::{self, refusal};
use super::graph::Form;
use super::normal::{Clause, Conjunct, NormalForm, Source};
use super::step::{Operation, ProcedureId, Schedule, Slot, Step, Test};
use super::{Direction, Mode};
use kanrel_ir::enumeration::Functor;
use kanrel_ir::{Error, Program, VarInfo, stack};

/// How many other orders of one clause are tried, where branching calls tie.
const LOOKAHEAD: usize = 24;

/// The kinds of call, the first to run first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cost {
    Filter,
    Function,
    UnboundedFunction,
    FiniteChoice,
    /// A table with known input, which ends where the data does.
    Table,
    /// A look-up that nothing known narrows.
    Scan,
    EndlessChoice {
        no_input: bool,
        generates: bool,
    },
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

/// What a clause can call, which is analysed on demand.
pub trait Callees {
    /// The procedure for a direction, which is given a first order if it is new.
    fn procedure(&mut self, source: &Source, direction: &Direction) -> Result<ProcedureId, Error>;
    fn cost(&mut self, source: &Source, direction: &Direction) -> Result<Cost, Failure>;
    /// Whether the user gave a generator for a variable.
    fn is_supplied(&self, var: &VarInfo) -> bool;
    /// What yields the values of a variable of `within`, if anything does.
    fn generator(
        &mut self,
        var: &VarInfo,
        within: &Source,
    ) -> Result<Option<(Cost, Operation)>, Failure>;
}

/// Why a clause has no order.
pub enum Failure {
    /// In this direction.
    Blocked(Error),
    /// In any direction.
    Fatal(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

#[derive(Clone)]
pub struct Scheduler<'a> {
    normal: &'a NormalForm,
    clause: &'a Clause,
    direction: &'a Direction,
    schedule: Schedule,
    /// Whether a slot has its value.
    known: Vec<bool>,
    /// Whether a slot has its value or can be built from those that have.
    ready: Vec<bool>,
    /// Known slots that are yet to be matched against their forms.
    unmatched: Vec<Slot>,
    guards: Vec<(Test, bool)>,
    /// Each with its position among the conjuncts.
    calls: Vec<(&'a Source, &'a [Slot], usize)>,
    costs: Vec<Cost>,
}

impl<'a> Scheduler<'a> {
    pub fn run(
        callees: &mut dyn Callees,
        normal: &'a NormalForm,
        clause: &'a Clause,
        direction: &'a Direction,
    ) -> Result<Schedule, Failure> {
        let nodes = &clause.graph.nodes;
        let mut this = Self {
            normal,
            clause,
            direction,
            schedule: Schedule::default(),
            known: vec![false; nodes.len()],
            ready: vec![false; nodes.len()],
            unmatched: vec![],
            guards: vec![],
            calls: vec![],
            costs: vec![],
        };
        this.schedule.vars = nodes.iter().map(|node| node.info.clone()).collect();
        for (position, conjunct) in clause.conjuncts.iter().enumerate() {
            match conjunct {
                Conjunct::Guard(test, holds) => this.guards.push((test.clone(), *holds)),
                Conjunct::Call(source, arguments) => this.calls.push((source, arguments, position)),
            }
        }
        let parameters = clause.parameters.iter().zip(&normal.parameters);
        for (&slot, info) in direction.select(Mode::In, parameters) {
            let input = this.receive(slot);
            this.schedule.vars[input.0].name.clone_from(&info.name);
            this.schedule.inputs.push(input);
        }
        let mut lookahead = LOOKAHEAD;
        Ok(this.complete(callees, &mut lookahead)?.schedule)
    }

    fn complete(mut self, callees: &mut dyn Callees, budget: &mut usize) -> Result<Self, Failure> {
        loop {
            self.propagate()?;
            let (mut options, mut blocked) = (vec![], None);
            for call in 0..self.calls.len() {
                let direction = self.direction_of(callees, call)?;
                match callees.cost(self.calls[call].0, &direction) {
                    Ok(cost) => options.push((cost, call, direction)),
                    Err(Failure::Blocked(error)) => blocked = blocked.or(Some(error)),
                    Err(fatal) => return Err(fatal),
                }
            }
            let Some(least) = options.iter().map(|option| option.0).min() else {
                match self.wanted() {
                    wanted if wanted.is_empty() && blocked.is_none() => return self.finish(),
                    wanted => self.generate(callees, &wanted, blocked)?,
                }
                continue;
            };
            options.retain(|option| option.0 == least);
            self.costs.push(least);
            if least.branches() && options.len() > 1 && options.len() <= *budget {
                *budget -= options.len();
                return self.best_of(callees, &options, budget);
            }
            self.call(callees, options[0].1, &options[0].2)?;
        }
    }

    /// Breaks a tie by what each call leaves for the rest.
    fn best_of(
        &self,
        callees: &mut dyn Callees,
        options: &[(Cost, usize, Direction)],
        budget: &mut usize,
    ) -> Result<Self, Failure> {
        let mut outcomes = vec![];
        for (_, call, direction) in options {
            let mut attempt = self.clone();
            attempt.call(callees, *call, direction)?;
            match attempt.complete(callees, budget) {
                Err(Failure::Fatal(error)) => return Err(Failure::Fatal(error)),
                outcome => outcomes.push(outcome),
            }
        }
        let key = |outcome: &Result<Self, _>| {
            let costs = outcome.as_ref().ok().map(|done| done.costs.clone());
            (outcome.is_err(), costs)
        };
        outcomes.into_iter().min_by_key(key).expect("calls tie")
    }

    /// The known arguments are inputs, but for one case. Where clauses ask the same function for
    /// different atoms, it is called once and its result matched, which shows them to be exclusive.
    fn direction_of(&self, callees: &mut dyn Callees, call: usize) -> Result<Direction, Failure> {
        let (source, arguments, _) = self.calls[call];
        let mode = |known| if known { Mode::In } else { Mode::Out };
        let plain: Direction = arguments.iter().map(|a| mode(self.ready[a.0])).collect();
        let given = arguments.iter().enumerate().map(|(position, &slot)| {
            mode(self.ready[slot.0] && !self.tells_clauses_apart(source, position, slot))
        });
        let general: Direction = given.collect();
        let is_function = general != plain
            && callees
                .cost(source, &general)
                .is_ok_and(Cost::is_sure_to_return);
        Ok(if is_function { general } else { plain })
    }

    fn tells_clauses_apart(&self, source: &Source, position: usize, slot: Slot) -> bool {
        let Form::Compound(own @ Functor::Atom(_), _) = self.clause.graph.form(slot) else {
            return false;
        };
        let asks_another = |clause: &Clause| {
            clause.conjuncts.iter().any(|conjunct| {
                matches!(conjunct, Conjunct::Call(callee, arguments) if **callee == *source
                    && matches!(clause.graph.form(arguments[position]),
                        Form::Compound(functor, _) if functor != own))
            })
        };
        let mut siblings = self.normal.clauses.iter().take(LOOKAHEAD);
        !self.known[slot.0] && siblings.any(|c| !std::ptr::eq(c, self.clause) && asks_another(c))
    }

    fn call(
        &mut self,
        callees: &mut dyn Callees,
        call: usize,
        direction: &Direction,
    ) -> Result<(), Failure> {
        let (source, arguments, position) = self.calls.remove(call);
        self.schedule.calls.push(position);
        let inputs: Vec<_> = direction.select(Mode::In, arguments).copied().collect();
        inputs.iter().try_for_each(|&slot| self.assign(slot))?;
        let outputs = direction.select(Mode::Out, arguments);
        let outputs = outputs.map(|&slot| self.receive(slot)).collect();
        let operation = Operation::Call(callees.procedure(source, direction)?, inputs);
        self.schedule.steps.push(Step::Let(outputs, operation));
        Ok(())
    }

    /// The free variables that the remaining goals and the outputs wait for.
    fn wanted(&self) -> Vec<Slot> {
        let outputs = self.direction.select(Mode::Out, &self.clause.parameters);
        let arguments = self.calls.iter().flat_map(|call| call.1);
        let guarded = self.guards.iter().flat_map(|(test, _)| test.operands());
        let mut pending: Vec<_> = guarded.chain(arguments.chain(outputs).copied()).collect();
        let (mut wanted, mut seen) = (vec![], self.ready.clone());
        pending.reverse();
        while let Some(slot) = pending.pop() {
            match self.clause.graph.form(slot) {
                _ if std::mem::replace(&mut seen[slot.0], true) => {}
                Form::Free => wanted.push(slot),
                form => pending.extend(form.parts().iter().rev()),
            }
        }
        wanted
    }

    fn generate(
        &mut self,
        callees: &mut dyn Callees,
        wanted: &[Slot],
        mut blocked: Option<Error>,
    ) -> Result<(), Failure> {
        let mut options = vec![];
        for &slot in wanted {
            match callees.generator(&self.schedule.vars[slot.0], &self.normal.source) {
                // The search narrows such an integer's range, and would try far fewer values.
                Ok(Some((_, Operation::Enumerate(_)))) if self.is_compared(slot) => {
                    blocked = Some(self.refuse(slot, "is compared, but never gets a value"));
                }
                Ok(Some((cost, operation))) => options.push((cost, slot, operation)),
                Ok(None) => {}
                Err(Failure::Blocked(error))
                    if callees.is_supplied(&self.schedule.vars[slot.0]) =>
                {
                    blocked = Some(error);
                }
                Err(Failure::Blocked(_)) => {}
                Err(fatal) => return Err(fatal),
            }
        }
        let Some((_, slot, operation)) = options.into_iter().min_by_key(|option| option.0) else {
            let error = blocked.unwrap_or_else(|| self.no_generator(wanted[0]));
            return Err(Failure::Blocked(error));
        };
        self.known[slot.0] = true;
        self.costs.push(Cost::Generator);
        self.schedule.generated.push(self.schedule.steps.len());
        self.schedule.steps.push(Step::Let(vec![slot], operation));
        Ok(())
    }

    fn is_compared(&self, slot: Slot) -> bool {
        let mut tests = self.guards.iter().map(|(test, _)| test);
        tests.any(|test| matches!(test, Test::Less(..)) && test.operands().contains(&slot))
    }

    fn finish(mut self) -> Result<Self, Failure> {
        for &slot in self.direction.select(Mode::Out, &self.clause.parameters) {
            self.assign(slot)?;
            self.schedule.outputs.push(slot);
        }
        Ok(self)
    }

    /// Adds every guard and match that can run.
    fn propagate(&mut self) -> Result<(), Error> {
        loop {
            for slot in &self.clause.order {
                let form = &self.clause.graph.nodes[slot.0].form;
                self.ready[slot.0] = self.known[slot.0]
                    || !matches!(form, Form::Free) && form.parts().iter().all(|p| self.ready[p.0]);
            }
            let is_ready =
                |(test, _): &mut (Test, _)| test.operands().iter().all(|s| self.ready[s.0]);
            let guards: Vec<_> = self.guards.extract_if(.., is_ready).collect();
            for (test, holds) in guards {
                test.operands().iter().try_for_each(|&s| self.assign(s))?;
                self.schedule.steps.push(Step::Guard(test, holds));
            }
            if self.unmatched.is_empty() {
                return Ok(());
            }
            let mut round = std::mem::take(&mut self.unmatched);
            round.sort_by_key(|&slot| !self.clause.graph.form(slot).parts().is_empty());
            round
                .into_iter()
                .try_for_each(|slot| self.take_apart(slot))?;
        }
    }

    fn take_apart(&mut self, slot: Slot) -> Result<(), Error> {
        match self.clause.graph.form(slot) {
            Form::Free => {}
            Form::Compound(functor, parts) => {
                let fields = parts.iter().map(|&part| self.receive(part)).collect();
                let step = Step::Match(slot, functor.clone(), fields);
                self.schedule.steps.push(step);
            }
            Form::Constant(constant) => {
                let (copy, constant) = (self.receive(slot), Operation::Constant(constant.clone()));
                self.schedule.steps.push(Step::Let(vec![copy], constant));
            }
            Form::Closure(..) => return Err(self.closure_as_data(slot)),
        }
        Ok(())
    }

    /// Where to put a value that arrives for `slot`: there, or in a copy to compare it with.
    fn receive(&mut self, slot: Slot) -> Slot {
        if !std::mem::replace(&mut self.known[slot.0], true) {
            self.unmatched.push(slot);
            return slot;
        }
        let (copy, mut info) = (Slot(self.known.len()), self.schedule.vars[slot.0].clone());
        info.name = info.name.map(|name| format!("{name}'").into());
        self.schedule.vars.push(info);
        self.known.push(true);
        self.ready.push(true);
        self.guards.push((Test::Equal(slot, copy), true));
        copy
    }

    /// Builds the value of a slot that is ready.
    fn assign(&mut self, slot: Slot) -> Result<(), Error> {
        if std::mem::replace(&mut self.known[slot.0], true) {
            return Ok(());
        }
        let operation = match self.clause.graph.form(slot) {
            Form::Compound(functor, parts) => {
                let mut assign = |part| stack::with_room(|| self.assign(part));
                parts.iter().try_for_each(|&part| assign(part))?;
                Operation::Build(functor.clone(), parts.clone())
            }
            Form::Constant(constant) => Operation::Constant(constant.clone()),
            Form::Closure(..) => return Err(self.closure_as_data(slot)),
            Form::Free => unreachable!("a free variable is ready only when it is known"),
        };
        self.schedule.steps.push(Step::Let(vec![slot], operation));
        Ok(())
    }

    fn program(&self) -> &Program {
        &self.clause.graph.program
    }

    fn no_generator(&self, slot: Slot) -> Error {
        let remedy = match self.schedule.vars[slot.0].ty {
            Some(ty) => format!("its type `{}` has no generator", self.program()[ty].path),
            None => "it has no generator".into(),
        };
        self.refuse(slot, &format!("never gets a value, and {remedy}"))
    }

    fn closure_as_data(&self, slot: Slot) -> Error {
        self.refuse(slot, "is a relation that is used as data")
    }

    fn refuse(&self, slot: Slot, problem: &str) -> Error {
        let (node, normal) = (&self.clause.graph.nodes[slot.0], self.normal);
        let place = normal.body().zip(node.mention.or(self.clause.goal));
        let goal =
            place.map(|(body, goal)| format!(" in {}", describe::goal(self.program(), body, goal)));
        let message = format!(
            "`{}` cannot be converted in mode `{}`: `{}`{} {problem}",
            normal.name,
            self.direction,
            node.info.name.as_deref().unwrap_or("_"),
            goal.unwrap_or_default(),
        );
        let location = place.and_then(|(body, goal)| body.location(goal));
        refusal(message, location).at(normal.location.as_ref())
    }
}
