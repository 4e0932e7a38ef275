//! An environment that programs are loaded into.

use std::io::Write;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use kanrel_core::ir::Relation;
use kanrel_core::{CancelHandle, Error, Options};

use crate::expand::Syntax;
use crate::host::Host;
use crate::limits::Meter;
use crate::query::{Progress, Query};
use crate::read::read_all;
use crate::source::{Place, Source};
use crate::testing::Tally;
use crate::value::{Symbol, Value};

/// Definitions, and the settings that their queries run with.
///
/// The time limit is for all that the session does, and the step limit for each query.
pub struct Session {
    host: Rc<Host>,
}

type QueryHandler = Rc<dyn Fn(Query) -> Result<(), Error>>;

/// Hears what a session's searches do.
pub trait Observer {
    /// A search is still running. With `None`, output is about to be written or it has ended.
    fn progress(&self, progress: Option<&Progress>);
    /// A search has ended.
    fn finished(&self, progress: &Progress);
}

#[derive(Default)]
pub(crate) struct Hooks {
    on_query: Option<QueryHandler>,
    observer: Option<Box<dyn Observer>>,
}

impl Session {
    /// An environment with only the built-in names, which writes to `output`.
    pub fn new(options: Options, output: impl Write + 'static) -> Self {
        Self {
            host: Host::new(Meter::new(options), Box::new(output)),
        }
    }

    /// Hands each top-level `run` and `run*` to `handler`, in place of [`Query::print_answers`].
    pub fn on_query(&self, handler: impl Fn(Query) -> Result<(), Error> + 'static) {
        self.host.hooks.borrow_mut().on_query = Some(Rc::new(handler));
    }

    /// Tells `observer` of every search.
    pub fn observe(&self, observer: impl Observer + 'static) {
        self.host.hooks.borrow_mut().observer = Some(Box::new(observer));
    }

    /// Takes a program's own `test` macro for the built-in one, if it is of the customary kind.
    pub fn adopt_test_macros(&self) {
        self.host.tests.adopts_macros.set(true);
    }

    /// Runs a program's forms in order.
    pub fn load(&self, source: &Source) -> Result<(), Error> {
        let outcome = self
            .host
            .read(source)
            .and_then(|forms| self.host.run_forms(&forms, &self.host.user));
        let flushed = self.host.flush();
        outcome.map_err(Error::from).and(flushed)
    }

    /// Runs forms as a prompt does: it writes the value of each that has one.
    pub fn interact(&self, source: &Source) -> Result<(), Error> {
        let host = &*self.host;
        let run = |form: &Syntax| match host.run_forms(std::slice::from_ref(form), &host.user)? {
            Value::Void => Ok(()),
            value => Ok(host.print(&host.text_of(format_args!("{}\n", value.pretty(0)))?)?),
        };
        let outcome = host
            .read(source)
            .and_then(|forms| forms.iter().try_for_each(run));
        let flushed = host.flush();
        outcome.map_err(Error::from).and(flushed)
    }

    /// Defines a name as a relation that was built elsewhere.
    pub fn define_relation(&self, name: &str, relation: Relation) {
        let name = Symbol::new(name);
        let global = self.host.user.global(&Value::Symbol(name.clone()), &name);
        self.host.define(&global, Value::Relation(relation));
    }

    /// The IR of the relation that a name is defined as.
    pub fn relation(&self, name: &str) -> Result<Relation, Error> {
        self.host.relation_named(name)
    }

    /// Every name that has a meaning, sorted.
    pub fn names(&self) -> Vec<String> {
        let own = self
            .host
            .user
            .definitions()
            .into_iter()
            .map(|(name, _)| name.to_string());
        let mut names: Vec<_> = own
            .chain(self.host.library.names().map(String::from))
            .collect();
        names.sort();
        names.dedup();
        names
    }

    /// The text of the source that a [`Location`](kanrel_core::ir::Location) names.
    pub fn source_text(&self, file: &str) -> Option<Arc<str>> {
        self.host.sources.borrow().text(file)
    }

    /// How many `test` forms have passed and failed.
    pub fn tally(&self) -> Tally {
        self.host.tests.tally.get()
    }

    /// Writes to the session's output, at once.
    pub fn print(&self, text: &str) -> Result<(), Error> {
        self.host.print(text)?;
        self.host.flush()
    }

    /// Ends the line of output that the program has begun, if any.
    pub fn end_line(&self) -> Result<(), Error> {
        self.host.end_line()?;
        self.host.flush()
    }

    /// Grants the whole time limit again, and gives a new handle that stops what the session runs
    /// from now on. A session that was stopped keeps its definitions, and works again after this.
    pub fn restart(&self) -> CancelHandle {
        self.host.meter.started.set(Instant::now());
        self.host.meter.cancel.take();
        self.host.meter.cancel.borrow().clone()
    }

    /// Makes the next `require` of each module read its file again.
    pub fn forget_modules(&self) {
        self.host.loader.borrow_mut().forget();
    }
}

/// Whether `text` stops in the middle of a form, so that more text could complete it.
pub fn is_incomplete(text: &str) -> bool {
    read_all(text, Place::NOWHERE).is_err_and(|error| error.is_incomplete)
}

impl Host {
    pub fn relation_named(&self, name: &str) -> Result<Relation, Error> {
        let name = Syntax::new(&Value::symbol(name), Place::NOWHERE);
        Ok(self.stage_procedure(&self.evaluate(&name, &self.user)?)?)
    }

    pub fn hand_over(&self, query: Query) -> Result<(), Error> {
        let handler = self.hooks.borrow().on_query.clone();
        match handler {
            Some(handler) => handler(query),
            None => query.print_answers(),
        }
    }

    pub fn progress(&self, progress: Option<&Progress>) {
        if let Some(observer) = &self.hooks.borrow().observer {
            observer.progress(progress);
        }
    }

    pub fn finished(&self, progress: &Progress) {
        if let Some(observer) = &self.hooks.borrow().observer {
            observer.progress(None);
            observer.finished(progress);
        }
    }
}
