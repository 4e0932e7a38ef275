//! The instructions of the directed machine.
//!
//! A procedure with at most one answer is a function: its frame starts with its inputs, and it
//! leaves its outputs in their place. A branching one has a *continuation* after its inputs, and
//! resumes that with each answer. A continuation is a record of an address and the registers that
//! are still needed there.

use super::store::Cell;
use kanrel_ir::term::{Class, Type};

/// A position in the current frame.
pub type Register = usize;
/// A position in the code.
pub type Address = usize;

/// The address of [`Op::Fail`].
pub const FAIL: Address = 0;
/// The address of [`Op::Answer`].
pub const ANSWER: Address = 1;
/// Where a run starts, with a continuation to [`ANSWER`] in its first register.
pub const START: Address = 2;

/// The start of a frame: copies made one after another, as `(to, from)`, then a move of the base.
pub struct Transfer {
    pub moves: Box<[(u32, u32)]>,
    pub shift: usize,
}

#[derive(Clone, Copy)]
pub struct Case {
    pub key: Cell,
    pub arity: u32,
    pub target: Address,
}

pub enum Check {
    Equal(Register, Register),
    Less(Register, Register),
    HasClass(Register, Class),
    Absent(Register, Register),
}

/// A register that a [`Op::Peel`] replaces by one of its fields.
#[derive(Clone, Copy)]
pub struct Descent {
    pub register: Register,
    pub key: Cell,
    pub field: usize,
}

#[repr(u8)]
pub enum Op {
    /// Takes up the latest alternative, or else the next branch in the queue.
    Fail,
    /// Reports the first register.
    Answer,
    /// Jumps to the subject's case, with its fields in the registers from `fields` on.
    Switch {
        subject: Register,
        fields: Register,
        /// Sorted by key.
        cases: Box<[Case]>,
        otherwise: Address,
    },
    Test {
        check: Check,
        otherwise: Address,
    },
    /// A loop that only takes two inputs apart in step, for as long as both fit.
    Peel([Descent; 2]),
    Load(Register, Cell),
    LoadConstant(Register, usize),
    Build(Register, Cell, Box<[Register]>),
    /// Makes a continuation.
    Capture(Register, Address, Box<[Register]>),
    Call(Transfer, Address),
    Return(Transfer),
    Jump(Transfer, Address),
    /// Leaves an alternative.
    Fork(Address),
    /// Puts a jump at the back of the queue, with this many registers of its frame, and fails.
    Postpone(Transfer, Address, usize),
    /// Like `Postpone`, for a call that is run once for all who make it. The new frame has the
    /// inputs, the continuation and, within a recursion, the caller's own continuation. The next
    /// instruction is the call's `Publish`.
    Share {
        transfer: Transfer,
        procedure: Address,
        inputs: usize,
        is_recursive: bool,
    },
    /// Adds this many values as an answer of the shared call whose number follows them, and fails.
    Publish(usize),
    /// Resumes the continuation that follows this many values in the new frame.
    Resume(Transfer, usize),
    /// Turns the position in the first register into the type's value there, and postpones the
    /// same for the next position.
    Enumerate(Type),
}

pub struct Code {
    pub ops: Vec<Op>,
    /// More registers than any frame uses.
    pub frame: usize,
}
