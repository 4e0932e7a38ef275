//! Choices, whose clauses are indexed on the constructors of their arguments.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use kanrel_ir::term::word::Word;

use super::cases::Cases;
use super::{Block, FIRST, Op, Reg};

/// A set of the clauses of one [`Choice`].
pub(crate) type Mask = u64;

/// A `conde` of at most [`Mask::BITS`] clauses.
pub(crate) struct Choice {
    pub clauses: Box<[Clause]>,
    pub all: Mask,
    /// The sum of the clauses' suspensions.
    pub suspensions: u32,
    /// Rules out only clauses whose time of failure is then known, as interleaving needs.
    pub timed_index: Index,
    /// Rules out all it can.
    pub full_index: Index,
}

pub(crate) struct Clause {
    pub block: Block,
    /// The suspensions that the clause takes if the timed index rules it out: none or one.
    pub suspensions: u32,
    /// The sum of that over the earlier clauses.
    pub suspensions_before: u32,
}

/// The switches of a choice. The most telling one often decides alone.
pub(crate) struct Index {
    pub first: Option<Switch>,
    pub others: Box<[Switch]>,
}

/// Which clauses can match the constructor in one register.
pub(crate) struct Switch {
    /// Later arguments are not indexed, so that reading this one needs no check.
    pub reg: u8,
    /// For an atom, keyed by its word, and for a structure, by its header.
    pub constructors: Cases,
    /// For a pair whose head is unknown.
    pub pairs: Mask,
    /// For a pair whose head is known, keyed by its word: Scheme's tagged lists.
    pub heads: Option<Cases>,
}

/// Testing more arguments than this rarely rules out another clause.
const MAX_SWITCHES: usize = 4;

/// What a clause demands of an argument.
#[derive(Clone, Copy)]
enum Demand {
    Atom(Word),
    Struct(Word),
    Pair { head: Option<Word> },
}

impl Choice {
    /// The choice between `blocks`, which start with `slots` arguments.
    pub fn new(blocks: Vec<Block>, slots: usize) -> Self {
        let all = Mask::MAX.unbounded_shr(Mask::BITS - blocks.len() as u32);
        // A clause fails at a known time if its first test and the one that it fails have
        // no suspension between them.
        let timed = |block: &Block| Some(block.leading_suspensions()).filter(|&count| count <= 1);
        let timed_index = index(&blocks, slots, 2, |block, count| {
            timed(block) == Some(count)
        });
        let full_index = index(&blocks, slots, 1, |_, _| true);
        let mut total = 0;
        let clause = |block: Block| {
            let suspensions = timed(&block).unwrap_or(0);
            total += suspensions;
            Clause {
                block,
                suspensions,
                suspensions_before: total - suspensions,
            }
        };
        let clauses = blocks.into_iter().map(clause).collect();
        Self {
            clauses,
            all,
            suspensions: total,
            timed_index,
            full_index,
        }
    }

    /// The first of these clauses.
    #[inline(always)]
    pub fn first(&self, clauses: Mask) -> &Clause {
        match &*self.clauses {
            // All that follows waits for this address, and most choices have two clauses.
            [first, second] => std::hint::select_unpredictable(clauses & 1 != 0, first, second),
            all => &all[clauses.trailing_zeros() as usize],
        }
    }
}

/// Switches on the arguments that at least `least` clauses test, at times that `counts` accepts.
fn index(
    blocks: &[Block],
    slots: usize,
    least: usize,
    counts: impl Fn(&Block, u32) -> bool,
) -> Index {
    let mut columns: BTreeMap<u8, Vec<Option<Demand>>> = BTreeMap::new();
    for (clause, block) in blocks.iter().enumerate() {
        for (at, op) in block.ops().iter().enumerate() {
            let (reg, demand) = match *op {
                Op::Atom { reg, atom } => (reg, Demand::Atom(atom)),
                Op::Struct { reg, header, .. } => (reg, Demand::Struct(header)),
                Op::Pair {
                    reg, first, skip, ..
                } => match block.ops().get(at + 1) {
                    Some(&Op::Atom { reg: part, atom }) if skip > 0 && part == first => {
                        (reg, Demand::Pair { head: Some(atom) })
                    }
                    _ => (reg, Demand::Pair { head: None }),
                },
                _ => continue,
            };
            if reg < FIRST + slots as Reg
                && counts(block, block.suspensions_before()[at])
                && let Ok(reg) = u8::try_from(reg)
            {
                let column = columns
                    .entry(reg)
                    .or_insert_with(|| vec![None; blocks.len()]);
                column[clause].get_or_insert(demand);
            }
        }
    }
    let tested = |column: &[Option<Demand>]| column.iter().flatten().count();
    let mut columns = Vec::from_iter(columns);
    columns.retain(|(_, column)| tested(column) >= least);
    columns.sort_by_key(|(_, column)| Reverse(tested(column)));
    let mut switches =
        (columns.iter().take(MAX_SWITCHES)).map(|(reg, column)| switch(*reg, column));
    Index {
        first: switches.next(),
        others: switches.collect(),
    }
}

fn switch(reg: u8, column: &[Option<Demand>]) -> Switch {
    let (mut constructors, mut heads) = (Vec::new(), Vec::new());
    let (mut open, mut pairs, mut any_head) = (0, 0, 0);
    let add =
        |cases: &mut Vec<(Word, Mask)>, key, bit| match cases.iter_mut().find(|case| case.0 == key)
        {
            Some(case) => case.1 |= bit,
            None => cases.push((key, bit)),
        };
    for (clause, demand) in column.iter().enumerate() {
        let bit: Mask = 1 << clause;
        match *demand {
            None => open |= bit,
            Some(Demand::Atom(key) | Demand::Struct(key)) => add(&mut constructors, key, bit),
            Some(Demand::Pair { head }) => {
                pairs |= bit;
                match head {
                    Some(atom) => add(&mut heads, atom, bit),
                    None => any_head |= bit,
                }
            }
        }
    }
    Switch {
        reg,
        constructors: Cases::new(&constructors, open),
        pairs: pairs | open,
        heads: (!heads.is_empty()).then(|| Cases::new(&heads, any_head | open)),
    }
}
