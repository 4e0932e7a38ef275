//! The state of a session, which everything that expands, evaluates or stages shares.

mod files;
mod limits;
mod primitive;
mod speculate;

use std::cell::{Cell, RefCell};
use std::io::{self, Write};
use std::rc::{Rc, Weak};

use kanrel_core::Options;
use kanrel_ir::{Error, Location, Program};

pub(crate) use files::Exports;
pub(crate) use primitive::{Action, Compute, Primitive, Reads};

use crate::borrowed::Borrowed;
use crate::error::{Halt, Outcome, Stop};
use crate::foreign::Foreigners;
use crate::library::Library;
use crate::memo::Memo;
use crate::progress::{Observer, Progress, Tally};
use crate::source::{Place, Sources};
use crate::style::SchemeDialect;
use crate::value::{Builtin, Scope, Symbol, Value};
use files::Loader;
use limits::Meter;
use speculate::Speculation;

/// Takes a top-level query: the number of answers that it asks for, and its clause.
pub(crate) type QueryHandler = Rc<dyn Fn(&Host, &Value, &Value, Place) -> Outcome<()>>;

/// Invariant: no cell of it stays borrowed while Scheme code runs, for that code may need it.
pub(crate) struct Host {
    pub this: Weak<Host>,
    pub program: Program,
    pub sources: RefCell<Sources>,
    pub library: Library,
    pub primitives: Vec<&'static Primitive>,
    /// The user's top level.
    pub user: Rc<Scope>,
    pub loader: RefCell<Loader>,
    pub meter: Meter,
    pub speculation: Speculation,
    pub memo: RefCell<Memo>,
    pub foreigners: RefCell<Foreigners>,
    /// The large term that code in a search was given last.
    pub borrowed: RefCell<Option<Borrowed>>,
    /// How many searches have started and not ended.
    pub searches: Cell<usize>,
    /// Where the primitive that was called last was called.
    pub caller: Cell<Place>,
    pub tally: Cell<Tally>,
    pub adopts_test_macros: Cell<bool>,
    /// Whether what the program prints goes to standard error.
    pub prints_aside: Cell<bool>,
    pub on_query: RefCell<QueryHandler>,
    pub observer: RefCell<Option<Box<dyn Observer>>>,
    output: RefCell<Box<dyn Write>>,
    is_mid_line: Cell<bool>,
    serial: Cell<u32>,
}

impl Host {
    pub fn new(
        options: Options,
        output: Box<dyn Write>,
        primitives: Vec<&'static Primitive>,
        goals: impl Iterator<Item = &'static Builtin>,
        on_query: QueryHandler,
    ) -> Rc<Self> {
        let procedures = (primitives.iter().zip(0..))
            .map(|(it, number)| (it.builtin.name, Value::Primitive(&it.builtin, number)));
        let goals = goals.map(|goal| (goal.name, Value::GoalForm(goal)));
        let library = Library::new(procedures.chain(goals));
        let program = Program::written_in(&SchemeDialect);
        Rc::new_cyclic(|this| Self {
            this: this.clone(),
            foreigners: RefCell::new(Foreigners::new(&program)),
            program,
            sources: RefCell::default(),
            library,
            primitives,
            user: Scope::module(),
            loader: RefCell::default(),
            meter: Meter::new(options),
            speculation: Speculation::default(),
            memo: RefCell::default(),
            borrowed: RefCell::default(),
            searches: Cell::new(0),
            caller: Cell::default(),
            tally: Cell::default(),
            adopts_test_macros: Cell::new(false),
            prints_aside: Cell::new(false),
            on_query: RefCell::new(on_query),
            observer: RefCell::default(),
            output: RefCell::new(output),
            is_mid_line: Cell::new(false),
            serial: Cell::new(0),
        })
    }

    /// A number that was not given before.
    pub fn next_serial(&self) -> u32 {
        self.serial.replace(self.serial.get().wrapping_add(1))
    }

    pub fn location(&self, place: Place) -> Option<Location> {
        self.sources.borrow().location(place)
    }

    /// Places an error that has no place yet.
    #[inline]
    pub fn at<T>(&self, place: Place, outcome: Outcome<T>) -> Outcome<T> {
        outcome.map_err(|stop| self.placed(stop, place))
    }

    #[cold]
    fn placed(&self, stop: Stop, place: Place) -> Stop {
        match stop {
            Stop::Error(error) if error.location().is_none() => {
                Stop::Error(error.at(self.location(place).as_ref()))
            }
            other => other,
        }
    }

    /// Defines a name at the user's top level.
    pub fn define_named(&self, name: &str, value: Value) {
        let name = Symbol::new(name);
        let global = self.user.global(&Value::Symbol(name.clone()), &name);
        self.define(&global, value);
    }

    pub fn progress(&self, progress: Option<&Progress>) {
        if let Some(observer) = &*self.observer.borrow() {
            observer.progress(progress);
        }
    }

    pub fn finished(&self, progress: &Progress) {
        if let Some(observer) = &*self.observer.borrow() {
            observer.progress(None);
            // The answers go first. A failure comes again at the next flush.
            let _reported_later = self.flush();
            observer.finished(progress);
        }
    }

    /// Ends the line that the program has begun, if any.
    pub fn end_line(&self) -> Result<(), Error> {
        if self.is_mid_line.get() {
            self.print("\n")
        } else {
            Ok(())
        }
    }

    /// Writes what the program prints.
    pub fn print(&self, text: &str) -> Result<(), Error> {
        match self.prints_aside.get() {
            true => self.print_aside(text),
            false => self.write(text),
        }
    }

    /// Writes to the output, wherever the program's own printing goes.
    pub fn write(&self, text: &str) -> Result<(), Error> {
        self.progress(None);
        if let Some(last) = text.bytes().last() {
            self.is_mid_line.set(last != b'\n');
        }
        (self.output.borrow_mut().write_all(text.as_bytes())).map_err(output_error)
    }

    pub fn flush(&self) -> Result<(), Error> {
        self.output.borrow_mut().flush().map_err(output_error)
    }

    /// Writes to standard error, after whatever was printed before.
    pub fn print_aside(&self, text: &str) -> Result<(), Error> {
        self.progress(None);
        self.flush()?;
        io::stderr()
            .write_all(text.as_bytes())
            .map_err(output_error)
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.loader.get_mut().clear();
        self.user.clear();
        self.library.scope.clear();
    }
}

fn output_error(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Halt::ClosedPipe.into(),
        _ => Error::program(format!("cannot write the output: {error}")),
    }
}
