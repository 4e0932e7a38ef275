//! The private functions: one for each relation and direction, written from its plan.

mod call;
mod choice;

use rustc_hash::{FxHashMap, FxHashSet};

use super::mirror::{Mirror, Mirrors};
use super::names::Names;
use super::problem::Problem;
use super::scope::{Hold, Scope};
use super::syntax::{block, group};
use kanrel_ir::{Error, Program, VarInfo, stack};
use kanrel_passes::modes::plan::Plan;
use kanrel_passes::modes::step::{Operation, ProcedureId, Slot};
use kanrel_passes::modes::{Analysis, Mode, Procedure};

/// A longer expression gets a variable of its own.
const LONGEST_INLINE: usize = 60;
/// The most blocks that a function may nest.
const MAX_DEPTH: usize = 256;

type Lines = Vec<String>;

/// A procedure, and whether it hands its answers to a sink. One that branches always does. So does
/// a function that may never return, where other branches must not wait for it.
type Instance = (ProcedureId, bool);

pub struct Functions<'a> {
    analysis: &'a Analysis,
    names: Names,
    known: FxHashMap<Instance, String>,
    requested: Vec<Instance>,
}

impl<'a> Functions<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        let mut functions = Self {
            analysis,
            names: Names::default(),
            known: FxHashMap::default(),
            requested: vec![],
        };
        // All are named first, so that no variable hides one.
        for id in analysis.reachable() {
            let procedure = &analysis[id];
            let (name, summary) = (procedure.name(), procedure.summary);
            let own = functions
                .names
                .function(name, &procedure.direction.to_string());
            if summary.endless && !summary.branches {
                let fair = functions.names.function(&own, "in turns");
                functions.known.insert((id, true), fair);
            }
            functions.known.insert((id, summary.branches), own);
        }
        functions
    }

    /// The name of a procedure's function, which will be written.
    pub fn request(&mut self, id: ProcedureId, caller_has_sink: bool) -> String {
        let instance = (id, has_sink(&self.analysis[id], caller_has_sink));
        if !self.requested.contains(&instance) {
            self.requested.push(instance);
        }
        self.known[&instance].clone()
    }

    pub fn write(&mut self, mirrors: &mut Mirrors<'a>) -> Result<Lines, Error> {
        let (mut lines, mut position) = (vec![], 0);
        while let Some(&(id, has_sink)) = self.requested.get(position) {
            position += 1;
            let procedure = &self.analysis[id];
            let is_repeat = |node: &Plan| repeated_with(node, id).is_some();
            let writer = Writer {
                loops: !has_sink && procedure.plan.nodes().any(is_repeat),
                program: self.analysis.program(),
                functions: self,
                mirrors,
                id,
                procedure,
                has_sink,
                depth: 0,
            };
            lines.push(String::new());
            lines.extend(
                writer
                    .function()
                    .map_err(|problem| problem.within(procedure))?,
            );
        }
        Ok(lines)
    }
}

fn has_sink(callee: &Procedure, caller_has_sink: bool) -> bool {
    callee.summary.branches || caller_has_sink && callee.summary.endless
}

/// The new inputs, if the node is a tail call of this procedure.
fn repeated_with(node: &Plan, id: ProcedureId) -> Option<&[Slot]> {
    match node {
        Plan::Let(results, Operation::Call(callee, inputs), next) => {
            (*callee == id && next.returns(results)).then_some(inputs)
        }
        _ => None,
    }
}

struct Writer<'a, 'b> {
    functions: &'b mut Functions<'a>,
    mirrors: &'b mut Mirrors<'a>,
    program: &'a Program,
    id: ProcedureId,
    procedure: &'a Procedure,
    has_sink: bool,
    /// Whether the body is a loop, which tail calls go round.
    loops: bool,
    depth: usize,
}

