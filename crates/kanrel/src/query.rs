//! Queries: lazy iterators over answers.

use std::fmt;
use std::marker::PhantomData;
use std::panic::Location;
use std::sync::Arc;
use std::time::Duration;

use kanrel_core::{CancelHandle, Options, Search, Stats, Strategy, Waiting};
use kanrel_ir::{self as ir, Error, ErrorKind};

use crate::stage::{self, AnyTerm, Draft, Site, body_of, once};
use crate::term::parameters;
use crate::{Answer, Goal, Logic, Term, Terms};

/// A question, and a lazy iterator over its answers. [`solve!`](crate::solve) and
/// [`query!`](crate::query) make one.
///
/// Nothing runs before the first answer is asked for. An error ends the iteration, unless it is
/// that of [`max_steps`](Self::max_steps) or [`max_time`](Self::max_time), which only interrupt it.
///
/// ```
/// use kanrel::prelude::*;
///
/// let mut splits = query!(|front, back| list::append(front, back, [1, 2])).max_total_steps(10_000);
/// assert_eq!(splits.first()?, Some((vec![], vec![1, 2])));
/// assert_eq!(splits.values()?, [(vec![1], vec![2]), (vec![1, 2], vec![])]);
/// assert!(splits.stats().steps > 0);
/// # Ok::<(), kanrel::Error>(())
/// ```
#[must_use = "a query does nothing until its answers are asked for"]
pub struct Query<T> {
    /// A relation of one argument: the query's variable, or the tuple of them.
    pub(crate) relation: ir::Relation,
    /// The names of the variables. Empty if they have none.
    pub(crate) names: Arc<[Box<str>]>,
    pub(crate) options: Options,
    search: Option<Search>,
    ty: PhantomData<fn() -> T>,
}

impl<T: Logic> Query<T> {
    /// Asks for the values of a term, or of a tuple of terms, for which a goal holds.
    ///
    /// `body` runs once, now, so it can borrow whatever is around it.
    #[track_caller]
    pub fn new<P: Terms<Values = T>>(body: impl FnOnce(P) -> Goal) -> Self {
        Self::named(&[], body)
    }

    /// [`new`](Self::new), with a name for each variable.
    #[track_caller]
    pub fn named<P: Terms<Values = T>>(names: &[&str], body: impl FnOnce(P) -> Goal) -> Self {
        let site = Location::caller();
        let relation = stage::declare("query", 1, site);
        relation.define(body_of(
            site,
            &mut once(|| {
                if !P::IS_TUPLE {
                    return body(parameters(names));
                }
                let (whole, mut names): (Term<T>, _) = (parameters(&[]), names.iter().copied());
                let variables = P::generate(&mut |ty| stage::var(names.next(), ty));
                tie(
                    site,
                    [whole, variables.join()].map(Term::erase),
                    body(variables),
                )
            }),
        ));
        let names = names.iter().map(|&name| name.into()).collect();
        Self {
            relation,
            names,
            options: Options::default(),
            search: None,
            ty: PhantomData,
        }
    }

    /// The value of the next answer, if there is one. An error if it has a hole.
    pub fn first(&mut self) -> Result<Option<T>, Error> {
        self.next().map(|answer| answer?.ground()).transpose()
    }

    /// The values of the next `count` answers, or of as many as there are.
    pub fn first_n(&mut self, count: usize) -> Result<Vec<T>, Error> {
        self.by_ref()
            .take(count)
            .map(|answer| answer?.ground())
            .collect()
    }

    /// The values of all remaining answers. To keep those that come before an error, iterate.
    ///
    /// A hole is an error, even of a finite type: [`enumerate`](crate::enumerate()) fills holes in
    /// every way.
    pub fn values(&mut self) -> Result<Vec<T>, Error> {
        self.first_n(usize::MAX)
    }

    /// Whether there is another answer, with or without holes.
    pub fn is_satisfiable(&mut self) -> Result<bool, Error> {
        Ok(self.next().transpose()?.is_some())
    }
}

impl<T> Query<T> {
    /// Chooses the order of the search. It has no effect once the search has started.
    pub fn strategy(self, strategy: Strategy) -> Self {
        self.with(|options| options.strategy = strategy)
    }

    /// Ends with an error after this many steps.
    pub fn max_total_steps(self, steps: u64) -> Self {
        self.with(|options| options.budget.max_total_steps = Some(steps))
    }

    /// Ends with an error after this much time spent searching.
    ///
    /// ```
    /// use std::time::Duration;
    /// use kanrel::prelude::*;
    ///
    /// let lists = query!(|all: Vec<u8>| list::member(7, all));
    /// assert!(lists.max_total_time(Duration::from_millis(10)).try_count().is_err());
    /// ```
    pub fn max_total_time(self, time: Duration) -> Self {
        self.with(|options| options.budget.max_total_time = Some(time))
    }

