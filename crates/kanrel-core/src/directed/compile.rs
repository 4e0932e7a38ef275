//! From plans to instructions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Address, Case, Check, Code, Descent, FAIL, Op, Register, START, Transfer};
use super::store::{Cell, Store};
use kanrel_ir::enumeration::Functor;
use kanrel_ir::{Error, stack};
use kanrel_passes::modes::plan::{self, Plan};
use kanrel_passes::modes::step::{Operation, ProcedureId, Slot, Test};
use kanrel_passes::modes::{Analysis, Mode, Procedure, refusal};

/// The code of an analysis with one root, and the large constants that it loads.
pub fn compile(analysis: &Analysis, store: &mut Store) -> Result<(Code, Vec<Cell>), Error> {
    let root = analysis.roots()[0];
    let mut compiler = Compiler {
        analysis,
        store,
        ops: vec![Op::Fail, Op::Answer],
        constants: vec![],
        links: vec![],
        registers: 2,
        is_at_start: true,
    };
    let (procedure, answer) = (&analysis[root], vec![Slot(0)]);
    let finish = Box::new(Plan::Return(answer.clone()));
    let start = Plan::Let(answer, Operation::Call(root, vec![]), finish);
    debug_assert_eq!(compiler.ops.len(), START);
    compiler.plan(&start, Frame::new(procedure, &[CONTINUATION]))?;

    compiler.is_at_start = false;
    let mut addresses = FxHashMap::default();
    for id in analysis.reachable() {
        addresses.insert(id, compiler.ops.len());
        compiler.procedure(id)?;
    }
    for (site, id) in compiler.links {
        compiler.ops[site].aim(addresses[&id]);
    }
    let (ops, frame) = (compiler.ops, compiler.registers + 1);
    Ok((Code { ops, frame }, compiler.constants))
}

/// Stands for a branching procedure's continuation among its slots.
const CONTINUATION: Slot = Slot(usize::MAX);

/// Where the slots are, at one point of a plan.
#[derive(Clone)]
struct Frame<'a> {
    procedure: &'a Procedure,
    registers: FxHashMap<Slot, Register>,
    /// The first unused register.
    top: Register,
    /// The registers below this one are still needed by an alternative.
    protected: Register,
}

impl<'a> Frame<'a> {
    fn new(procedure: &'a Procedure, slots: &[Slot]) -> Self {
        Self {
            procedure,
            registers: slots.iter().copied().zip(0..).collect(),
            top: slots.len(),
            protected: 0,
        }
    }

    fn define(&mut self, slots: &[Slot]) -> Register {
        let first = self.top;
        self.registers.extend(slots.iter().copied().zip(first..));
        self.top += slots.len();
        first
    }

    fn find(&self, slots: &[Slot]) -> Vec<Register> {
        slots.iter().map(|slot| self.registers[slot]).collect()
    }

    fn branches(&self) -> bool {
        self.registers.contains_key(&CONTINUATION)
    }

    /// The slots that `plan` needs from this frame.
    fn live(&self, plan: &Plan) -> Vec<Slot> {
        let needed: FxHashSet<_> = plan.reads().chain([CONTINUATION]).collect();
        let mut live = Vec::from_iter(needed);
        live.retain(|slot| self.registers.contains_key(slot));
        live.sort_unstable();
        live
    }
}

struct Compiler<'a> {
    analysis: &'a Analysis,
    store: &'a mut Store,
    ops: Vec<Op>,
    constants: Vec<Cell>,
    /// Jumps whose procedure may not have an address yet.
    links: Vec<(Address, ProcedureId)>,
    registers: usize,
    /// Whether this is the call of the root, which is outside any recursion.
    is_at_start: bool,
}

