//! Seeing a search: traces, profiles, and why a query has no answer.
//!
//! None of it needs anything in the program. A query that is not observed pays nothing, and one
//! that is gives the same answers in the same order.
//!
//! ```
//! use kanrel::prelude::*;
//!
//! let query = query!(|back: Vec<i32>| list::append([1, 3], back, [1, 4, 5]));
//! let explanation = query.explain();
//! assert_eq!(explanation.failures[0].cause.to_string(), "4 clashes with 3");
//!
//! let trace = query.trace(100);
//! assert!(trace.root().has_failed());
//! println!("{explanation}\n{}\n{}", trace.calls(), query.profile(1));
//! ```

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use kanrel_core::{Options, Stats};
use kanrel_ir::Error;
use kanrel_ir::term::TermId;
pub use kanrel_observe::{
    Call, Cause, CauseKind, ClauseProfile, Counts, DEFAULT_MAX_BYTES, Explanation, Failure, Growth,
    Node, NodeKind, Omission, Operand, Operator, PathStep, Place, Profile, Reason, RelationProfile,
    Snapshot, Statement, Summary, Trace,
};
use kanrel_observe::{DEFAULT_STEPS, Recorder, RustStyle};

use crate::logic::decode::decode;
use crate::{Answer, Logic, Query, Term};

/// Gives the part of the query's input that a [`Failure`] or a [`Place`] is about, as a value of
/// your own type. Only this crate implements it.
///
/// The value is whole and as you passed it, [ignored](crate::Ignored) fields included. So a checker
/// can read the span of the expression that has failed.
///
/// ```
/// use kanrel::debug::InputPart;
/// use kanrel::prelude::*;
///
/// #[derive(Logic)]
/// struct Expr {
///     form: Form,
///     #[logic(ignore)]
///     span: (u32, u32),
/// }
///
/// #[derive(Logic)]
/// enum Form {
///     Int(i32),
///     Bool(bool),
///     Add(Box<Expr>, Box<Expr>),
/// }
///
/// #[relation]
/// fn is_number(expr: Term<Expr>) -> Goal {
///     match expr.form {
///         Form::Int(_) => true,
///         Form::Bool(_) => false,
///         Form::Add(left, right) => is_number(left) && is_number(right),
///     }
/// }
///
/// // 1 + true
/// let at = |span, form| Box::new(Expr { form, span });
/// let sum = at((0, 8), Form::Add(at((0, 1), Form::Int(1)), at((4, 8), Form::Bool(true))));
/// let explanation = query!(is_number(sum)).explain();
/// let culprit: Expr = explanation.failures[0].part().unwrap();
/// assert_eq!(culprit.span, (4, 8));
/// ```
pub trait InputPart: sealed::Sealed {
    /// The innermost `T` of the input that is or holds the part, if there is one without variables.
    ///
    /// Of a failure, that is the `T` that the innermost call was given, or a smaller one in it where
    /// the values clashed. The rest of a list also stands for its first item, so a grammar's failure
    /// gives the unexpected token, and none at the end of the input.
    fn part<T: Logic>(&self) -> Option<T>;
}

impl InputPart for Failure {
    fn part<T: Logic>(&self) -> Option<T> {
        self.read(&|terms, term| decode(terms, term).ok())
    }
}

impl InputPart for Place {
    fn part<T: Logic>(&self) -> Option<T> {
        self.read(&|terms, term| decode(terms, term).ok())
    }
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for super::Failure {}
    impl Sealed for super::Place {}
}

/// Tells the terms of one query apart, also those that are equal.
///
/// A program that builds its query from a text can note where it read each term, and so turn a
/// [`Place`] into a line and a column. The marks of two queries have nothing to do with each other.
///
/// ```
/// use kanrel::debug::Mark;
/// use kanrel::prelude::*;
///
/// let mut marks = Vec::new();
/// let query = Query::new(|()| {
///     let letters = ['a', 'b', 'b'].map(|letter| Term::of(&letter));
///     marks.extend(letters.map(Mark::from));
///     goal!(list::append(['a', 'b', 'c'], [], letters))
/// });
/// let explanation = query.explain();
/// assert!(explanation.failures[0].places().any(|place| Mark::from(place) == marks[2]));
/// assert_ne!(marks[1], marks[2]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mark(Option<TermId>);

