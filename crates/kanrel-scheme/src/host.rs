//! The state of a session, which everything that expands, evaluates or stages shares.

use std::cell::{Cell, RefCell};
use std::io::{self, Write};
use std::rc::{Rc, Weak};

use kanrel_core::Error;
use kanrel_core::ir::Location;

use crate::error::{Halt, Outcome, Stop, invalid};
use crate::expand::Scope;
use crate::library::Library;
use crate::limits::Meter;
use crate::load::Loader;
use crate::session::Hooks;
use crate::source::{Place, Sources};
use crate::stage::{Foreigners, Memo, Speculation};
use crate::testing::Tests;

/// Invariant: no cell of it stays borrowed while Scheme code runs, for that code may need it.
pub(crate) struct Host {
    pub this: Weak<Host>,
    pub sources: RefCell<Sources>,
    pub library: Library,
    /// The user's top level.
    pub user: Rc<Scope>,
    pub loader: RefCell<Loader>,
    pub meter: Meter,
    pub speculation: Speculation,
    pub memo: RefCell<Memo>,
    pub foreigners: RefCell<Foreigners>,
    /// How many searches have started and not ended.
    pub searches: Cell<usize>,
    /// Where the primitive that was called last was called.
    pub caller: Cell<Place>,
    pub tests: Tests,
    pub hooks: RefCell<Hooks>,
    output: RefCell<Box<dyn Write>>,
    is_mid_line: Cell<bool>,
    serial: Cell<u32>,
}

impl Host {
    pub fn new(meter: Meter, output: Box<dyn Write>) -> Rc<Self> {
        Rc::new_cyclic(|this| Self {
            this: this.clone(),
            sources: RefCell::default(),
            library: Library::new(),
            user: Scope::module(),
            loader: RefCell::default(),
            meter,
            speculation: Speculation::default(),
            memo: RefCell::default(),
            foreigners: RefCell::default(),
            searches: Cell::new(0),
            caller: Cell::default(),
            tests: Tests::default(),
            hooks: RefCell::default(),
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

    /// Ends the line that the program has begun, if any.
    pub fn end_line(&self) -> Result<(), Error> {
        if self.is_mid_line.get() {
            self.print("\n")
        } else {
            Ok(())
        }
    }

    pub fn print(&self, text: &str) -> Result<(), Error> {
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
        _ => invalid(format!("cannot write the output: {error}")),
    }
}
