//! A term to build, as its words will lie in the heap. Its root comes first.

use super::Reg;
use crate::term::word::Word;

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
    /// Copied first, whole. Empty if the slots are all there is.
    pub granules: Box<[Granule]>,
    /// Filled in afterwards, in order.
    pub slots: Box<[Slot]>,
    pub bytes: u32,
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
            granules: fixed.as_chunks().0.iter().map(granule).collect(),
            slots,
            bytes: 4 * parts.len() as u32,
            tag,
        }
    }
}