impl<T> From<Term<T>> for Mark {
    fn from(term: Term<T>) -> Self {
        Self(term.handle.map(|handle| handle.id))
    }
}

impl From<&Place> for Mark {
    fn from(place: &Place) -> Self {
        Self(Some(place.term))
    }
}

/// A query that keeps a log of its search. [`Query::observed`] makes one.
///
/// It gives the query's answers, and at any time a report of the search so far.
///
/// ```
/// use kanrel::debug::{DEFAULT_MAX_BYTES, NodeKind};
/// use kanrel::prelude::*;
///
/// let query = query!(|front, back| list::append(front, back, [1, 2]));
/// let mut observed = query.observed(DEFAULT_MAX_BYTES);
/// assert_eq!(observed.next().unwrap()?.ground()?, (vec![], vec![1, 2]));
/// assert!(observed.trace().nodes().any(|node| node.kind() == NodeKind::Answer(1)));
/// # Ok::<(), kanrel::Error>(())
/// ```
#[must_use = "a query does nothing until its answers are asked for"]
pub struct Observed<T> {
    recorder: Recorder,
    names: Arc<[Box<str>]>,
    ty: PhantomData<fn() -> T>,
}

impl<T> Query<T> {
    /// Why the query has no answer: the failures that came closest to success, and if the search
    /// reaches a limit, the recursion that kept growing.
    ///
    /// It searches from the start, up to the first answer. Without a limit on steps or time of its
    /// own, it stops after a million steps. To see inside tabled relations it searches a second time,
    /// which runs callbacks again.
    pub fn explain(&self) -> Explanation {
        self.recorder(self.limited(), DEFAULT_MAX_BYTES)
            .run(1)
            .explain()
    }

    /// The first `steps` steps of the search, as a tree in the program's order.
    pub fn trace(&self, steps: u64) -> Trace {
        let mut options = self.options.clone();
        options.budget.max_steps = Some(steps);
        self.recorder(options, DEFAULT_MAX_BYTES)
            .run(usize::MAX)
            .trace()
    }

    /// The work of finding the first `answers` answers, by relation and clause. It is limited as
    /// [`explain`](Self::explain) is.
    pub fn profile(&self, answers: usize) -> Profile {
        self.recorder(self.limited(), DEFAULT_MAX_BYTES)
            .run(answers)
            .profile()
    }

    /// The same question from its start, with a log. It searches on one thread.
    ///
    /// The log, a trace and the work of making a report each take about `max_bytes` at most. Past
    /// that the search goes on, and a report says what it has left out.
    pub fn observed(&self, max_bytes: usize) -> Observed<T> {
        let (recorder, names) = (
            self.recorder(self.options.clone(), max_bytes),
            self.names.clone(),
        );
        Observed {
            recorder,
            names,
            ty: PhantomData,
        }
    }

    fn limited(&self) -> Options {
        let mut options = self.options.clone();
        let budget = &options.budget;
        if budget.max_time.or(budget.max_total_time).is_none() && budget.max_total_steps.is_none() {
            options.budget.max_steps.get_or_insert(DEFAULT_STEPS);
        }
        options
    }

    fn recorder(&self, options: Options, max_bytes: usize) -> Recorder {
        Recorder::new(
            self.relation.clone(),
            options,
            Arc::new(RustStyle),
            max_bytes,
        )
    }
}

impl<T> Observed<T> {
    /// The search so far, as a tree in the program's order.
    pub fn trace(&self) -> Trace {
        self.recorder.trace()
    }

    /// Why the search has had no answer so far. If it has called a tabled relation, this searches
    /// again, as [`Query::explain`] does.
    pub fn explain(&self) -> Explanation {
        self.recorder.explain()
    }

    /// The work so far, by relation and clause.
    pub fn profile(&self) -> Profile {
        self.recorder.profile()
    }

    /// What the search has done so far.
    pub fn stats(&self) -> Stats {
        self.recorder.stats()
    }
}

impl<T> Iterator for Observed<T> {
    type Item = Result<Answer<T>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(
            self.recorder
                .next()?
                .map(|answer| Answer::new(answer, self.names.clone())),
        )
    }
}

impl<T> fmt::Debug for Observed<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Observed")
            .field("stats", &self.stats())
            .finish_non_exhaustive()
    }
}
