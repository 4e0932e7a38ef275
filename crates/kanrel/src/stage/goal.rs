//! Handles on the goals of a relation or query.

use std::fmt;
use std::ops::{BitAnd, BitOr};

use super::{Draft, DraftId, Handle, goal};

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
        goal(|stager| Draft::All(stager.drafts(&[self, other])))
    }
}

impl BitOr for Goal {
    type Output = Self;

    #[track_caller]
    fn bitor(self, other: Self) -> Self {
        goal(|stager| Draft::Or(stager.draft(self), stager.draft(other)))
    }
}

impl fmt::Debug for Goal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Goal")
    }
}
