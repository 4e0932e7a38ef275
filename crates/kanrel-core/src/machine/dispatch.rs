//! Runs a block's ops, and a choice's index.

#![allow(unsafe_code)]

use super::bindings::meta;
use super::heap::Header;
use super::{Flow, Machine};
use crate::code::{Block, Entry, Index, Mask, Op, Service, Slot, Switch, Template};
use crate::term::Constructor;
use crate::term::word::Word;

impl Machine {
    /// Runs a block's ops. If one fails, gives the suspensions that came before it.
    #[inline(always)]
    pub fn run(&mut self, block: &Block) -> Result<(), u32> {
        let cells = match block.cells {
            0 => 0,
            bytes => self.heap.allocate(bytes),
        };
        let std::ops::Range { start, end } = block.ops.as_ptr_range();
        let mut next = start;
        while next != end {
            // SAFETY: `next` is before the end, since a pattern skips only ops of its own block.
            let op = unsafe { &*next };
            next = next.wrapping_add(1);
            let holds = match *op {
                Op::Atom { reg, atom } => {
                    self.unifications += 1;
                    let term = self.walk(self.registers.get(reg));
                    term == atom || term.is_var() && self.bind(term, atom)
                }
                Op::Pair {
                    reg,
                    first,
                    skip,
                    ref pattern,
                } => {
                    self.unifications += 1;
                    let term = self.walk(self.registers.get(reg));
                    if term.is_pair() {
                        let [head, tail] = self.heap.split(term);
                        self.registers.set(first, head);
                        self.registers.set(first + 1, tail);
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
                    let term = self.walk(self.registers.get(reg));
                    if term.is_struct() && self.heap.get(term.address(), 0) == header {
                        for field in 0..Constructor::from_header(header).arity() as u32 {
                            self.registers
                                .set(first + field, self.heap.get(term.address(), 1 + field));
                        }
                        continue;
                    }
                    next = next.wrapping_add(skip as usize);
                    term.is_var() && self.instantiate(term, pattern, cells)
                }
                Op::Unify(left, right) => {
                    self.unifications += 1;
                    self.unify(self.registers.get(left), self.registers.get(right))
                }
                Op::Fail => false,
                Op::Load { to, atom } => {
                    self.registers.set(to, atom);
                    continue;
                }
                Op::Born { to, cell } => {
                    let cell = cell.map_or_else(|| self.heap.allocate(8), |cell| cells + cell);
                    self.registers.set(to, self.heap.init_var(cell, 0));
                    continue;
                }
                Op::Build { to, ref pattern } => {
                    let term = self.build(None, pattern, cells).expect("nothing can occur");
                    self.registers.set(to, term);
                    continue;
                }
                Op::Constant { to, ref image } => {
                    let term = self.constant(image);
                    self.registers.set(to, term);
                    continue;
                }
                Op::Differ {
                    left,
                    right,
                    ref finite,
                } => {
                    let (left, right) = (self.registers.read(left), self.registers.read(right));
                    match finite {
                        None => self.differ(left, right),
                        Some(ty) => self.differ_finite(left, right, ty.word()),
                    }
                }
                Op::HasClass(term, class) => self.has_class(self.registers.read(term), class),
                Op::Absent { needle, haystack } => {
                    self.absent(self.registers.read(needle), self.registers.read(haystack))
                }
                Op::Integer(ref op) => self.run_integer(op),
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
                    self.registers.set(to, Word(record | Word::RECORD));
                    continue;
                }
                Op::Probe {
                    to,
                    input,
                    ref action,
                } => {
                    let output = self.probe(action, self.registers.read(input));
                    self.registers.set(to, output);
                    continue;
                }
                Op::Field { to, record, index } => {
                    self.registers.set(
                        to,
                        self.heap
                            .get(self.registers.get(record).address(), 1 + index),
                    );
                    continue;
                }
            };
            if !holds {
                // SAFETY: `op` is one of the block's, and each has its count.
                return Err(unsafe {
                    *block
                        .ticks_before
                        .get_unchecked(std::ptr::from_ref(op).offset_from_unsigned(start))
                });
            }
        }
        Ok(())
    }

    /// Binds an unbound variable to a new term.
    #[inline(always)]
    fn instantiate(&mut self, var: Word, pattern: &Template, cells: u32) -> bool {
        self.build(Some(var), pattern, cells)
            .is_some_and(|term| self.bind(var, term))
    }

    /// Builds a term, unless `excluded` occurs in it. Only the inputs need that check.
    #[inline(always)]
    fn build(&mut self, excluded: Option<Word>, pattern: &Template, cells: u32) -> Option<Word> {
        let address = self.heap.allocate(pattern.bytes);
        let cells = if pattern.holds_cells { address } else { cells };
        if let Some([head, tail]) = &pattern.flat_pair {
            let head = self.fill(head, excluded, cells)?;
            let tail = self.fill(tail, excluded, cells)?;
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
            let word = self.fill(slot, excluded, cells)?;
            ground &= word.0;
            self.heap.set(address, slot.index, word);
        }
        Some(Word(address | pattern.tag | ground))
    }

    /// The word for a slot, unless `excluded` occurs in it.
    #[inline(always)]
    fn fill(&mut self, slot: &Slot, excluded: Option<Word>, cells: u32) -> Option<Word> {
        if slot.cell != Slot::INPUT {
            let var = self.heap.init_var(cells + slot.cell, meta::CONTAINED);
            self.registers.set(slot.reg, var);
            return Some(var);
        }
        let input = self.registers.get(slot.reg);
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
        let mut term = self.registers.get(switch.reg);
        if term.is_var() {
            term = self.walk(term);
            self.registers.set(switch.reg, term);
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
            switch.constructors.get(self.heap.get(term.address(), 0))
        } else {
            switch.constructors.get(term)
        }
    }

    /// Runs an entry that acts on the branch alone.
    #[inline(never)]
    pub fn serve(&mut self, entry: &'static Entry, service: &'static Service) -> Flow {
        match service {
            Service::Apply(location) => self.apply(entry, location.as_ref()),
            Service::Host(host) => self.call_host(host),
            Service::Next { has_effects } => self.offer_next(*has_effects),
            Service::Delay(delay) => self.delay(entry, delay),
            Service::Settle { is_final } => self.settle(entry, *is_final),
            Service::Label(labelling) => self.serve_label(labelling),
            Service::Gather => self.gather(),
            Service::Deliver => self.deliver(),
            Service::Facts(step) => self.serve_facts(entry, step),
            Service::Table(step) => self.serve_table(step),
        }
    }
}
