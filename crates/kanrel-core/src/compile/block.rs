//! A block under construction: its registers, its variables and its ops.

use rustc_hash::FxHashMap;

use super::plan::{Local, Source, Step};
use crate::code::{Block, Call, FIRST, Op, Operand, Prepared, Reg, Statement, ZERO};
use kanrel_ir::Constraint;
use kanrel_ir::term::word::Word;
use kanrel_ir::term::{TermId, View};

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
    suspensions_before: Vec<u32>,
    suspensions: u32,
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
            suspensions_before: Vec::new(),
            suspensions: 0,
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
        self.suspensions_before.push(self.suspensions);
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
            Step::Fresh(ref locals, suspends) => {
                self.suspensions += u32::from(suspends);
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
                let action = probe.action;
                let reg = self.define(|to| Op::Probe { to, input, action });
                self.places
                    .extend(probe.output.map(|var| (source.local(var), Place::In(reg))));
            }
            Step::Fail => self.push(Op::Fail),
            Step::Unify(source, left, right) => self.unify(source, left, right),
            Step::Constrain(source, constraint, ref prepared) => {
                self.constrain(source, constraint, prepared.clone())
            }
        }
    }

    fn constrain(&mut self, source: Source, constraint: &Constraint, prepared: Prepared) {
        let (mut operands, mut defines) =
            ([Operand::atom(Word::PADDING); Statement::OPERANDS], false);
        for (position, &term) in constraint.terms.iter().enumerate() {
            if let (2, true, View::Var(var)) =
                (position, prepared.has_result, source.terms().view(term))
                && let Place::Unborn(_) = self.places[&source.local(var)]
            {
                let reg = self.reserve(1);
                self.places.insert(source.local(var), Place::In(reg));
                defines = true;
            }
            operands[position] = self.operand(source, term);
        }
        self.push(Op::Constrain(Box::new(Statement {
            predicate: constraint.predicate,
            operands,
            defines,
            prepared,
        })));
    }

    pub fn finish(mut self, exit: Option<Call>) -> Block {
        if super::cells::are_made_in_order(&self.ops) {
            super::cells::make_on_demand(&mut self.ops);
            self.cells = 0;
        }
        let mut block = Block::new(self.ops, self.suspensions_before, exit);
        (block.cells, block.suspensions) = (self.cells, self.suspensions);
        block
    }
}