impl<'a> Compiler<'a> {
    fn procedure(&mut self, id: ProcedureId) -> Result<(), Error> {
        let procedure = &self.analysis[id];
        let mut inputs: Vec<_> = (0..procedure.parameters(Mode::In).len())
            .map(Slot)
            .collect();
        if let Some(descents) = self.descents(id, &procedure.plan, &inputs) {
            self.ops.push(Op::Peel(descents));
        }
        inputs.extend(procedure.summary.branches.then_some(CONTINUATION));
        self.plan(&procedure.plan, Frame::new(procedure, &inputs))
    }

    /// A path that only matches one or two inputs and starts again on a field of each, as in
    /// comparing or subtracting lengths.
    fn descents(&mut self, id: ProcedureId, plan: &Plan, inputs: &[Slot]) -> Option<[Descent; 2]> {
        let cases = |plan| match plan {
            &Plan::Switch(slot, ref cases, _) if inputs.contains(&slot) => {
                cases.iter().map(|case| (slot, case)).collect()
            }
            _ => Vec::<(Slot, &plan::Case)>::new(),
        };
        let longer = |outer: (Slot, _)| {
            let case: &plan::Case = outer.1;
            let inner = cases(&case.next).into_iter().chain([outer]);
            inner.map(move |inner| [outer, inner])
        };
        cases(plan).into_iter().flat_map(longer).find_map(|path| {
            let Plan::Let(results, Operation::Call(callee, arguments), next) = &path[1].1.next
            else {
                return None;
            };
            let is_kept = |input: &Slot| arguments[input.0] == *input;
            let mut others = inputs.iter().filter(|&&i| i != path[0].0 && i != path[1].0);
            if *callee != id || !next.returns(results) || !others.all(is_kept) {
                return None;
            }
            let [first, second] = path.map(|(slot, case)| {
                Some(Descent {
                    register: slot.0,
                    key: self.store.key_of(&case.functor),
                    field: case.fields.iter().position(|&f| f == arguments[slot.0])?,
                })
            });
            Some([first?, second?])
        })
    }

    /// Compiles a plan that is jumped to.
    fn block(&mut self, plan: &Plan, frame: Frame<'a>) -> Result<Address, Error> {
        if matches!(plan, Plan::Fail) {
            return Ok(FAIL);
        }
        let address = self.ops.len();
        self.plan(plan, frame).map(|()| address)
    }

    fn plan(&mut self, plan: &Plan, frame: Frame<'a>) -> Result<(), Error> {
        self.registers = self.registers.max(frame.top);
        stack::with_room(|| self.node(plan, frame))
    }

    fn node(&mut self, plan: &Plan, mut frame: Frame<'a>) -> Result<(), Error> {
        let site = self.ops.len();
        match plan {
            Plan::Fail => self.ops.push(Op::Fail),
            Plan::Return(values) if frame.branches() => {
                let sources = frame.find(&[values, &[CONTINUATION][..]].concat());
                let transfer = self.transfer(&sources, frame.protected, frame.top);
                self.ops.push(Op::Resume(transfer, values.len()));
            }
            Plan::Return(values) => {
                let transfer = self.transfer(&frame.find(values), 0, frame.top);
                self.ops.push(Op::Return(transfer));
            }
            Plan::Switch(slot, cases, otherwise) => {
                self.ops.push(Op::Fail);
                let mut table = vec![];
                for case in cases {
                    let mut frame = frame.clone();
                    frame.define(&case.fields);
                    self.registers = self.registers.max(frame.top);
                    table.push(Case {
                        key: self.store.key_of(&case.functor),
                        arity: case.fields.len() as u32,
                        target: self.block(&case.next, frame)?,
                    });
                }
                table.sort_unstable_by_key(|case| case.key);
                self.ops[site] = Op::Switch {
                    subject: frame.registers[slot],
                    fields: frame.top,
                    cases: table.into(),
                    otherwise: self.block(otherwise.as_deref().unwrap_or(&Plan::Fail), frame)?,
                };
            }
            Plan::If(test, arms) => {
                let (check, otherwise) = (self.check(test, &frame), FAIL);
                self.ops.push(Op::Test { check, otherwise });
                self.plan(&arms[0], frame.clone())?;
                let otherwise = self.block(&arms[1], frame)?;
                self.ops[site].aim(otherwise);
            }
            Plan::Fork(arms) => {
                let (last, others) = arms.split_last().expect("a fork has arms");
                for arm in others {
                    let (site, mut frame) = (self.ops.len(), frame.clone());
                    frame.protected = frame.top;
                    self.ops.push(Op::Fork(FAIL));
                    self.plan(arm, frame)?;
                    self.ops[site] = Op::Fork(self.ops.len());
                }
                self.plan(last, frame)?;
            }
            Plan::Let(results, operation, next) => {
                let (to, operands) = (frame.top, frame.find(operation.operands()));
                self.ops.push(match operation {
                    Operation::Build(Functor::Atom(atom), _) => Op::Load(to, self.store.atom(atom)),
                    Operation::Build(functor, _) => {
                        Op::Build(to, self.store.key_of(functor), operands.into())
                    }
                    Operation::Constant(constant) => {
                        self.constants.push(self.store.import(constant)?);
                        Op::LoadConstant(to, self.constants.len() - 1)
                    }
                    Operation::Call(id, _) if !self.analysis[*id].summary.branches => {
                        return self.call_function(plan, *id, frame);
                    }
                    _ => return self.call_branching(results, operation, next, frame),
                });
                frame.define(results);
                self.plan(next, frame)?;
            }
        }
        Ok(())
    }

