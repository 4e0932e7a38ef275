//! The numbers as Rust values.

use std::cmp::Ordering;
use std::fmt::{self, Write};

use kanrel_ir::term::{Atom, TermId, Terms, View};

use crate::logic::decode::constructor_of;
use crate::logic::{constructors::variant_named, type_of};
use crate::{Logic, Term};

/// A natural number of any size. It prints in decimal, and converts from and to Rust's integers.
#[derive(Logic, Clone, Default, PartialEq, Eq, Hash)]
#[logic(display)]
pub struct Binary(pub(super) Vec<Bit>);

#[derive(Logic, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[logic(display)]
pub(crate) enum Bit {
    O,
    I,
}

/// A number's bits, the lowest first. Invariant: the last is 1, so zero has none.
///
/// The relations keep it by never putting a 0 before a tail that could be empty.
pub(super) type Bits = Term<Vec<Bit>>;

/// Whether some number in a term breaks the invariant of [`Bits`].
pub(crate) fn has_leading_zero(terms: &Terms, root: TermId) -> bool {
    let zero = variant_named(type_of::<Bit>(), "O").map(|variant| variant.constructor);
    let is_nil = |tail| matches!(terms.view(tail), View::Atom(atom) if *atom == Atom::NIL);
    terms.bottom_up(root).into_iter().any(|term| {
        matches!(terms.view(term), View::Pair(bit, tail) if is_nil(tail) && constructor_of(terms, bit) == zero)
    })
}

impl Binary {
    fn from_u128(value: u128) -> Self {
        let bit = |place| [Bit::O, Bit::I][(value >> place & 1) as usize];
        Self((0..u128::BITS - value.leading_zeros()).map(bit).collect())
    }

    fn to_u128(&self) -> Option<u128> {
        (self.0.len() <= u128::BITS as usize).then(|| value_of(&self.0))
    }
}

crate::natural::integer_conversions!(Binary);

fn value_of(bits: &[Bit]) -> u128 {
    (bits.iter().rev()).fold(0, |high, &bit| high << 1 | bit as u128)
}

impl Ord for Binary {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_bits = || self.0.iter().rev().cmp(other.0.iter().rev());
        self.0.len().cmp(&other.0.len()).then_with(by_bits)
    }
}

impl fmt::Display for Binary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const GROUP: u64 = 1_000_000_000;
        // Groups of nine digits, the lowest first.
        let mut groups = vec![0];
        for bits in self.0.chunks(32).rev() {
            let mut carry = value_of(bits) as u64;
            for group in &mut groups {
                carry += *group << 32;
                (*group, carry) = (carry % GROUP, carry / GROUP);
            }
            while carry > 0 {
                groups.push(carry % GROUP);
                carry /= GROUP;
            }
        }
        let mut digits = String::new();
        for group in groups.iter().rev() {
            let width = if digits.is_empty() { 0 } else { 9 };
            write!(digits, "{group:0width$}")?;
        }
        f.pad_integral(true, "", &digits)
    }
}

impl fmt::Display for Bit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (*self as u8).fmt(f)
    }
}
