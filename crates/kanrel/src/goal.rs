//! Handles on the goals of a relation or query.

use std::fmt;
use std::ops::{BitAnd, BitOr};

use crate::build::all;
use crate::frame::{self, Draft, DraftId};
use crate::term::Handle;

/// Something that the search can satisfy in no, one or many ways.
///
/// Like a [`Term`](crate::Term), it is a `Copy` handle into the relation or query that is being
/// built. In ordinary Rust code, `a & b` conjoins two goals and `a | b` offers both.
#[derive(Clone, Copy)]
#[must_use = "a goal does nothing unless it becomes part of a relation or query"]
pub struct Goal(pub(crate) Option<Handle<DraftId>>);

impl BitAnd for Goal {
    type Output = Self;

    #[track_caller]
    fn bitand(self, other: Self) -> Self {
        all([self, other])
    }
}

impl BitOr for Goal {
    type Output = Self;

    #[track_caller]
    fn bitor(self, other: Self) -> Self {
        frame::goal(|frame| Draft::Or(frame.draft(self), frame.draft(other)))
    }
}

impl fmt::Debug for Goal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Goal")
    }
}