    fn call_function(
        &mut self,
        call: &Plan,
        id: ProcedureId,
        mut frame: Frame<'a>,
    ) -> Result<(), Error> {
        let Plan::Let(results, operation, next) = call else {
            unreachable!("a call is a `Let`");
        };
        if frame.branches() && self.analysis[id].summary.endless {
            // It may never return, so it leaves the alternatives behind and becomes a branch.
            let live = self.live(&frame, call)?;
            let transfer = self.transfer(&frame.find(&live), frame.protected, frame.top);
            let resumed = self.ops.len() + 1;
            self.ops.push(Op::Postpone(transfer, resumed, live.len()));
            frame = Frame::new(frame.procedure, &live);
        }
        let arguments = frame.find(operation.operands());
        self.links.push((self.ops.len(), id));
        if !frame.branches() && next.returns(results) {
            let transfer = self.transfer(&arguments, 0, frame.top);
            self.ops.push(Op::Jump(transfer, FAIL));
            return Ok(());
        }
        let transfer = self.transfer(&arguments, frame.top, frame.top);
        self.ops.push(Op::Call(transfer, FAIL));
        frame.define(results);
        self.plan(next, frame)
    }

    fn call_branching(
        &mut self,
        results: &[Slot],
        operation: &Operation,
        next: &Plan,
        frame: Frame<'a>,
    ) -> Result<(), Error> {
        let (live, is_tail) = (self.live(&frame, next)?, next.returns(results));
        let (site, mut arguments) = (self.ops.len(), frame.find(operation.operands()));
        let (captured, position) = (frame.top, frame.top + 1);
        if !is_tail {
            let saved = frame.find(&live).into();
            self.ops.push(Op::Capture(captured, FAIL, saved));
        }
        if let Operation::Enumerate(_) = operation {
            self.ops.push(Op::Load(position, Cell::ZERO));
            arguments.push(position);
        }
        arguments.push(if is_tail {
            frame.registers[&CONTINUATION]
        } else {
            captured
        });
        let inputs = arguments.len() - 1;
        let shared = match *operation {
            Operation::Call(id, _) => Some(&self.analysis[id]).filter(|p| p.shares),
            _ => None,
        };
        arguments.extend(shared.map(|_| frame.registers[&CONTINUATION]));
        let transfer = self.transfer(&arguments, frame.protected, position + 1);
        match *operation {
            Operation::Call(id, _) if let Some(callee) = shared => {
                if results.len().max(inputs + 1) >= Cell::MAX_FIELDS {
                    return Err(too_many_variables(callee));
                }
                self.registers = self.registers.max(results.len() + 1);
                self.links.push((self.ops.len(), id));
                let share = Op::Share {
                    transfer,
                    procedure: FAIL,
                    inputs,
                    is_recursive: !self.is_at_start && frame.procedure.recurs_through(callee),
                };
                self.ops.extend([share, Op::Publish(results.len())]);
            }
            Operation::Call(id, _) => {
                self.links.push((self.ops.len(), id));
                let callee = &self.analysis[id];
                self.ops.push(if frame.procedure.may_loop_through(callee) {
                    Op::Postpone(transfer, FAIL, arguments.len())
                } else {
                    Op::Jump(transfer, FAIL)
                });
            }
            Operation::Enumerate(ty) => {
                let start = Op::Jump(transfer, self.ops.len() + 1);
                let resume = Op::Resume(self.transfer(&[0, 1], 0, 2), 1);
                self.ops.extend([start, Op::Enumerate(ty), resume]);
            }
            _ => unreachable!("nothing else branches"),
        }
        if !is_tail {
            let resumed = Frame::new(frame.procedure, &[results, &live].concat());
            self.registers = self.registers.max(resumed.top);
            let address = self.block(next, resumed)?;
            self.ops[site].aim(address);
        }
        Ok(())
    }

