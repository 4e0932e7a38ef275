//! A term to build, as its words will lie in the heap. Its root comes first.

use super::Reg;
use kanrel_ir::term::word::Word;

/// One word of a term to build.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Part {
    Literal(Word),
    /// A tagged offset from the start of this term.
    Inner(u32),
    /// A variable's first occurrence.
    Born {
        to: Reg,
        cell: u32,
    },
    Input(Reg),
}

pub(crate) struct Template {
    /// The commonest term, a pair with nothing nested, is built from this alone.
    pub flat_pair: Option<[Slot; 2]>,
    /// Copied first, whole. Empty if the slots are all there is.
    pub granules: Box<[Granule]>,
    /// Filled in afterwards, in order.
    pub slots: Box<[Slot]>,
    pub bytes: u32,
    /// Whether its variables' cells follow it, within `bytes`. If not, they are the block's.
    pub holds_cells: bool,
    /// The root's tag.
    pub tag: u32,
}

/// Two words, and for each a mask that is all ones if the term's address is to be added.
#[derive(Clone, Copy)]
pub(crate) struct Granule {
    pub words: [u32; 2],
    pub is_inner: [u32; 2],
}

/// A word that is a variable, or the content of a register.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    pub index: u32,
    pub reg: Reg,
    /// The cell of a variable that is born here, or [`Slot::INPUT`].
    pub cell: u32,
}

impl Slot {
    pub const INPUT: u32 = u32::MAX;
}

impl Template {
    /// `parts` must fill whole granules.
    pub fn new(tag: u32, parts: &[Part]) -> Self {
        let slot = |(&part, index)| match part {
            Part::Born { to: reg, cell } => Some(Slot { index, reg, cell }),
            Part::Input(reg) => Some(Slot {
                index,
                reg,
                cell: Slot::INPUT,
            }),
            Part::Literal(_) | Part::Inner(_) => None,
        };
        let granule = |parts: &[Part; 2]| Granule {
            words: parts.map(|part| match part {
                Part::Literal(Word(word)) | Part::Inner(word) => word,
                _ => Word::PADDING.0,
            }),
            is_inner: parts.map(|part| match part {
                Part::Inner(_) => u32::MAX,
                _ => 0,
            }),
        };
        let slots: Box<[Slot]> = parts.iter().zip(0..).filter_map(slot).collect();
        let fixed = if slots.len() < parts.len() {
            parts
        } else {
            &[]
        };
        Self {
            flat_pair: (*slots).try_into().ok().filter(|_| parts.len() == 2),
            granules: fixed.as_chunks().0.iter().map(granule).collect(),
            slots,
            bytes: 4 * parts.len() as u32,
            holds_cells: false,
            tag,
        }
    }

    /// The highest register that it reads or sets.
    pub fn last_register(&self) -> Reg {
        let slots = self.slots.iter().chain(self.flat_pair.iter().flatten());
        slots.fold(0, |last, slot| last.max(slot.reg))
    }

    /// The cells of the variables that are born in it.
    pub fn cells(&self) -> impl Iterator<Item = u32> {
        (self.slots.iter().map(|slot| slot.cell)).filter(|&cell| cell != Slot::INPUT)
    }

    /// Moves its variables' cells to its own end, in the same order.
    pub fn hold_cells(&mut self) {
        let mut cells: Vec<u32> = self.cells().collect();
        cells.sort_unstable();
        for slot in self
            .slots
            .iter_mut()
            .chain(self.flat_pair.iter_mut().flatten())
        {
            if let Ok(rank) = cells.binary_search(&slot.cell) {
                slot.cell = self.bytes + 8 * rank as u32;
            }
        }
        (self.bytes, self.holds_cells) = (self.bytes + 8 * cells.len() as u32, true);
    }
}
