//! Blocks: the ops of goals with at most one answer, verified once, as they are made.

use std::sync::Arc;

use kanrel_ir::term::word::Word;
use kanrel_ir::term::{Atom, Constructor};
use kanrel_ir::{Predicate, ProbeAction};

use super::{CodeId, Entry, Image, Template};

/// A register.
pub(crate) type Reg = u32;

/// Always holds zero, so that a constant is an [`Operand`] like any other.
pub(crate) const ZERO: Reg = 0;
/// Where an entry's arguments start.
pub(crate) const FIRST: Reg = 1;

/// A register or an atom, read without a branch as `registers[reg] + add`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Operand {
    pub reg: Reg,
    pub add: u32,
}

impl Operand {
    pub fn reg(reg: Reg) -> Self {
        Self { reg, add: 0 }
    }

    pub fn atom(Word(add): Word) -> Self {
        Self { reg: ZERO, add }
    }
}

/// Ops, and where to go after them.
///
/// Invariant, on which the machine's unchecked accesses rely: every register that an op or the exit
/// names is below `registers`, a pattern skips only ops of its block, and each op has its count.
pub(crate) struct Block {
    ops: Box<[Op]>,
    suspensions_before: Box<[u32]>,
    exit: Option<Call>,
    registers: u32,
    /// Bytes set aside for the block's variables, so that their ages are as declared.
    /// Zero, if they are made in that order anyway.
    pub cells: u32,
    /// The suspensions of the whole block.
    pub suspensions: u32,
}

pub(crate) struct Call {
    pub target: Target,
    pub arguments: Box<[Operand]>,
}

pub(crate) enum Target {
    Relation(CodeId),
    Local(Arc<Entry>),
}

impl Call {
    /// Passes the registers from `first` on.
    pub fn local(entry: Arc<Entry>, first: Reg) -> Option<Self> {
        let arguments = (first..first + entry.slots).map(Operand::reg).collect();
        let target = Target::Local(entry);
        Some(Self { target, arguments })
    }
}

#[repr(u8)]
pub(crate) enum Op {
    /// Unifies a register with an atom.
    Atom {
        reg: Reg,
        atom: Word,
    },
    /// Reads a pair into `first` and the next register. If `reg` is unbound, binds it to the whole
    /// pattern instead and skips the ops that match its parts.
    Pair {
        reg: Reg,
        first: Reg,
        skip: u32,
        pattern: Box<Template>,
    },
    /// The same for a structure.
    Struct {
        reg: Reg,
        first: Reg,
        skip: u16,
        header: Word,
        pattern: Box<Template>,
    },
    Unify(Reg, Reg),
    Fail,
    Load {
        to: Reg,
        atom: Word,
    },
    /// Makes a variable, in the block's cells if it has one there.
    Born {
        to: Reg,
        cell: Option<u32>,
    },
    Build {
        to: Reg,
        pattern: Box<Template>,
    },
    /// A large ground term, which is copied to the heap once.
    Constant {
        to: Reg,
        image: Box<Image>,
    },
    Constrain(Box<Statement>),
    /// Pushes a continuation that stands for `levels` pending conjuncts.
    Push {
        levels: u32,
        entry: Arc<Entry>,
        saved: Box<[Operand]>,
    },
    /// Gathers the variables of a wide conjunction, so that its frames need not copy them.
    Pack {
        to: Reg,
        fields: Box<[Operand]>,
    },
    Field {
        to: Reg,
        record: Reg,
        index: u32,
    },
    /// Only in a probed variant. It runs exactly when the ops before it have passed.
    Probe {
        to: Reg,
        input: Operand,
        action: ProbeAction,
    },
}

/// A constraint in a block. Operands that it does not need are padding.
pub(crate) struct Statement {
    pub predicate: Predicate,
    pub operands: [Operand; Self::OPERANDS],
    /// Whether its result is a variable's first occurrence, and so goes straight to its register.
    pub defines: bool,
    pub prepared: Prepared,
}

impl Statement {
    pub const OPERANDS: usize = 3;
}

/// What a theory has worked out about a constraint, for its own use whenever that is stated.
#[derive(Clone, Default)]
pub(crate) struct Prepared {
    pub numbers: [i32; 3],
    pub atom: Option<Atom>,
    /// Whether the third operand is a result, which the theory can [define](Statement::defines).
    pub has_result: bool,
}

