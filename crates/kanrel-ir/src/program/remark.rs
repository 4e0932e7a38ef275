//! What a program says about itself, for traces and explanations. The search never reads it.

use std::sync::Arc;

use crate::term::TermId;

/// A piece of a remark's text.
#[derive(Clone, Debug)]
pub enum Piece {
    /// Shown as it is.
    Text(Arc<str>),
    /// Shown with the value that it has by then.
    Term(TermId),
}

/// A text attached to a goal.
#[derive(Clone, Debug)]
pub enum Remark {
    /// Appears in a trace when the goal is reached.
    Note(Vec<Piece>),
    /// Explains any failure inside the goal.
    Message(Vec<Piece>),
}
