//! The fair orders of the types of plain atoms: every value has a position.

use crate::program::Program;
use crate::term::{Atom, Shape, Type};

const SURROGATES: std::ops::Range<u32> = 0xD800..0xE000;
const GAP: u32 = SURROGATES.end - SURROGATES.start;

/// The value at a position of a type of plain atoms, as directed runs and generated code have it.
pub fn nth_atom(program: &Program, ty: Type, position: u64) -> Option<Atom> {
    match *program.shape(ty) {
        Shape::Int { min, max } => nth_int(min, max, position.into()).map(Atom::int),
        Shape::Char => CharOrder::UNICODE.nth(position.into()).map(Atom::char),
        Shape::Text => Some(Atom::text(&nth_text(position))),
        _ => None,
    }
}

/// The integer of a range that is nearest to zero, and how many lie below and above it.
pub(super) fn centre(min: i128, max: i128) -> (i128, [u128; 2]) {
    let centre = 0.max(min).min(max);
    (centre, [min, max].map(|end| centre.abs_diff(end)))
}

/// The integers of a range by their distance from zero, the positive before the negative.
pub fn nth_int(min: i128, max: i128, position: u128) -> Option<i128> {
    let (centre, [below, above]) = centre(min, max);
    let both = below.min(above);
    let (distance, is_above) = if position.div_ceil(2) <= both {
        (position.div_ceil(2), position % 2 == 1)
    } else {
        (position - both, above > below)
    };
    let value = if is_above {
        centre.checked_add_unsigned(distance)
    } else {
        centre.checked_sub_unsigned(distance)
    };
    value.filter(|value| (min..=max).contains(value))
}

/// The characters in the order of their codes, but with the first so many rotated to start at `a`.
#[derive(Clone, Copy)]
pub struct CharOrder(u32);

impl CharOrder {
    /// The number of characters.
    pub const COUNT: u32 = char::MAX as u32 + 1 - GAP;
    /// Those before `a` follow `z`.
    pub const LETTERS: Self = Self('z' as u32 + 1);
    /// Those before `a` follow the rest of ASCII.
    pub const ASCII: Self = Self(128);
    /// Those before `a` come last.
    pub const UNICODE: Self = Self(Self::COUNT);

    /// The character at a position.
    pub fn nth(self, position: u128) -> Option<char> {
        let code = self.rotate(position.try_into().ok()?, 'a'.into());
        let gap = if code < SURROGATES.start { 0 } else { GAP };
        char::from_u32(code.saturating_add(gap))
    }

    /// The position of a character.
    pub fn position(self, character: char) -> u32 {
        let code = u32::from(character);
        let gap = if code < SURROGATES.start { 0 } else { GAP };
        self.rotate(code - gap, self.0 - u32::from('a'))
    }

    fn rotate(self, at: u32, by: u32) -> u32 {
        if at < self.0 { (at + by) % self.0 } else { at }
    }
}

/// Strings as bit patterns: each one bit is a character, told by the zero bits below it. So short
/// strings of early letters come first.
pub fn nth_text(mut position: u64) -> String {
    let mut text = String::new();
    while position > 0 {
        let zeros = position.trailing_zeros();
        text.extend(CharOrder::UNICODE.nth(zeros.into()));
        position = position >> zeros >> 1;
    }
    text
}