impl<'a> Writer<'a, '_> {
    fn function(mut self) -> Result<Lines, Problem> {
        let (procedure, mut scope) = (self.procedure, Scope::default());
        let inputs: Vec<_> = (0..procedure.parameters(Mode::In).len())
            .map(Slot)
            .collect();
        let mut names = self.define(&inputs, Hold::Owned, &procedure.plan, &mut scope)?;
        let repeats = procedure
            .plan
            .nodes()
            .filter_map(|node| repeated_with(node, self.id));
        let repeats: Vec<_> = repeats.filter(|_| self.loops).collect();
        for (name, input) in names.iter_mut().zip(&inputs) {
            if repeats.iter().any(|new| new[input.0] != *input) && name != "_" {
                name.insert_str(0, "mut ");
            }
        }
        let (types, result) = (self.types(Mode::In)?, group(&self.types(Mode::Out)?));
        let name = self.functions.known[&(self.id, self.has_sink)].clone();
        let head = if self.has_sink {
            let sink = if matches!(procedure.plan, Plan::Fail) {
                "_"
            } else {
                "sink"
            };
            let (names, types) = (group(&names), group(&types));
            format!("pub fn {name}({names}: {types}, {sink}: &mut Out<{result}>)")
        } else {
            let parameters = names
                .iter()
                .zip(types)
                .map(|(name, ty)| format!("{name}: {ty}"));
            let returns = match (procedure.summary.can_fail, &*result) {
                (true, _) => format!(" -> Option<{result}>"),
                (false, "()") => String::new(),
                (false, _) => format!(" -> {result}"),
            };
            format!(
                "pub fn {name}({}){returns}",
                Vec::from_iter(parameters).join(", ")
            )
        };
        let body = self.plan(&procedure.plan, scope)?;
        Ok(block(
            head,
            if self.loops {
                block("loop".into(), body)
            } else {
                body
            },
        ))
    }

    fn types(&mut self, mode: Mode) -> Result<Lines, Problem> {
        let parameters = self.procedure.parameters(mode);
        parameters
            .iter()
            .map(|info| self.mirrors.name(info.ty))
            .collect()
    }

    fn info(&self, slot: Slot) -> &VarInfo {
        &self.procedure.vars[slot.0]
    }

    fn mirror(&mut self, slot: Slot) -> Result<Mirror<'a>, Problem> {
        self.mirrors.of(self.info(slot).ty)
    }

    /// Names for new variables, with `_` for those that `next` does not read.
    fn define(
        &mut self,
        slots: &[Slot],
        hold: Hold,
        next: &Plan,
        scope: &mut Scope,
    ) -> Result<Lines, Problem> {
        let reads: FxHashSet<_> = next.reads().collect();
        let mut names = vec![];
        for &slot in slots {
            if !reads.contains(&slot) {
                names.push("_".into());
                continue;
            }
            let text =
                (scope.names).variable(self.info(slot).name.as_deref(), &self.functions.names);
            let is_copy = self.mirrors.is_copy(self.info(slot).ty)?;
            names.push(text.clone());
            scope.bind(slot, text, hold, is_copy);
        }
        Ok(names)
    }

    fn plan(&mut self, plan: &Plan, scope: Scope) -> Result<Lines, Problem> {
        stack::with_room(|| self.node(plan, scope))
    }

    /// A plan in a block of its own.
    fn nested(&mut self, plan: &Plan, scope: Scope) -> Result<Lines, Problem> {
        if self.depth == MAX_DEPTH {
            return Err(Problem(format!("it would nest over {MAX_DEPTH} blocks")));
        }
        self.depth += 1;
        let lines = self.plan(plan, scope);
        self.depth -= 1;
        lines
    }

    fn node(&mut self, plan: &Plan, mut scope: Scope) -> Result<Lines, Problem> {
        match plan {
            Plan::Fail if self.has_sink => Ok(vec![]),
            Plan::Fail => Ok(self.result("None".into())),
            Plan::Return(slots) => {
                let answer = group(&scope.take(slots, |_| false));
                Ok(match (self.has_sink, self.procedure.summary.can_fail) {
                    (true, _) => vec![format!("sink.give({answer});")],
                    (false, true) => self.result(format!("Some({answer})")),
                    (false, false) => self.result(answer),
                })
            }
            Plan::Fork(arms) => {
                let mut lines = vec![];
                for (position, arm) in arms.iter().enumerate() {
                    let mut scope = scope.clone();
                    if position + 1 < arms.len() {
                        scope.pin_all();
                    }
                    let arm = self.plan(arm, scope)?;
                    lines.extend((position > 0).then(String::new).into_iter().chain(arm));
                }
                Ok(lines)
            }
            Plan::If(test, arms) => {
                let condition = self.test(test, &scope)?;
                self.choice(condition, &arms[0], &arms[1], scope)
            }
            Plan::Switch(slot, cases, otherwise) => {
                self.switch(*slot, cases, otherwise.as_deref(), scope)
            }
            Plan::Let(results, operation, next) => match *operation {
                Operation::Build(..) | Operation::Constant(_) => {
                    self.assignment(results[0], operation, next, scope)
                }
                Operation::Call(id, ref inputs) if !has_sink(self.callee(id), self.has_sink) => {
                    self.call(id, inputs, results, next, scope)
                }
                _ => self.branching_call(operation, results, next, scope),
            },
        }
    }

    fn callee(&self, id: ProcedureId) -> &Procedure {
        &self.functions.analysis[id]
    }

    /// Ends a function with this value.
    fn result(&self, value: String) -> Lines {
        match (self.loops, &*value) {
            (true, "()") => vec!["return;".into()],
            (true, _) => vec![format!("return {value};")],
            (false, "()") => vec![],
            (false, _) => vec![value],
        }
    }

    fn assignment(
        &mut self,
        slot: Slot,
        operation: &Operation,
        next: &Plan,
        mut scope: Scope,
    ) -> Result<Lines, Problem> {
        let (ty, operands) = (self.info(slot).ty, operation.operands());
        let fields = scope.take(operands, |slot| next.reads().any(|read| read == slot));
        let text = match operation {
            Operation::Constant(constant) => self.mirrors.constant(ty, constant)?,
            Operation::Build(functor, _) => {
                self.mirror(slot)?.build(self.program, functor, &fields)?
            }
            _ => unreachable!("nothing else is an assignment"),
        };
        if next.returns(&[slot]) || text.len() <= LONGEST_INLINE && is_used_at_once(slot, next) {
            // The expression runs later than its place, so what it clones must stay until then.
            operands.iter().for_each(|&operand| scope.pin(operand));
            scope.bind(slot, text, Hold::Inline, false);
            return self.plan(next, scope);
        }
        let name = group(&self.define(&[slot], Hold::Owned, next, &mut scope)?);
        let line = match self.mirror(slot)? {
            Mirror::Scalar(_) | Mirror::Count { .. } | Mirror::List(_) | Mirror::Tuple(_) => {
                format!("let {name}: {} = {text};", self.mirrors.name(ty)?)
            }
            _ => format!("let {name} = {text};"),
        };
        Ok([vec![line], self.plan(next, scope)?].concat())
    }
}

/// Whether `plan` reads the slot just once, and before anything that branches or can fail.
fn is_used_at_once(slot: Slot, mut plan: &Plan) -> bool {
    if plan.reads().filter(|&read| read == slot).count() != 1 {
        return false;
    }
    loop {
        match plan {
            Plan::Return(_) => return true,
            Plan::Let(_, operation, _) if operation.operands().contains(&slot) => return true,
            Plan::Let(_, Operation::Build(..) | Operation::Constant(_), next) => plan = next,
            _ => return false,
        }
    }
}
