//! A `run` form, staged and ready to search.

use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use kanrel_core::directed::DirectedSearch;
use kanrel_core::{Answer, Options, Search};
use kanrel_ir::{Error, ErrorKind, Limit, Location, Relation};
use kanrel_observe::{Explanation, Recorder};
use kanrel_passes::modes::Generators;

use crate::engine::Engine;
use crate::error::Outcome;
use crate::host::Host;
use crate::progress::Progress;
use crate::source::Place;
use crate::style::SchemeStyle;
use crate::value::{Syntax, Value};

/// The longest that a search runs before its answers are flushed and its progress is shown.
const SLICE: Duration = Duration::from_millis(50);

/// A `run` or `run*` form whose goals have become IR.
#[derive(Clone)]
#[non_exhaustive]
pub struct Query {
    /// A relation of one argument: the query's variable, or the list of its variables.
    ///
    /// Its root is a `Fresh`. With any number of variables but one, that introduces them, and its
    /// last conjunct unifies their list with the argument.
    pub relation: Relation,
    /// How many answers are asked for, unless all are.
    pub limit: Option<usize>,
    /// The session's settings, with the time that is left.
    pub options: Options,
    host: Rc<Host>,
}

/// The answers of a [`Query`], up to its limit. An error ends them.
pub struct Answers {
    host: Rc<Host>,
    search: Engine,
    location: Option<Location>,
    left: usize,
    found: usize,
    is_at_limit: bool,
}

impl Host {
    pub fn relation_named(&self, name: &str) -> Result<Relation, Error> {
        let name = Syntax::new(&Value::symbol(name), Place::NOWHERE);
        Ok(self.stage_procedure(&self.evaluate(&name, &self.user)?)?)
    }

    pub fn query(&self, count: &Value, clause: &Value, place: Place) -> Outcome<Query> {
        let limit = match count {
            Value::Bool(false) => None,
            Value::Int(count) if let Ok(count) = (*count).try_into() => Some(count),
            Value::Exact(huge)
                if huge.is_integer() && huge.numer().sign() == num_bigint::Sign::Plus =>
            {
                None
            }
            other => return other.mismatch("a number of answers or #f"),
        };
        let options = self.meter.query_options();
        Ok(Query {
            relation: self.stage_query(clause, place)?,
            limit,
            options,
            host: self.this.upgrade().expect("a session that runs is alive"),
        })
    }
}

impl Query {
    /// Where it was written.
    pub fn location(&self) -> Option<&Location> {
        self.relation.signature().location.as_ref()
    }

    /// Starts the search.
    pub fn answers(&self) -> Answers {
        let search = Search::new(self.relation.clone(), self.options.clone());
        self.start(Engine::Search(Box::new(search)))
    }

    /// Starts the directed run, or else the search: [`Answers::fallback`] tells which.
    pub fn directed_answers(&self, generators: &Generators) -> Answers {
        let (relation, options) = (self.relation.clone(), self.options.clone());
        let run = DirectedSearch::new(relation, generators, options);
        self.start(Engine::Directed(Box::new(run)))
    }

    /// The IR of the relation that a name is defined as by now.
    pub fn relation_named(&self, name: &str) -> Result<Relation, Error> {
        self.host.relation_named(name)
    }

    fn start(&self, search: Engine) -> Answers {
        self.host.searches.update(|running| running + 1);
        Answers {
            host: Rc::clone(&self.host),
            search,
            location: self.location().cloned(),
            left: self.limit.unwrap_or(usize::MAX),
            found: 0,
            is_at_limit: false,
        }
    }

    /// Searches for at most `answers` of the answers asked for, and logs at most `max_bytes`.
    pub fn observe(&self, answers: usize, max_bytes: usize) -> Recorder {
        let style = Arc::new(SchemeStyle {
            sources: self.host.sources.borrow().texts(),
        });
        let mut recorder = Recorder::new(
            self.relation.clone(),
            self.options.clone(),
            style,
            max_bytes,
        );
        self.as_search(|| recorder.run(self.limit.map_or(answers, |limit| limit.min(answers))));
        recorder
    }

    /// Tells the session's observer of a search that was observed, once its report is written.
    pub fn conclude(&self, recorder: &Recorder) {
        let (location, stats) = (self.location().cloned(), recorder.stats());
        self.host.finished(&Progress {
            is_at_limit: false,
            location,
            answers: recorder.answers(),
            stats,
        });
    }

    /// Why an observed search of it has no answer. Finding that out may run Scheme code again.
    pub fn explain(&self, recorder: &Recorder) -> Explanation {
        self.as_search(|| recorder.explain())
    }

    /// Counts some work among the session's running searches.
    fn as_search<T>(&self, work: impl FnOnce() -> T) -> T {
        self.host.searches.update(|running| running + 1);
        let result = work();
        self.host.searches.update(|running| running - 1);
        result
    }

    /// An answer as Scheme writes it, constraints included.
    pub fn show(&self, answer: &Answer) -> Result<String, Error> {
        Ok(self.host.text_of(self.host.reify(answer)?)?)
    }

    /// Writes to the session's output, after what the program has printed.
    pub fn print(&self, text: &str) -> Result<(), Error> {
        self.host.write(text)
    }

    /// Writes out what is waiting in the output's buffer.
    pub fn flush(&self) -> Result<(), Error> {
        self.host.flush()
    }

    /// Flushes the output, then waits for something that does not count towards the time limit.
    pub fn off_the_clock<T>(&self, wait: impl FnOnce() -> T) -> Result<T, Error> {
        self.flush()?;
        Ok(self.host.meter.off_the_clock(wait))
    }

    /// Writes each answer on a line of its own. This is what a session does by default.
    pub fn print_answers(&self) -> Result<(), Error> {
        self.answers()
            .try_for_each(|answer| self.print(&(self.show(&answer?)? + "\n")))
    }
}

impl Answers {
    /// Why a query that was to run directed is searched instead, if it is.
    pub fn fallback(&self) -> Option<&Error> {
        self.search.fallback()
    }

    fn progress(&self) -> Progress {
        Progress {
            location: self.location.clone(),
            answers: self.found,
            stats: self.search.stats(),
            is_at_limit: self.is_at_limit,
        }
    }

    fn search(&mut self) -> Result<Option<Answer>, Error> {
        loop {
            self.host.poll()?;
            let budget = &mut self.search.options_mut().budget;
            budget
                .pause_at
                .get_or_insert_with(|| budget.clock.now().saturating_add(SLICE));
            match self.search.next().transpose() {
                Err(error) if error.kind() == ErrorKind::Paused => {
                    self.search.options_mut().budget.pause_at = None;
                    self.host.progress(Some(&self.progress()));
                }
                // The search knows only the time that was left, and the user the whole limit.
                Err(error) if matches!(error.kind(), ErrorKind::Limit(Limit::Time(_))) => {
                    return self.host.poll().and(Err(error));
                }
                outcome => return outcome,
            }
        }
    }
}

impl Iterator for Answers {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.left = self.left.checked_sub(1)?;
        let outcome = self
            .search()
            .map_err(|error| error.at(self.location.as_ref()))
            .transpose();
        match &outcome {
            Some(Ok(_)) => self.found += 1,
            Some(Err(error)) => {
                (self.left, self.is_at_limit) = (0, matches!(error.kind(), ErrorKind::Limit(_)))
            }
            None => self.left = 0,
        }
        outcome
    }
}

impl Drop for Answers {
    fn drop(&mut self) {
        self.host.searches.update(|running| running - 1);
        self.host.borrowed.take();
        self.host.finished(&self.progress());
    }
}
