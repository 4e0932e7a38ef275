//! The places where values are passed, by which staging remembers what code looks at.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Slot {
    /// A parameter of the lambda with this id.
    Argument(u32, usize),
    /// A free variable of the lambda with this id.
    Captured(u32, usize),
    /// An operand of the built-in goal with this name.
    Operand(&'static str, usize),
    /// From a search that is running, which alone knows the value.
    Running,
}
