//! Compiled relations: what the machine runs.
//!
//! Code is immutable and shared between threads. An [`Entry`] starts with its arguments in the
//! first registers. A [`Block`] never writes a register that was set before it began, so the
//! clauses of a [`Choice`] can be tried one after another on the same registers.

mod assembler;
mod block;
mod built_in;
mod cases;
mod choice;
mod entry;
mod image;
mod template;

pub(crate) use assembler::{Assembler, Code, CodeId, EntryId, Variant};
pub(crate) use block::{Block, Call, FIRST, Op, Operand, Prepared, Reg, Statement, Target, ZERO};
pub(crate) use built_in::BUILT_IN;
pub(crate) use choice::{Choice, Index, Mask, Switch};
pub(crate) use entry::{
    Action, Control, Delay, Entry, FactStep, Hint, Host, Movable, Service, TableStep, Until,
};
pub(crate) use image::Image;
pub(crate) use template::{Part, Slot, Template};
