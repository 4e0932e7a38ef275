//! Notes and messages: what a program says about itself.

use kanrel_ir as ir;

use crate::stage::AnyTerm;
use crate::stage::{self, Draft, Stager};
use crate::{Goal, Logic, Term};

/// The text of a note or a message. [`note!`](crate::note) and [`message!`](crate::message) make one.
///
/// ```
/// use kanrel::build::{Text, eq};
/// use kanrel::prelude::*;
///
/// let query = Query::new(|x: Term<i32>| eq(x, 1) & Text::default().term(x).text(" is not two").explains(eq(x, 2)));
/// assert_eq!(query.explain().failures[0].message().unwrap(), "1 is not two");
/// ```
#[derive(Default)]
#[must_use]
pub struct Text(Vec<Piece>);

enum Piece {
    Text(String),
    Term(AnyTerm),
}

impl Text {
    /// Adds text.
    pub fn text(mut self, text: impl Into<String>) -> Self {
        self.0.push(Piece::Text(text.into()));
        self
    }

    /// Adds a term, which is shown with the value that it has by then.
    pub fn term<T: Logic>(mut self, term: Term<T>) -> Self {
        self.0.push(Piece::Term(term.erase()));
        self
    }

    /// A goal that holds, and that shows this text in a trace.
    #[track_caller]
    pub fn note(self) -> Goal {
        stage::goal(|stager| Draft::Remark(self.pieces(stager), None))
    }

    /// Runs `goal`, and explains its failures with this text.
    #[track_caller]
    pub fn explains(self, goal: Goal) -> Goal {
        stage::goal(|stager| Draft::Remark(self.pieces(stager), Some(stager.draft(goal))))
    }

    fn pieces(self, stager: &mut Stager) -> Vec<ir::Piece> {
        let lower = |piece| match piece {
            Piece::Text(text) => ir::Piece::Text(text.into()),
            Piece::Term(term) => ir::Piece::Term(stager.term(term)),
        };
        self.0.into_iter().map(lower).collect()
    }
}
