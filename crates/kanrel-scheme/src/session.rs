//! An environment that programs are loaded into.

use std::io::Write;
use std::rc::Rc;
use std::sync::Arc;

use kanrel_core::{CancelHandle, Options};
use kanrel_ir::{Error, Program, Relation};

use crate::host::{Host, QueryHandler};
use crate::procedures;
use crate::progress::{Observer, Tally};
use crate::query::Query;
use crate::source::Source;
use crate::stage::goals;
use crate::value::{Syntax, Value};

/// Definitions, and the settings that their queries run with.
///
/// The time limit is for all that the session does, and the step limit for each query.
pub struct Session {
    host: Rc<Host>,
}

impl Session {
    /// An environment with only the built-in names, which writes to `output`.
    pub fn new(options: Options, output: impl Write + 'static) -> Self {
        let primitives = procedures::TABLES.iter().copied().flatten().collect();
        let (goals, on_query) = (goals::builtins(), staging(|query| query.print_answers()));
        Self {
            host: Host::new(options, Box::new(output), primitives, goals, on_query),
        }
    }

    /// Hands each top-level `run` and `run*` to `handler`, in place of [`Query::print_answers`].
    pub fn on_query(&self, handler: impl Fn(Query) -> Result<(), Error> + 'static) {
        self.host.on_query.replace(staging(handler));
    }

    /// Tells `observer` of every search.
    pub fn observe(&self, observer: impl Observer + 'static) {
        self.host.observer.replace(Some(Box::new(observer)));
    }

    /// Takes a program's own `test` macro for the built-in one, if it is of the customary kind.
    pub fn adopt_test_macros(&self) {
        self.host.adopts_test_macros.set(true);
    }

    /// Sends what programs print to standard error, so that only queries write to the output.
    pub fn print_aside(&self) {
        self.host.prints_aside.set(true);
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

    /// What owns its relations.
    pub fn program(&self) -> &Program {
        &self.host.program
    }

    /// Defines a name as a relation that was added to its [`program`](Self::program).
    pub fn define_relation(&self, name: &str, relation: Relation) {
        self.host.define_named(name, Value::Relation(relation));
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

    /// The text of the source that a [`Location`](kanrel_ir::Location) names.
    pub fn source_text(&self, file: &str) -> Option<Arc<str>> {
        self.host.sources.borrow().text(file)
    }

    /// How many `test` forms have passed and failed.
    pub fn tally(&self) -> Tally {
        self.host.tally.get()
    }

    /// Writes to the session's output, at once.
    pub fn print(&self, text: &str) -> Result<(), Error> {
        self.host.write(text)?;
        self.host.flush()
    }

    /// Ends the line of output that the program has begun, if any.
    pub fn end_line(&self) -> Result<(), Error> {
        self.host.end_line()?;
        self.host.flush()
    }

    /// Whether work that is done for it may go on: it has time and memory left, and is not stopped.
    pub fn check_limits(&self) -> Result<(), Error> {
        self.host.poll()?;
        self.host.check_memory(0)
    }

    /// Grants the whole time limit again, and gives a new handle that stops what the session runs
    /// from now on. A session that was stopped keeps its definitions, and works again after this.
    pub fn restart(&self) -> CancelHandle {
        self.host.meter.restart()
    }

    /// Makes the next `require` of each module read its file again.
    pub fn forget_modules(&self) {
        self.host.loader.borrow_mut().modules.clear();
    }
}

fn staging(handler: impl Fn(Query) -> Result<(), Error> + 'static) -> QueryHandler {
    Rc::new(move |host, count, clause, place| Ok(handler(host.query(count, clause, place)?)?))
}
