//! Indexes the clauses of a choice on the constructors of its arguments.

use crate::code::{Block, Cases, Choice, Clause, FIRST, Index, Mask, Op, Reg, Switch};
use crate::term::word::Word;

/// Testing more arguments than this rarely rules out another clause.
const MAX_SWITCHES: usize = 4;

/// What a clause demands of an argument.
#[derive(Clone, Copy)]
enum Demand {
    Atom(Word),
    Struct(Word),
    Pair { head: Option<Word> },
}

/// The choice between `blocks`, which start with `slots` arguments.
pub(crate) fn choice(blocks: Vec<Block>, slots: u32) -> Choice {
    let all = Mask::MAX.unbounded_shr(Mask::BITS - blocks.len() as u32);
    // A clause fails at a known time if no test comes before the one that it fails, in suspensions.
    let timed = |block: &Block| Some(block.lead()).filter(|&lead| lead <= 1);
    let timed_index = index(&blocks, slots, 2, |block, ticks| {
        timed(block) == Some(ticks)
    });
    let full_index = index(&blocks, slots, 1, |_, _| true);
    let mut total = 0;
    let clause = |block: Block| {
        let doomed_ticks = timed(&block).unwrap_or(0);
        total += doomed_ticks;
        Clause {
            block,
            doomed_ticks,
            doomed_before: total - doomed_ticks,
        }
    };
    let clauses = blocks.into_iter().map(clause).collect();
    Choice {
        clauses,
        all,
        doomed_ticks: total,
        timed_index,
        full_index,
    }
}

/// Switches on the arguments that at least `least` clauses test, at times that `counts` accepts.
fn index(
    blocks: &[Block],
    slots: u32,
    least: usize,
    counts: impl Fn(&Block, u32) -> bool,
) -> Index {
    let mut columns: std::collections::BTreeMap<Reg, Vec<Option<Demand>>> = Default::default();
    for (clause, block) in blocks.iter().enumerate() {
        for (at, op) in block.ops.iter().enumerate() {
            let (reg, demand) = match *op {
                Op::Atom { reg, atom } => (reg, Demand::Atom(atom)),
                Op::Struct { reg, header, .. } => (reg, Demand::Struct(header)),
                Op::Pair {
                    reg, first, skip, ..
                } => match block.ops.get(at + 1) {
                    Some(&Op::Atom { reg: part, atom }) if skip > 0 && part == first => {
                        (reg, Demand::Pair { head: Some(atom) })
                    }
                    _ => (reg, Demand::Pair { head: None }),
                },
                _ => continue,
            };
            if reg < FIRST + slots && counts(block, block.ticks_before[at]) {
                columns
                    .entry(reg)
                    .or_insert_with(|| vec![None; blocks.len()])[clause]
                    .get_or_insert(demand);
            }
        }
    }
    let tested = |column: &[Option<Demand>]| column.iter().flatten().count();
    let mut columns: Vec<_> = columns
        .into_iter()
        .filter(|(_, column)| tested(column) >= least)
        .collect();
    columns.sort_by_key(|(_, column)| std::cmp::Reverse(tested(column)));
    let mut switches =
        (columns.iter().take(MAX_SWITCHES)).map(|(reg, column)| switch(*reg, column));
    Index {
        first: switches.next(),
        others: switches.collect(),
    }
}

fn switch(reg: Reg, column: &[Option<Demand>]) -> Switch {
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
