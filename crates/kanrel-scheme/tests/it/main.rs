//! Runs Scheme programs through a session.

mod any_direction;
mod conformance;
mod cost;
mod domains;
mod errors;
mod faults;
mod fuzz;
mod goals;
mod language;
mod limits;
mod loading;
mod staging;

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use kanrel_core::Options;
use kanrel_ir::Error;
use kanrel_scheme::{Session, Source};

#[derive(Clone, Default)]
struct Output(Rc<RefCell<Vec<u8>>>);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Output {
    fn text(&self) -> String {
        String::from_utf8(self.0.take()).unwrap()
    }
}

fn session_with(options: Options) -> (Session, Output) {
    let output = Output::default();
    (Session::new(options, output.clone()), output)
}

/// A session whose limits keep a faulty test from running away.
fn session() -> (Session, Output) {
    let mut options = Options::default();
    options.budget.max_steps = Some(100_000_000);
    session_with(options)
}

/// What a program prints.
#[track_caller]
fn run(program: &str) -> String {
    let (session, output) = session();
    session.load(&Source::new("test.scm", program)).unwrap();
    output.text()
}

/// The error that a program ends with.
#[track_caller]
fn error(program: &str) -> Error {
    session()
        .0
        .load(&Source::new("test.scm", program))
        .expect_err(program)
}

/// Runs the `test` forms of a program, and gives their number.
#[track_caller]
fn check(name: &str, program: &str) -> u64 {
    let (session, output) = session();
    session.load(&Source::new(name, program)).unwrap();
    assert_eq!(session.tally().failed, 0, "{}", output.text());
    assert_ne!(session.tally().passed, 0);
    session.tally().passed
}
