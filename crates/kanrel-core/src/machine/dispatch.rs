//! Runs a block's ops, and a choice's index.

#![allow(unsafe_code)]

use super::bindings::meta;
use super::heap::Header;
use super::{Flow, Links, Machine, Policy, theory};
use crate::code::{Block, Entry, Index, Mask, Op, Operand, Slot, Switch, Template};
use kanrel_ir::term::Constructor;
use kanrel_ir::term::word::Word;

impl Machine {
    /// Runs a block's ops. If one fails, gives the suspensions that came before it.
    #[inline(always)]
    pub fn run(&mut self, block: &Block) -> Result<(), u32> {
        self.registers.reserve(block.registers());
        // SAFETY: they were just reserved.
        unsafe { self.run_ops(block) }
    }

    /// Runs a block, and gives where it leads.
    #[inline(always)]
    pub fn run_block<'c>(&mut self, policy: &mut impl Policy<'c>, block: &'c Block) -> Flow<'c> {
        if let Err(suspensions) = self.run(block) {
            policy.suspend_in_vain(suspensions);
            return Flow::Fail;
        }
        // SAFETY: `run` has reserved them.
        unsafe { self.exit(policy, block) }
    }

    /// Where the block leads whose ops have passed, if any did.
    #[inline(always)]
    pub fn leave_block<'c>(
        &mut self,
        policy: &mut impl Policy<'c>,
        passed: Option<&'c Block>,
    ) -> Flow<'c> {
        let Some(block) = passed else {
            return Flow::Fail;
        };
        self.registers.reserve(block.registers());
        // SAFETY: they were just reserved.
        unsafe { self.exit(policy, block) }
    }

    /// # Safety
    /// The block's registers must have been reserved.
    #[inline(always)]
    unsafe fn exit<'c>(&mut self, policy: &mut impl Policy<'c>, block: &'c Block) -> Flow<'c> {
        if !policy.suspend(block.suspensions) {
            return Flow::Fail;
        }
        let Some(call) = block.exit() else {
            return Flow::Return;
        };
        // SAFETY: a block's registers cover those that its exit reads and sets.
        unsafe { self.registers.pass(&call.arguments) };
        Flow::Goto(policy.links().target(&call.target))
    }

    /// Runs a clause that never suspends, and gives where it leads.
    #[inline(always)]
    pub(super) fn take_clause<'c>(&mut self, links: &'c Links, block: &'c Block) -> Flow<'c> {
        if self.run(block).is_err() {
            return Flow::Fail;
        }
        let Some(call) = block.exit() else {
            return Flow::Return;
        };
        // SAFETY: `run` has reserved the block's registers, which cover those of its exit.
        unsafe { self.registers.pass(&call.arguments) };
        Flow::Goto(links.target(&call.target))
    }

    /// A frame for the exit of a block whose ops have passed, and the suspensions of its entry.
    #[inline(always)]
    pub fn park_exit(&mut self, links: &Links, block: &Block) -> Option<(Word, u32)> {
        let call = block.exit()?;
        let entry = links.target(&call.target);
        self.registers.reserve(block.registers());
        // SAFETY: as for `exit`.
        Some((
            unsafe { self.park_with(entry, &call.arguments) },
            entry.suspensions,
        ))
    }

    /// A frame for `entry` on these operands, in front of the continuation.
    ///
    /// # Safety
    /// Their registers must have been reserved.
    #[inline(always)]
    unsafe fn park_with(&mut self, entry: &Entry, operands: &[Operand]) -> Word {
        // SAFETY: by the caller's promise.
        let read = |&operand: &Operand| unsafe { self.registers.read_unchecked(operand) };
        self.heap
            .frame_of(entry.id, self.continuation, operands, read)
    }

    /// # Safety
    /// The block's registers must have been reserved.
    // Each copy is large, and one that is not optimised only slows the build.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn run_ops(&mut self, block: &Block) -> Result<(), u32> {
        let cells = match block.cells {
            0 => 0,
            bytes => self.heap.allocate(bytes),
        };
        let std::ops::Range { start, end } = block.ops().as_ptr_range();
        let mut next = start;
        while next != end {
            // SAFETY: `next` is before the end, since a pattern skips only ops of its own block.
            let op = unsafe { &*next };
            next = next.wrapping_add(1);
            // SAFETY: by the block's invariant, its ops name only its registers, and none are ever
            // taken away.
            let holds = unsafe {
                match *op {
                    Op::Atom { reg, atom } => {
                        self.unifications += 1;
                        let term = self.walk(self.registers.get_unchecked(reg));
                        term == atom || term.is_var() && self.bind(term, atom)
                    }
                    Op::Pair {
                        reg,
                        first,
                        skip,
                        ref pattern,
                    } => {
                        self.unifications += 1;
                        let term = self.walk(self.registers.get_unchecked(reg));
                        if term.is_pair() {
                            self.registers.fill_unchecked(first, &self.heap.split(term));
                            continue;
                        }
                        next = next.wrapping_add(skip as usize);
                        term.is_var() && self.instantiate(term, pattern, cells)
                    }
                    Op::Struct {
                        reg,
                        first,
                        skip,
                        header,
                        ref pattern,
                    } => {
                        self.unifications += 1;
                        let term = self.walk(self.registers.get_unchecked(reg));
                        if term.is_struct() && self.heap.constructor(term).header() == header {
                            let arity = Constructor::from_header(header).arity();
                            let fields = &self.heap.slice(term, 1 + arity)[1..];
                            self.registers.fill_unchecked(first, fields);
                            continue;
                        }
                        next = next.wrapping_add(skip as usize);
                        term.is_var() && self.instantiate(term, pattern, cells)
                    }
                    Op::Unify(left, right) => {
                        self.unifications += 1;
                        self.unify(
                            self.registers.get_unchecked(left),
                            self.registers.get_unchecked(right),
                        )
                    }
                    Op::Fail => false,
                    Op::Load { to, atom } => {
                        self.registers.set_unchecked(to, atom);
                        continue;
                    }
                    Op::Born { to, cell } => {
                        let cell = cell.map_or_else(|| self.heap.allocate(8), |cell| cells + cell);
                        self.registers
                            .set_unchecked(to, self.heap.init_var(cell, 0));
                        continue;
                    }
                    Op::Build { to, ref pattern } => {
                        let term = self.build(None, pattern, cells).expect("nothing can occur");
                        self.registers.set_unchecked(to, term);
                        continue;
                    }
                    Op::Constant { to, ref image } => {
                        let term = self.constant(image);
                        self.registers.set_unchecked(to, term);
                        continue;
                    }
                    Op::Constrain(ref statement) => {
                        let read = |index| self.registers.read_unchecked(statement.operands[index]);
                        theory::state(self, statement, [read(0), read(1), read(2)])
                    }
                    Op::Push {
                        levels,
                        ref entry,
                        ref saved,
                    } => {
                        self.continuation = self.park_with(entry, saved);
                        self.depth = self.depth.wrapping_add(levels);
                        continue;
                    }
                    Op::Pack { to, ref fields } => {
                        let header = Header::record((1 + fields.len() as u32).div_ceil(2));
                        let record = self.heap.headed(
                            header,
                            fields.iter().map(|&field| self.registers.read(field)),
                        );
                        self.registers
                            .set_unchecked(to, Word(record | Word::RECORD));
                        continue;
                    }
                    Op::Probe { to, input, action } => {
                        let output = self.probe(action, self.registers.read(input));
                        self.registers.set_unchecked(to, output);
                        continue;
                    }
                    Op::Field { to, record, index } => {
                        self.registers.set_unchecked(
                            to,
                            self.heap
                                .get(self.registers.get_unchecked(record).address(), 1 + index),
                        );
                        continue;
                    }
                }
            };
            if !holds {
                // SAFETY: `op` is one of the block's, and each has its count.
                return Err(unsafe {
                    *block
                        .suspensions_before()
                        .get_unchecked(std::ptr::from_ref(op).offset_from_unsigned(start))
                });
            }
        }
        Ok(())
    }

    /// Binds an unbound variable to a new term.
    ///
    /// # Safety
    /// The pattern's registers must have been reserved.
    #[inline(always)]
    unsafe fn instantiate(&mut self, var: Word, pattern: &Template, cells: u32) -> bool {
        // SAFETY: by the caller's promise.
        unsafe { self.build(Some(var), pattern, cells) }.is_some_and(|term| self.bind(var, term))
    }

    /// Builds a term, unless `excluded` occurs in it. Only the inputs need that check.
    ///
    /// # Safety
    /// The pattern's registers must have been reserved.
    #[inline(always)]
    unsafe fn build(
        &mut self,
        excluded: Option<Word>,
        pattern: &Template,
        cells: u32,
    ) -> Option<Word> {
        let address = self.heap.allocate(pattern.bytes);
        let cells = if pattern.holds_cells { address } else { cells };
        if let Some([head, tail]) = &pattern.flat_pair {
            // SAFETY: by the caller's promise.
            let (head, tail) = unsafe {
                (
                    self.fill(head, excluded, cells)?,
                    self.fill(tail, excluded, cells)?,
                )
            };
            let ground = head.0 & tail.0 & Word::GROUND;
            self.heap.put(address, [head, tail]);
            return Some(Word(address | Word::PAIR | ground));
        }
        let mut at = address;
        for granule in &pattern.granules {
            let word = |half: usize| Word(granule.words[half] + (address & granule.is_inner[half]));
            self.heap.put(at, [word(0), word(1)]);
            at += 8;
        }
        let mut ground = Word::GROUND;
        for slot in &pattern.slots {
            // SAFETY: by the caller's promise.
            let word = unsafe { self.fill(slot, excluded, cells) }?;
            ground &= word.0;
            self.heap.set(address, slot.index, word);
        }
        Some(Word(address | pattern.tag | ground))
    }

    /// The word for a slot, unless `excluded` occurs in it.
    ///
    /// # Safety
    /// Its register must have been reserved.
    #[inline(always)]
    unsafe fn fill(&mut self, slot: &Slot, excluded: Option<Word>, cells: u32) -> Option<Word> {
        if slot.cell != Slot::INPUT {
            let var = self.heap.init_var(cells + slot.cell, meta::CONTAINED);
            // SAFETY: by the caller's promise.
            unsafe { self.registers.set_unchecked(slot.reg, var) };
            return Some(var);
        }
        // SAFETY: by the caller's promise.
        let input = unsafe { self.registers.get_unchecked(slot.reg) };
        if input.is_ground() {
            return Some(input);
        }
        let input = self.walk(input);
        let occurs = if input.is_var() {
            self.heap.flag(input, meta::CONTAINED);
            excluded == Some(input)
        } else {
            excluded.is_some_and(|var| self.occurs(var, input))
        };
        (!occurs).then_some(input)
    }

    /// The clauses that the arguments' constructors leave possible.
    #[inline(always)]
    pub fn candidates(&mut self, mut mask: Mask, index: &Index) -> Mask {
        let Some(first) = &index.first else {
            return mask;
        };
        mask &= self.switch(first);
        if mask & mask.wrapping_sub(1) != 0 {
            for switch in &index.others {
                mask &= self.switch(switch);
                if mask & mask.wrapping_sub(1) == 0 {
                    break;
                }
            }
        }
        mask
    }

    #[inline(always)]
    fn switch(&mut self, switch: &Switch) -> Mask {
        let mut term = *self.registers.low(switch.reg);
        if term.is_var() {
            term = self.walk(term);
            *self.registers.low(switch.reg) = term;
            if term.is_var() {
                return Mask::MAX;
            }
        }
        if term.is_pair() {
            let cases = switch.heads.as_ref();
            match cases.map(|cases| (cases, self.walk(self.heap.split(term)[0]))) {
                Some((cases, head)) if !head.is_var() => cases.get(head),
                _ => switch.pairs,
            }
        } else if term.is_struct() {
            switch
                .constructors
                .get(self.heap.constructor(term).header())
        } else {
            switch.constructors.get(term)
        }
    }
}