    fn live(&self, frame: &Frame, plan: &Plan) -> Result<Vec<Slot>, Error> {
        let live = frame.live(plan);
        if live.len() >= Cell::MAX_FIELDS {
            return Err(too_many_variables(frame.procedure));
        }
        Ok(live)
    }

    fn check(&mut self, test: &Test, frame: &Frame) -> Check {
        let operands = frame.find(&test.operands());
        match test {
            Test::Equal(..) => Check::Equal(operands[0], operands[1]),
            Test::Less(..) => Check::Less(operands[0], operands[1]),
            Test::Is(..) => unreachable!("a switch decides it"),
            Test::HasClass(_, class) => Check::HasClass(operands[0], *class),
            Test::Absent(..) => Check::Absent(operands[0], operands[1]),
        }
    }

    /// Copies `sources` to the registers from `shift` on, as if all at once. No source is at or
    /// above `top`.
    fn transfer(&mut self, sources: &[Register], shift: usize, top: Register) -> Transfer {
        let spare = top.max(shift + sources.len());
        self.registers = self.registers.max(spare + 1);
        let mut wanted: Vec<_> = (shift..).zip(sources.iter().copied()).collect();
        wanted.retain(|(to, from)| to != from);
        let mut moves = vec![];
        while let Some(&(blocked, _)) = wanted.first() {
            let is_unread = |&(to, _): &(_, _)| wanted.iter().all(|&(_, from)| from != to);
            if let Some(next) = wanted.iter().position(is_unread) {
                moves.push(wanted.swap_remove(next));
            } else {
                moves.push((spare, blocked));
                let readers = wanted.iter_mut().filter(|(_, from)| *from == blocked);
                readers.for_each(|(_, from)| *from = spare);
            }
        }
        let moves = moves.iter().map(|&(to, from)| (to as u32, from as u32));
        let moves = moves.collect();
        Transfer { moves, shift }
    }
}

fn too_many_variables(procedure: &Procedure) -> Error {
    let name = procedure.name();
    let message = format!("`{name}` cannot be converted: it has too many variables");
    refusal(message, procedure.location())
}

impl Op {
    fn aim(&mut self, address: Address) {
        match self {
            Self::Test { otherwise: to, .. }
            | Self::Capture(_, to, _)
            | Self::Share { procedure: to, .. }
            | Self::Call(_, to)
            | Self::Jump(_, to)
            | Self::Postpone(_, to, _) => *to = address,
            _ => unreachable!("the instruction has no open target"),
        }
    }
}
