//! A block under construction: its registers, its variables and its ops.

use rustc_hash::FxHashMap;

use super::plan::{Local, Source, Step};
use crate::code::integer::IntegerOp;
use crate::code::{Block, Call, FIRST, Op, Operand, Reg, ZERO};
use crate::ir::{Goal, GoalId};
use crate::residue;
use crate::term::{Atom, TermId, View};

/// Where a variable is.
#[derive(Clone, Copy)]
pub(super) enum Place {
    In(Reg),
    /// Introduced, but not yet met. It needs the cell at this offset only if it must be made.
    Unborn(u32),
}

pub(super) struct BlockBuilder {
    pub places: FxHashMap<Local, Place>,
    /// The variables that have been given a register, in order, with their cells.
    pub births: Vec<(Local, u32)>,
    /// The registers of the large constants of the term in hand.
    pub constants: FxHashMap<TermId, Reg>,
    pub ops: Vec<Op>,
    ticks_before: Vec<u32>,
    ticks: u32,
    cells: u32,
    registers: u32,
}

impl BlockBuilder {
    /// A block that starts with these arguments. Those that are `None` have no name.
    pub fn new(arguments: &[Option<Local>]) -> Self {
        let named = arguments
            .iter()
            .zip(FIRST..)
            .filter_map(|(local, reg)| Some(((*local)?, Place::In(reg))));
        Self {
            places: named.collect(),
            births: Vec::new(),
            constants: FxHashMap::default(),
            ops: Vec::new(),
            ticks_before: Vec::new(),
            ticks: 0,
            cells: 0,
            registers: FIRST + arguments.len() as u32,
        }
    }

    /// The first of `count` new registers.
    pub fn reserve(&mut self, count: usize) -> Reg {
        self.registers += count as u32;
        self.registers - count as u32
    }

    pub fn push(&mut self, op: Op) {
        self.ops.push(op);
        self.ticks_before.push(self.ticks);
    }

    /// Adds an op that sets a new register.
    pub fn define(&mut self, op: impl FnOnce(Reg) -> Op) -> Reg {
        let reg = self.reserve(1);
        self.push(op(reg));
        reg
    }

    /// A variable's register. An unborn one is made now.
    pub fn local(&mut self, local: Local) -> Reg {
        match self.places[&local] {
            Place::In(reg) => reg,
            Place::Unborn(cell) => {
                let reg = self.define(|to| Op::Born {
                    to,
                    cell: Some(cell),
                });
                self.places.insert(local, Place::In(reg));
                reg
            }
        }
    }

    pub fn operands(&mut self, locals: &[Local]) -> Vec<Operand> {
        locals
            .iter()
            .map(|&local| Operand::reg(self.local(local)))
            .collect()
    }

    pub fn step(&mut self, step: &Step) {
        match *step {
            Step::Fresh(ref locals) => {
                self.ticks += 1;
                for &local in locals {
                    self.places.insert(local, Place::Unborn(self.cells));
                    self.cells += 8;
                }
            }
            Step::Let(parameter, source, argument) => {
                let reg = self.register(source, argument);
                self.places.insert(parameter, Place::In(reg));
            }
            Step::Probe(source, probe) => {
                let input =
                    (probe.input).map_or(Operand::reg(ZERO), |term| self.operand(source, term));
                let action = Box::new(probe.action.clone());
                let reg = self.define(|to| Op::Probe { to, input, action });
                self.places
                    .extend(probe.output.map(|var| (source.local(var), Place::In(reg))));
            }
            Step::Test(source, goal) => self.test(source, goal),
            Step::Integer(source, id) => self.integer(source, id),
        }
    }

    fn integer(&mut self, source: Source, id: GoalId) {
        let Goal::Integer(goal, ty) = source.body.goal(id) else {
            unreachable!("the plan holds no other goal as this step")
        };
        let (mut operands, mut defines) = (Vec::new(), false);
        for &term in goal.terms() {
            if let (2, View::Var(var)) = (operands.len(), source.terms().view(term))
                && let Place::Unborn(_) = self.places[&source.local(var)]
            {
                let reg = self.reserve(1);
                self.places.insert(source.local(var), Place::In(reg));
                defines = true;
            }
            operands.push(self.operand(source, term));
        }
        let op = IntegerOp::new(goal, *ty, &operands, source.body.location(id));
        self.push(Op::Integer(Box::new(IntegerOp { defines, ..op })));
    }

    fn test(&mut self, source: Source, goal: &Goal) {
        let op = match *goal {
            Goal::Unify(left, right) => return self.unify(source, left, right),
            Goal::Differ { left, right, ty } => Op::Differ {
                left: self.operand(source, left),
                right: self.operand(source, right),
                finite: ty
                    .filter(|&ty| residue::can_run_out(ty))
                    .map(|ty| Box::new(Atom::opaque(ty))),
            },
            Goal::HasClass(term, class) => Op::HasClass(self.operand(source, term), class),
            Goal::Absent { needle, haystack } => Op::Absent {
                needle: self.operand(source, needle),
                haystack: self.operand(source, haystack),
            },
            Goal::Fail => Op::Fail,
            _ => unreachable!("the plan holds no other goal as a step"),
        };
        self.push(op);
    }

    /// The block, and the number of registers that it needs.
    pub fn finish(mut self, exit: Option<Call>) -> (Block, u32) {
        if super::cells::are_made_in_order(&self.ops) {
            super::cells::make_on_demand(&mut self.ops);
            self.cells = 0;
        }
        let passed = exit
            .as_ref()
            .map_or(0, |call| FIRST + call.arguments.len() as u32);
        let Self {
            cells,
            ops,
            ticks_before,
            ticks,
            registers,
            ..
        } = self;
        let block = Block {
            cells,
            ops: ops.into(),
            ticks_before: ticks_before.into(),
            ticks,
            exit,
        };
        (block, registers.max(passed))
    }
}

impl Block {
    /// The suspensions that come before the first op that can fail.
    pub(super) fn lead(&self) -> u32 {
        let can_fail = |op: &Op| {
            !matches!(
                op,
                Op::Load { .. }
                    | Op::Born { .. }
                    | Op::Build { .. }
                    | Op::Constant { .. }
                    | Op::Push { .. }
                    | Op::Pack { .. }
                    | Op::Field { .. }
                    | Op::Probe { .. }
            )
        };
        self.ops
            .iter()
            .position(can_fail)
            .map_or(self.ticks, |first| self.ticks_before[first])
    }
}
