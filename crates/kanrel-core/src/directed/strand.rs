//! The stacks of the work that a directed run does depth-first.

use super::code::{Address, Code};
use super::store::Cell;

/// An address, and the base of the frame that it runs in.
#[derive(Clone, Copy, Default)]
pub struct Point {
    address: u32,
    base: u32,
}

/// Invariant: every register holds a valid cell, in use or not. A function leaves no alternative,
/// so each alternative is older than every return point.
#[derive(Default)]
pub struct Strand {
    pub at: Point,
    pub registers: Vec<Cell>,
    pub returns: Vec<Point>,
    pub alternatives: Vec<Point>,
}

impl Strand {
    pub fn new(address: Address, code: &Code) -> Self {
        Self {
            at: Point::new(address, 0),
            registers: vec![Cell::ZERO; 2 * code.frame],
            ..Self::default()
        }
    }

    /// Forgets the registers above the current frame.
    pub fn trim(&mut self, code: &Code) {
        self.registers.truncate(self.at.get().1 + 2 * code.frame);
    }

    pub fn bytes(&self) -> usize {
        let points = self.returns.len() + self.alternatives.len();
        size_of::<Self>() + size_of_val(&self.registers[..]) + points * size_of::<Point>()
    }
}

impl Point {
    #[inline]
    pub fn new(address: Address, base: usize) -> Self {
        let (address, base) = (address as u32, base as u32);
        Self { address, base }
    }

    #[inline]
    pub fn get(self) -> (Address, usize) {
        (self.address as usize, self.base as usize)
    }
}
