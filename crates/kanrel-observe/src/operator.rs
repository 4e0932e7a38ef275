//! The kinds of statement.

use std::sync::Arc;

use kanrel_ir::term::Class;

/// What a [`Statement`](crate::Statement) says of its operands.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operator {
    /// They are equal.
    Unify,
    /// They differ.
    Differ,
    /// The one operand is an atom of the class.
    #[doc(hidden)]
    HasClass(Class),
    /// The first does not occur in the second.
    Absent,
    /// Nothing can hold.
    Fail,
    /// The relation, callback or built-in goal of this name holds of them.
    Named(Arc<str>),
    /// A note or a message: these texts, with an operand between each two.
    Text(Arc<[String]>),
}
