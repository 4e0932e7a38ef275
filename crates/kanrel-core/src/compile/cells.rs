//! Spares a block the cells of variables that are never made.
//!
//! A variable's address is its age, so a block sets cells aside in the order of declaration. Most
//! stay empty, since a variable that is read out of a term needs none. If the ops make variables
//! in that same order, each can take its cell when it is made.

use crate::code::Op;

pub(super) fn are_made_in_order(ops: &[Op]) -> bool {
    // The patterns that the op in hand is a part of: where each ends, and its youngest variable.
    let mut open: Vec<(usize, u32)> = Vec::new();
    let mut youngest_made = None;
    ops.iter().enumerate().all(|(at, op)| {
        while let Some((_, youngest)) = open.pop_if(|&mut (end, _)| end < at) {
            youngest_made = youngest_made.max(Some(youngest));
        }
        let (cells, skip): (Vec<u32>, _) = match op {
            Op::Born { cell, .. } => (Vec::from_iter(*cell), 0),
            Op::Build { pattern, .. } => (pattern.cells().collect(), 0),
            Op::Pair { pattern, skip, .. } => (pattern.cells().collect(), *skip as usize),
            Op::Struct { pattern, skip, .. } => (pattern.cells().collect(), usize::from(*skip)),
            _ => return true,
        };
        open.extend(cells.iter().max().map(|&youngest| (at + skip, youngest)));
        cells.iter().all(|&cell| Some(cell) > youngest_made)
    })
}

pub(super) fn make_on_demand(ops: &mut [Op]) {
    for op in ops {
        match op {
            Op::Born { cell, .. } => *cell = None,
            Op::Build { pattern, .. } | Op::Pair { pattern, .. } | Op::Struct { pattern, .. } => {
                pattern.hold_cells();
            }
            _ => {}
        }
    }
}