    /// Yields an error after this many steps, and grants as many more if it is asked again. So a
    /// loop that passes over errors may never end: [`max_total_steps`](Self::max_total_steps) is final.
    pub fn max_steps(self, steps: u64) -> Self {
        self.with(|options| options.budget.max_steps = Some(steps))
    }

    /// Yields an error after this much time spent searching, and grants as much more if it is asked
    /// again. [`max_total_time`](Self::max_total_time) is final.
    pub fn max_time(self, time: Duration) -> Self {
        self.with(|options| options.budget.max_time = Some(time))
    }

    /// Ends with an error when the search needs more than this many bytes.
    pub fn max_memory(self, bytes: usize) -> Self {
        self.with(|options| options.budget.max_memory = Some(bytes))
    }

    /// Searches on this many threads. The answers and their order stay the same.
    pub fn jobs(self, threads: usize) -> Self {
        self.with(|options| options.jobs = threads.max(1))
    }

    /// Chooses what becomes of goals that are still waiting when an answer is ready.
    pub fn waiting(self, waiting: Waiting) -> Self {
        self.with(|options| options.waiting = waiting)
    }

    /// Makes an existing handle cancel this query too.
    pub fn cancelled_by(self, handle: &CancelHandle) -> Self {
        self.with(|options| options.budget.cancel.obey(handle))
    }

    /// A handle that cancels this query from any thread.
    pub fn cancel_handle(&self) -> CancelHandle {
        self.options.budget.cancel.clone()
    }

    /// How many answers remain, with or without holes, or the first error among them.
    pub fn try_count(&mut self) -> Result<usize, Error> {
        try_count(self)
    }

    /// What the search has done so far.
    pub fn stats(&self) -> Stats {
        self.search.as_ref().map(Search::stats).unwrap_or_default()
    }

    /// The same question with the same settings, from its start. Nothing is built again.
    pub fn restarted(&self) -> Self {
        let (relation, names, options) = (
            self.relation.clone(),
            self.names.clone(),
            self.options.clone(),
        );
        Self {
            relation,
            names,
            options,
            search: None,
            ty: PhantomData,
        }
    }

    /// The query and every relation that it can reach, as miniKanren source for Scheme.
    ///
    /// An error if they use callbacks or anything else that miniKanren lacks.
    #[cfg(feature = "codegen")]
    pub fn export(&self) -> Result<kanrel_codegen::export::Export, Error> {
        kanrel_codegen::export::Export::new(&self.relation)
    }

    /// The query as a relation of the engine's, for the project's own tests and benchmarks.
    #[doc(hidden)]
    pub fn to_core(&self) -> (ir::Relation, Options) {
        (self.relation.clone(), self.options.clone())
    }

    /// Gives an answer of the engine's this query's type.
    pub(crate) fn typed(&self, answer: kanrel_core::Answer) -> Answer<T> {
        Answer::new(answer, self.names.clone())
    }

    fn with(mut self, change: impl Fn(&mut Options)) -> Self {
        change(&mut self.options);
        if let Some(search) = &mut self.search {
            change(search.options_mut());
        }
        self
    }
}

pub(crate) fn try_count<A>(
    mut answers: impl Iterator<Item = Result<A, Error>>,
) -> Result<usize, Error> {
    answers.try_fold(0, |count, answer| answer.map(|_| count + 1))
}

/// Unifies the query's one argument with the tuple of its variables, then runs its goal.
fn tie(site: Site, [whole, tuple]: [AnyTerm; 2], goal: Goal) -> Goal {
    stage::goal_at(site, |stager| {
        let tied = ir::Goal::Unify(stager.term(whole), stager.term(tuple));
        Draft::All(vec![stager.leaf(tied), stager.draft(goal)])
    })
}

impl<T> Iterator for Query<T> {
    type Item = Result<Answer<T>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let search = self
            .search
            .get_or_insert_with(|| Search::new(self.relation.clone(), self.options.clone()));
        Some(match search.next()? {
            Ok(answer) => Ok(self.typed(answer)),
            Err(error)
                if matches!(error.kind(), ErrorKind::Limit(_))
                    && self.options.strategy == Strategy::Interleaving =>
            {
                Err(error.with_help("if the order of the goals keeps it from ending, try `solve!`"))
            }
            Err(error) => Err(error),
        })
    }

    /// The answers before the first error. [`try_count`](Query::try_count) reports that too.
    fn count(self) -> usize {
        self.map_while(Result::ok).count()
    }
}

impl<T> fmt::Debug for Query<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Query")
            .field("variables", &self.names)
            .field("stats", &self.stats())
            .finish_non_exhaustive()
    }
}