impl Op {
    /// The highest register that it names, and the most ops that it skips.
    fn reach(&self) -> (u64, usize) {
        let last = |operands: &[Operand]| operands.iter().fold(ZERO, |last, it| last.max(it.reg));
        let (first, count, others, skip) = match *self {
            Self::Pair {
                reg,
                first,
                skip,
                ref pattern,
            } => (first, 2, reg.max(pattern.last_register()), skip as usize),
            Self::Struct {
                reg,
                first,
                skip,
                header,
                ref pattern,
            } => {
                let arity = Constructor::from_header(header).arity() as u64;
                (first, arity, reg.max(pattern.last_register()), skip.into())
            }
            Self::Fail => (ZERO, 0, ZERO, 0),
            Self::Atom { reg: to, .. }
            | Self::Load { to, .. }
            | Self::Born { to, .. }
            | Self::Constant { to, .. } => (to, 0, ZERO, 0),
            Self::Unify(to, record) | Self::Field { to, record, .. } => (to, 0, record, 0),
            Self::Build { to, ref pattern } => (to, 0, pattern.last_register(), 0),
            Self::Constrain(ref statement) => (ZERO, 0, last(&statement.operands), 0),
            Self::Push { ref saved, .. } => (ZERO, 0, last(saved), 0),
            Self::Pack { to, ref fields } => (to, 0, last(fields), 0),
            Self::Probe { to, input, .. } => (to, 0, input.reg, 0),
        };
        ((u64::from(first) + count).max(others.into()), skip)
    }

    fn can_fail(&self) -> bool {
        match self {
            Self::Atom { .. } | Self::Pair { .. } | Self::Struct { .. } => true,
            op => matches!(op, Self::Unify(..) | Self::Fail | Self::Constrain(_)),
        }
    }
}

impl Block {
    /// Each op comes with the suspensions that precede it. Without an exit, the block returns.
    ///
    /// # Panics
    /// If the compiler has made an op that would break the invariant.
    pub fn new(ops: Vec<Op>, suspensions_before: Vec<u32>, exit: Option<Call>) -> Self {
        assert_eq!(ops.len(), suspensions_before.len());
        let passed = exit.as_ref().map_or(&[][..], |call| &call.arguments);
        let mut last =
            (passed.iter()).fold(passed.len() as u64, |last, it| last.max(it.reg.into()));
        for (at, (register, skip)) in ops.iter().map(Op::reach).enumerate() {
            assert!(skip < ops.len() - at, "a pattern skips out of its block");
            last = last.max(register);
        }
        Self {
            ops: ops.into(),
            suspensions_before: suspensions_before.into(),
            exit,
            registers: u32::try_from(last + 1).expect("a block's registers can be numbered"),
            cells: 0,
            suspensions: 0,
        }
    }

    /// One that never suspends.
    pub fn of<const N: usize>(ops: [Op; N], exit: Option<Call>) -> Self {
        Self::new(ops.into(), vec![0; N], exit)
    }

    #[inline(always)]
    pub fn ops(&self) -> &[Op] {
        &self.ops
    }

    /// The suspensions that precede each op, should it fail.
    #[inline(always)]
    pub fn suspensions_before(&self) -> &[u32] {
        &self.suspensions_before
    }

    #[inline(always)]
    pub fn exit(&self) -> Option<&Call> {
        self.exit.as_ref()
    }

    #[inline(always)]
    pub fn registers(&self) -> u32 {
        self.registers
    }

    /// The suspensions that come before the first op that can fail.
    pub fn leading_suspensions(&self) -> u32 {
        let first = self.ops.iter().position(Op::can_fail);
        first.map_or(self.suspensions, |first| self.suspensions_before[first])
    }

    /// Leaves the leading suspensions to its entry, and gives their number.
    pub fn take_leading_suspensions(&mut self) -> u32 {
        let leading = self.leading_suspensions();
        self.suspensions -= leading;
        (self.suspensions_before.iter_mut()).for_each(|it| *it = it.saturating_sub(leading));
        leading
    }
}

#[cfg(test)]
mod tests {
    use super::super::Part;
    use super::*;

    fn pair(skip: u32, input: Reg) -> Op {
        let pattern = Box::new(Template::new(Word::PAIR, &[Part::Input(input); 2]));
        let (reg, first) = (FIRST, 4);
        Op::Pair {
            reg,
            first,
            skip,
            pattern,
        }
    }

    #[test]
    fn a_block_counts_every_register_that_it_names() {
        assert!(Block::of([pair(0, 2)], None).registers() > 5);
        assert!(Block::of([pair(0, 90)], None).registers() > 90);
    }

    #[test]
    #[should_panic = "skips out of its block"]
    fn a_skip_past_the_end_is_refused() {
        Block::of([pair(2, 2), Op::Fail], None);
    }
}
