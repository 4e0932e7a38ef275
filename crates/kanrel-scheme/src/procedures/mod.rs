//! The procedures that are written in Rust. Those that call others are in the library.

mod control;
mod data;
mod numbers;
mod output;
mod testing;
mod text;

use crate::host::{Action, Compute, Primitive, Reads};
use crate::value::Builtin;

pub(crate) static TABLES: &[&[Primitive]] = &[
    control::PRIMITIVES,
    data::PRIMITIVES,
    numbers::PRIMITIVES,
    output::PRIMITIVES,
    testing::PRIMITIVES,
    text::PRIMITIVES,
];

/// As the most arguments that a primitive takes: no limit.
const ANY: usize = usize::MAX;

const fn primitive(
    name: &'static str,
    least: usize,
    most: usize,
    reads: Reads,
    compute: Compute,
) -> Primitive {
    Primitive {
        builtin: Builtin::new(name, least, most),
        reads,
        action: Action::Compute(compute),
    }
}

/// A primitive of one argument that looks at its top.
const fn unary(name: &'static str, compute: Compute) -> Primitive {
    primitive(name, 1, 1, Reads::Top, compute)
}

const fn binary(name: &'static str, compute: Compute) -> Primitive {
    primitive(name, 2, 2, Reads::Top, compute)
}
