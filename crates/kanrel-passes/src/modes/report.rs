//! An analysis as text.

use std::fmt;

use kanrel_ir::Predicate;
use kanrel_ir::enumeration::Functor;

use super::describe::Syntax;
use super::step::{Operation, Schedule, Slot, Step, Test};
use super::{Analysis, Determinism, Mode, Procedure};

impl fmt::Display for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, id) in self.reachable().into_iter().enumerate() {
            let procedure = &self[id];
            let determinism = match self.roots().iter().position(|&root| root == id) {
                Some(root) => self.determinism(root),
                None => procedure.summary.determinism(),
            };
            if position > 0 {
                writeln!(f)?;
            }
            self.write_procedure(procedure, determinism, f)?;
        }
        Ok(())
    }
}

impl fmt::Debug for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Analysis {
    fn write_procedure(
        &self,
        procedure: &Procedure,
        determinism: Determinism,
        f: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        let normal = &procedure.normal;
        let parameters = normal.parameters.iter().zip(procedure.direction.modes());
        let parameters = parameters.map(|(info, mode)| {
            let mode = if *mode == Mode::In { "in" } else { "out" };
            format!("{}: {mode}", info.name.as_deref().unwrap_or("_"))
        });
        let parameters = parameters.collect::<Vec<_>>().join(", ");
        write!(f, "{}({parameters}): {determinism}", normal.name)?;
        let ends = (!procedure.summary.endless).then_some(", always ends");
        writeln!(f, "{}", ends.unwrap_or_default())?;
        for (number, (schedule, clause)) in (1..).zip(procedure.clauses.iter().zip(&normal.clauses))
        {
            let place = normal.body().zip(clause.goal);
            match place.and_then(|(body, goal)| body.location(goal)) {
                Some(location) => writeln!(f, "  clause {number}, at {location}")?,
                None => writeln!(f, "  clause {number}")?,
            }
            let writer = ClauseWriter {
                analysis: self,
                syntax: normal.syntax,
                schedule,
            };
            for (position, step) in schedule.steps.iter().enumerate() {
                let (kind, text) = writer.step(step, schedule.generated.contains(&position));
                writeln!(f, "    {kind:<9}{text}")?;
            }
            for (info, &slot) in procedure
                .parameters(Mode::Out)
                .iter()
                .zip(&schedule.outputs)
            {
                if let Some(name) = info.name.as_deref().filter(|&n| n != writer.name(slot)) {
                    writeln!(f, "    assign   {name} = {}", writer.name(slot))?;
                }
            }
        }
        Ok(())
    }
}

struct ClauseWriter<'a> {
    analysis: &'a Analysis,
    syntax: Syntax,
    schedule: &'a Schedule,
}

impl ClauseWriter<'_> {
    fn name(&self, slot: Slot) -> String {
        let name = self.schedule.vars[slot.0].name.as_deref();
        name.map_or_else(|| format!("_{}", slot.0), str::to_owned)
    }

    fn names(&self, slots: &[Slot]) -> Vec<String> {
        slots.iter().map(|&slot| self.name(slot)).collect()
    }

    fn compound(&self, functor: &Functor, fields: &[Slot]) -> String {
        self.syntax
            .compound(self.analysis.program(), functor, &self.names(fields))
    }

    fn step(&self, step: &Step, generated: bool) -> (&'static str, String) {
        let (results, operation) = match step {
            Step::Guard(test, holds) => return ("guard", self.test(test, *holds)),
            Step::Match(slot, functor, fields) => {
                let pattern = self.compound(functor, fields);
                let kind = if fields.is_empty() { "guard" } else { "match" };
                return (kind, format!("{} == {pattern}", self.name(*slot)));
            }
            Step::Let(results, operation) => (self.names(results), operation),
        };
        let (program, operands) = (self.analysis.program(), self.names(operation.operands()));
        let value = match operation {
            Operation::Build(functor, fields) => self.compound(functor, fields),
            Operation::Constant(constant) => {
                (self.syntax).term(program, constant.terms(), constant.root, &|_| "_".into())
            }
            Operation::Enumerate(ty) => {
                return (
                    "generate",
                    format!("{} from {}", results[0], program[*ty].path),
                );
            }
            Operation::Call(id, _) => {
                let callee = &self.analysis[*id];
                if generated {
                    return ("generate", format!("{} from {}", results[0], callee.name()));
                }
                let (mut inputs, mut outputs) = (operands.into_iter(), results.into_iter());
                let arguments = callee
                    .direction
                    .modes()
                    .iter()
                    .filter_map(|mode| match mode {
                        Mode::In => inputs.next(),
                        Mode::Out => outputs.next(),
                    });
                let call = self.syntax.call(callee.name(), &Vec::from_iter(arguments));
                let (direction, determinism) = (&callee.direction, callee.summary.determinism());
                return ("call", format!("{call} as {direction}: {determinism}"));
            }
        };
        ("assign", format!("{} = {value}", results[0]))
    }

    fn test(&self, test: &Test, holds: bool) -> String {
        let (program, operands) = (self.analysis.program(), self.names(&test.operands()));
        let constraint = |it: Predicate| self.syntax.constraint(&program[it], &operands);
        match test {
            Test::Equal(..) => operands.join(if holds { " == " } else { " != " }),
            Test::Less(..) => operands.join(if holds { " < " } else { " >= " }),
            Test::Is(_, atom) => format!("{} != {}", operands[0], self.compound(atom, &[])),
            Test::HasClass(_, class) => constraint(Predicate::of_class(*class)),
            Test::Absent(..) => constraint(Predicate::ABSENT),
        }
    }
}
